"""A model, and beside it the response to a force that pushes the two spacecraft unequally."""

from abc import abstractmethod

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.models.base import Model
from cwverify.models.dynamics.cw import ClohessyWiltshire


class PushedModel(Model):
    """A model that moves the chaser even from rest on the target, and so plans no burns."""

    two_body = False
    _unpushed: Model = ClohessyWiltshire()

    @abstractmethod
    def _response(self, orbit: Orbit, times: Array) -> Array:
        """The states (M, 6) of a chaser that starts at rest on the target."""

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        self._unpushed._coast(orbit, states, times, out)
        out += self._response(orbit, times)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        law = as_function(thrust)

        def on_the_rest(time: float, rest: Array) -> Array:
            return law(time, rest + self._response(orbit, np.array([time]))[0])

        rest = self._unpushed._thrust(
            orbit, state, times, on_the_rest if callable(thrust) else thrust
        )
        return rest + self._response(orbit, times)
