"""An ephemeris, whatever file it came from: stretches of smooth motion, in SI."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.errors import InputError
from cwverify.common.numerics.interpolation import Scheme, with_slopes
from cwverify.common.unused import flag_for, used
from cwverify.truth.ephemeris.row_order import disorder_in
from cwverify.truth.ephemeris.time_scales import Epochs

_SAME_INSTANT = 1e-10  # s, in which a spacecraft moves less than a micrometre
_SAME_PLACE = 1e-6  # of the radius
_ARITHMETIC = 1e-15  # of a state: what the program that wrote it lost to rounding, at best
_FARTHEST = 1e20  # m
_LONGEST_STEP = math.tau / 8  # rad; an error at twice the orbital rate goes from zero to a peak
_CENTRES = {"MARS BARYCENTER": "MARS", "LUNA": "MOON"}
_MARGIN = 5  # samples on each side, from which a velocity is found


@dataclass(frozen=True)
class Defaults:
    """What the user says of a table that does not say so itself. Other formats always do.

    `overruled` names those that a table has replaced with its own.
    """

    center: str = ""
    frame: str = ""
    time_system: str = ""
    length_unit: str = ""
    epoch: str = ""
    mu: float | None = None
    relative: bool = False
    overruled: frozenset[str] = frozenset()

    def take(self, key: str) -> str:
        """One of them, to read a table by. If it is the user's, its flag has had an effect."""
        value: str = getattr(self, key)
        if value and key not in self.overruled:
            used(flag_for(key))
        return value


@dataclass(frozen=True, kw_only=True)
class Segment(ABC):
    """Motion in one `frame`. Times are seconds since `origin`, a whole second of TAI."""

    frame: str
    origin: float
    epochs: Epochs
    rounding: tuple[float, float] = (0.0, 0.0)  # a step of the last digit, in m and in m/s

    @cached_property
    def times(self) -> Array:
        """When the states are tabulated."""
        return self.epochs.since(self.origin)

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """The first and last time that may be asked for."""

    @abstractmethod
    def states_at(self, times: Array) -> tuple[Array, Array]:
        """States (M, 6) in `frame`, and the likely error of interpolating each."""

    def parted_at_holes(self, mu: float) -> list[Self]:
        """The stretches that can be interpolated. One may be a single sample."""
        return [self]


@dataclass(frozen=True, kw_only=True)
class Propagated(Segment):
    """It has a state at any time, so nothing is interpolated."""

    @property
    def span(self) -> tuple[float, float]:
        """All time."""
        return -math.inf, math.inf


@dataclass(frozen=True, kw_only=True)
class Tabulated(Segment):
    """Samples in order. Those outside `usable` only support the interpolation.

    `disorder` says how the file's rows were out of order, if they were.
    """

    states: Array
    scheme: Scheme
    usable: Epochs | None = None
    disorder: str = ""

    @cached_property
    def span(self) -> tuple[float, float]:
        """The usable times that have samples on both sides."""
        first, last = self.usable.since(self.origin) if self.usable else (-math.inf, math.inf)
        return float(max(first, self.times[0])), float(min(last, self.times[-1]))

    @property
    def scheme_in_use(self) -> Scheme:
        """The stated one, or as much of it as there are samples for."""
        points = min(self.scheme.points, len(self.times))
        return replace(self.scheme, degree=points * (1 + (self.scheme.method == "Hermite")) - 1)

    def states_at(self, times: Array) -> tuple[Array, Array]:
        """A tabulated state is returned as it stands."""
        nearest = np.searchsorted(self.times, times - slack(times)).clip(0, len(self.times) - 1)
        states, errors = self.states[nearest], np.zeros((len(times), 6))
        between = np.abs(self.times[nearest] - times) > slack(times)
        if between.any():
            states[between], errors[between] = self.scheme.interpolate(
                self.times, self.states, times[between]
            )
        return states, errors

    def parted_at_holes(self, mu: float) -> list[Self]:
        """Each has only its own samples: one beyond a hole would hide the interpolation's error."""
        cuts = np.flatnonzero(is_hole(self.times, norm(self.states[:, :3]), mu)) + 1
        parts = (
            replace(
                self, epochs=self.epochs[np.arange(first, last)], states=self.states[first:last]
            )
            for first, last in pairwise([0, *cuts, len(self.times)])
        )
        return [part for part in parts if part.span[0] <= part.span[1]]


