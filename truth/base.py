"""What a truth adds to the propagator contract: a statement of its own noise."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.truth.impact import hits_surface


class Truth(Propagator):
    """Motion with no linearization, accurate enough to measure a model's error."""

    witness: ClassVar[str] = "poliastro"  # an independent truth with the same forces
    has_drag: ClassVar[bool] = False

    @abstractmethod
    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """A bound in m on this truth's own error ‖(Δr, Δv/n)‖ over a flight.

        `size` is the largest ‖(r, v/n)‖ on the flight. The bound is empirical: the tests hold it
        against 50-digit arithmetic.
        """

    def coast_or_nan(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        """As for any propagator, with times from zero on. A flight that ends on the surface has no
        answer either, although two-body motion itself would go on.
        """
        super().coast_or_nan(orbit, states, times, out)
        if self.two_body:
            out[hits_surface(orbit, states, float(times.max()))] = np.nan

    def limited_to(self, forces: tuple[str, ...]) -> "Truth":
        """The truth with only the first few of its forces, for a stage of an error budget."""
        return self

    def assumptions(self, orbit: Orbit, duration: float) -> list[str]:
        """Sentences on what a flight rests on that the orbit did not say."""
        return []

    @property
    def for_thrust(self) -> "Truth":
        """The truth that really flies thrusting arcs, so that results can name it."""
        return self
