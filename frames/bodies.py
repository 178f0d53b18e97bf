"""Central bodies: enough of each to turn an altitude into a radius and to find its surface."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Body:
    """A planet or moon: gravitational parameter in m³/s² and equatorial radius in m."""

    name: str
    mu: float
    radius: float


EARTH = Body("Earth", mu=3.986004418e14, radius=6378137.0)  # WGS 84
MOON = Body("the Moon", mu=4.90279981e12, radius=1737400.0)
MARS = Body("Mars", mu=4.28283744e13, radius=3396190.0)

# Sources round μ freely (398000 km³/s² is in print), and no two bodies are nearly this close.
_MU_MATCH = 0.01


def body_with_mu(mu: float) -> Body | None:
    """The known body that has this gravitational parameter, if there is one."""
    matches = (body for body in (EARTH, MOON, MARS) if abs(mu / body.mu - 1) < _MU_MATCH)
    return next(matches, None)
