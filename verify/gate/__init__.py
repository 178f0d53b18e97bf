"""The gate: is this CW code right, and if not, which term is wrong?"""
