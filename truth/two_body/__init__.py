"""Exact relative motion about a point mass, by three independent methods."""