@dataclass(frozen=True, kw_only=True)
class Differentiated(Tabulated):
    """Samples of position alone. The velocity is the slope of the curve through them."""

    def states_at(self, times: Array) -> tuple[Array, Array]:
        """The likely error is the difference from a fit with two samples fewer."""
        best, worse = (
            with_slopes(self.times, self.states[:, :3], times, self.scheme.points - fewer)
            for fewer in (0, 2)
        )
        return best, worse - best

    def parted_at_holes(self, mu: float) -> list[Self]:
        """Each part has its own slopes, and its own margins."""
        return [found for part in super().parted_at_holes(mu) for found in self.of(part)]

    @classmethod
    def of(cls, table: Tabulated) -> list[Self]:
        """A slope near an end is a hundred times worse, so the margins only support the rest."""
        scheme, times = Scheme("Lagrange", 2 * _MARGIN), table.times
        if len(times) <= scheme.points:
            return []
        found: dict[str, Any] = {
            "states": with_slopes(times, table.states[:, :3], times, scheme.points),
            "scheme": scheme,
            "usable": table.epochs[np.array([_MARGIN, -1 - _MARGIN])],
            "rounding": (table.rounding[0], table.rounding[0] / float(np.median(np.diff(times)))),
        }
        return [cls(**{key.name: getattr(table, key.name) for key in fields(table)} | found)]


@dataclass(frozen=True)
class Ephemeris:
    """One spacecraft's motion. `time_system` is empty if unstated, and None if it has no dates.

    It has a `name` if its `file` holds several.
    """

    kind: str
    centre: str
    time_system: str | None
    segments: Sequence[Segment]
    notes: Sequence[str] = ()
    file: str = ""
    name: str = ""

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return f"{self.file} ({self.name})" if self.name else self.file or self.kind

    @property
    def is_one_state(self) -> bool:
        """Whether it has a single instant, as an OPM or a CDM does."""
        return self.segments[0].span[0] == self.segments[-1].span[1]

    def counted_from(self, origin: float) -> Self:
        """The same motion, with its times in seconds since `origin`."""
        return replace(self, segments=[replace(part, origin=origin) for part in self.segments])

    @property
    def frames(self) -> list[str]:
        """Each frame that a segment is in."""
        return list(dict.fromkeys(segment.frame for segment in self.segments))


class Entry(NamedTuple):
    """One of a file's spacecraft, which is read only if it is chosen. Any of `names` chooses it."""

    names: tuple[str, ...]
    read: Callable[[], Ephemeris]


def slack(times: Array | float) -> Array:
    """How far apart two times can be, and be one instant that was rounded in two ways."""
    return np.asarray(_SAME_INSTANT + 2 * np.spacing(np.abs(times)))


def is_hole(times: Array, radii: Array, mu: float) -> Mask:
    """Which steps last over an eighth of a circular orbit through the lower of their two ends."""
    lower = np.minimum(radii[:-1], radii[1:])
    return np.asarray(np.diff(times) > _LONGEST_STEP * np.sqrt(lower**3 / mu))


def centre_named(name: str) -> str:
    """A centre's name in one spelling."""
    word = re.sub(r"[\s_]+", " ", name.strip().upper()).replace("CENTRE", "CENTER")
    return _CENTRES.get(word, word)


