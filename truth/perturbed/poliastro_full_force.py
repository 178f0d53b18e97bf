"""The cross-check of `full-force`: brahe's forces one by one, in boinor's Cowell propagator.

It shows that the integration and the assembly of the forces are right, but shares their models.
"""

from functools import cache
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.integration import Acceleration
from cwverify.frames.forces import DRAG, SUNLIGHT
from cwverify.frames.orbit import Orbit
from cwverify.frames.sunlight import PRESSURE
from cwverify.truth.base import Truth
from cwverify.truth.perturbed import environment
from cwverify.truth.perturbed.environment import Environment, library
from cwverify.truth.perturbed.full_force import EVERY_FORCE, FullForce
from cwverify.truth.perturbed.poliastro import PoliastroJ2


class PoliastroFullForce(PoliastroJ2):
    """Two inertial orbits under every force, subtracted."""

    name = "poliastro-full-force"
    summary = "Both spacecraft propagated by boinor's Cowell propagator under brahe's forces"
    witness = "full-force"
    has_drag = True
    _forces = EVERY_FORCE

    def limited_to(self, forces: tuple[str, ...]) -> Truth:
        """The propagator that it cross-checks, with the other forces off."""
        return FullForce(forces)

    def assumptions(self, orbit: Orbit, duration: float) -> list[str]:
        """The date, the constants and the space weather."""
        return environment.assumptions(orbit, duration)

    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """Each spacecraft takes its own steps, which may stride over a shadow's edge."""
        angle = orbit.mean_motion * (abs(duration) + abs(orbit.elapsed))
        unshared = 2e-11 * orbit.semi_major_axis * (1 + angle) ** 2 / (1 - orbit.eccentricity)
        return unshared + FullForce().noise(orbit, size, duration)

    def _first_state(self, orbit: Orbit) -> Array:
        return environment.first_state(orbit)

    def _perturbation(self, orbit: Orbit, craft: str) -> Acceleration:
        brahe, where = library(), Environment.of(orbit, self.forces_on(orbit), craft)
        start, field, size = where.start, _field(), (where.degree, where.degree)

        def acceleration(time: float, state: Array) -> Array:
            self._require_in_space(state, where.floor, craft)
            now, place = start + float(time), state[:3].copy()
            turn = brahe.earth_rotation(now)
            total: Array = brahe.accel_gravity_spherical_harmonics(place, turn, field, *size)
            total -= brahe.accel_point_mass_gravity(place, np.zeros(3), orbit.mu)
            total += brahe.accel_third_body_sun(now, place) + brahe.accel_third_body_moon(
                now, place
            )
            if DRAG in where.forces:
                density = brahe.density_nrlmsise00(now, turn @ place)
                total += brahe.accel_drag(state, density, 1.0, where.drag_area, 1.0, turn)
            if SUNLIGHT in where.forces:
                sun = brahe.sun_position(now)
                total += brahe.eclipse_conical(place, sun) * brahe.accel_solar_radiation_pressure(
                    place, sun, 1.0, 1.0, where.sunlit_area, PRESSURE
                )
            return total

        return acceleration


@cache
def _field() -> Any:
    return library().GravityModel.from_model_type(library().GravityModelType.EGM2008_120)
