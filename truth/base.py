"""What a truth adds to the propagator contract: a statement of its own noise."""

from abc import abstractmethod
from typing import ClassVar

from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator


class Truth(Propagator):
    """Motion with no linearization, accurate enough to measure a model's error."""

    witness: ClassVar[str] = "poliastro"  # an independent truth with the same forces
    two_body: ClassVar[bool] = True

    @abstractmethod
    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """A bound in m on this truth's own error ‖(Δr, Δv/n)‖ over a flight.

        `size` is the largest ‖(r, v/n)‖ on the flight. The bound is empirical: the tests hold it
        against 50-digit arithmetic.
        """

    @property
    def for_thrust(self) -> "Truth":
        """The truth that really flies thrusting arcs, so that results can name it."""
        return self
