"""The one verdict of a result. The exit code, the page, JUnit and the history all show this one."""

from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    """From the gravest to the mildest. `MEASURED` is a timing that nobody asked to judge."""

    FAILED = "failed"
    UNVERIFIED = "unverified"
    PASSED = "passed"
    MEASURED = "measured"

    @classmethod
    def of(cls, passed: bool | None) -> "Verdict":
        """From whether the checks passed, which is None if there were none."""
        return {True: cls.PASSED, False: cls.FAILED, None: cls.UNVERIFIED}[passed]

    @classmethod
    def gravest(cls, verdicts: Iterable["Verdict"]) -> "Verdict":
        """The verdict on several things together."""
        return min(verdicts, key=list(cls).index)

    @property
    def passed(self) -> bool | None:
        """None if nothing was shown either way."""
        return {Verdict.PASSED: True, Verdict.FAILED: False}.get(self)
