"""Relative motion under J2 and drag, by two independent methods."""
