"""What suite 2 adds to suite 1.

Users pin it, so nothing here may change. A test holds its digest.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.probe import DAY, Probe, TargetOrbit
from cwverify.gate.quantities.table import ORBIT_SIZES
from cwverify.gate.suites import suite_one
from cwverify.gate.suites.base import OTHER_MU

MONTH = 30 * DAY
FAR_ORBITS = "the lowest and the highest orbits"
SHORT_TIMES, LONG_TIMES = "the shortest times", "the longest times"
INTEGERS = "arrays of integers"
_SUN, _JOVIAN = 1.32712440018e20, 1.68e-8
_LOW_LUNAR_ORBIT = TargetOrbit(8.9e-4, 4.9028e12)
_LOWEST, _LUNAR = 1.19e-3, 2.66e-6  # rad/s: at 170 km, and at the Moon's distance
WHOLE = np.array([130.0, -470, 80, -2, 1, 3, 1, -2, 3])
# A test such as `if sum(u)` or `if all(r)` takes these for zero.
_COINCIDENCES = {"cancelling": (1, -1, 0), "cancelling-too": (0, -1, 1), "equal": (-1, -1, -1)}
_NEIGHBOUR = 1 - 3e-6  # a cache that rounds its key cannot tell this orbit from the one before


def marked(probes: Iterable[Probe], beyond: str = "") -> Iterator[Probe]:
    """The probes, marked as outside suite 1's range in the way that `beyond` says."""
    return (replace(probe, beyond=beyond) for probe in probes)


def first_time(declaration: Declaration, orbit: TargetOrbit) -> float:
    """The time of the first setting on this orbit."""
    return declaration.options.step or suite_one.ordinary_times(declaration, orbit)["1"]


def of_any_flight(
    declaration: Declaration, ladders: tuple[list[float], list[float]], shortest: float
) -> Iterator[Probe]:
    """What coasts and transfers share. The last two are as for `short_times`."""
    timed, orbit = declaration.signature.takes("t"), suite_one.circular_orbits(declaration)[0]
    time = first_time(declaration, orbit)
    yield from neighbours(declaration, orbit, time)
    yield from states(declaration, orbit, time)
    yield from far_orbits(declaration, timed)
    if timed:
        yield from short_times(declaration, ladders, shortest)
        yield from quarters(declaration, orbit)


def far_orbits(declaration: Declaration, timed: bool) -> Iterator[Probe]:
    """From just above the atmosphere to heliocentric, unless a range of orbits is stated."""
    if not declaration.takes_orbit or {*declaration.options.range} & {*ORBIT_SIZES}:
        return
    mu, takes_mu = declaration.earth.mu, declaration.signature.takes("mu")
    sun = TargetOrbit(suite_one.HELIOCENTRIC, _SUN if takes_mu else mu)
    orbits = {"lowest": TargetOrbit(_LOWEST, mu), "lunar": TargetOrbit(_LUNAR, mu), "solar": sun}
    orbits["jovian"] = sun._replace(n=_JOVIAN)
    if takes_mu and declaration.signature.takes("radius"):  # smaller than Earth itself
        orbits["moon"] = _LOW_LUNAR_ORBIT
    for name, orbit in orbits.items():
        time = min(first_time(declaration, orbit), DAY) if timed else first_time(declaration, orbit)
        yield from marked(
            suite_one.each_alone(declaration, f"orbits/{name}", orbit, time), FAR_ORBITS
        )
    if timed:
        yield from marked(
            suite_one.mixed(declaration, "orbits/solar.month", sun, MONTH), FAR_ORBITS
        )


def short_times(
    declaration: Declaration, ladders: tuple[list[float], list[float]], shortest: float
) -> Iterator[Probe]:
    """The whole matrix at these times, on the lowest and the highest orbit.

    Suite 1 goes down to the time `shortest`.
    """
    every = suite_one.circular_orbits(declaration)
    for name, orbit, times in zip(
        ("low", "high"), dict.fromkeys((every[0], every[-1])), ladders, strict=False
    ):
        for time in times:
            probes = suite_one.each_alone(declaration, f"tiny-time/{name}.{time:g}s", orbit, time)
            is_new = time < shortest and "t" not in declaration.options.range
            yield from marked(probes, SHORT_TIMES if is_new else "")


