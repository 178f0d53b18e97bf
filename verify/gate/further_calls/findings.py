"""What one check of further calls found."""

from collections.abc import Sequence
from typing import NamedTuple

from cwverify.results.gate import Cause, Outcome


class Findings(NamedTuple):
    """`causes` are those of a failure, and `warnings` and `remarks` stand beside a pass."""

    outcomes: Sequence[Outcome] = ()
    causes: Sequence[Cause] = ()
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()
