"""Probes that are steered to the branches of the user's code, once the fixed ones have passed.

`freedoms` says how a probe can vary. `search` finds where Python's tests flip, and `thresholds`
goes by the constants of code that cannot be watched. `verdict` judges, and `coverage` counts.
"""
