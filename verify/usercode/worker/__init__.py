"""Loads and calls the user's Python, in this process or in a child.

It imports nothing of cwverify, and needs only Python 3.8, so that it can run in the user's own
environment. Its modules therefore import each other by relative names.
"""
