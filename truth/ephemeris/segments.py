"""An ephemeris, whatever file it came from: stretches of smooth motion, in SI."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.errors import InputError
from cwverify.common.numerics.interpolation import Scheme
from cwverify.truth.ephemeris.time_scales import Epochs

_SAME_INSTANT = 1e-10  # s, in which a craft moves less than a micrometre
_SAME_PLACE = 1e-6  # of the radius
_ARITHMETIC = 1e-15  # of a state: what the program that wrote it lost to rounding, at best
_FARTHEST = 1e20  # m
_LONGEST_STEP = math.tau / 8  # rad; an error at twice the orbital rate goes from zero to a peak
_CENTRES = {"MARS BARYCENTER": "MARS", "LUNA": "MOON"}


@dataclass(frozen=True)
class Defaults:
    """What the user says of a table that does not say so itself. An OEM or TLE always does."""

    center: str = ""
    frame: str = ""
    time_system: str = ""
    length_unit: str = ""
    epoch: str = ""
    mu: float | None = None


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
class Tabulated(Segment):
    """Samples in order. Those outside `usable` only support the interpolation."""

    states: Array
    scheme: Scheme
    usable: Epochs | None = None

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


@dataclass(frozen=True)
class Ephemeris:
    """One craft's motion. `time_system` is empty if unstated, and None if there are no dates."""

    label: str
    kind: str
    centre: str
    time_system: str | None
    segments: Sequence[Segment]
    notes: Sequence[str] = ()

    def counted_from(self, origin: float) -> Self:
        """The same motion, with its times in seconds since `origin`."""
        return replace(self, segments=[replace(part, origin=origin) for part in self.segments])

    @property
    def frames(self) -> list[str]:
        """Each frame that a segment is in."""
        return list(dict.fromkeys(segment.frame for segment in self.segments))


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
    if moved.any() or (len(burns) and (np.diff(order) < 0).any()):
        raise InputError(
            f"there are two states at {stamps[order[burns[moved.argmax()]]][:40]}. Keep one craft "
            "in a file, save times with all their digits, and keep the rows about a burn in order."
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
        )
        for first, last in pairwise([0, *burns, len(order)])
    ]


def in_order(segments: Sequence[Tabulated]) -> list[Tabulated]:
    """The segments that span some time, earliest first."""
    origin = min((segment.origin for segment in segments), default=0.0)
    parts = [replace(segment, origin=origin) for segment in segments]
    parts = sorted((part for part in parts if part.span[0] < part.span[1]), key=lambda p: p.span)
    if not parts:
        raise InputError("no segment has two states within its usable times. Export more of them.")
    for before, after in pairwise(parts):
        if (overlap := before.span[1] - after.span[0]) > 1e-6:
            raise InputError(
                f"two segments overlap by {overlap:g} s, so the craft has two states at once. "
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
