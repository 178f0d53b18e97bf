"""The orbit that the options of `limit` or `compare` describe."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cwverify.common.errors import InputError, look_up
from cwverify.common.inputs.quantities import read_positive, read_quantity
from cwverify.common.text import listed
from cwverify.frames import Drag, Orbit, Sunlight
from cwverify.frames.bodies import EARTH, Body, body_named
from cwverify.frames.named_orbits import NAMED_ORBITS
from cwverify.frames.orbit import size_for_period

ANGLES = ("true_anomaly", "argument_of_periapsis", "inclination", "raan")
SIZES = ("altitude", "orbit", "radius", "period")
_AS_GIVEN = ("epoch", "gravity_degree", "mean_elements", "frame_roll")


def with_named_orbit(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, with those that a named orbit stands for."""
    given = {key: value for key, value in options.items() if value is not None}
    sizes = [key for key in SIZES if key in given]
    if len(sizes) != 1:
        problem = (
            f"{listed(sizes)} each give the orbit's size" if sizes else "The orbit has no size"
        )
        raise InputError(f"{problem}. Give one of --altitude, --orbit, --radius and --period.")
    if "orbit" not in given:
        return given
    named = look_up(NAMED_ORBITS, str(given["orbit"]).strip().lower(), "named orbit")
    if str(given.get("body", named.body)).strip().lower() != named.body:
        raise InputError(f"The orbit {given['orbit']} is not about {given['body']}. Drop --body.")
    return {
        "body": named.body,
        "altitude": named.altitude,
        "inclination": named.inclination,
    } | given


def orbit_of(given: Mapping[str, Any]) -> Orbit:
    """An angle that is not given is zero here."""
    name = given.get("body", "earth")
    try:
        body = body_named(name)
    except InputError as error:
        raise InputError(f'"{name}" {error}') from None
    eccentricity = read_quantity("eccentricity", given.get("eccentricity", 0.0), "")
    others: dict[str, Any] = {
        key: read_quantity(key, given[key], "rad") for key in ANGLES if key in given
    }
    others |= {key: given[key] for key in _AS_GIVEN if key in given}
    altitude = _altitude(given, body, eccentricity)
    orbit = Orbit(body.radius + altitude, eccentricity, mu=body.mu, **others)
    size = orbit.semi_major_axis / (1 - eccentricity)
    return replace(
        orbit, semi_major_axis=size, drag=_drag(given, body, altitude), sunlight=_sunlight(given)
    )


def _altitude(given: Mapping[str, Any], body: Body, eccentricity: float) -> float:
    """Of periapsis."""
    if "altitude" in given:
        return read_positive("altitude", given["altitude"], "m")
    if "radius" in given:
        key, radius = "radius", read_positive("radius", given["radius"], "m")
    else:
        size = size_for_period(read_positive("period", given["period"], "s"), body.mu)
        key, radius = "period", size * (1 - eccentricity)
    if radius <= body.radius:
        raise InputError(
            f"The {key} puts periapsis {radius / 1e3:.6g} km from the centre, which is inside "
            f"{body.name}. For a height above the surface, give --altitude."
        )
    return radius - body.radius


def _of_both(given: Mapping[str, Any], quantity: str, unit: str, more: str) -> list[float]:
    """The target's and the chaser's, or neither. `more` is an option that needs them."""
    keys = [f"{craft}_{quantity}" for craft in ("target", "chaser")]
    present = [key for key in keys if key in given]
    if len(present) == 1 or (given.get(more, False) is not False and not present):
        words = quantity.replace("_", " ")
        raise InputError(
            f"{(present or [more])[0]} needs the {words} of each spacecraft. Give both."
        )
    return [read_positive(key, given[key], unit) for key in present]


def _drag(given: Mapping[str, Any], body: Body, altitude: float) -> Drag | None:
    if not (both := _of_both(given, "ballistic_coefficient", "kg/m2", "turning_air")):
        return None
    if body is not EARTH:
        raise InputError(
            "Only Earth has a built-in atmosphere. Use a study file with [orbit.drag]."
        )
    drag = Drag.of_earth(both[0], both[1], altitude)
    return replace(drag, turning=bool(given.get("turning_air")))


def _sunlight(given: Mapping[str, Any]) -> Sunlight | None:
    if not (both := _of_both(given, "area_to_mass", "m2/kg", "reflectivity")):
        return None
    if "reflectivity" not in given:
        raise InputError("Sunlight needs the reflectivity, C_R, such as 1.3. Give it.")
    return Sunlight(both[0], both[1], read_quantity("reflectivity", given["reflectivity"], ""))
