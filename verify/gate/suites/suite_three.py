"""What suite 3 adds about ellipses: the states and transfers that CW has, and the seams.

Users pin it, so nothing here may change. A test holds its digest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.extrema import crossings
from cwverify.frames.orbit import Orbit
from cwverify.gate.declaration import Declaration
from cwverify.gate.probe import INPUT_POWERS, Probe, Refusal, TargetOrbit
from cwverify.gate.reference import is_told_anomaly, is_told_eccentricity, is_told_perigee
from cwverify.gate.suites import seams, suite_one, suite_two, transfers
from cwverify.gate.suites.elliptic_scale import si_units, usable_inputs
from cwverify.models.dynamics.yamanaka_ankersen import YamanakaAnkersen

LARGE_STATES = "separations of 10 km or more, for which state --range"
# CW's states are those of this orbit. On a slower one their speeds and thrusts are less.
_LOW_ORBIT = TargetOrbit(1e-3, 1e-3**2 * 7e6**3)
_ON_A_SEAM = 4 * suite_one.MIXED  # 2 km away
_LARGEST_WHOLE = 0.1  # with a = n = 1. A whole km/s is no relative motion
_PAST_IN_PLANE = 0.001  # orbits


def added_probes(declaration: Declaration, base: Probe) -> Iterator[Probe]:
    """`base` has the orbit and the time of the first setting, and no inputs."""
    signature = declaration.signature
    if signature.returns_matrices:
        usual = replace(base, label="matrix", alone=True)
    else:
        usual = replace(base, label="mixed", inputs=_as_inputs(declaration, base, _ON_A_SEAM))
        yield from _states(declaration, base)
    if signature.returns_matrices or declaration.held("inputs"):  # no inertial state is whole
        yield _whole_numbers(declaration, usual)
    if signature.takes("mass"):
        yield replace(usual, setting="thrust/other-mass", mass_factor=2.5)
    yield from _starts_at_seams(declaration, usual)
    if declaration.form.has_span and signature.takes("t", "nu", "mean"):
        timed = _transfers if declaration.form.gives_burns else _ends_at_seams
        fractional = replace(usual, setting="fractional-time/1", time=0.875 * base.time + 1 / 64)
        stated = declaration.options.range.get("t")
        low, high = stated.times(base.orbit.n) if stated else (-math.inf, math.inf)
        yield from (p for p in (fractional, *timed(declaration, usual)) if low <= p.time <= high)


def _as_inputs(declaration: Declaration, base: Probe, state: Array) -> Array:
    """One of CW's states and thrusts, as whatever the code takes on this probe's orbit."""
    shares = state / _LOW_ORBIT.n**INPUT_POWERS / max(base.orbit.a, _LOW_ORBIT.a)
    return np.asarray(shares * si_units(declaration, base.orbit) * usable_inputs(declaration))


def _states(declaration: Declaration, base: Probe) -> Iterator[Probe]:
    """From zero and a millimetre to 300 km, and then with every sign."""
    base = replace(base, setting="scales/1")
    is_unlimited = "separation" not in declaration.options.range
    for size, factor in suite_one.SCALES.items():
        inputs = _as_inputs(declaration, base, factor * suite_one.MIXED)
        beyond = LARGE_STATES if is_unlimited and abs(factor) > 1 else ""
        coast = replace(base, label=f"mixed-{size}", beyond=beyond)
        yield replace(coast, inputs=inputs * (np.arange(9) < 6))
        if inputs[6:].any():
            yield replace(coast, label=f"mixed-thrust-{size}", inputs=inputs)
    units = si_units(declaration, base.orbit) * usable_inputs(declaration)
    for label, state in declaration.reference.far_states(base).items() if is_unlimited else ():
        inputs = np.pad(state, (0, 3)) * units
        yield replace(base, label=f"mixed-{label}", inputs=inputs, beyond=LARGE_STATES)
    name = "mixed-thrust" if declaration.signature.takes("u") else "mixed"
    for label, state in suite_two.starts(_LOW_ORBIT.n):
        yield replace(base, label=f"{name}-{label}", inputs=_as_inputs(declaration, base, state))


def _whole_numbers(declaration: Declaration, usual: Probe) -> Probe:
    """Whole in the code's own units."""
    space, inputs = declaration.spaces[0], np.zeros(9)
    own_units = declaration.sizes_in(space, np.array([usual.orbit.a]))[0]
    inputs[: len(own_units)] = declaration.layout.turn(space).T ** 2 @ own_units
    inputs *= suite_two.WHOLE * usable_inputs(declaration)
    inputs[6:] /= declaration.masses({}, 1)
    inputs[np.abs(inputs / si_units(declaration, usual.orbit)) > _LARGEST_WHOLE] = 0.0
    return replace(
        usual, setting="integers/1", inputs=inputs, integers=True, beyond=suite_two.INTEGERS
    )


