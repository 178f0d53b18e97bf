"""Fit an ellipse to the ranges that are stated for its size and its eccentricity."""

import math

from cwverify.gate.declaration import Declaration
from cwverify.gate.ranges import of_the_orbit
from cwverify.gate.suites import suite_one

_INSIDE = 1e-3  # of a range of e, where no rounding can trip the code's own guard


def eccentricity_within(declaration: Declaration, e: float) -> float:
    """The nearest that is in its own range, and that leaves an orbit in the range of sizes."""
    stated = declaration.options.range.get("e")
    low, high = (stated.low, stated.high) if stated else (0.0, 1.0)
    high = max(low, min(high, _most_eccentric(declaration)))
    inset = _INSIDE * (high - low)
    return min(max(e, low + inset if low else 0.0), high - inset)


def axes_within(declaration: Declaration, e: float, mu: float) -> tuple[float, float]:
    """The least and the greatest semi-major axis, in m."""
    if not (stated := of_the_orbit(declaration.options.range)):
        return 0.0, math.inf
    lowest, *_, highest = suite_one.circular_orbits(declaration)
    if stated.name in ("n", "period"):
        lowest, highest = lowest._replace(mu=mu), highest._replace(mu=mu)
    if stated.bounds_the_radius:
        return lowest.a / (1 - e), highest.a / (1 + e)
    return min(max(lowest.a, declaration.earth.radius / (1 - e)), highest.a), highest.a


def _most_eccentric(declaration: Declaration) -> float:
    """Both apsides are in a range of radii. In any other, periapsis stays above the surface."""
    if not (stated := of_the_orbit(declaration.options.range)):
        return 1.0
    low, *_, high = (orbit.a for orbit in suite_one.circular_orbits(declaration))
    if stated.bounds_the_radius:
        return (high - low) / (high + low)
    surface = declaration.earth.radius
    return 1 - surface / high if high > surface else 1.0
