"""Along one freedom, find where the code's tests flip, from their margins."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cwverify.gate.further_calls.steering.freedoms import Freedom
from cwverify.gate.probe import Probe
from cwverify.usercode.paths import CallPath
from cwverify.usercode.worker.outline import Point


class _Effort(NamedTuple):
    """How closely a test's flips are located, how many of them, and in how many rounds."""

    resolution: float
    flips: int
    rounds: int


# A quiet test, such as that which ends an iteration, may flip without end. It gets more
# while a block has not been reached, since it may lead there.
_FINE, _COARSE, _PATIENT = _Effort(1e-6, 12, 40), _Effort(1e-3, 3, 4), _Effort(1e-6, 4, 12)
_STRADDLE = 1e-9
_CLEARANCE = 1e-3  # of a judged probe from a flip, where right code may lose digits, as acos does


class Sample(NamedTuple):
    """`changes` says in words how it differs from the probe that the search started from."""

    probe: Probe
    path: CallPath
    changes: tuple[str, ...] = ()

    def closeness(self, point: int) -> float:
        """How near this test came to flipping."""
        return min(map(abs, self.path.margins.get(point, [math.inf])))


class Line:
    """The probes that differ from a `seed` in one freedom. A value with no sample is None."""

    def __init__(self, freedom: Freedom, seed: Sample) -> None:
        self.freedom, self.seed = freedom, seed
        self.origin = freedom.value(seed.probe)
        self.tried: dict[float, Sample | None] = {self.origin: seed}
        self._rounds, self._for_quiet_tests = 0, _COARSE
        self._flipped: dict[tuple[float, float], dict[int, float]] = {}

    @property
    def samples(self) -> dict[float, Sample]:
        """In ascending order."""
        return {value: one for value in sorted(self.tried) if (one := self.tried[value])}

    def varying(self) -> set[int]:
        """The tests whose margins depend on this freedom."""
        first: dict[int, list[float]] = {}
        margins = (pair for one in self.samples.values() for pair in one.path.margins.items())
        return {k for k, values in margins if _differ(first.setdefault(k, values), values)}

    def closer(
        self, points: Sequence[Point], unflipped: Iterable[int], is_patient: bool
    ) -> list[float]:
        """The values to try next: between the sides of each flip, and near each narrow miss."""
        if is_patient:
            self._for_quiet_tests = _PATIENT
        values, self._rounds = list[float](), self._rounds + 1
        for low, high, root, effort in self._flips(points):
            is_wide = high - low > effort.resolution * max(abs(low), abs(high))
            if is_wide and self._rounds <= effort.rounds:
                root = float(f"{root:.11g}")
                around = root * (1 - _STRADDLE), root, root * (1 + _STRADDLE), _middle(low, high)
                values += [one for one in around if low < one < high]
        return values + [one for point in unflipped for one in self._towards_the_miss(point)]

    def to_judge(self, points: Sequence[Point]) -> list[float]:
        """If anything flips: its rungs, and each stretch between flips, at its ends and middle."""
        flips = sorted({(low, high) for low, high, *_ in self._flips(points)})
        if not flips:
            return []
        rungs, values = self.freedom.rungs_from(self.seed.probe), list[float]()
        for (_, low), (high, _) in pairwise([(0.0, rungs[0]), *flips, (rungs[-1], 0.0)]):
            if high - low > 4 * _STRADDLE * abs(high):
                first, last = (min(_CLEARANCE * abs(end), (high - low) / 4) for end in (low, high))
                values += [_about(low + first, first), _about(high - last, last)]
                values.append(_about(_middle(low, high), min(first, last)))
        return [*rungs, *values]

    def beyond(self, point: int) -> float | None:
        """Where a test would flip, if it comes ever nearer to that towards one end of the line."""
        ran = [(x, one.closeness(point)) for x, one in self.samples.items()]
        ran = [pair for pair in ran if pair[1] < math.inf]
        nearest = min(margin for _, margin in ran)
        for (end, margin), (inner, further) in (ran[:2], ran[:-3:-1]):
            if margin == nearest < further:
                root = end + (end - inner) * margin / (further - margin)
                return root + math.copysign(_CLEARANCE * root or 1e-200, end - inner)
        return None

    def _flips(self, points: Sequence[Point]) -> Iterator[tuple[float, float, float, _Effort]]:
        """The values either side, the estimated root, and the effort. The nearest are first."""
        samples, counts = self.samples, Counter[int]()
        for pair in sorted(pairwise(samples), key=lambda pair: abs(pair[0] - self.origin)):
            if pair not in self._flipped:
                self._flipped[pair] = _zeros(samples[pair[0]].path, samples[pair[1]].path)
            low, high = pair
            for point, share in self._flipped[pair].items():
                effort = self._for_quiet_tests if points[point].is_quiet else _FINE
                counts[point] += 0 < share < 1  # an exact root has a flip on either side
                if counts[point] <= effort.flips:
                    yield low, high, low + share * (high - low), effort

    def _towards_the_miss(self, point: int) -> list[float]:
        """Around the least margin, where a test such as (t - c)² < w may hold between samples."""
        ran = [(x, one.closeness(point)) for x, one in self.samples.items()]
        best = min(range(len(ran)), key=lambda k: ran[k][1])
        if not 0 < best < len(ran) - 1:
            return []
        (a, before), (b, least), (c, after) = ran[best - 1 : best + 2]
        if not 1.01 * least < max(before, after) < math.inf or c - a < 1e-5 * abs(b):
            return []
        left, right = (b - a) * (after - least), (c - b) * (before - least)
        vertex = b + ((c - b) * right - (b - a) * left) / (2 * (left + right))
        return [_middle(a, b), _middle(b, c), vertex]


def _differ(first: list[float], second: list[float]) -> bool:
    """By more than rounding."""
    pairs = zip(first, second, strict=False)
    return len(first) != len(second) or not all(math.isclose(*p, rel_tol=1e-12) for p in pairs)


def _zeros(first: CallPath, second: CallPath) -> dict[int, float]:
    """For each test whose margin changes its sign, the share of the way at which it is zero."""
    found = {}
    for point in sorted(first.margins.keys() & second.margins.keys()):
        for a, b in zip(first.margins[point], second.margins[point], strict=False):
            if (a > 0, a < 0) != (b > 0, b < 0):
                found[point] = a / (a - b)
    return found


def _middle(low: float, high: float) -> float:
    """Geometric, where the ends are of one sign and far apart."""
    if low * high > 0 and not 0.25 < low / high < 4:
        return math.copysign(math.sqrt(low * high), low)
    return (low + high) / 2


def _about(value: float, leeway: float) -> float:
    """With few digits, so that the call is easy to repeat."""
    return round(value, -math.floor(math.log10(leeway))) if leeway > 0 else value
