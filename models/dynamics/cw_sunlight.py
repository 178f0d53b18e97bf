"""CW with differential sunlight: a push that is fixed in space, and is off in Earth's shadow."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from cwverify.common.arrays import Array, norm, state_units
from cwverify.common.errors import InputError
from cwverify.frames.bodies import EARTH, body_with_mu
from cwverify.frames.forces import SUNLIGHT
from cwverify.frames.inertial import rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.frames.sunlight import DEFAULT_EPOCH
from cwverify.models.base import matrices
from cwverify.models.dynamics.cw import ClohessyWiltshire
from cwverify.models.dynamics.pushed import PushedModel

_J2000 = datetime(2000, 1, 1, 12)
_ARCS = 8  # in an orbit. The Sun stands still during each


class SunlitClohessyWiltshire(PushedModel):
    """The shadow is a cylinder, and the orbit a circle. With no sunlight stated, it is CW."""

    name = "cw-sunlight"
    summary = "Clohessy-Wiltshire with differential sunlight, and eclipses"
    source = "The Clohessy-Wiltshire equations, solved under a push that is fixed in space"
    _forces = (SUNLIGHT,)

    def _response(self, orbit: Orbit, times: Array) -> Array:
        states = np.zeros((len(times), 6))
        if not orbit.sunlight:
            return states
        if body_with_mu(orbit.mu) is not EARTH:
            raise InputError("cw-sunlight knows where the Sun is only from Earth. Use cw.")
        n = orbit.mean_motion
        for sign in (1, -1):
            if (chosen := sign * times > 0).any():
                states[chosen] = _flown(orbit, n * times[chosen], sign)
        return states * (orbit.sunlight.difference / n**2 * state_units(n))


def _flown(orbit: Orbit, angles: Array, sign: int) -> Array:
    """With n = 1, for angles that all have this sign."""
    edges, pushes = map(np.array, zip(*_arcs(orbit, np.abs(angles).max(), sign), strict=True))
    spans, unit = np.diff(edges), Orbit(1.0, mu=1.0)
    firsts = [np.zeros(6)]
    steps = zip(ClohessyWiltshire().transition(unit, spans), _turning(spans), pushes, strict=False)
    for coast, response, push in steps:
        firsts.append(coast @ firsts[-1] + response @ push)
    arc = np.searchsorted(sign * edges, sign * angles, "right") - 1
    rest = angles - edges[arc]
    coasted = ClohessyWiltshire().transition(unit, rest) @ np.array(firsts)[arc, :, None]
    return np.asarray(coasted + _turning(rest) @ pushes[arc, :, None])[..., 0]


def _arcs(orbit: Orbit, reach: float, sign: int) -> Iterator[tuple[float, Array]]:
    """The angle at which each arc of steady light or shade begins, and the push there."""
    length = sign * math.tau / _ARCS
    firsts = length * np.arange(math.floor(reach / abs(length)) + 1)
    suns = _sun(orbit, (firsts + length / 2) / orbit.mean_motion)
    suns = suns @ rtn_frame(orbit.inertial_state())[0].T
    edge_on = math.sqrt(max(0.0, 1 - (orbit.surface / orbit.semi_major_axis) ** 2))
    for first, sun in zip(firsts.tolist(), suns, strict=True):
        x, y, z = away = -sun / norm(sun) ** 3
        midnight, in_plane = math.atan2(y, x), math.hypot(x, y) / float(norm(away))
        half = math.acos(edge_on / in_plane) if in_plane > edge_on else 0.0
        ends = (sign * (midnight + side - first) % math.tau for side in (-half, half))
        cuts = [0.0, *sorted(end for end in ends if half and end < abs(length)), abs(length)]
        for begin, end in pairwise(cuts):
            at, middle = first + sign * begin, first + sign * (begin + end) / 2
            is_lit = abs(math.remainder(middle - midnight, math.tau)) >= half
            cos, sin = math.cos(at), math.sin(at)
            yield at, is_lit * np.array([x * cos + y * sin, y * cos - x * sin, z])


def _sun(orbit: Orbit, times: Array) -> Array:
    """Its places (M, 3) in au, in the axes of the date."""
    import erfa

    since = datetime.fromisoformat(orbit.epoch or DEFAULT_EPOCH) - _J2000
    days = since / timedelta(1) + (orbit.elapsed + times) / erfa.DAYSEC
    return np.asarray(-erfa.epv00(erfa.DJ00, days)[0]["p"] @ erfa.pnm80(erfa.DJ00, days[0]).T)


def _turning(u: Array) -> Array:
    """Matrices (M, 6, 3): the state after u, under a unit push that keeps its first direction."""
    s, c = np.sin(u), np.cos(u)
    return matrices(
        u.shape,
        [
            [1.5 * u * s - 2 * (1 - c), 1.5 * (s - u * c), 0],
            [3 * u * (1 + c) - 6 * s, 3 * u * s - 5 * (1 - c), 0],
            [0, 0, 1 - c],
            [1.5 * u * c - 0.5 * s, 1.5 * u * s, 0],
            [3 * (1 - c - u * s), 3 * u * c - 2 * s, 0],
            [0, 0, s],
        ],
    )
