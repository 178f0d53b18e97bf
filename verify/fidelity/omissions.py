"""The forces that a truth leaves out, and roughly how far each could move the chaser.

These are no force models: each is a typical acceleration, times how CW's equations let it grow.
The tests hold them to within a factor of four of `j2` and `full-force`.
"""

import math
from collections.abc import Iterator
from importlib.util import find_spec
from typing import NamedTuple

from cwverify.common.errors import InputError
from cwverify.common.numbers import show
from cwverify.common.text import listed
from cwverify.fidelity.truth_choice import FULL_FORCE, simplest_with, unused_inputs
from cwverify.frames.bodies import EARTH, MARS, MOON, Body, body_with_mu
from cwverify.frames.drag import Drag
from cwverify.frames.forces import (
    DRAG,
    FORCES,
    GRAVITY_FIELD,
    J2,
    ON_SURFACES,
    SUNLIGHT,
    THIRD_BODIES,
)
from cwverify.frames.orbit import Orbit
from cwverify.frames.sunlight import Sunlight
from cwverify.truth import Truth

MARGIN = 4.0  # how far an estimate may fall short
_TYPICAL_SUNLIGHT, _TYPICAL_COEFFICIENTS = Sunlight(0.020, 0.022, 1.3), (110.0, 100.0)
_TOP_OF_THE_AIR = {EARTH: 2500e3, MARS: 500e3}
_ASSUMED = {
    DRAG: "ballistic coefficients of 100 and 110 kg/m2",
    SUNLIGHT: "area-to-mass ratios of 0.020 and 0.022 m2/kg",
}


class _Neighbourhood(NamedTuple):
    kaula: float  # a normalised coefficient of degree l is about this over l²
    tide: float  # μ/d³ of the other bodies, in 1/s²
    light: float  # of that at 1 au
    others: str


_NEIGHBOURHOODS = {
    EARTH: _Neighbourhood(1e-5, 1.26e-13, 1.0, "the Sun and Moon"),
    MOON: _Neighbourhood(2.5e-4, 7.06e-12, 1.0, "Earth and the Sun"),
    MARS: _Neighbourhood(1.3e-4, 1.1e-14, 0.43, "the Sun"),
}


class Extent(NamedTuple):
    """A flight in outline. `reach` is the largest distance between the spacecraft."""

    orbit: Orbit
    reach: float
    duration: float


def estimates(extent: Extent, truth: Truth) -> dict[str, float | None]:
    """Each force that the truth lacks, and its rough effect in m. None is for no idea."""
    orbit, flown = extent.orbit, truth.forces_on(extent.orbit)
    if not (body := body_with_mu(orbit.mu)):
        return {}
    n, near = orbit.mean_motion, _NEIGHBOURHOODS[body]
    angle, closeness = n * abs(extent.duration), body.radius / orbit.periapsis
    # A gradient changes the chaser's period, so its effect grows with the angle after a radian.
    drift = 4 * extent.reach * angle**2 / (1 + angle) / (1 - orbit.eccentricity)
    light = abs((orbit.sunlight or _TYPICAL_SUNLIGHT).difference) * near.light
    found: dict[str, float | None] = {
        J2: 1.5 * orbit.oblateness / orbit.periapsis**2 * drift,
        GRAVITY_FIELD: near.kaula * _roughness(closeness) * drift,
        THIRD_BODIES: near.tide / n**2 * drift,
        DRAG: _drag(orbit, body, angle),
        SUNLIGHT: light / n**2 * angle * min(angle, 6.0),
    }
    return {force: size for force, size in found.items() if force not in flown and size != 0}


def caveats_on(extent: Extent, truth: Truth, tolerance: float, where: str = "") -> Iterator[str]:
    """What the truth assumed, did not use and left out. Sizes are given where they could matter."""
    yield from truth.assumptions(extent.orbit, extent.duration)
    yield from unused_inputs(extent.orbit, truth)
    if not (sizes := estimates(extent, truth)):
        return
    large = [force for force, size in sizes.items() if size is None or MARGIN * size > tolerance]
    small = [title_of(force, extent.orbit) for force in sizes if force not in large]
    parts = [_sized(force, sizes[force], extent.orbit) for force in large]
    if not parts:
        yield f"{truth.name} leaves out {listed(small)}, which should be small here."
        return
    others = f" It also leaves out {listed(small)}, which should be small." if small else ""
    yield (
        f"{where}{truth.name} leaves out "
        f"{listed(parts)}.{others}{_remedy(large, extent.orbit, truth)}"
    )


def title_of(force: str, orbit: Orbit) -> str:
    """A force's name in a sentence."""
    body = body_with_mu(orbit.mu)
    return _NEIGHBOURHOODS[body].others if body and force == THIRD_BODIES else FORCES[force]


def _sized(force: str, size: float | None, orbit: Orbit) -> str:
    if size is None:
        return title_of(force, orbit)
    assumed = f" for {_ASSUMED[force]}" if force in _ASSUMED and not getattr(orbit, force) else ""
    return f"{title_of(force, orbit)} (roughly {show(size, 'm', 1)}{assumed})"


def _remedy(forces: list[str], orbit: Orbit, truth: Truth) -> str:
    if body_with_mu(orbit.mu) is not EARTH:
        return " The truth j2 has J2." if J2 in forces else ""
    if {*forces} <= {*truth.forces}:
        return " It was not given the spacecraft's areas."
    name = simplest_with(forces).name
    data = (
        ", given both spacecraft's areas" if any(force in ON_SURFACES for force in forces) else ""
    )
    extra = (
        ' It needs pip install "cwverify[forces]".'
        if name == FULL_FORCE and not has_brahe()
        else ""
    )
    return f" The truth {name} has {'them' if len(forces) > 1 else 'that'}{data}.{extra}"


def has_brahe() -> bool:
    """Whether the extra that `full-force` needs is installed."""
    return find_spec("brahe") is not None


def _roughness(closeness: float) -> float:
    """The field's pull over that of a point, by Kaula's rule with a constant of 1."""
    terms = ((k + 1) * math.sqrt(2 * k + 1) / k**2 * closeness**k for k in range(2, 71))
    return math.hypot(*terms) / 2


def _drag(orbit: Orbit, body: Body, angle: float) -> float | None:
    altitude = orbit.periapsis - orbit.surface
    if altitude > _TOP_OF_THE_AIR.get(body, -math.inf) and not orbit.drag:
        return 0.0
    if not orbit.drag and body is not EARTH:
        return None
    try:
        drag = orbit.drag or Drag.of_earth(*_TYPICAL_COEFFICIENTS, altitude)
    except InputError:  # below the built-in atmosphere
        return None
    push = drag.density_at(altitude) * orbit.mu / orbit.periapsis / 2 * abs(drag.difference)
    # An ellipse dips into the air only near periapsis.
    dips = 1 + math.tau * orbit.semi_major_axis * orbit.eccentricity / drag.scale_height
    return float(1.5 * push / math.sqrt(dips) * (angle / orbit.mean_motion) ** 2)
