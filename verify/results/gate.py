"""What the gate found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

from cwverify.results.metrics import error
from cwverify.results.result import Result
from cwverify.results.rows import EXACT, Row
from cwverify.results.verdict import Verdict

# The `case` of the rows that say whether the code is right, as against whether CW is good enough.
IMPLEMENTATION = "implementation"

Status: TypeAlias = Literal["passed", "failed", "refused", "known-failure", "unexpected-pass"]


class NotChecked(str):
    """A warning of something that the verdict does not cover, and that the user did not leave out.

    With `strict`, a function that has one gets no verdict.
    """


class SwitchedOff(NotChecked):
    """What was not checked is a parameter that is empty by default, and so a whole feature."""


@dataclass(frozen=True)
class Outcome:
    """One check. `error` is its largest relative error, or None without usable answers."""

    check: str
    status: Status
    error: float | None = None
    tolerance: float | None = None

    @property
    def passed(self) -> bool | None:
        """None for a check that neither supports nor opposes a pass."""
        return {"passed": True, "unexpected-pass": True, "failed": False}.get(self.status)


@dataclass(frozen=True)
class Cause:
    """One fault. `kind` is a stable id, and `entries` names the matrix entries to blame.

    `option` holds the flags that would declare the behaviour, where it may be intended.
    """

    kind: str
    message: str
    reproduce: str = ""
    option: str = ""
    entries: tuple[str, ...] = ()


@dataclass(frozen=True)
class TargetReport:
    """One target. `error` says why it could not be checked at all.

    `declared` holds the options that it was judged under, which were `inferred` if none were given.
    `guessed` says what in them the code left open. `warnings` say what else the verdict leaves out.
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
    suite: int = 1
    guessed: str = ""
    warnings: tuple[str, ...] = ()
    # The file, qualified name and first line of each of the user's Python functions that ran.
    ran: tuple[tuple[str, str, int], ...] = ()

    @property
    def is_right(self) -> bool:
        """The first verdict: whether the code is exact CW, to the tolerance."""
        verdicts = [outcome.passed for outcome in self.outcomes]
        return True in verdicts and False not in verdicts

    @property
    def passed(self) -> bool:
        """Whether it is right, and also meets the limits of the user's cases."""
        return self.is_right and all(row.passed is not False for row in self.flights)

    @property
    def unchecked(self) -> list[str]:
        """Those of its warnings that say what was not checked or not reached."""
        return [str(warning) for warning in self.warnings if isinstance(warning, NotChecked)]

    @property
    def caveats(self) -> list[str]:
        """All that stands beside its verdict in every format."""
        guess = f"The verdict rests on a guess at {self.guessed}. Confirm it with: {self.declared}"
        return [guess, *self.warnings] if self.guessed else [*self.warnings]

    def _note(self, outcome: Outcome) -> str:
        if outcome.check == "answers":
            return " ".join(self.caveats)
        return "" if outcome.status in ("passed", "failed") else outcome.status

    def rows(self) -> list[Row]:
        """Its checks, then its two-body figures."""
        names = IMPLEMENTATION, self.name, EXACT
        if self.error:
            return [Row.of(names, error("answers", ""), None, passed=False, note=self.error)]
        checks = [
            Row.of(
                names,
                error(one.check, ""),
                one.error,
                passed=one.passed,
                limit=one.tolerance,
                note=self._note(one),
            )
            for one in self.outcomes
        ]
        return [*checks, *self.flights]


@dataclass(frozen=True, repr=False)
class GateResult(Result):
    """The rows of every target, and each one's diagnosis."""

    command = "check"

    targets: tuple[TargetReport, ...] = ()

    @property
    def own_verdict(self) -> Verdict:
        """Whether every target passed."""
        return Verdict.of(all(target.passed for target in self.targets) if self.targets else None)

    @property
    def verdict(self) -> Verdict:
        """A target that could not be checked leaves the job undone, unless another is wrong."""
        failed = any(not (target.passed or target.error) for target in self.targets)
        undone = any(target.error for target in self.targets) and not failed
        return Verdict.UNVERIFIED if undone else super().verdict

    def _stored(self) -> dict[str, Any]:
        targets = [
            asdict(one) | {"passed": one.passed, "unchecked": one.unchecked} for one in self.targets
        ]
        for target in targets:
            del target["flights"], target["case_hashes"], target["ran"]
        return super()._stored() | {"targets": targets}
