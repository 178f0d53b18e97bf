"""Gaps between two spacecraft that look like a fault of the files, though they could be real."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.inertial import relative_to_inertial
from cwverify.truth.ephemeris.pair import Motion

_SAMPLES = 200
_LEFT_OVER = 0.2  # of the gap, which the spacecraft's own separation may make up
_OBLIQUITY = math.radians(23.4393)
_ECLIPTIC_POLE = np.array([0.0, -math.sin(_OBLIQUITY), math.cos(_OBLIQUITY)])
_PRECESSION = math.radians(0.02), math.radians(0.8)  # 1.5 to 57 years of it
_CLOCK_OFFSETS = {
    "GPS time and UTC": 18.0,
    "TAI and GPS time": 19.0,
    "TT and TAI": 32.184,
    "TAI and UTC": 37.0,
    "TT and GPS time": 51.184,
    "TT and UTC": 69.184,
}
_SAME_OFFSET = 0.3  # s, or 2 km in low orbit


def suspicions(motion: Motion) -> Iterator[str]:
    """A sentence for each."""
    some = slice(None, None, len(motion.times) // _SAMPLES + 1)
    chief = motion.chief[some]
    gap = relative_to_inertial(chief, motion.relative[some]) - chief
    if turn := _turn(chief, gap):
        yield (
            f"The spacecraft look as if they are in different frames: the gap is mostly {turn}. "
            "Check the frame of each file."
        )
    lead = float(np.median((gap[:, :3] * chief[:, 3:]).sum(axis=1) / norm(chief[:, 3:]) ** 2))
    for clocks, offset in _CLOCK_OFFSETS.items():
        is_near = abs(abs(lead) - offset) < _SAME_OFFSET
        if is_near and _explains(lead * chief[:, 3:], gap[:, :3]):
            yield (
                f"The spacecraft are {abs(lead):.1f} s apart on one path, as {clocks} are. "
                "Check the time system of each file."
            )


def _turn(chief: Array, gap: Array) -> str:
    """Many formations are a turn about some axis, so only those between known frames count."""
    vectors, moved = (_as_directions(states, chief) for states in (chief, gap))
    swept = np.cross(_ECLIPTIC_POLE, vectors)
    angle = float((swept * moved).sum() / (swept * swept).sum())
    if _PRECESSION[0] < abs(angle) < _PRECESSION[1] and _explains(angle * swept, moved):
        return f"a turn of {math.degrees(abs(angle)):.2g} deg, as from J2000 to a frame of date"
    for sign in (1, -1):
        plane = (vectors[:, 1] + 1j * vectors[:, 2]) * np.expm1(1j * sign * _OBLIQUITY)
        if _explains(np.column_stack([0 * plane.real, plane.real, plane.imag]), moved):
            return "the tilt of the ecliptic to the equator"
    return ""


def _as_directions(states: Array, chief: Array) -> Array:
    """Positions and velocities alike, as shares of the chief's."""
    return np.asarray(states.reshape(-1, 3) / norm(chief.reshape(-1, 3))[:, None])


def _explains(predicted: Array, gap: Array) -> bool:
    return bool(np.linalg.norm(gap - predicted) < _LEFT_OVER * np.linalg.norm(gap))
