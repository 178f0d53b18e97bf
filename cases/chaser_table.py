"""The `[chaser]` table: where the chaser starts, as an orbit and not as an offset."""

from dataclasses import replace

from cwverify.cases.fields import Angle, Number
from cwverify.cases.orbit_table import SHAPE, SIZES, Inclination, Placement
from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.inertial import inertial_to_relative
from cwverify.frames.orbit import Orbit


class ChaserTable(Placement):
    """An inertial state, or elements. One that is left out is the target's."""

    eccentricity: Number | None = None
    inclination: Inclination | None = None
    raan: Angle | None = None
    argument_of_periapsis: Angle | None = None
    true_anomaly: Angle | None = None

    def relative_to(self, target: Orbit) -> Array:
        """The rectilinear `rtn` state."""
        if not self.model_fields_set:
            raise InputError("is empty. Give elements, or an inertial position and velocity.")
        state = self.stated_state()
        state = self._orbit(target).first_state() if state is None else state
        return inertial_to_relative(target.first_state(), state, roll=target.roll_strength)

    def _orbit(self, target: Orbit) -> Orbit:
        given = {key: getattr(self, key) for key in SHAPE if key in self.model_fields_set}
        same_size = self.model_copy(update={"semi_major_axis": target.semi_major_axis})
        sized = self if self.model_fields_set & {*SIZES} else same_size
        eccentricity = given.get("eccentricity", target.eccentricity)
        size = sized.stated_size(target.mu, target.surface, eccentricity)
        return replace(target, semi_major_axis=size, **given)
