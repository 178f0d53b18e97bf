"""What share of the user's code the probes reached, and which lines they did not."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from cwverify.common.text import listed
from cwverify.gate.further_calls.steering.lines import Line, Sample
from cwverify.gate.further_calls.steering.search import Search
from cwverify.usercode.worker.outline import Point


class Coverage:
    """`samples` are those of the fixed and the judged probes.

    What no probe could reach is not counted: code that only raises, warns or logs, and code behind
    a test that the signature pins, or that flips only outside the stated range or for no orbit.
    """

    def __init__(self, search: Search, samples: Iterable[Sample]) -> None:
        taken = set[int]().union(*(one.path.taken for one in samples))
        self._search, self._points, self._taken = search, search.points, taken
        self._varying = {line: line.varying() for line in search.lines}
        self._is_due = cache(self._could_run)

    def remark(self) -> str:
        """The shares of its lines and branches."""
        points, blocks = self._points, self._due("function", "block")
        lines = _lines(points[k] for k in blocks)
        missed = _lines(points[k] for k in blocks if not self._ran(k))
        tests = [k for k in self._due("test", "clamp") if not self._is_settled(k)]
        ways = [2 * k + side for k in tests for side in (0, 1)]
        reached = f"{len(lines - missed)} of its {len(lines)} lines"
        if ways:
            reached += f" and {len(self._taken.intersection(ways))} of its {len(ways)} branches"
        if aside := _lines(points[k] for k in self._set_aside()) - lines:
            reached += f". This signature and range never lead to {len(aside)} more of its lines"
        return f"The probes reached {reached}."

    def missed(self) -> str:
        """The lines that did not run, or that give a value by a test which went only one way."""
        blocks = [k for k in self._due("block") if not self._ran(k)]
        loose = [k for k in self._due("test") if self._points[k].is_loose and self._is_one_way(k)]
        tests = [k for k in loose if not self._is_settled(k)]
        return lines_in_words(self._points[k] for k in (*blocks, *tests))

    def _due(self, *kinds: str) -> list[int]:
        return [k for k, one in enumerate(self._points) if one.kind in kinds and self._is_due(k)]

    def _set_aside(self) -> list[int]:
        """The blocks that do some work, in functions that ran, and that no probe could reach."""
        found: list[int] = []
        for k, point in enumerate(self._points):
            if point.kind == "block" and not (point.is_quiet or self._is_due(k)):
                is_inside = point.parent >= 0 and self._is_due(point.parent)
                found += [k] if is_inside or point.parent in found else []
        return found

    def _ran(self, point: int) -> bool:
        return bool({2 * point, 2 * point + 1} & self._taken)

    def _is_one_way(self, point: int) -> bool:
        return len({2 * point, 2 * point + 1} & self._taken) == 1

    def _could_run(self, number: int) -> bool:
        point = self._points[number]
        if point.kind in ("test", "clamp"):
            return self._ran(number) and not point.is_quiet
        if self._ran(number) or point.kind == "function":
            return self._ran(number)
        if point.is_quiet or point.parent < 0 or not self._is_due(point.parent):
            return False
        closed = [
            k for k in point.guards if self._is_one_way(k) or self._points[k].kind == "option"
        ]
        return not (closed and all(map(self._is_settled, closed)))

    def _is_settled(self, point: int) -> bool:
        """Whether it went one way, and no admissible probe could make it go the other."""
        if {2 * point, 2 * point + 1} <= self._taken:
            return False
        if lines := [line for line, varying in self._varying.items() if point in varying]:
            return all(self._flips_out_of_reach(point, line) for line in lines)
        margins = {tuple(one.path.margins.get(point, ())[:2]) for one in self._search.samples}
        return len(margins - {()}) < 2

    def _flips_out_of_reach(self, point: int, line: Line) -> bool:
        if (root := line.beyond(point)) is None:
            return False
        freedom, (low, high) = line.freedom, line.freedom.possible
        is_in_range = self._search.envelope.is_in_range
        return not (low < root < high and is_in_range(freedom.put(line.seed.probe, root)))


def lines_in_words(points: Iterable[Point]) -> str:
    """Such as "lines 4 to 6 and 9 of my_cw.py"."""
    by_file = defaultdict[str, list[list[int]]](list)
    for file, line in sorted(_lines(points)):
        runs = by_file[file]
        if runs and runs[-1][-1] == line - 1:
            runs[-1][1:] = [line]
        else:
            runs.append([line])
    places = []
    for file, runs in by_file.items():
        numbers = listed(" to ".join(map(str, run)) for run in runs)
        places.append(f"{'line' if numbers.isdigit() else 'lines'} {numbers} of {Path(file).name}")
    return ", and ".join(places)


def _lines(points: Iterable[Point]) -> set[tuple[str, int]]:
    return {(point.file, line) for point in points for line in point.lines}
