"""One line of the long table that every command returns."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, Literal, Self, TypeAlias, TypeVar

from cwverify.results.metrics import Better, Metric, Role
from cwverify.results.undeclared import metric_named

Agreement: TypeAlias = Literal["reproduced", "near", "differs"]
Names: TypeAlias = tuple[str, str, str]  # a case, a model and a truth
_Key = TypeVar("_Key", bound=Hashable)

# The `truth` of a row that holds a timing, and of one that holds the gate's error against exact CW.
CLOCK, EXACT = "clock", "exact"

# A truth whose noise is this share of a value cannot be said to measure it.
NOISE_SHARE = 0.01


def is_noise_limited(value: float | None, noise: float | None) -> bool:
    """Whether the truth's noise is too large a share of this value."""
    return bool(noise and value is not None and noise >= NOISE_SHARE * abs(value))


@dataclass(frozen=True)
class Row:
    """One metric of one case, in the SI `unit`. `value` is None where there is no answer.

    `passed` is the verdict against `reference` (within `tolerance`) and `limit`, or None with
    nothing to check. `agreement` compares with `published`, and never affects `passed`. `noise`
    bounds the truth's own error in `value`. The last four fields are what its `Metric` declares.
    """

    case: str
    model: str
    truth: str
    metric: str
    value: float | None
    unit: str
    passed: bool | None = None
    published: float | None = None
    agreement: Agreement | None = None
    published_text: str | None = None
    reference: float | None = None
    tolerance: float | None = None
    limit: float | None = None
    noise: float | None = None
    noise_limited: bool = False
    note: str = ""
    title: str = field(default="", kw_only=True)
    better: Better | None = field(default=None, kw_only=True)
    role: str = field(default=Role.VALUE, kw_only=True)  # a later release may store other roles
    vector: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        """A row that does not say which way is better has the meaning that its name once had."""
        if self.better is None:
            guess = metric_named(self.metric, always_lower=self.truth in (CLOCK, EXACT))
            for key, value in (_meaning(guess) | {"title": self.title or guess.title}).items():
                object.__setattr__(self, key, value)

    @classmethod
    def of(cls, names: Names, metric: Metric, value: float | None, **more: Any) -> Self:
        """A value of a declared metric. `more` are any other fields."""
        case, model, truth = names
        return cls(case, model, truth, metric.name, value, metric.unit, **_meaning(metric), **more)

    def with_noise(self, noise: float | None) -> Self:
        """With a bound on the truth's own error in the value, and the mark if that matters."""
        return replace(self, noise=noise, noise_limited=is_noise_limited(self.value, noise))


# The columns of a table of rows, and one row's cells in them.
COLUMNS = tuple(column.name for column in fields(Row) if not column.kw_only)
cells_of: Callable[[Row], tuple[Any, ...]] = attrgetter(*COLUMNS)


def _meaning(metric: Metric) -> dict[str, Any]:
    return {
        "title": metric.title,
        "better": metric.better,
        "role": metric.role,
        "vector": metric.vector,
    }


def all_passed(rows: Iterable[Row]) -> bool | None:
    """None if none of the rows was checked."""
    verdicts = [row.passed for row in rows if row.passed is not None]
    return all(verdicts) if verdicts else None


def grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    """In the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)
