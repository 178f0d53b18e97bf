"""What `diff` returns: what became of each metric between two results."""

import json
from collections import Counter
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from cwverify.results.rows import CLOCK
from cwverify.results.shown import Shown
from cwverify.results.verdict import Verdict

SCHEMA = 1


class Status(StrEnum):
    """What became of a metric, gravest first."""

    WORSE = "worse"
    CHANGED = "changed"
    MISSING = "missing"
    REDEFINED = "redefined"
    BETTER = "better"
    NEW = "new"
    SAME = "same"

    @property
    def fails(self) -> bool:
        """Whether it is a regression."""
        return self in (Status.WORSE, Status.CHANGED, Status.MISSING)


class Key(NamedTuple):
    """What is measured."""

    case: str
    model: str
    truth: str
    metric: str

    @property
    def is_speed(self) -> bool:
        """Whether it is a timing."""
        return self.truth == CLOCK


@dataclass(frozen=True)
class Change:
    """One metric's `old` and `new` value, in the SI `unit`."""

    case: str
    model: str
    truth: str
    metric: str
    status: Status
    old: float | None
    new: float | None
    unit: str
    reason: str = ""

    @property
    def key(self) -> Key:
        """What is measured."""
        return Key(self.case, self.model, self.truth, self.metric)


@dataclass(frozen=True, repr=False)
class Diff(Shown):
    """What became of every metric. It is true only if it passed."""

    changes: tuple[Change, ...]

    @property
    def counts(self) -> dict[Status, int]:
        """The number of metrics with each status, gravest first."""
        found = Counter(change.status for change in self.changes)
        return {status: found[status] for status in Status}

    @property
    def regressed(self) -> bool:
        """Whether anything is worse, changed or missing."""
        return any(change.status.fails for change in self.changes)

    @property
    def verdict(self) -> Verdict:
        """A diff in which nothing could be compared is no pass."""
        compared = any(change.status in (Status.SAME, Status.BETTER) for change in self.changes)
        return Verdict.FAILED if self.regressed else Verdict.of(compared or None)

    @property
    def passed(self) -> bool:
        """Whether something was compared, and nothing regressed."""
        return self.verdict is Verdict.PASSED

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """The stored form. Metrics that are the same are only counted."""
        moved = [asdict(change) for change in self.changes if change.status is not Status.SAME]
        return {"schema": SCHEMA, "passed": self.passed, "counts": self.counts, "changes": moved}

    def to_json(self) -> str:
        """The stored form, as text."""
        return json.dumps(self.to_dict(), indent=1) + "\n"


def gravest_first(changes: list[Change]) -> list[Change]:
    """By status, and otherwise in the order given."""
    rank = {status: place for place, status in enumerate(Status)}
    return sorted(changes, key=lambda change: rank[change.status])
