"""The circular orbits, times and states of suite 1, which every later suite keeps.

Users pin the suite's version, so nothing here may change within one. A test holds its digest.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.probe import Probe, Refusal, TargetOrbit
from cwverify.gate.ranges import Range, of_the_orbit
from cwverify.gate.suites.base import OTHER_MU

# Where tan(nt/2) = 3nt/8 first holds, in orbits. With these digits the in-plane determinant is tiny
# but never rounds to zero, which would make the verdict depend on the last bit.
IN_PLANE_SINGULAR = 1.40672961436492
MIXED = np.array([130.0, -470.0, 80.0, -0.21, 0.16, 0.09, 2e-4, -1e-4, -3e-4])

HELIOCENTRIC = 1.991e-7  # rad/s, at 1 au
_ALTITUDES = (530e3, 2000e3, 20200e3, 35786e3)
_ALONE = np.repeat([100.0, 0.1, 1e-4], 3)
_LABELS = ("r", "t", "n", "vr", "vt", "vn", "ur", "ut", "un")
# Most inputs are round, to be easy to repeat. One state and one orbit are not, since the equations
# of motion would otherwise give round answers, and hide code that drops digits.
SCALES = {"zero": 0.0, "1mm": 2e-6, "1m": -2e-3, "10km": 20.739085133, "300km": -600.0}
_DIGITS_OF_N = (2, 2, 11, 2)
_STRIDE = 0.83  # radians between the times at which the matrix is sampled; none is singular
_STRIDES = 6  # one more than the terms that an entry is fitted to
_SHORT = 0.055


def circular_orbits(declaration: Declaration) -> list[TargetOrbit]:
    """Low orbit first. A built-in orbit is the only one."""
    signature, (mu, surface) = declaration.signature, declaration.earth
    if not declaration.takes_orbit:
        return [TargetOrbit(float(declaration.mean_motion({})), mu)]
    if stated := of_the_orbit(declaration.options.range):
        return _orbits_within(stated, declaration)
    found = []
    for number, altitude in enumerate(_ALTITUDES):
        gravity = mu * OTHER_MU if number == 1 and signature.takes("mu") else mu
        n = math.sqrt(gravity / (surface + altitude) ** 3)
        if signature.takes("n", "period"):
            rounded = float(f"{n:.{_DIGITS_OF_N[number]}g}")
            n = rounded if signature.takes("n") else math.tau / round(math.tau / n)
        found.append(TargetOrbit(n, gravity))
    return found


def whole_time(orbit: TargetOrbit, angle: float) -> float:
    """About this angle, in tens of seconds so that an integrator's steps fit."""
    return 10.0 * max(1, round(angle / orbit.n / 10))


def ordinary_times(declaration: Declaration, orbit: TargetOrbit) -> dict[str, float]:
    """Equal strides, and one short time. They close up to fit in a stated range."""
    stride, short, first = whole_time(orbit, _STRIDE), whole_time(orbit, _SHORT), 0.0
    if stated := declaration.options.range.get("t"):
        low, high = stated.times(orbit.n)
        first = max(low, 0.0) if low > min(stride, high / 7) else 0.0
        stride = min(stride, _round_down((high - first) / 6.1))
        short = max(low, min(short, _round_down(stride / 8)))
    return {str(k): first + k * stride for k in range(1, 1 + _STRIDES)} | {"short": short}


def each_alone(
    declaration: Declaration, setting: str, orbit: TargetOrbit, time: float
) -> Iterator[Probe]:
    """The probes that reveal the whole matrix at one setting."""
    if declaration.signature.returns_matrices:
        yield Probe(setting, "matrix", orbit, time, MIXED, alone=True, is_typical=True)
        return
    for index in np.flatnonzero(usable(declaration)):
        inputs = np.eye(9)[index] * _ALONE
        yield Probe(setting, _LABELS[index], orbit, time, inputs, alone=True)


