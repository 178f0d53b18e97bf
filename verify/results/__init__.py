"""The one result format that serves every command."""

from cwverify.results.result import Result
from cwverify.results.rows import Row

__all__ = ["Result", "Row"]
