"""Results over time: stored files, their differences, and a history of runs."""

from cwverify.regression.changes import diff

__all__ = ["diff"]
