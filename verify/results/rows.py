"""One line of the long table that every command returns."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

Agreement: TypeAlias = Literal["reproduced", "near", "differs"]
_Key = TypeVar("_Key", bound=Hashable)

# The `truth` of a row that holds a timing, and of one that holds the gate's error against exact CW.
CLOCK, EXACT = "clock", "exact"
# The metric that compares a truth with the second propagator that cross-checks it.
CROSS_CHECK = "truth_disagreement"
STATE_NAMES = ("x", "y", "z", "vx", "vy", "vz")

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
    bounds the truth's own error in `value`.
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
