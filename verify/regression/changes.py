"""The difference between two results."""

import json
import os
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

from cwverify.regression.readings import Key, Reading, Status, classify, readings_of
from cwverify.regression.timings import read_any
from cwverify.results import Result

SCHEMA = 1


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

    @classmethod
    def between(cls, key: Key, old: Reading | None, new: Reading | None) -> Self:
        """The change from one reading to the next. One of them may be absent."""
        if old and new:
            status, reason = classify(key, old, new)
            return cls(*key, status, old.value, new.value, new.unit, reason)
        if new:
            reason = "it fails its check" if new.passed is False else ""
            return cls(*key, Status.NEW, None, new.value, new.unit, reason)
        assert old is not None
        return cls(*key, Status.MISSING, old.value, None, old.unit)

    @property
    def key(self) -> Key:
        """What is measured."""
        return Key(self.case, self.model, self.truth, self.metric)


@dataclass(frozen=True)
class Diff:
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
    def passed(self) -> bool:
        """Whether something was compared, and nothing regressed."""
        compared = any(change.status in (Status.SAME, Status.BETTER) for change in self.changes)
        return compared and not self.regressed

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """The stored form. Metrics that are the same are only counted."""
        moved = [asdict(change) for change in self.changes if change.status is not Status.SAME]
        return {"schema": SCHEMA, "passed": self.passed, "counts": self.counts, "changes": moved}

    def to_json(self) -> str:
        """The stored form, as text."""
        return json.dumps(self.to_dict(), indent=1) + "\n"


def diff(old: Result | str | os.PathLike[str], new: Result | str | os.PathLike[str]) -> Diff:
    """Compare two results, results files or pytest-benchmark files, metric by metric."""
    before, after = (
        readings_of(one if isinstance(one, Result) else read_any(Path(one))) for one in (old, new)
    )
    changes = [Change.between(key, before.get(key), after.get(key)) for key in before | after]
    # A redefined case may gain and lose metrics, such as those of a renamed burn.
    redefined = {change.key[:3] for change in changes if change.status is Status.REDEFINED}
    changes = [
        replace(change, status=Status.REDEFINED) if change.key[:3] in redefined else change
        for change in changes
    ]
    return Diff(tuple(gravest_first(changes)))


def gravest_first(changes: list[Change]) -> list[Change]:
    """By status, and otherwise in the order given."""
    rank = {status: place for place, status in enumerate(Status)}
    return sorted(changes, key=lambda change: rank[change.status])