def mixed(
    declaration: Declaration, setting: str, orbit: TargetOrbit, time: float
) -> Iterator[Probe]:
    """All inputs at once: without thrust, and then with it if the code takes any."""
    inputs, refusal = MIXED * usable(declaration), Refusal.NEVER
    if time <= 0:
        refusal = Refusal.BY_ERROR if time < 0 else Refusal.LIKE_NEGATIVE_TIMES
    coast = Probe(setting, "mixed", orbit, time, inputs * (np.arange(9) < 6), refusal=refusal)
    yield coast
    if inputs[6:].any() and not declaration.signature.returns_matrices:
        yield replace(coast, label="mixed-thrust", inputs=inputs)


def scales(declaration: Declaration, orbit: TargetOrbit, time: float) -> Iterator[Probe]:
    """One state at many sizes, at the time of the setting `entries/1`."""
    if not declaration.signature.returns_matrices:
        for probe in mixed(declaration, "scales/1", orbit, time):
            for label, factor in SCALES.items():
                scaled = replace(
                    probe, label=f"{probe.label}-{label}", inputs=probe.inputs * factor
                )
                yield replace(scaled, is_typical=True) if label == "1m" else scaled


def matrix_probes(declaration: Declaration, timed: bool) -> Iterator[Probe]:
    """Each input alone on every orbit. With `timed`, at enough times to fit every entry."""
    step = declaration.options.step
    for number, orbit in enumerate(circular_orbits(declaration)):
        times = (
            ordinary_times(declaration, orbit)
            if timed
            else {"1": step or whole_time(orbit, _STRIDE)}
        )
        for name, time in times.items():
            setting = f"orbits/{number}.{name}" if number else f"entries/{name}"
            yield from each_alone(declaration, setting, orbit, time)
        if not number:
            yield from scales(declaration, orbit, times["1"])


def at_times(
    declaration: Declaration, check: str, times: Sequence[float], orbits: bool = False
) -> Iterator[Probe]:
    """Mixed states at these seconds, or orbits, on the lowest and the highest orbit."""
    every = circular_orbits(declaration)
    settings = [(orbit, time) for orbit in dict.fromkeys((every[0], every[-1])) for time in times]
    for number, (orbit, time) in enumerate(settings, 1):
        seconds = time * math.tau / orbit.n if orbits else time
        if check != "singular-times":
            seconds = round(seconds * 64) / 64  # exact in binary, and also in microseconds
        yield from mixed(declaration, f"{check}/{number}", orbit, seconds)


def usable(declaration: Declaration) -> Array:
    """1 for each `rtn` input that the code takes, and 0 for the others."""
    declared = np.isin(np.arange(9), declaration.columns)
    return np.asarray(np.abs(declaration.layout.rotation.T) @ declared)


def _orbits_within(stated: Range, declaration: Declaration) -> list[TargetOrbit]:
    """From end to end, but a hair inside, where no rounding can trip the code's own guard."""
    mu, surface = declaration.earth
    least = {"n": HELIOCENTRIC, "period": 60.0, "radius": 1e3, "altitude": 1e3}[stated.name]
    low = max(stated.low, min(least, stated.high / 2))
    inset = 1e-6 * (stated.high - low)
    values = np.geomspace(low + inset, stated.high - inset, len(_ALTITUDES)).tolist()
    found = []
    for number, value in enumerate(values[:: -1 if stated.name == "n" else 1]):
        gravity = mu * OTHER_MU if number == 1 and declaration.signature.takes("mu") else mu
        radius = value + surface if stated.name == "altitude" else value
        rates = {"n": value, "period": math.tau / value}
        found.append(TargetOrbit(rates.get(stated.name, math.sqrt(gravity / radius**3)), gravity))
    return found


def _round_down(time: float) -> float:
    """To tens of seconds, or to one digit, so that an integrator's steps fit."""
    unit = min(10.0, 10.0 ** math.floor(math.log10(time)))
    return float(f"{unit * math.floor(time / unit):.12g}")
