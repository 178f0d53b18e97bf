"""What the gate found."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from cwverify.gate.checks import Outcome
from cwverify.gate.diagnosis import Cause
from cwverify.gate.outline import outline
from cwverify.gate.report import render
from cwverify.reports.document import Document
from cwverify.results import Result, Row

# The `case` of the rows that say whether the code is right, as against whether CW is good enough.
IMPLEMENTATION = "implementation"


@dataclass(frozen=True)
class TargetReport:
    """One target. `error` says why it could not be checked at all.

    `declared` holds the options that it was judged under, which were `inferred` if none were given.
    """

    name: str
    error: str = ""
    declared: str = ""
    inferred: bool = False
    summary: str = ""
    outcomes: tuple[Outcome, ...] = ()
    causes: tuple[Cause, ...] = ()
    effect: str = ""
    remarks: tuple[str, ...] = ()
    flights: tuple[Row, ...] = ()
    case_hashes: Mapping[str, str] = field(default_factory=dict)
    file: str = ""
    line: int = 0

    @property
    def is_right(self) -> bool:
        """The first verdict: whether the code is exact CW, to the tolerance."""
        verdicts = [outcome.passed for outcome in self.outcomes]
        return True in verdicts and False not in verdicts

    @property
    def passed(self) -> bool:
        """Whether it is right, and also meets the limits of the user's cases."""
        return self.is_right and all(row.passed is not False for row in self.flights)

    def rows(self) -> list[Row]:
        """Its checks, then its two-body figures."""
        checks = [
            Row(
                IMPLEMENTATION,
                self.name,
                "exact",
                outcome.check,
                outcome.error,
                "",
                outcome.passed,
                limit=outcome.tolerance,
                note="" if outcome.status in ("passed", "failed") else outcome.status,
            )
            for outcome in self.outcomes
        ]
        unchecked = Row(
            IMPLEMENTATION, self.name, "exact", "answers", None, "", False, note=self.error
        )
        return [unchecked] if self.error else [*checks, *self.flights]


@dataclass(frozen=True, repr=False)
class GateResult(Result):
    """The rows of every target, and each one's diagnosis. It prints as the command's report."""

    targets: tuple[TargetReport, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every target passed."""
        return bool(self.targets) and all(target.passed for target in self.targets)

    def to_json(self) -> str:
        """The common format, with a `targets` key."""
        content = json.loads(super().to_json())
        content["targets"] = [
            {
                key: value
                for key, value in asdict(target).items()
                if key not in ("flights", "case_hashes")
            }
            | {"passed": target.passed}
            for target in self.targets
        ]
        return json.dumps(content, indent=1, allow_nan=False) + "\n"

    def outline(self) -> Document:
        """What its published report says."""
        return outline(self)

    def __repr__(self) -> str:
        return render(self)
