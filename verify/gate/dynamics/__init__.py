"""The gate for the code that people write next to CW: other dynamics, and conversions.

It shares CW's ways in, signatures and reports. Every exact answer is in units where the target's
semi-major axis and mean motion are 1, and in `rtn`.
"""
