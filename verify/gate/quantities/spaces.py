"""The kinds of vector that a function maps between. Each is the rows or columns of its matrix."""

from typing import NamedTuple

NAMES = ("x", "y", "z", "vx", "vy", "vz", "ux", "uy", "uz")


class Space(NamedTuple):
    """The components of a vector, of any number.

    Dividing each by n to its power takes the time out of its unit. `measured_like` gives, for each,
    which of the nine `NAMES` has the same unit of length; pure numbers have none.
    """

    labels: tuple[str, ...]
    powers: tuple[int, ...]
    measured_like: tuple[int, ...] = ()
    follows_axes: bool = False  # whether --axes turns it
    angles: tuple[int, ...] = ()  # the components that are the same after a whole turn

    def rates(self) -> "Space":
        """The derivatives of its components by time."""
        return self._replace(powers=tuple(power + 1 for power in self.powers))


_SIX, _NO_TIME = (0, 1, 2, 3, 4, 5), (0,) * 6

STATE = Space(NAMES[:6], (0, 0, 0, 1, 1, 1), _SIX, follows_axes=True)
STATE_AND_THRUST = Space(NAMES, (*STATE.powers, 2, 2, 2), (*_SIX, 6, 7, 8), follows_axes=True)
BURNS = STATE._replace(powers=(1,) * 6, measured_like=(3, 4, 5) * 2)  # at departure and arrival
# The position times 1 + e cos ν, and its derivative by ν.
SCALED_STATE = STATE._replace(powers=_NO_TIME)
INERTIAL_STATE = Space(("X", "Y", "Z", "VX", "VY", "VZ"), STATE.powers, _SIX)
ELEMENTS = Space(("da", "dlambda", "dex", "dey", "dix", "diy"), _NO_TIME)