def _starts_at_seams(declaration: Declaration, usual: Probe) -> Iterator[Probe]:
    """Each angle that the code is told. It may refuse a number outside 0 to 2π."""
    signature, takes = declaration.signature, declaration.signature.takes
    has_state = takes("chief", "rc")
    is_told = {
        "anomaly": usual.orbit.nu0 != 0,
        "node": has_state or takes("raan"),
        "perigee": has_state or takes("argp"),
        "latitude": is_told_perigee(signature) and is_told_anomaly(signature),
        "mean-latitude": is_told_perigee(signature) and is_told_eccentricity(signature),
    }
    if not (declaration.form.has_span or "t" in declaration.options.range):
        usual = replace(usual, time=0.0)  # equations are told the angles at t
    angles = [angle for angle in seams.ANGLES if is_told[angle]]
    places_chaser = not (declaration.reference.is_linear or signature.returns_matrices)
    for probe in seams.at_the_seams(
        usual, angles, counts_turns=not has_state, places_chaser=places_chaser
    ):
        orbit = probe.orbit
        told = (orbit.nu0, orbit.raan, orbit.argp, orbit.argp + orbit.mean0)
        may_refuse = not has_state and (min(told) < 0 or max(told) >= math.tau)
        yield replace(probe, refusal=Refusal.BY_ERROR) if may_refuse else probe


def _ends_at_seams(declaration: Declaration, usual: Probe) -> Iterator[Probe]:
    """Flights to apoapsis and to periapsis, where Kepler's equation changes its branch."""
    for name, anomaly in seams.places("pi", "2pi"):
        time = _time_to(usual.orbit, anomaly)
        yield replace(usual, setting=f"{seams.SEAMS}/end.{name}", time=time)


def _transfers(declaration: Declaration, usual: Probe) -> Iterator[Probe]:
    """CW's singular and nearly singular transfers, in turns of the true anomaly."""
    usual = replace(usual, setting="singular-times/1", refusal=Refusal.AS_SINGULAR)
    in_plane = _in_plane_singular_turns(usual.orbit.unit)
    for label, (turns, position) in transfers.SINGULAR.items():
        if position[2] and len(declaration.layout.order) < 6:
            continue
        state = np.concatenate([position, suite_one.MIXED[3:]])
        probe = replace(usual, label=label, inputs=_as_inputs(declaration, usual, state))
        if turns == 1:  # only from an apsis does a hop along the track have a solution
            probe = probe.on(nu0=0.0)
        for own in in_plane if turns == suite_one.IN_PLANE_SINGULAR else [turns]:
            yield _through(probe, own)
    near = [(name, transfers.NEARLY_SINGULAR[name]) for name in ("before-half", "after-whole")]
    near += [("after-in-plane", turns + _PAST_IN_PLANE) for turns in in_plane]
    for label, turns in near:
        yield _through(replace(usual, setting="singular-times/near", label=label), turns)


def _through(probe: Probe, turns: float) -> Probe:
    return replace(probe, time=_time_to(probe.orbit, probe.orbit.nu0 + turns * math.tau))


def _time_to(orbit: TargetOrbit, anomaly: float) -> float:
    return (orbit._replace(nu0=anomaly).mean0 - orbit.mean0) / orbit.n


@lru_cache(maxsize=8)
def _in_plane_singular_turns(orbit: Orbit) -> list[float]:
    """The first after a whole orbit at which Φrv is singular in the plane, if one is in the second.

    Its digits are cut, so that the determinant is tiny but its last bit does not count.
    """

    def determinant(angles: Array) -> Array:
        return np.asarray(np.linalg.det(YamanakaAnkersen().transition(orbit, angles)[..., :2, 3:5]))

    angles = crossings(determinant, math.tau * np.linspace(1.001, 1.999, 40))[:1]
    turns = (orbit.motion(angles).true_anomaly - orbit.true_anomaly) / math.tau
    return [round(one, 13) for one in turns.tolist()]
