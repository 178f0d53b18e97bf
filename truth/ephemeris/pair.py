"""Two ephemerides on one clock and in one frame, as the motion of a deputy about a chief."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.errors import InputError
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.common.numbers import show
from cwverify.frames import Orbit
from cwverify.frames.inertial import inertial_to_relative
from cwverify.truth.ephemeris.dates import DAY
from cwverify.truth.ephemeris.reference_frames import (
    EARTH_FIXED,
    UNSTATED,
    rotated,
    to_equator,
    to_gcrf,
)
from cwverify.truth.ephemeris.segments import Ephemeris, Segment, Tabulated, slack
from cwverify.truth.ephemeris.time_scales import (
    leap_seconds_known,
    require_earth_rotation,
    utc_text,
)


@dataclass(frozen=True)
class Motion:
    """At `times`: the chief's inertial states, the deputy's `rtn` ones, and how far interpolation
    may have moved the latter in position and in velocity (M, 2).
    """

    times: Array
    chief: Array
    relative: Array
    blur: Array


class _Overlap(NamedTuple):
    """A stretch in which neither file has a segment boundary. It may be a lone sample."""

    start: float
    stop: float
    chief: Segment
    deputy: Segment


class Pair:
    """Times are seconds since `origin`. `notes` say what was assumed."""

    def __init__(self, chief: Ephemeris, deputy: Ephemeris) -> None:
        _require_comparable(chief, deputy)
        self.origin = max(craft.segments[0].origin for craft in (chief, deputy))
        self.chief, self.deputy = chief.counted_from(self.origin), deputy.counted_from(self.origin)
        overlaps = list(_overlaps(self.chief.segments, self.deputy.segments))
        if not overlaps:
            spans = "; ".join(map(self._coverage, (self.chief, self.deputy)))
            raise InputError(f"The files have no common time: {spans}. Export the same interval.")
        self._use(overlaps)
        self.first_common = self.start  # which a hole does not move
        self._boundaries = self._stops[:-1]
        self._frames = list(dict.fromkeys(chief.frames + deputy.frames))
        if {*EARTH_FIXED} & {*self._frames} and len(self._frames) > 1:
            days = (self.origin + np.array([self.start, self.stop])) / DAY
            require_earth_rotation(days, f"Comparing {' with '.join(self._frames)}")

    def without_holes(self, mu: float) -> Self:
        """The same pair, less the time in which a file's samples are too far apart to join."""
        chief, deputy = (
            [part for segment in craft.segments for part in segment.parted_at_holes(mu)]
            for craft in (self.chief, self.deputy)
        )
        overlaps = list(_overlaps(chief, deputy))
        if not overlaps or overlaps[0].start == overlaps[-1].stop:
            raise InputError(
                "In the files' common time, states are over an eighth of an orbit apart, which is "
                "too far to interpolate. Export both at the same times, or with a shorter step."
            )
        pair = copy(self)
        pair._use(overlaps)
        return pair

    def when(self, time: float) -> str:
        """An instant, for people."""
        if self.chief.time_system is None:
            return f"t = {self.origin + time:.12g} s"
        return utc_text(self.origin, time)

    def covers(self, times: Array) -> Mask:
        """Where both files have a state."""
        return np.asarray((times >= self._starts[0]) & (times <= self._stops[self._places(times)]))

    def first_from(self, time: float) -> float:
        """The first common time that is not before `time`."""
        if time >= self.stop:
            raise InputError(
                f"The files have only {self.stop - self.start:g} s in common. Shorten --skip."
            )
        lone = (self._starts == self._stops) & (self._stops >= time - slack(time))
        place = int(((self._stops > time) | lone).argmax())
        return float(np.clip(time, self._starts[place], self._stops[place]))

    def at(self, times: Array) -> Motion:
        """The motion at times that it `covers`. At a boundary, the later segment counts."""
        places = self._places(times)
        order = np.argsort(places, kind="stable")
        states, errors = np.empty((2, 2, len(times), 6))
        for group in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
            overlap, own = self._overlaps[places[group[0]]], times[group]
            for craft, segment in enumerate((overlap.chief, overlap.deputy)):
                for out, raw in zip((states, errors), segment.states_at(own), strict=True):
                    turned = to_gcrf(segment.frame, raw, self.origin, own) if raw.any() else raw
                    out[craft, group] = turned
        # On one grid the two errors are nearly equal, and cancel.
        blur = norm((errors[1] - errors[0]).reshape(-1, 2, 3))
        return Motion(times, states[0], inertial_to_relative(*states), blur)

    def grid(self, start: float, stop: float, step: float) -> Array:
        """The samples of one file, and the ends of each common stretch. TLEs get this `step`."""
        pieces: list[Array | list[float]] = []
        for overlap in self._overlaps:
            first, last = max(start, overlap.start), min(stop, overlap.stop)
            if first < last:
                pieces += [[first], _inner_times(overlap, first, last, step), [last]]
            elif first == last:
                pieces.append([first])
        return np.unique(np.concatenate(pieces))

    def orbit_at(self, time: float, mu: float) -> Orbit:
        """The chief's osculating orbit, with its date if full-force covers that."""
        state = self.at(np.array([time])).chief[0]
        try:
            orbit = Orbit.from_state(self._equatorial(state, time), mu)
        except InputError:
            raise InputError(
                f"{self.chief.label} was read, but at {show(float(norm(state[:3])), 'm', 5)} "
                f"and {show(float(norm(state[3:])), 'm/s', 5)} the chief is on no closed orbit "
                f"about {self.chief.centre}, as the models need. Check its units and centre."
            ) from None
        with suppress(InputError):
            return replace(orbit, epoch=self.when(time))
        return orbit

    def _equatorial(self, state: Array, time: float) -> Array:
        """An inertial state with z along the planet's pole, if that is known, as J2 needs it."""
        if self._frames == [UNSTATED] or self.chief.centre not in ("EARTH", "MOON", "MARS"):
            return state
        return rotated(to_equator(self.chief.centre, self.origin, time), state)

    def rounding(self, time: float) -> Array:
        """How far the files' last digits may move the relative position and velocity."""
        overlap = self._overlaps[self._places(np.array([time]))[0]]
        return np.asarray(np.hypot(overlap.chief.rounding, overlap.deputy.rounding) / 2)

    def notes(self, start: float, stop: float) -> Iterator[str]:
        """What a reader of the results between these times should know."""
        crafts = self.chief, self.deputy
        for note in dict.fromkeys(note for craft in crafts for note in craft.notes):
            labels = dict.fromkeys(craft.file for craft in crafts if note in craft.notes)
            yield f"{' and '.join(labels)}: {note}"
        if self._frames == [UNSTATED] and self.chief.file:
            yield "Neither file names a frame, so it is taken as inertial, with z along the pole."
        elif len(self._frames) > 1:
            yield (
                f"The frames differ ({', '.join(self._frames)}). Programs convert between them in "
                "ways that differ by up to a metre, so export both in one frame if you can."
            )
        scales = {craft.time_system for craft in crafts}
        if None in scales and self.chief.file:
            yield "The files have no dates, so their times are taken to count from the same zero."
        elif "" in scales:
            yield "A time system that is not stated is taken to be UTC."
        elif "UTC" in scales and len(scales) > 1 and not leap_seconds_known(self.origin, stop):
            yield "These dates are past the table of leap seconds. No further one is assumed."
        if boundaries := [time for time in self._boundaries if start < time < stop]:
            yield (
                f"A segment ends after {boundaries[0] - start:g} s. The models coast through any "
                "burn there; --skip and --duration choose one arc."
            )

    def _use(self, overlaps: list[_Overlap]) -> None:
        self._overlaps = overlaps
        self._starts, self._stops = np.array([overlap[:2] for overlap in overlaps]).T
        self.start, self.stop = float(self._starts[0]), float(self._stops[-1])
        if math.isinf(self.start):  # two TLEs
            self.start = max(float(segment.times[0]) for segment in overlaps[0][2:])

    def _places(self, times: Array) -> Array:
        return (np.searchsorted(self._starts, times, "right") - 1).clip(0)

    def _coverage(self, craft: Ephemeris) -> str:
        first, last = craft.segments[0].span[0], craft.segments[-1].span[1]
        gaps = ", in segments" if len(craft.segments) > 1 else ""
        return f"{craft.label} runs from {self.when(first)} to {self.when(last)}{gaps}"


