"""Whether an ephemeris describes an orbit, which shows up wrong units, columns and frames."""

from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.errors import InputError
from cwverify.truth.ephemeris.reference_frames import to_gcrf
from cwverify.truth.ephemeris.segments import Ephemeris, Tabulated

_STEPS = 64  # that are looked at
# Over a longer step than this angle, the trapezoid rule is itself wrong by more than 2%.
_SHORT_ARC = 0.5
_MISMATCH = 0.05


def doubts(craft: Ephemeris, mu: float) -> Iterator[str]:
    """Refuse velocities that are not the positions' rates, and remark on forces unlike gravity."""
    tables = [segment for segment in craft.segments if isinstance(segment, Tabulated)]
    if not tables:
        return
    table = max(tables, key=lambda segment: len(segment.times))
    first = np.arange(0, len(table.times) - 1, len(table.times) // _STEPS + 1)
    before, after = (
        to_gcrf(table.frame, table.states[rows], table.origin, table.times[rows])
        for rows in (first, first + 1)
    )
    rates = (after - before) / (table.times[first + 1] - table.times[first])[:, None]
    short = norm((after - before)[:, :3]) < _SHORT_ARC * norm(before[:, :3])
    speed = float(np.median(norm(before[:, 3:])))
    if 2 * short.sum() <= len(short):
        if np.median(norm(rates[:, :3])) > 3 * speed:  # a chord is no longer than its arc
            raise _mismatch(craft, speed, rates)
        return
    before, after, rates = before[short], after[short], rates[short]
    if np.median(norm(rates[:, :3] - (before + after)[:, 3:] / 2)) > _MISMATCH * speed:
        raise _mismatch(craft, speed, rates)
    ends = np.stack([before[:, :3], after[:, :3]])
    gravity = (-mu * ends / norm(ends)[..., None] ** 3).mean(axis=0)
    if (share := np.median(norm(rates[:, 3:] - gravity) / norm(gravity))) > _MISMATCH:
        yield (
            f"{craft.label}: its acceleration is {share:.0%} away from the gravity of "
            f"{craft.centre}. Check its centre and units, and that its frame does not rotate."
        )


def _mismatch(craft: Ephemeris, speed: float, rates: Array) -> InputError:
    remedy = (
        'Check the order of the columns and their units. Head times in days "MJD", "JD" or '
        '"time [d]".'
        if craft.kind == "table"
        else "Check that they are in km and km/s."
    )
    return InputError(
        f"{craft.label} was read without fault, but is no real motion: its velocities, about "
        f"{speed:.4g} m/s, do not match its positions, which move at "
        f"{np.median(norm(rates[:, :3])):.4g} m/s. {remedy}"
    )
