"""The probes for CW's transition matrix, and for whatever propagates a state with it."""

from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.matrix_functions import exponential
from cwverify.gate.comparison import Precision
from cwverify.gate.dynamics.cw import system_powers, unit_system
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_one, suite_two
from cwverify.gate.suites.circles import Circles, CircularScale

# Times the default tolerance, this is the rounding of a formula such as 1 - cos nt.
_ROUNDING_SIZE = 1e-5
# In s, on the lowest and the highest orbit. Each is whole in microseconds, and nt stays above 1e-7.
_SHORT_TIMES = [1e-4, 0.008, 0.25, 4.0, 40.0], [0.008, 4.0, 64.0]


class CoastScale(CircularScale):
    """It knows how the textbook formulae round, and how small a short step's entries are."""

    def rounding(self, precision: Precision) -> Array:
        """That of the textbook formulae: I + S sin nt + T nt + Q (nt)² + V (1 - cos nt).

        A cosine that rounds to 1 loses all of 1 - cos nt, but never more than that.
        """
        seen = self.seen
        identity, first, second, third, fourth = system_powers(4)
        angle = np.abs(seen.angles)[:, None, None]
        sine, versine = np.minimum(angle, 1.0), np.minimum(angle**2 / 2, 2.0)
        terms = identity + np.abs(third) * (sine + angle) + np.abs(first + third) * angle
        terms = (
            terms
            + np.abs(second + fourth) / 2 * angle**2
            + np.abs(fourth) * (versine + sine * angle)
        )
        lost = np.abs(fourth) * np.minimum(4 * precision.unit, 1.001 * versine)
        return seen.apply_sizes(seen.in_own_axes(precision.rounding * terms + lost))

    def sizes(self, strict: bool) -> Array:
        """A short built-in step leaves most entries tiny, so each is judged by its own size."""
        seen = self.seen
        if seen.declaration.signature.takes("t"):
            return super().sizes(strict)
        overall = self._block_sizes(_ROUNDING_SIZE)
        if not strict:
            return overall
        rotation = np.abs(seen.declaration.layout.rotation)
        rates = rotation @ np.pad(np.abs(unit_system()), [(0, 3), (0, 0)]) @ rotation.T
        envelope = exponential(rates * np.minimum(np.abs(seen.angles), 10)[:, None, None])[:, :6]
        own = np.einsum("oij,oj->oi", np.maximum(envelope, _ROUNDING_SIZE), np.abs(seen.inputs))
        return np.where(
            (own > 0) & (np.abs(seen.angles) < 1)[:, None], np.minimum(own, overall), overall
        )


class Coasts(Circles):
    """Forward and backward, from 0.1 ms to a month."""

    scale = CoastScale

    def first_probes(self) -> Iterator[Probe]:
        """The whole matrix on every orbit, then the awkward times."""
        timed = self.signature.takes("t")
        yield from suite_one.matrix_probes(self.declaration, timed)
        if timed:
            singular = [0.5, 1.0, suite_one.IN_PLANE_SINGULAR, 2.0]
            yield from suite_one.at_times(self.declaration, "tiny-time", [1 / 64, 1.0, 8.0])
            yield from suite_one.at_times(
                self.declaration, "fractional-time", [123.375, 1427.984375]
            )
            yield from suite_one.at_times(
                self.declaration, "many-orbits", [1.21, 3.3, 9.87], orbits=True
            )
            yield from suite_one.at_times(self.declaration, "singular-times", singular, orbits=True)
            yield from suite_one.at_times(self.declaration, "zero-time", [0.0])
            yield from suite_one.at_times(
                self.declaration, "negative-time", [-0.11, -1.3], orbits=True
            )

    def added_probes(self) -> Iterator[Probe]:
        """Other starts and orbits, and times from 0.1 ms to a month."""
        yield from suite_two.of_any_flight(self.declaration, _SHORT_TIMES, 1 / 64)
        if self.signature.takes("t"):
            orbit = suite_one.circular_orbits(self.declaration)[0]
            yield from suite_one.mixed(self.declaration, "negative-time/short", orbit, -2.0)
            yield from suite_two.long_times(self.declaration)
