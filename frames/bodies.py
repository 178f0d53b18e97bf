"""Central bodies: their gravity, their flattening and where their surface is."""

from dataclasses import dataclass

from cwverify.common.errors import InputError, suggest


@dataclass(frozen=True)
class Body:
    """A planet or moon: gravitational parameter in m³/s², equatorial radius in m, and J2.

    `spin` is in rad/s.
    """

    name: str
    mu: float
    radius: float
    j2: float
    spin: float = 0.0


# Earth's are those of WGS 84 and EGM96.
EARTH = Body("Earth", mu=3.986004418e14, radius=6378137.0, j2=1.08262668e-3, spin=7.292115e-5)
MOON = Body("the Moon", mu=4.90279981e12, radius=1737400.0, j2=2.033e-4, spin=2.6617e-6)
MARS = Body("Mars", mu=4.28283744e13, radius=3396190.0, j2=1.9564e-3, spin=7.088218e-5)
_BY_NAME = {"earth": EARTH, "moon": MOON, "mars": MARS}

# Sources round μ freely (398000 km³/s² is in print), and no two bodies are nearly this close.
_MU_MATCH = 0.01


def body_with_mu(mu: float) -> Body | None:
    """The known body that has this gravitational parameter, if there is one."""
    matches = (body for body in _BY_NAME.values() if abs(mu / body.mu - 1) < _MU_MATCH)
    return next(matches, None)


def body_named(name: object) -> Body:
    """Earth, the Moon or Mars. An error's message continues a sentence about the field."""
    body = _BY_NAME.get(str(name).strip().lower())
    if body is None:
        raise InputError(f"is not a known body. {suggest(str(name), _BY_NAME)}")
    return body
