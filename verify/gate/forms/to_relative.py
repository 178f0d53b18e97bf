"""From two inertial states to a relative one."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.forms.base import Conversion
from cwverify.gate.options import Options
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.quantities.spaces import STATE, STATE_AND_THRUST, Space
from cwverify.gate.quantities.table import INERTIAL
from cwverify.gate.registry import DEFAULT_DYNAMICS


class ToRelative(Conversion):
    """The relative state, as a map of the inertial differences along the target's axes.

    The frame's own rate takes the place of n.
    """

    name = "to-relative"
    title = "the exact conversion"
    outputs = ("state", "r", "v", "position")
    is_time_invariant = True
    term_limit = 1e-5

    @classmethod
    def claims(cls, signature: Signature, options: Options) -> bool:
        """With other dynamics named, such code is a propagator that starts from inertial states."""
        is_plain = options.dynamics in ("", DEFAULT_DYNAMICS) and options.coordinates != "scaled"
        return signature.takes(*INERTIAL) and not signature.is_beyond_cw and is_plain

    @property
    def spaces(self) -> tuple[Space, Space]:
        """The differences are laid out as a state is."""
        return STATE_AND_THRUST, STATE

    @property
    def suite(self) -> str:
        """Its probes give the target as an inertial state."""
        return "inertial pairs"

    def matrices_at(self, angles: Array) -> Array:
        """The identity, and the transport term."""
        matrix = np.eye(6, 9)
        matrix[3, 1], matrix[4, 0] = 1, -1
        return np.broadcast_to(matrix, (*np.shape(angles), 6, 9))

    def blind_spots(self) -> list[str]:
        """It holds no constant that has a length."""
        return ["the length unit"]