def require_one_clock(first: Ephemeris, second: Ephemeris) -> None:
    """Refuse two whose times could be matched only by a guess."""
    for one, other in ((first, second), (second, first)):
        if one.time_system is None and other.time_system is not None:
            raise InputError(
                f"{one.label} has elapsed times, but {other.label} has dates. "
                "Give the date of its time zero with --epoch."
            )
        if one.time_system == "" and other.time_system not in ("", "UTC", None):
            raise InputError(
                f"{one.label} names no time system, and {other.label} is in {other.time_system}. "
                "Say which it is in with --time-system."
            )


def _require_comparable(chief: Ephemeris, deputy: Ephemeris) -> None:
    if chief.centre != deputy.centre:
        raise InputError(
            f"The files have different centres: {chief.centre} in {chief.label}, and "
            f"{deputy.centre} in {deputy.label}. Export both about one; for a table, give --center."
        )
    require_one_clock(chief, deputy)
    for one, other in ((chief, deputy), (deputy, chief)):
        if UNSTATED in one.frames and other.frames != [UNSTATED]:
            named = max(other.frames)
            raise InputError(
                f"{one.label} names no frame, and {other.label} is in {named}. "
                f"Say which it is in, as with --frame {named}."
            )


def _overlaps(chief: Sequence[Segment], deputy: Sequence[Segment]) -> Iterator[_Overlap]:
    ours, theirs = list(chief[::-1]), list(deputy[::-1])
    while ours and theirs:
        (a, b), (c, d) = ours[-1].span, theirs[-1].span
        start, stop = max(a, c), min(b, d)
        if math.isinf(start) or stop - start > slack(stop):
            yield _Overlap(start, stop, ours[-1], theirs[-1])
        elif (a == b or c == d) and start - stop <= slack(stop):
            instant = a if a == b else c
            yield _Overlap(instant, instant, ours[-1], theirs[-1])
        (ours if b <= d else theirs).pop()


def _inner_times(overlap: _Overlap, first: float, last: float, step: float) -> Array:
    """The samples of whichever file makes the other's interpolation the more accurate."""
    choices = []
    for own, other in ((overlap.chief, overlap.deputy), (overlap.deputy, overlap.chief)):
        if isinstance(own, Tabulated):
            low, high = np.searchsorted(own.times, [first + slack(first), last - slack(last)])
            times = own.times[low:high]
            choices.append((norm(other.states_at(times)[1][:, :3]).max(initial=0.0), times))
            if not choices[-1][0]:
                break
    if choices:
        return min(choices, key=lambda choice: float(choice[0]))[1]
    SAMPLES.require((last - first) / step, "--duration")
    return np.linspace(first, last, 8 * math.ceil((last - first) / step / 8) + 1)[1:-1]
