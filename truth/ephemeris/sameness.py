"""Whether two files may hold one spacecraft, parted only by how each was written."""

import math

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.numbers import show
from cwverify.truth.ephemeris.pair import Motion, Pair
from cwverify.truth.ephemeris.segments import Ephemeris, Propagated, Tabulated

_SAMPLES = 200
# Margins on each typical error. That on rounding keeps apart what differs by a whole last digit.
_ON_ROUNDING, _ON_INTERPOLATION, _ON_SCATTER = 1.5, 2.0, 4.0
_BETWEEN_FRAMES = 1.5e-7  # rad, or a metre in low orbit: programs' conversions differ by that
_ELEMENT_DIGITS = math.radians(2e-4)  # three angles to four decimals, and the epoch
_DRIFTING_CLOCKS = {"TDB", "TCB", "TCG", "UT1"}
_BETWEEN_CLOCKS = 5e-5  # s, by which programs' conversions to one of those differ
_WINDOW, _FEWEST_WINDOWS = 5, 4


def one_spacecraft(pair: Pair, motion: Motion) -> str:
    """A sentence if the files' own errors could make the whole separation, or else nothing."""
    if len(motion.times) == 1 and _is_moving_away(pair, motion):
        return ""
    gap = motion.relative[:, :3]
    apart = min(_typical(norm(gap)), _typical(norm(gap - _gap_from_rounded_times(pair, motion))))
    if apart > _known_errors(pair, motion) + _ON_SCATTER * _scatter(motion):
        return ""
    return _sentence(float(norm(gap).max()))


def _sentence(farthest: float) -> str:
    if not farthest:
        return "The two spacecraft have the same motion. Check that the files are not the same one."
    return (
        f"The two spacecraft have the same motion: the {show(farthest, 'm', 2)} between them is no "
        "more than rounding, interpolation or a change of frame or clock can make. Check that the "
        "files are not of one spacecraft. If they are of two, export both in one frame and time "
        "system, at the same times, and with more digits."
    )


def _is_moving_away(pair: Pair, motion: Motion) -> bool:
    """At a release, only the velocities differ."""
    doubt = _ON_ROUNDING * pair.rounding(motion.times[0]) + _ON_INTERPOLATION * motion.blur[0]
    turned = _angle_in_doubt(pair) * norm(motion.chief[0, 3:])
    return bool(norm(motion.relative[0, 3:]) > doubt[1] + turned)


def _known_errors(pair: Pair, motion: Motion) -> float:
    """The gap in m that the files' digits, steps, frames and clocks account for."""
    some = motion.times[:: len(motion.times) // _SAMPLES + 1]
    rounding = float(np.median([pair.rounding(time)[0] for time in some]))
    return (
        _ON_ROUNDING * rounding
        + _ON_INTERPOLATION * _typical(motion.blur[:, 0])
        + _angle_in_doubt(pair) * _typical(norm(motion.chief[:, :3]))
        + _time_in_doubt(pair) * _typical(norm(motion.chief[:, 3:]))
    )


def _angle_in_doubt(pair: Pair) -> float:
    segments = [*pair.chief.segments, *pair.deputy.segments]
    if all(isinstance(segment, Propagated) for segment in segments):
        return _ELEMENT_DIGITS
    return _BETWEEN_FRAMES if len({segment.frame for segment in segments}) > 1 else 0.0


def _time_in_doubt(pair: Pair) -> float:
    clocks = {pair.chief.time_system, pair.deputy.time_system}
    return _BETWEEN_CLOCKS if len(clocks) > 1 and clocks & _DRIFTING_CLOCKS else 0.0


def _gap_from_rounded_times(pair: Pair, motion: Motion) -> Array:
    """The `rtn` gap (M, 3) there would be if the files' rows were really whole seconds apart.

    A time in TDB or in days is rarely written exactly, and half a millisecond is 4 m in low orbit.
    """
    ours, theirs = _row_times(pair.chief), _row_times(pair.deputy)
    if not len(ours) or not len(theirs):
        return np.zeros(3)
    early = ours - theirs[np.searchsorted((theirs[:-1] + theirs[1:]) / 2, ours)]
    lead = np.interp(motion.times, ours, early - early.round())
    position, velocity = motion.chief[:, :3], motion.chief[:, 3:]
    radius = norm(position)
    up = lead * (position * velocity).sum(axis=1) / radius
    ahead = lead * norm(np.cross(position, velocity)) / radius
    return np.column_stack([up - ahead**2 / (2 * radius), ahead, np.zeros_like(lead)])


def _row_times(craft: Ephemeris) -> Array:
    tables = [part.times for part in craft.segments if isinstance(part, Tabulated)]
    return np.unique(np.concatenate([np.empty(0), *tables]))


def _scatter(motion: Motion) -> float:
    """How far the gap strays from a cubic through five samples in a row.

    Real motion hardly does. This finds digits that were lost before the file was written, as in
    single precision, or in a change of units.
    """
    count = len(motion.times) - _WINDOW + 1
    rows = np.arange(0, count, max(count, 0) // _SAMPLES + 1)[:, None] + np.arange(_WINDOW)
    rates = norm(motion.chief[:, 3:]) / norm(motion.chief[:, :3])
    rows = rows[np.ptp(motion.times[rows], axis=1) * rates[rows].max(axis=1) < math.pi]
    if len(rows) < _FEWEST_WINDOWS:
        return 0.0
    times = motion.times[rows]
    weights = 1 / (times[:, :, None] - times[:, None, :] + np.eye(_WINDOW)).prod(axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)  # a divided difference of unit gain
    return float(np.median(norm(np.einsum("wk,wkx->wx", weights, motion.relative[rows, :3]))))


def _typical(sizes: Array) -> float:
    return float(np.sqrt(np.mean(sizes**2)))
