"""Reference cases as TOML data, in the same format that users write."""

from cwverify.cases.case import Case
from cwverify.cases.loader import load, names

__all__ = ["Case", "load", "names"]
