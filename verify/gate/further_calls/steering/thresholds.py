"""Probes either side of the constants in code whose branches cannot be watched."""

from collections.abc import Iterator
from itertools import islice, product

from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.steering.freedoms import Envelope, Freedom
from cwverify.gate.further_calls.steering.lines import Sample
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_for
from cwverify.usercode.paths import CallPath

_MOST_PROBES = 600
# A clamp shows only well past its limit. At an angle's seam, right code may lose digits.
_SIDES, _SIDES_OF_AN_ANGLE = (1 - 1e-5, 1.0, 1 + 1e-5, 1.3), (1 - 1e-3, 1 + 1e-3)


def at_constants(examination: Examination, envelope: Envelope) -> list[Sample]:
    """They have no paths. Small whole numbers are mostly indices, so they come last."""
    numbers = {abs(one) for one in examination.candidate.constants() if one}
    ordered = sorted(numbers, key=lambda one: (one in range(1, 13), one))
    freedoms = [one for one in envelope.freedoms if _is_passed(examination, envelope.start, one)]
    found = (one for pair in product(ordered, freedoms) for one in _around(envelope, *pair))
    return [*islice(found, _MOST_PROBES)]


def _around(envelope: Envelope, number: float, freedom: Freedom) -> Iterator[Sample]:
    """Nothing can cut such code short, so it flies no longer than in the fixed probes."""
    sides = _SIDES_OF_AN_ANGLE if freedom.unit == "rad" else _SIDES
    meanings = dict.fromkeys(freedom.meanings(envelope.start, number))
    for meaning, side, sign in product(meanings, sides, (1, -1)):
        if freedom.admits(value := sign * side * meaning):
            probe = freedom.put(envelope.start, value)
            if envelope.admits(probe) and envelope.is_short(probe):
                yield Sample(probe, CallPath(frozenset(), {}), (freedom.in_words(value),))


def _is_passed(examination: Examination, start: Probe, freedom: Freedom) -> bool:
    """Whether the code's arguments change with it."""
    probes = [start, *(freedom.put(start, freedom.rungs[end]) for end in (0, -1))]
    first, *others = suite_for(examination.declaration).calls(probes)
    return any(one.arguments != first.arguments for one in others)
