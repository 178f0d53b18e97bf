"""Drag on both spacecraft, in an exponential atmosphere."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from cwverify.common.arrays import as_scalar
from cwverify.common.errors import InputError

_UNITS = {
    "target_ballistic_coefficient": "kg/m2",
    "chaser_ballistic_coefficient": "kg/m2",
    "density": "kg/m3",
    "reference_altitude": "m",
    "scale_height": "m",
}

# Base altitude in km: density there in kg/m³, and scale height in km. The exponential model in
# Vallado, Fundamentals of Astrodynamics and Applications.
EARTH_BANDS = {
    100: (5.297e-7, 5.877),
    110: (9.661e-8, 7.263),
    120: (2.438e-8, 9.473),
    130: (8.484e-9, 12.636),
    140: (3.845e-9, 16.149),
    150: (2.070e-9, 22.523),
    180: (5.464e-10, 29.740),
    200: (2.789e-10, 37.105),
    250: (7.248e-11, 45.546),
    300: (2.418e-11, 53.628),
    350: (9.518e-12, 53.298),
    400: (3.725e-12, 58.515),
    450: (1.585e-12, 60.828),
    500: (6.967e-13, 63.822),
    600: (1.454e-13, 71.835),
    700: (3.614e-14, 88.667),
    800: (1.170e-14, 124.64),
    900: (5.245e-15, 181.05),
    1000: (3.019e-15, 268.00),
}


@dataclass(frozen=True)
class Drag:
    """Each spacecraft's m/(C_D·A) in kg/m², and the `density` at `reference_altitude`.

    The air stands still unless it is `turning` with the planet. Plain numbers are SI;
    astropy quantities are converted.
    """

    target_ballistic_coefficient: float
    chaser_ballistic_coefficient: float
    density: float
    reference_altitude: float
    scale_height: float
    turning: bool = False

    def __post_init__(self) -> None:
        for name, unit in _UNITS.items():
            value = as_scalar(getattr(self, name), unit, name)
            if value <= 0 and name != "reference_altitude":
                raise InputError(f"{name} = {value:g} is not positive. Give a value above zero.")
            object.__setattr__(self, name, value)

    @property
    def is_earths_mean(self) -> bool:
        """Whether the atmosphere is a band of the built-in one, and so was not stated."""
        band = self.density, round(self.scale_height / 1e3, 3)
        return EARTH_BANDS.get(round(self.reference_altitude / 1e3)) == band

    @property
    def difference(self) -> float:
        """The chaser's C_D·A/m less the target's, in m²/kg."""
        return 1 / self.chaser_ballistic_coefficient - 1 / self.target_ballistic_coefficient

    def density_at(self, altitude: Any) -> Any:
        """In kg/m³, at altitudes in m."""
        return self.density * np.exp((self.reference_altitude - altitude) / self.scale_height)

    @classmethod
    def of_earth(cls, target: Any, chaser: Any, altitude: Any) -> Self:
        """These ballistic coefficients, in the band of Earth's mean atmosphere at `altitude`."""
        # To the metre, so that rounding cannot move a band's own base into the band below.
        height = round(as_scalar(altitude, "m", "altitude")) / 1e3
        base = max((base for base in EARTH_BANDS if base <= height), default=None)
        if base is None:
            raise InputError(
                f"Earth's built-in atmosphere starts at 100 km, not {height:g} km. "
                "Raise the orbit, or give density, reference_altitude and scale_height."
            )
        density, scale_height = EARTH_BANDS[base]
        return cls(target, chaser, density, base * 1e3, scale_height * 1e3)
