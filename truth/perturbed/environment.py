"""What both full-force propagators take from brahe: a date, a gravity field, and the weather.

Only what its wheel holds is used. Its `initialize_eop`, `initialize_sw` and default ephemeris
would all download, so none is ever called.
"""

import math
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.installation import require_extra
from cwverify.frames.bodies import EARTH
from cwverify.frames.forces import DRAG
from cwverify.frames.orbit import Orbit
from cwverify.frames.sunlight import DEFAULT_EPOCH

MU = 3.986004415e14  # EGM2008's
LOWEST_AIR = 100e3  # m. Below it, drag is no small force
_HIGHEST_DEGREE, _LOWEST_DEGREE, _FADING = 70, 8, 14.0  # (R/r)^degree falls to e^-14
_ROUNDED_MU, _ROUNDED_J2 = 1e-4, 1e-3  # as far as sources round them
_FIRST_MJD = datetime(1858, 11, 17)


class Environment(NamedTuple):
    """All that one spacecraft's acceleration depends on. Its areas are C·A/m, in m²/kg."""

    epoch: str
    elapsed: float
    forces: tuple[str, ...]
    degree: int
    drag_area: float
    sunlit_area: float

    @classmethod
    def of(cls, orbit: Orbit, forces: tuple[str, ...], craft: str) -> "Environment":
        """For the "target" or the "chaser"."""
        _require_earth(orbit)
        drag, light = orbit.drag, orbit.sunlight
        return cls(
            orbit.epoch or DEFAULT_EPOCH,
            orbit.elapsed,
            forces,
            gravity_degree(orbit),
            1 / getattr(drag, f"{craft}_ballistic_coefficient") if drag else 0.0,
            light.reflectivity * getattr(light, f"{craft}_area_to_mass") if light else 0.0,
        )

    @property
    def start(self) -> Any:
        """t = 0, as brahe's Epoch."""
        brahe, at = library(), datetime.fromisoformat(self.epoch)
        whole = at.year, at.month, at.day, at.hour, at.minute, float(at.second)
        utc = brahe.Epoch.from_datetime(*whole, 1e3 * at.microsecond, brahe.TimeSystem.UTC)
        return utc + self.elapsed

    @property
    def floor(self) -> float:
        """The distance from the centre at which a flight ends."""
        return EARTH.radius + LOWEST_AIR if DRAG in self.forces else EARTH.radius


@cache
def library() -> Any:
    """brahe, with its own tables loaded unless the user's program has given it others."""
    require_extra("forces", "The truth full-force", "brahe")
    import brahe

    if not brahe.get_global_eop_initialization():
        brahe.set_global_eop_provider(brahe.FileEOPProvider.from_default_standard(True, "Hold"))
    if not brahe.get_global_sw_initialization():
        brahe.set_global_space_weather_provider(brahe.FileSpaceWeatherProvider.from_default_file())
    return brahe


def gravity_degree(orbit: Orbit) -> int:
    """As stated, or else as high as can be felt at periapsis."""
    felt = math.ceil(_FADING / math.log(max(orbit.periapsis / EARTH.radius, 1.01)))
    return int(orbit.gravity_degree or min(max(felt, _LOWEST_DEGREE), _HIGHEST_DEGREE))


def first_state(orbit: Orbit) -> Array:
    """The target's state at the epoch, in the axes that Earth's rotation angle is counted from."""
    turn = _from_the_equinox(orbit.epoch or DEFAULT_EPOCH)
    return np.ravel(orbit.first_state().reshape(2, 3) @ turn.T)


def assumptions(orbit: Orbit, duration: float) -> list[str]:
    """What the answer rests on that the orbit did not say, or said otherwise."""
    said = []
    if orbit.epoch is None:
        said.append(f"No epoch was given, so full-force holds only for {DEFAULT_EPOCH} UTC.")
    if abs(orbit.mu / MU - 1) > 1e-8 or orbit.j2 is not None:
        said.append("full-force has the mu and J2 of EGM2008, in place of those that were given.")
    observed = _FIRST_MJD + timedelta(library().get_global_sw_mjd_last_observed())
    end = datetime.fromisoformat(orbit.epoch or DEFAULT_EPOCH) + timedelta(seconds=duration)
    if orbit.drag and end > observed:
        said.append(
            f"brahe's space weather is observed up to {observed.date()}, so the density is a "
            "forecast, and may be wrong by a factor of two or more."
        )
    return said


@lru_cache(maxsize=16)
def _from_the_equinox(epoch: str) -> Array:
    import erfa

    days = (datetime.fromisoformat(epoch) - _FIRST_MJD) / timedelta(1)
    return np.asarray(erfa.rz(-erfa.eo06a(erfa.DJM0, days), np.eye(3)))


def _require_earth(orbit: Orbit) -> None:
    problem = ""
    if abs(orbit.mu / MU - 1) > _ROUNDED_MU:
        problem = "is for Earth alone, and mu is not Earth's. Use the truth j2"
    elif abs(orbit.oblateness / (EARTH.j2 * EARTH.radius**2) - 1) > _ROUNDED_J2:
        problem = "has Earth's own gravity field. Drop j2, or use the truth j2"
    elif orbit.drag and not orbit.drag.is_earths_mean:
        problem = "has its own atmosphere. Drop the density, or use the truth j2-drag"
    if problem:
        raise InputError(f"full-force {problem}.")
