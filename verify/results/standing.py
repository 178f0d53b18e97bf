"""What a pass rests on: a requirement, a stored value, or only cwverify's checks of itself."""

from collections.abc import Iterable, Sequence
from enum import StrEnum

from cwverify.results.metrics import SELF_CHECKS, Role
from cwverify.results.rows import Row


class Standing(StrEnum):
    """From the weightiest to the lightest."""

    FAILED = "failed"
    MEETS = "meets-limit"
    MATCHES = "matches-stored-value"
    NO_REQUIREMENT = "no-requirement"

    @classmethod
    def of(cls, row: Row) -> "Standing":
        """That of one metric."""
        if row.passed is False:
            return cls.FAILED
        if row.passed is None or row.role in SELF_CHECKS:
            return cls.NO_REQUIREMENT
        return cls.MATCHES if row.limit is None and row.reference is not None else cls.MEETS

    @classmethod
    def weightiest(cls, standings: Iterable["Standing"]) -> "Standing":
        """That of several things together."""
        return min(standings, key=list(cls).index, default=cls.NO_REQUIREMENT)


def headline_of(rows: Sequence[Row]) -> Row:
    """The row that says best what the model costs in one case."""
    return next((row for row in rows if row.role == Role.HEADLINE), rows[0])


def deciding_row(rows: Sequence[Row]) -> Row:
    """The row whose standing is the case's.

    The headline speaks for it where it is judged, so that a limit on some small thing cannot make
    a large miss look accepted.
    """
    headline, weightiest = headline_of(rows), Standing.weightiest(map(Standing.of, rows))
    if weightiest is not Standing.FAILED and headline.passed:
        return headline
    return next(row for row in (headline, *rows) if Standing.of(row) is weightiest)
