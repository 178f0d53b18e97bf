"""Name the integrator behind the answers, for the report. No error is excused by this."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.checks.schemes import EXACT, SCHEMES, Scheme
from cwverify.gate.comparison import Comparison
from cwverify.gate.dynamics.cw import system_powers

SHORT = 0.1  # rad; up to here, a flight may well be a single step
NOISE = 2e-14  # left by right code that takes a difference of numbers near 1, as Φ(t)·Φ(0)⁻¹ does


class Stepping(NamedTuple):
    """How one flight was integrated: in `count` steps of `length` seconds, where that is known."""

    scheme: str
    order: int = 0
    steps: int = 0
    length: float = 0.0


def scheme_in_words(steps: Sequence[Stepping]) -> str:
    """Such as "Euler (order 1), in one step"."""
    if not steps:
        return ""
    name, order, count, _ = steps[0]
    if not count:
        return name
    alike = [one for one in steps if one.scheme == name]
    if len({one.steps for one in alike}) > 1:
        return f"{name} (order {order}), with steps of about {alike[-1].length:.2g} s"
    return f"{name} (order {order}), " + (
        "in one step" if count == 1 else f"in {count} equal steps"
    )


def recognised_steps(seen: Comparison, is_single: bool) -> list[Stepping]:
    """Those of a few flights, if one scheme made them all. Each has its own pattern of errors."""
    found, identity = seen.recovered, np.eye(6, 9, dtype=bool) & is_single
    matrices = np.where(identity, np.nan, found.matrices)  # a float32 near 1 shows nothing
    gaps = np.nan_to_num(np.abs(matrices - seen.exact_at(found.angles))).max(axis=(1, 2))
    least = SHORT / 3 if found.angles.max(initial=0.0) > SHORT else 0.0
    floor = np.maximum((1e-6 if is_single else 1e-11) * found.angles, 10 * NOISE)
    visible = (gaps > floor) & (found.angles > least)
    chosen = sorted(np.flatnonzero(visible), key=lambda k: (-found.n[k], found.angles[k]))[:3]
    for scheme in SCHEMES if chosen else ():
        counts = [_steps_taken(scheme, found.angles[k], seen.in_rtn(matrices[k])) for k in chosen]
        lengths = found.angles[chosen] / found.n[chosen] / np.maximum(counts, 1)
        if all(counts) and (len(set(counts)) == 1 or np.ptp(lengths) < 0.3 * lengths.max()):
            pairs = zip(counts, lengths, strict=True)
            return [Stepping(scheme.name, scheme.order, *pair) for pair in pairs]
    return []


def _steps_taken(scheme: Scheme, angle: float, found: Array) -> int:
    """How many of this scheme's steps give the matrix, or 0 if none do."""
    change, shown = system_powers(1)[1] * angle, ~np.isnan(found)
    count, exact = scheme.count_for(change, found), EXACT.matrix(change, 1)[:6]
    miss = np.linalg.norm((scheme.matrix(change, count)[:6] - found)[shown])
    return count if miss < 0.05 * np.linalg.norm((found - exact)[shown]) else 0