def tabulate(
    stamps: Sequence[str],
    epochs: Epochs,
    numbers: Array,
    units: Array,
    frame: str,
    scheme: Scheme,
    usable: Epochs | None = None,
) -> list[Tabulated]:
    """Rows of `numbers` (N, 6) in `units` (6,), put in order. `stamps` are their times as written.

    A repeated row is dropped. Two velocities at one time and place are a burn, and part segments.
    """
    if (wrong := ~(np.abs(numbers) < _FARTHEST / units).all(axis=1)).any():
        stamp = stamps[int(wrong.argmax())][:40]
        raise InputError(f"the state at {stamp} is not finite. Mend or delete that row.")
    origin = float(epochs.whole.min())
    times = epochs.since(origin)
    order = np.argsort(times, kind="stable")
    at_once = np.diff(times[order]) <= slack(times[order][1:])
    new = np.r_[True, ~(at_once & (np.diff(numbers[order], axis=0) == 0).all(axis=1))]
    order, burns = order[new], np.flatnonzero(np.r_[False, at_once][new])
    states = numbers[order] * units
    moved = norm(states[burns, :3] - states[burns - 1, :3]) > _SAME_PLACE * norm(states[burns, :3])
    disorder = disorder_in(stamps, times, numbers * units)
    if moved.any() or (len(burns) and (np.diff(order) < 0).any()):
        remedy = disorder or (
            "Save times with all their digits, give each spacecraft its name in a column, and "
            "keep the rows about a burn in order."
        )
        raise InputError(
            f"there are two states at {stamps[order[burns[moved.argmax()]]][:40]}. {remedy}"
        )
    steps = _last_digits(numbers[order[:: len(order) // 40 + 1]]) * units
    return [
        Tabulated(
            frame=frame,
            origin=origin,
            epochs=epochs[order[first:last]],
            rounding=(float(steps[:3].max()), float(steps[3:].max())),
            states=states[first:last],
            scheme=scheme,
            usable=usable,
            disorder=disorder,
        )
        for first, last in pairwise([0, *burns, len(order)])
    ]


def from_positions(
    stamps: Sequence[str], epochs: Epochs, positions: Array, unit: float, frame: str
) -> list[Tabulated]:
    """As `tabulate`, for rows (N, 3) without velocities. A stretch of too few is left out."""
    numbers = np.pad(positions, ((0, 0), (0, 3)))
    tables = tabulate(stamps, epochs, numbers, np.full(6, unit), frame, Scheme())
    return [found for table in tables for found in Differentiated.of(table)]


def in_order(segments: Sequence[Tabulated]) -> list[Tabulated]:
    """The segments that span some time, earliest first; or a file's only state."""
    if len(segments) == 1 and len(segments[0].times) == 1 and not segments[0].usable:
        return list(segments)
    origin = min((segment.origin for segment in segments), default=0.0)
    parts = [replace(segment, origin=origin) for segment in segments]
    parts = sorted((part for part in parts if part.span[0] < part.span[1]), key=lambda p: p.span)
    if not parts:
        raise InputError(
            "no segment has two states within its usable times; without velocities it takes "
            f"{2 * _MARGIN + 2} positions. Export more of them."
        )
    for before, after in pairwise(parts):
        if (overlap := before.span[1] - after.span[0]) > 1e-6:
            raise InputError(
                f"two segments overlap by {overlap:g} s, so the spacecraft has two states at once. "
                "Part them with USEABLE_START_TIME and USEABLE_STOP_TIME."
            )
    return parts


def _last_digits(numbers: Array) -> Array:
    """The step (6,) to which each half is rounded, whether to decimals or to significant digits."""
    steps = []
    for half in (numbers[:, :3], numbers[:, 3:]):
        written = [Decimal(repr(value)).normalize() for value in half.ravel().tolist() if value]
        places = [(number.adjusted(), len(number.as_tuple().digits)) for number in written]
        finest = min((first - count + 1 for first, count in places), default=-99)
        largest, longest = np.max(places or [(-99, 0)], axis=0)
        step = 10.0 ** max(finest, largest - longest + 1)
        steps.append(max(step, _ARITHMETIC * np.abs(half).max()))
    return np.repeat(steps, 3)
