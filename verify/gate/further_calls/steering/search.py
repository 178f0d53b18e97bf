"""Steer probes to each branch of Python code, by watching the margins of its tests.

From one seed, every freedom is searched for flips. A probe that gets somewhere new is the next
seed, so that a branch behind several conditions is reached one condition at a time. The budgets
count calls and steps, never seconds, so that every run makes the same probes.
"""

from collections.abc import Iterable, Iterator, Sequence

from cwverify.gate.encoding import interface_of
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.steering.freedoms import Envelope, with_its_elements
from cwverify.gate.further_calls.steering.lines import Line, Sample
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_for
from cwverify.usercode.paths import CallPath

_MOST_SEEDS, _SEEDS_FOR_CLAMPS, _MOST_ROUNDS, _MOST_CALLS = 12, 3, 40, 3000
# The steps of one call, and of all: the least that is allowed, or so many ordinary calls'.
_STEPS_EACH, _STEPS_IN_ALL = (5000, 30), (500_000, 600)


class Search:
    """Of all its `samples`, `chosen` are those to judge, and `fixed` are the suite's."""

    def __init__(self, examination: Examination, envelope: Envelope) -> None:
        self._examination, self.envelope = examination, envelope
        self.points = examination.candidate.outline().points
        self.lines: list[Line] = []
        self.chosen: list[Sample] = []
        self.fixed: list[Sample] = []
        self.samples: list[Sample] = []
        self._taken: set[int] = set()
        self._calls = self._steps = 0
        self._steps_each = self._steps_in_all = _STEPS_IN_ALL[0]

    def run(self) -> bool:
        """False if its calls cannot be watched."""
        start = self.envelope.start
        # The second call may find what the first left in a cache.
        self.fixed = [Sample(start, path) for path in self._watch([start, start])]
        first = self.fixed[0].path
        if first.error or first.is_cut_short:
            return False
        self._steps_each = max(_STEPS_EACH[0], _STEPS_EACH[1] * first.steps)
        self._steps_in_all = max(_STEPS_IN_ALL[0], _STEPS_IN_ALL[1] * first.steps)
        self.samples += self.fixed
        seeds = [self.fixed[0]]
        self._search_from(seeds[0])
        if self._most_seeds() > 1:
            self._watch_the_fixed_probes()
        while len(seeds) < self._most_seeds() and self._can_go_on():
            unused = (one for one in self._seeds() if all(one.probe is not s.probe for s in seeds))
            if (seed := next(unused, None)) is None:
                break
            seeds.append(seed)
            self._search_from(seed)
        self._choose_what_only_one_sample_reaches()
        return True

    def _search_from(self, seed: Sample) -> None:
        lines = [Line(freedom, seed) for freedom in self.envelope.freedoms]
        rungs = {line: line.freedom.rungs_from(seed.probe) for line in lines}
        self._try({line: self._first_look(line, rungs[line]) for line in lines})
        lines = [line for line in lines if self._is_worth_searching(line)]
        self._try({line: rungs[line] for line in lines})
        for _ in range(_MOST_ROUNDS):
            unflipped, is_patient = self._unflipped(), self._has_missed_a_block()
            closer = {line: line.closer(self.points, unflipped, is_patient) for line in lines}
            if not (self._can_go_on() and self._try(closer)):
                break
        judged = {line: line.to_judge(self.points) for line in lines}
        self._try(judged)
        for line, values in judged.items():
            self.chosen += filter(None, map(line.tried.get, dict.fromkeys(values)))
        self.lines += lines

    def _is_worth_searching(self, line: Line) -> bool:
        """Guards and iterations are searched only from the first seed."""
        if line.seed is self.fixed[0]:
            return bool(line.varying()) or line.freedom.name == "t"
        return any(map(self._matters, line.varying()))

    def _first_look(self, line: Line, rungs: list[float]) -> list[float]:
        """Its ends and its middle show whether any test depends on it."""
        freedom, seed = line.freedom, line.seed.probe
        low, high = (
            next((one for one in order if self.envelope.admits(freedom.put(seed, one))), order[0])
            for order in (rungs, rungs[::-1])
        )
        return [low, rungs[len(rungs) // 2], high]

    def _try(self, wanted: dict[Line, list[float]]) -> bool:
        """Whether any of these values was new."""
        asked = []
        for line, values in wanted.items():
            for value in values:
                if value not in line.tried and line.freedom.admits(value):
                    line.tried[value] = None
                    probe = line.freedom.put(line.seed.probe, value)
                    if self.envelope.admits(probe):
                        asked.append((line, value, probe))
        paths = self._watch([probe for *_, probe in asked])
        for (line, value, probe), path in zip(asked, paths, strict=True):
            if not path.is_cut_short:
                change = line.freedom.in_words(value)
                line.tried[value] = sample = Sample(probe, path, (*line.seed.changes, change))
                self.samples.append(sample)
        return bool(asked)

    def _watch(self, probes: Sequence[Probe]) -> list[CallPath]:
        if not probes:
            return []
        candidate, declaration = self._examination.candidate, self._examination.declaration
        calls = suite_for(declaration).calls(probes)
        paths = candidate.watch(interface_of(declaration), calls, self._steps_each)
        self._calls += len(paths)
        self._steps += sum(path.steps for path in paths)
        self._taken.update(*(path.taken for path in paths))
        newest = max(
            [0, *(one // 2 for one in self._taken), *(k for p in paths for k in p.margins)]
        )
        if newest >= len(self.points):
            self.points = candidate.outline().points
        return paths

    def _watch_the_fixed_probes(self) -> None:
        """They have the special cases. Of those with one input alone, one a setting is enough."""
        probes = [one.probe for one in self._examination.exchanges]
        probes = [*{p.setting if p.alone else p.id: p for p in probes}.values()]
        found = [Sample(*pair) for pair in zip(probes, self._watch(probes), strict=True)]
        self.fixed += found
        self.samples += [
            one._replace(probe=with_its_elements(one.probe))
            for one in found
            if not (one.path.is_cut_short or one.probe.beyond or one.probe.integers)
            and one.probe.group != "flight"
            and one.probe.check not in self._examination.declaration.options.known_failures
        ]

    def _can_go_on(self) -> bool:
        return self._calls < _MOST_CALLS and self._steps < self._steps_in_all

    def _unflipped(self) -> list[int]:
        """The tests that matter, and that have gone only one way."""
        ways = (one // 2 for one in sorted(self._taken) if one ^ 1 not in self._taken)
        return [k for k in ways if self.points[k].kind in ("test", "clamp") and self._matters(k)]

    def _matters(self, point: int) -> bool:
        return not self.points[point].is_quiet

    def _due(self, kind: str) -> list[int]:
        """The points that matter, in or just behind the blocks that ran."""
        near = (k for k, one in enumerate(self.points) if 2 * one.parent + 1 in self._taken)
        return [k for k in near if self.points[k].kind == kind and self._matters(k)]

    def _has_missed_a_block(self) -> bool:
        return any(2 * k + 1 not in self._taken for k in self._due("block"))

    def _most_seeds(self) -> int:
        """Tests that give values may be joined in ways that no margin shows.

        A clamp that never acts is mostly a guard against rounding, and gets less of the search.
        """
        points = self.points
        loose = [k for k in self._due("test") if points[k].is_loose]
        unflipped = {points[k].kind for k in self._unflipped()}
        if self._has_missed_a_block() or len(loose) > 1 or "test" in unflipped:
            return _MOST_SEEDS
        return _SEEDS_FOR_CLAMPS if unflipped else 1

    def _seeds(self) -> Iterator[Sample]:
        """The first samples to get somewhere new, latest first, and then the nearest misses."""
        usable = [one for one in (*self.chosen, *self.samples) if not one.path.error]
        yield from reversed([*self._pioneers(usable, set(self.fixed[0].path.taken))])
        for point in self._unflipped():
            yield min(usable, key=lambda one: one.closeness(point))

    def _pioneers(self, samples: Iterable[Sample], known: set[int]) -> Iterator[Sample]:
        """Those that go a way that none before them did. Rounding alone may flip a clamp."""
        for sample in samples:
            new = [one // 2 for one in sample.path.taken - known]
            known |= sample.path.taken
            if any(self._matters(k) and self.points[k].kind != "clamp" for k in new):
                yield sample

    def _choose_what_only_one_sample_reaches(self) -> None:
        """Such as the side of a test for equality that holds."""
        known = set[int]().union(*(one.path.taken for one in (*self.fixed, *self.chosen)))
        self.chosen += self._pioneers(self.samples, known)
