"""Call the user's code along flights, to learn whether what stands in for it is right there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask, state_units
from cwverify.common.numerics.jumps import jumps, roughness
from cwverify.frames.orbit import Orbit
from cwverify.models.thresholds import Thresholds, measures

_PER_TURN, _LEAST, _MOST = 512, 256, 4096  # samples of the flight that is followed finely
_SHARED_TIMES = 32  # at least, which other flights take turns at, so that they need few matrices
_SAME_BREAK = 1e-5  # s
_MOST_STARTS = 2048
_MOST_ROUGH, _KEPT_ROUGH = 96, 12  # samples in which a jump is sought; and that become breaks
_SHARP = 1e3  # times the roughness of smooth motion
_FLOOR = 1e-6  # m. Code that subtracts inertial positions is no better than this
_GOLDEN = 0.6180339887


class Answers(NamedTuple):
    """Rows of numbers from the code, and from its stand-in; and the states that the code got."""

    real: Array
    expected: Array
    states: Array


class Departure(NamedTuple):
    """Where the code is farthest from its stand-in, or roughest; and all the times to look at."""

    state: Array
    time: float
    differs: bool  # from the stand-in. If not, it only jumps
    breaks: Array


@dataclass(frozen=True)
class Audit:
    """Of coasts for `duration`. `ask(starts, times)` takes one time for each start, as (r, v/n).

    `tolerance` is the share of an answer by which the code and its stand-in may differ.
    """

    ask: Callable[[Array, Array], Answers]
    thresholds: Thresholds
    orbit: Orbit
    duration: float
    tolerance: float
    known_breaks: tuple[float, ...]

    def along(self, start: Array, path: Callable[[Array], Array] | None) -> Departure | None:
        """One flight: finely, at the code's thresholds of time, and where `path` crosses others."""
        turns = self.orbit.peak_rate * abs(self.duration) / math.tau
        count = min(max(math.ceil(_PER_TURN * turns), _LEAST), _MOST)
        even, marks = np.sort(np.linspace(0, self.duration, count + 1)[1:]), self._marks().ravel()
        # The start itself is left out, since right code may refuse to go nowhere.
        times = np.union1d(even, [*marks, 1e-6 * self.duration])
        if path and self.thresholds.numbers:
            flown = path(even) * state_units(self.orbit.mean_motion)
            times = np.union1d(times, self.thresholds.crossings(even, flown))

        def ask(at: Array) -> Answers:
            return self.ask(np.tile(start, (len(at), 1)), at)

        answers = ask(times)
        least = self._allowed(np.nan_to_num(answers.real)).max()
        smooth = (math.tau * turns / count) ** 4 / self.tolerance  # what a cubic cannot follow
        bumps = roughness(times, answers.real, even) / (least * 10 * max(1.0, smooth))
        gaps = self._gaps(answers)
        if max(bumps.max(), gaps.max()) <= 1:
            return None
        edges = np.abs(np.diff(gaps > 1, prepend=gaps[0] > 1))
        scores = np.where(edges, np.inf, bumps)
        rough = np.argsort(-scores, kind="stable")[: min(_MOST_ROUGH, (scores > 1).sum())]
        steps = np.intersect1d([rough - 1, rough], np.arange(len(times) - 1))
        sides = jumps(lambda at: ask(at).real, times[steps], times[steps + 1], least)
        if not len(sides) and gaps.max() <= 1 and bumps.max() < _SHARP:
            return None  # noise, or a quick turn at periapsis, which the stand-in has too
        worst = int((gaps if gaps.max() > 1 else bumps).argmax())
        corners = times[(bumps > 1) & np.isin(times, marks)]
        breaks = np.concatenate([sides, corners, times[[worst, *rough[:_KEPT_ROUGH]]]])
        return Departure(answers.states[worst], float(times[worst]), bool(gaps.max() > 1), breaks)

    def suspect_among(self, starts: Array, calls: int) -> tuple[Array, Departure] | None:
        """The one of many flights that departs most, from about so many calls, or four for each.

        They take turns at the code's thresholds of time, and at times that are spread evenly.
        """
        starts, marks = self._telling(starts), self._marks()
        marks, each = (
            marks[are_new(marks[:, 1], self.known_breaks), ::2],
            max(1, calls // len(starts)),
        )
        shares = np.asarray((1 + np.arange(max(each, _SHARED_TIMES))) * _GOLDEN % 1, np.float64)
        pairs = _in_turn(marks, len(starts), min(each, len(marks)))
        spread = self.duration * _in_turn(shares, len(starts), each)
        times = np.hstack([pairs, spread, np.full((len(starts), 1), self.duration)])
        answers = self.ask(np.repeat(starts, times.shape[1], axis=0), times.ravel())
        gaps = self._gaps(answers).reshape(times.shape)
        real = answers.real.reshape(*times.shape, -1)[:, : pairs.shape[1]]
        before, after = (real[:, side::2].reshape(-1, real.shape[-1]) for side in (0, 1))
        steps = self._gaps(Answers(before, after, before)).reshape(len(starts), -1)
        differs = bool(gaps.max() > 1)
        if not differs and steps.max(initial=0) <= 1:
            return None
        worst = int(gaps.argmax()) if differs else int(steps.max(axis=1).argmax()) * times.shape[1]
        time = float(times.flat[worst])
        found = Departure(answers.states[worst], time, differs, np.array([time]))
        return starts[worst // times.shape[1]], found

    def _marks(self) -> Array:
        marks = self.thresholds.times(self.orbit, self.duration)
        return np.clip(marks, -abs(self.duration), abs(self.duration))

    def _telling(self, starts: Array) -> Array:
        """Of a large batch: the first, the extremes, and those next to a threshold."""
        if len(starts) <= _MOST_STARTS:
            return starts
        states = starts * state_units(self.orbit.mean_motion)
        sizes, rows = self.thresholds.sizes(), [np.arange(_MOST_STARTS // 4)]
        for column in np.hstack([measures(states), states]).T:
            order = column.argsort()
            places = np.searchsorted(column[order], [-np.inf, np.inf, *sizes, *-sizes])
            rows.append(order[np.clip([places - 1, places], 0, len(order) - 1)].ravel())
        return np.asarray(starts[np.unique(np.concatenate(rows))])

    def _allowed(self, rows: Array) -> Array:
        return np.asarray(self.tolerance * np.abs(rows).max(axis=1, initial=0) + _FLOOR)

    def _gaps(self, answers: Answers) -> Array:
        """As multiples of what is allowed. It is no gap if neither has an answer."""
        real, expected, states = answers
        allowed = self._allowed(np.nan_to_num(np.hstack([expected, states])))
        gaps = np.abs(real - expected).max(axis=1, initial=0) / allowed
        is_one_sided = np.isfinite(real).all(axis=1) != np.isfinite(expected).all(axis=1)
        return np.where(is_one_sided, np.inf, np.nan_to_num(gaps))


def are_new(times: Array, known: tuple[float, ...]) -> Mask:
    """Which of these times are at none of the known breaks."""
    return np.asarray(np.abs(times[:, None] - [np.inf, *known]).min(axis=1) > _SAME_BREAK)


def _in_turn(items: Array, rows: int, each: int) -> Array:
    """Deal the items out, again and again, so that each row has so many."""
    return np.resize(items, (rows * each, *items.shape[1:])).reshape(rows, -1)
