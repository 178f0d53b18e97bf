"""Calling a function of Python, MATLAB or JavaScript."""
