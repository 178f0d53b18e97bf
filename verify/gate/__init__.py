"""The gate: is this relative-motion code right, and if not, which term is wrong?

`target.py` takes one function through the stages, which are the same for every kind of dynamics.
"""
