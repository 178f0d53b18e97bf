"""The ways in which one probe can be varied, and how far each stays physically meaningful."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.examination import Examination
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import DAY, Probe, TargetOrbit
from cwverify.gate.quantities.table import ORBIT_SIZES
from cwverify.gate.ranges import of_the_orbit
from cwverify.gate.suites import suite_for
from cwverify.gate.suites.base import START

# Below these, in m, m/s and m/s², right code may take a vector for zero.
_LEAST_INPUTS, _UNITS = (2e-3, 2e-6, 2e-8), ("m", "m/s", "m/s2")
_MOST_INPUTS, _MOST_ELEMENT = (3e7, 1e4, 1e2), 0.3
_LEAST_ELEMENT, _LEAST_E, _LEAST_TIME = 1e-9, 2e-5, 1e-3
_LONGEST, _MOST_ANGLE = 1000 * DAY, 1e5  # s, and nt
_LOWEST_PERIAPSIS, _SLOWEST = 6.5e6, 2e-6  # m, and rad/s: beyond the Moon
_STRIDES = [0.07 + 0.41 * k for k in range(17)] + [9.1, 14.3, 30.3]  # of nt; none is singular
_REAL_RATES = (1e-9, 2.5e-3)  # rad/s; no planet is dense enough for more
_ANY = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Freedom:
    """One number of a probe, in SI. It is first tried at its `rungs`.

    It is never within `least` of zero, unless it is zero. No real case has a value outside
    `possible`. `meanings` gives the values that a number in the code could stand for.
    """

    name: str
    unit: str
    value: Callable[[Probe], float]
    put: Callable[[Probe, float], Probe]
    rungs: list[float]
    least: float
    meanings: Callable[[Probe, float], Iterable[float]] = lambda probe, number: [number]
    possible: tuple[float, float] = _ANY

    def rungs_from(self, probe: Probe) -> list[float]:
        """Also just beside the probe itself, whose own answer a cache may hide.

        A time is also tried all the way round the probe's orbit.
        """
        more = [float(f"{side * self.value(probe):.4g}") for side in (0.998, 1.002)]
        if self.name == "t":
            more += [round(angle / probe.orbit.n, 1) for angle in _STRIDES]
        return sorted({*self.rungs, *filter(self.admits, more)})

    def in_words(self, value: float) -> str:
        """Such as "t = 3133 s"."""
        return f"{self.name} = {value:.7g} {self.unit}".strip()

    def admits(self, value: float) -> bool:
        """Whether a probe may have this value."""
        is_clear = abs(value) >= self.least or (value == 0 and 0 in self.rungs)
        return is_clear and self.rungs[0] <= value <= self.rungs[-1]


class Envelope:
    """The freedoms of a candidate's probes: whatever the fixed probes that it passed vary.

    Exact code is taken further than they went. An approximation is not, since it would fail there.
    """

    def __init__(self, examination: Examination) -> None:
        seen, self._declaration = examination.seen, examination.declaration
        options, self._suite = self._declaration.options, suite_for(self._declaration)
        counted = seen.where(~np.isin(seen.checks, [*options.known_failures]))
        self._passed = [with_its_elements(one) for one in dict.fromkeys(counted.probes)]
        tolerance = max([options.tolerance, *options.tolerances.values()])
        self._is_exact = tolerance <= TOLERANCE and not options.known_failures
        self._goes_on = self._is_exact and not examination.unchecked
        self._most_angle = max(abs(one.angle) for one in self._passed)
        radii = [radius for one in self._passed for radius in _apsides(one.orbit)]
        self._lowest, self._highest = min(_LOWEST_PERIAPSIS, *radii), math.inf
        if {*options.range} & {*ORBIT_SIZES}:
            self._lowest, self._highest = min(radii), max(radii)
        self.start = max(self._passed, key=_generality)
        self._usual: dict[Freedom, tuple[float, float, float]] = {}
        for freedom in (*self._of_time(), *self._of_inputs(), *self._of_the_orbit()):
            values = self._values(freedom.value)
            is_varied = values[-1] - values[0] > 1e-9 * abs(values[-1])
            if freedom.rungs and (is_varied or freedom.name == "t0"):
                self._usual[freedom] = values[0], values[-1], _least_of(values)
        self.freedoms = [*self._usual]

    def admits(self, probe: Probe) -> bool:
        """Whether its freedoms also make sense together."""
        most_angle = max(self._most_angle, _MOST_ANGLE if self._goes_on else 0.0)
        low, high = _apsides(probe.orbit)
        return (
            abs(probe.angle) <= most_angle
            and self._lowest <= low <= high <= self._highest
            and all(one.admits(probe.time) for one in self.freedoms if one.name == "t")
            and self.is_in_range(probe)
        )

    def is_in_range(self, probe: Probe) -> bool:
        """Whether it is within what the user stated."""
        sizes, (near, far) = of_the_orbit(self._declaration.options.range), _apsides(probe.orbit)
        if sizes and sizes.bounds_the_radius and not self._lowest <= near <= far <= self._highest:
            return False
        times = self._declaration.options.range.get("t")
        low, high = times.times(probe.orbit.n) if times else _ANY
        fitted = self._suite.within_range(probe) if low <= probe.time <= high else None
        if fitted is None or fitted is probe:
            return fitted is probe
        fields = ("inputs", "goal")
        return all(np.array_equal(_vector(fitted, one), _vector(probe, one)) for one in fields)

    def is_plain(self, probe: Probe) -> bool:
        """Whether it is usual, and no singular time or angle could excuse a refusal."""
        angles = (one for one in self.freedoms if one.unit == "rad")
        is_turned = any(one.value(probe) != one.value(self.start) for one in angles)
        is_special = is_turned or probe.time < 0 or self._declaration.form.gives_burns
        return self.is_usual(probe) and not is_special

    def is_short(self, probe: Probe) -> bool:
        """Whether a fixed probe flew as far."""
        return abs(probe.angle) <= self._most_angle

    def is_usual(self, probe: Probe) -> bool:
        """Whether the fixed probes went as far in every way."""
        return self.is_short(probe) and all(
            low <= (value := freedom.value(probe)) <= high and not 0 < abs(value) < least
            for freedom, (low, high, least) in self._usual.items()
            if freedom.unit != "rad"
        )

    def _values(self, value: Callable[[Probe], float]) -> list[float]:
        return sorted({value(probe) for probe in self._passed})

    def _rungs(
        self, value: Callable[[Probe], float], least: float, most: float, step: float = 8.0
    ) -> list[float]:
        """From `least` to `most`, with the signs and the zero that the fixed probes have."""
        values = self._values(value)
        if not 0 < least < most:
            return []
        sizes = np.geomspace(least, most, 2 + int(math.log(most / least, step))).tolist()
        sizes = [least, *(float(f"{size:.3g}") for size in sizes[1:-1]), most]
        signs = {np.sign(one) for one in values}
        return sorted({float(sign) * size + 0.0 for sign in signs for size in sizes})

    def _of_time(self) -> Iterator[Freedom]:
        declaration, times = self._declaration, self._values(lambda probe: probe.time)
        least, most = _least_of(times), max(map(abs, times))
        if self._is_exact and not declaration.form.gives_burns:
            least = min(least, _LEAST_TIME)
        rungs = self._rungs(lambda p: p.time, least, max(most, _LONGEST if self._goes_on else 0))
        if stated := declaration.options.range.get("t"):
            ends = [0.9999 * end for end in stated.times(self.start.orbit.n)]
            rungs = sorted({*rungs, *(end for end in ends if end * times[0] > 0 or end > 0)})
        if not self._goes_on:
            rungs = [one for one in rungs if times[0] <= one <= times[-1]]

        def meanings(probe: Probe, number: float) -> list[float]:
            clock = number - (_start(probe) if declaration.signature.takes("t0") else 0.0)
            return [number, clock, number / probe.orbit.n, number * math.tau / probe.orbit.n]

        is_forward = times[0] > 0 or declaration.form.gives_burns
        possible = (1e-5 if is_forward else -math.inf, math.inf)
        if declaration.signature.takes("t", "nu", "mean", "clock") and not declaration.options.step:
            yield Freedom("t", "s", lambda p: p.time, _timed, rungs, least, meanings, possible)
        starts = self._rungs(_start, 1.0, 1e6, 30.0)
        # A clock that counts from periapsis is no freedom of its own.
        is_placed = self._suite.start_time(replace(self.start, time=DAY)) == START
        if declaration.signature.takes("t0") and is_placed:
            yield Freedom("t0", "s", _start, lambda p, t0: replace(p, start=t0), starts, 1.0)

    def _of_inputs(self) -> Iterator[Freedom]:
        declaration, space = self._declaration, self._declaration.spaces[0]
        titles = {"inputs": ("separation", "speed", "thrust"), "goal": ("aim point", "aim speed")}
        for field, names in titles.items():
            for part, title in enumerate(
                names if space.measured_like else ("|roe|[:3]", "|roe|[3:]")
            ):
                places = [3 * part, 3 * part + 1, 3 * part + 2]
                yield self._of_a_vector(field, title, places)
                for k in places:
                    label = space.labels[k] if k < len(space.labels) else ""
                    yield self._of_a_vector(field, f"{label} in rtn", [k])
        mass = declaration.mass
        yield Freedom(
            "mass",
            "kg",
            lambda probe: probe.mass_factor * mass,
            lambda probe, kilograms: replace(probe, mass_factor=kilograms / mass),
            self._rungs(lambda probe: 1.0, 0.1, 1e6),
            0.1,
            possible=(1e-3, math.inf),
        )

    def _of_a_vector(self, field: str, name: str, places: list[int]) -> Freedom:
        """One component, or the length of several."""
        declaration, part = self._declaration, places[0] // 3

        def value(probe: Probe) -> float:
            numbers = _vector(probe, field)
            return float(math.hypot(*numbers[places]) if places[1:] else numbers[places[0]])

        def put(probe: Probe, size: float) -> Probe:
            numbers = _vector(probe, field).copy()
            direction = (
                numbers[places] if numbers[places].any() else _vector(self.start, field)[places]
            )
            numbers[places] = (
                size * direction / (math.hypot(*direction) or 1) if places[1:] else size
            )
            return replace(probe, **{field: numbers})  # type: ignore[arg-type]

        def meanings(probe: Probe, number: float) -> list[float]:
            unit = declaration.sizes_in(declaration.spaces[0], np.array([probe.orbit.a]))[0]
            size = unit[min(places[0], len(unit) - 1)] / (declaration.mass if part == 2 else 1)
            return [size * number, size * math.sqrt(number)] if places[1:] else [size * number]

        has_units, usual = declaration.spaces[0].measured_like, max(map(abs, self._values(value)))
        least, most = _LEAST_INPUTS[part], _MOST_INPUTS[part]
        if not has_units:
            least, most = _LEAST_ELEMENT, _MOST_ELEMENT
        is_linear = declaration.reference.is_linear and not declaration.converts
        goes_on = usual and self._is_exact and is_linear
        sizes = {0.0, usual, *self._rungs(lambda probe: 1, least, most if goes_on else usual, 12.0)}
        rungs = sorted(sizes if places[1:] else sizes | {-size for size in sizes})
        possible = (0.0, math.inf) if places[1:] else _ANY
        unit = _UNITS[part] if has_units else ""
        return Freedom(name, unit, value, put, rungs, least, meanings, possible)

    def _of_the_orbit(self) -> Iterator[Freedom]:
        ranges, rates = self._declaration.options.range, self._values(lambda p: p.orbit.n)
        is_stated, (low, high) = bool({*ranges} & {*ORBIT_SIZES}), (rates[0], rates[-1])
        possible = (low * 0.9999, high * 1.0001) if is_stated else _REAL_RATES
        if self._goes_on and not is_stated:
            fastest = math.sqrt(self.start.orbit.mu * ((1 - self.start.orbit.e) / 6.51e6) ** 3)
            low, high = min(low, _SLOWEST), max(high, fastest)
        rungs = self._rungs(lambda p: p.orbit.n, low, high, 3.0)
        for put in (lambda p, n: _on(p, n=n), _at_the_same_angle):
            yield Freedom("n", "rad/s", lambda p: p.orbit.n, put, rungs, low, self._rates, possible)
        for name, unit, least in (
            ("mu", "m3/s2", 1e10),
            ("j2", "", 1e-9),
            ("body_radius", "m", 1e5),
        ):
            values = sorted({getattr(probe.orbit, name) for probe in self._passed})
            if self._declaration.signature.takes(name):
                rungs = self._rungs(lambda probe: 1, values[0], values[-1])
                yield _element(name, unit, rungs, (least, math.inf))
        yield self._of_eccentricity(keeps_size=is_stated or len(rates) == 1)
        turn = [round(0.45 * k - 3.1, 2) for k in range(23)]
        yield from (_element(name, "rad", turn, _ANY) for name in ("nu0", "argp", "raan"))
        tilts = [0.02, *(one for one in turn if 0 < one < 3.1), math.pi - 0.02]
        yield _element("i", "rad", tilts, (1e-3, math.pi - 1e-3))

    def _of_eccentricity(self, keeps_size: bool) -> Freedom:
        def put(probe: Probe, e: float) -> Probe:
            shrinking = 1.0 if keeps_size else (1 - e) / (1 - probe.orbit.e)
            return _on(probe, e=e, n=probe.orbit.n * shrinking**1.5)

        seen, stated = self._values(lambda p: p.orbit.e), self._declaration.options.range.get("e")
        low, high = (
            (_LEAST_E, max(0.97, seen[-1])) if self._goes_on else (_least_of(seen), seen[-1])
        )
        if stated:
            low, high = max(low, stated.low * 1.0001), min(high, stated.high * 0.9999)
        steps = (_LEAST_E, 3e-4, 3e-3, 0.02, 0.06, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, low, high)
        rungs = sorted({*(e for e in steps if low <= e <= high), *({0.0} & {*seen})})
        possible = (stated.low, stated.high) if stated else (1e-5, 0.99)
        return Freedom("e", "", lambda p: p.orbit.e, put, rungs, low, possible=possible)

    def _rates(self, probe: Probe, number: float) -> list[float]:
        """As a mean motion, a period, a radius or an altitude."""
        sizes = [number * self._declaration.unit + one for one in (0, probe.orbit.body_radius)]
        return [number, math.tau / number, *(math.sqrt(probe.orbit.mu / a) / a for a in sizes)]


def with_its_elements(probe: Probe) -> Probe:
    """A probe that has a `chief`, with the orbit that this is on."""
    if probe.chief is None:
        return probe
    own = Orbit.from_state(probe.chief, probe.orbit.mu)
    angles = own.true_anomaly, own.inclination, own.raan, own.argument_of_periapsis
    e = round(own.eccentricity, 7)
    return replace(probe, orbit=TargetOrbit(own.mean_motion, own.mu, e, *angles))


def _element(name: str, unit: str, rungs: list[float], possible: tuple[float, float]) -> Freedom:
    return Freedom(
        name,
        unit,
        lambda probe: getattr(probe.orbit, name),
        lambda probe, value: _on(probe, **{name: value}),
        rungs,
        1e-3 if unit == "rad" else 0.0,
        lambda probe, number: [number, math.radians(number)],
        possible,
    )


def _on(probe: Probe, **elements: float) -> Probe:
    moved = probe.on(**elements)
    if probe.chief is None:
        return moved
    orbit = moved.orbit
    return replace(moved, chief=orbit.unit_state * orbit.a * np.repeat([1, orbit.n], 3))


def _timed(probe: Probe, time: float) -> Probe:
    return replace(probe, time=time)


def _at_the_same_angle(probe: Probe, n: float) -> Probe:
    return _timed(_on(probe, n=n), probe.angle / n)


def _start(probe: Probe) -> float:
    return START if probe.start is None else probe.start


def _vector(probe: Probe, field: str) -> Array:
    numbers = getattr(probe, field)
    return np.zeros(6) if numbers is None else numbers


def _apsides(orbit: TargetOrbit) -> tuple[float, float]:
    a = math.cbrt(orbit.mu / orbit.n**2)
    return a * (1 - orbit.e), a * (1 + orbit.e)


def _least_of(values: list[float]) -> float:
    return min((abs(one) for one in values if one), default=0.0)


def _generality(probe: Probe) -> tuple[bool, int, bool]:
    """The search starts from an ordinary probe in which nothing is zero."""
    is_ordinary = not (probe.beyond or probe.integers or probe.earth) and probe.row is None
    given = np.count_nonzero(probe.inputs) + np.count_nonzero(_vector(probe, "goal"))
    return is_ordinary, int(given), probe.is_typical
