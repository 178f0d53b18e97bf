"""Which of the time asked for the files cover, and what to tell a user about the rest."""

from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Mask, norm
from cwverify.common.numbers import plain
from cwverify.truth.ephemeris.pair import Motion, Pair
from cwverify.truth.ephemeris.segments import is_hole

_NEGLIGIBLE = 1e-3  # s


class Coverage:
    """The steps of a `motion`: each is `joined` by interpolation, a short gap, or one of `holes`.

    `common` is the time that the files span within the arc, and `asked` is --duration, if given.
    """

    def __init__(
        self,
        pair: Pair,
        motion: Motion,
        mu: float,
        common: tuple[float, float],
        asked: float | None,
    ) -> None:
        times, radii = motion.times, norm(motion.chief[:, :3])
        self.joined: Mask = pair.covers((times[:-1] + times[1:]) / 2)
        self._span = float(times[-1] - times[0])
        self.seconds = self._span if self.joined.all() else float(np.diff(times) @ self.joined)
        # A hole may also have taken the first or the last of the common time.
        edges = np.r_[common[0], times, common[1]] - times[0]
        missed = is_hole(edges, np.pad(radii, 1, "edge"), mu) & np.r_[True, ~self.joined, True]
        self.holes: Mask = missed[1:-1]
        self._missed = np.column_stack([edges[:-1], edges[1:]])[missed]
        self._unmet = asked if asked and asked > self._span + _NEGLIGIBLE else None

    @property
    def complete(self) -> bool:
        """Whether no peak can hide in time that was asked for and not compared."""
        return not len(self._missed) and self._unmet is None

    def notes(self) -> Iterator[str]:
        """What is missing, and the remedy."""
        if count := len(self._missed):
            first, last = self._missed[np.diff(self._missed).argmax()].tolist()
            others = f", the longest of {count:,} holes" if count > 1 else ""
            yield (
                f"Nothing was compared from {plain(first, 6)} s to {plain(last, 6)} s{others}: "
                "a file's states are over an eighth of an orbit apart, so a larger error or range "
                "may hide there. Export that time with a shorter step, or choose an arc without "
                "a hole with --skip and --duration."
            )
        if self._unmet is not None:
            yield (
                f"The comparison ends after {plain(self._span, 6)} s, but --duration asks for "
                f"{plain(self._unmet, 6)} s. Export both files for all of that time, or give "
                f"--duration {round(self._span, 3):.12g}s."
            )
