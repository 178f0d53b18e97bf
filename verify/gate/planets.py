"""The planets that code may have built in, or as defaults."""

from collections.abc import Callable
from typing import NamedTuple

from cwverify.frames.bodies import EARTH, MARS, MOON


class Planet(NamedTuple):
    """The constants that turn a radius or an altitude into a mean motion."""

    mu: float
    radius: float


# Each constant and its source. Every suite has singular times for the first few of each.
MUS = {
    EARTH.mu: "WGS 84",
    3.986004415e14: "EGM96",
    3.986e14: "rounded",
    3.986008e14: "WGS 72",
    3.986005e14: "GRS 80",
    3.986004e14: "IAU 2015",
    3.98600435436e14: "DE430",
    3.98600435507e14: "DE440",
    3.986004356e14: "IAU 2009",
    3.98600436e14: "DE421",
    3.98600433e14: "DE405",
    **dict.fromkeys(
        (3.9860044e14, 3.98600442e14, 3.98600441e14, 3.98600435e14, 3.98601e14), "rounded"
    ),
}
RADII = {
    EARTH.radius: "WGS 84",
    6378136.3: "EGM96",
    6378140.0: "IAU 1976",
    6378000.0: "rounded",
    6378135.0: "WGS 72",
    6378136.6: "IERS 2010",
    6378136.49: "IERS 1996",
    6378136.0: "rounded",
    6378100.0: "IAU 2015",
}
USUAL_MUS, USUAL_RADII = 3, 4
SAME_J2 = 1e-4  # the published values of Earth's differ by less than this share
_EARTH_J2 = EARTH.j2 or 0.0

# Real constants too, but ones that the user must confirm: other bodies, and G times Earth's mass.
_GRAVITIES, _MASSES = (
    (6.67e-11, 6.673e-11, 6.674e-11, 6.67408e-11, 6.6743e-11),
    (5.97, 5.972, 5.9722, 5.974, 5.98),
)
_PRODUCTS = [gravity * mass * 1e24 for gravity in _GRAVITIES for mass in _MASSES]
_OTHER_BODIES = (MOON.mu, MARS.mu, 3.24859e14, 1.26686534e17, 1.32712440018e20)
_OTHER_RADII = (6371000.0, 6371008.8, MOON.radius, 1738000.0, MARS.radius, 3389500.0)


def is_real_mu(mu: float) -> bool:
    """Whether some source gives it, so that it is no slip of the pen."""
    is_other_body = any(abs(mu / other - 1) < 1e-3 for other in _OTHER_BODIES)
    return is_other_body or any(abs(mu / known - 1) < 1e-9 for known in (*MUS, *_PRODUCTS))


def is_real_radius(radius: float) -> bool:
    """The same, for a planet's radius."""
    is_other_body = any(abs(radius / other - 1) < 2e-4 for other in _OTHER_RADII[2:])
    return is_other_body or any(abs(radius - known) < 0.05 for known in (*RADII, *_OTHER_RADII))


def is_real_j2(j2: float) -> bool:
    """The same, for the oblateness of Earth or of another body."""
    others = (body.j2 for body in (MOON, MARS) if body.j2)
    return abs(j2 / _EARTH_J2 - 1) < SAME_J2 or any(abs(j2 / other - 1) < 1e-2 for other in others)


class Constant(NamedTuple):
    """One constant of a planet: Earth's value in SI, and what its unit is worth if it is in km."""

    earths: float
    in_kilometres: float
    is_real: Callable[[float], bool]


MU = Constant(EARTH.mu, 1e9, is_real_mu)
RADIUS = Constant(EARTH.radius, 1e3, is_real_radius)
J2 = Constant(_EARTH_J2, 1.0, is_real_j2)