def long_times(declaration: Declaration) -> Iterator[Probe]:
    """Up to a month, and the ends of a stated range."""
    every, stated = suite_one.circular_orbits(declaration), declaration.options.range.get("t")
    for name, orbit in zip(("low", "high"), dict.fromkeys((every[0], every[-1])), strict=False):
        for time in (DAY, MONTH) if name == "low" else (MONTH,):
            probes = suite_one.mixed(
                declaration, f"many-orbits/{name}.{time / DAY:g}d", orbit, time
            )
            yield from marked(probes, "" if stated else LONG_TIMES)
        for end, time in zip(("from", "to"), stated.times(orbit.n) if stated else (), strict=False):
            outward = 1 if end == "to" else -1
            inside = time * (1 - 1e-4 * math.copysign(1, time * outward))
            if time:
                yield from suite_one.mixed(
                    declaration, f"fractional-time/{name}.{end}", orbit, inside
                )


def states(declaration: Declaration, orbit: TargetOrbit, time: float) -> Iterator[Probe]:
    """A start in every octant, the starts that code treats apart, and then whole numbers."""
    *_, base = suite_one.mixed(declaration, "scales/2", orbit, time)
    usable = suite_one.usable(declaration)
    for label, inputs in () if declaration.signature.returns_matrices else starts(orbit.n):
        yield replace(base, label=f"{base.label}-{label}", inputs=inputs * usable)
    sizes = declaration.layout.rotation.T**2 @ declaration.scales
    inputs = WHOLE * sizes / np.repeat([1, 1, declaration.mass], 3) * usable
    # A quarter of it is then a whole number of seconds too.
    time = 20.0 * round(time / 20) if time > 100 and declaration.signature.takes("t") else time
    yield replace(
        base, setting="integers/1", time=time, inputs=inputs, integers=True, beyond=INTEGERS
    )


def starts(n: float) -> Iterator[tuple[str, Array]]:
    """Named states, with thrust, on a circle of this mean motion."""
    for number, signs in enumerate(product((1, -1), repeat=3), 1):
        pattern = np.concatenate([signs, np.roll(signs, 1), -np.roll(signs, 2)])
        yield f"octant{number}", np.abs(suite_one.MIXED) * pattern
    for label, shares in _COINCIDENCES.items():
        yield label, np.repeat([200.0, 0.2, 2e-4], 3) * np.tile(shares, 3)
    yield "closed", np.array([200, -300, 50, 0.1, -400 * n, -0.05, 0, 0, 0])
    yield "coelliptic", np.array([-200, -300, 0, 0, 300 * n, 0, 0, 0, 0])


def quarters(declaration: Declaration, orbit: TargetOrbit) -> Iterator[Probe]:
    """Where the cosine is zero, which a guard may take for singular."""
    for name, orbits in (("quarter", 0.25), ("three-quarters", 0.75)):
        time = orbits * math.tau / orbit.n
        yield from suite_one.mixed(declaration, f"fractional-time/{name}", orbit, time)


def neighbours(declaration: Declaration, orbit: TargetOrbit, time: float) -> Iterator[Probe]:
    """Calls that differ from the one before in one argument, which a stale cache gets wrong."""
    takes = declaration.signature.takes
    *_, base = suite_one.mixed(declaration, "", orbit, time)
    changes = {
        "orbits/neighbour": (
            declaration.takes_orbit,
            {"orbit": orbit._replace(n=orbit.n * _NEIGHBOUR)},
        ),
        "orbits/other-mu": (
            takes("mu") and not {"n", "period"} & {*declaration.options.range},
            {"orbit": TargetOrbit(orbit.n * math.sqrt(OTHER_MU), orbit.mu * OTHER_MU)},
        ),
        "fractional-time/neighbour": (takes("t"), {"time": time + 1e-4}),
        "fractional-time/other-start": (takes("t0"), {"start": -5000.0}),
        "thrust/other-mass": (takes("mass"), {"mass_factor": 2.5}),
        "thrust/neighbour": (takes("mass"), {"mass_factor": 1.001}),
    }
    for number, (setting, (applies, change)) in enumerate(changes.items(), 1):
        if applies:
            yield replace(base, setting=f"entries/again.{number}")
            yield replace(base, setting=setting, **change)  # type: ignore[arg-type]
