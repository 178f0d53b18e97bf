"""The pressure of sunlight on both spacecraft, and the date that says where the Sun is."""

from dataclasses import dataclass
from datetime import UTC, date, datetime

from cwverify.common.arrays import as_scalar
from cwverify.common.errors import InputError

PRESSURE = 4.56e-6  # N/m², at 1 au
DEFAULT_EPOCH = "2024-01-01T00:00:00"
_YEARS = range(1973, 2100)  # those for which Earth's orientation and the Sun's place are known
_UNITS = {"target_area_to_mass": "m2/kg", "chaser_area_to_mass": "m2/kg", "reflectivity": ""}


@dataclass(frozen=True)
class Sunlight:
    """Each spacecraft's area over its mass, in m²/kg.

    `reflectivity` is C_R: 1 if all is absorbed.
    """

    target_area_to_mass: float
    chaser_area_to_mass: float
    reflectivity: float

    def __post_init__(self) -> None:
        for name, unit in _UNITS.items():
            value = as_scalar(getattr(self, name), unit, name)
            if value <= 0:
                raise InputError(f"{name} = {value:g} is not positive. Give a value above zero.")
            object.__setattr__(self, name, value)
        if self.reflectivity > 2:
            raise InputError(
                f"reflectivity = {self.reflectivity:g} is more than a mirror's. Give up to 2."
            )

    @property
    def difference(self) -> float:
        """How much harder the chaser is pushed than the target, at 1 au, in m/s²."""
        return PRESSURE * self.reflectivity * (self.chaser_area_to_mass - self.target_area_to_mass)


def read_epoch(written: object) -> str:
    """A date as ISO text in UTC. An error's message continues a sentence about the field."""
    text = written.isoformat() if isinstance(written, date) else str(written).strip().upper()
    try:
        instant = datetime.fromisoformat(text.removesuffix("UTC").strip())
    except ValueError:
        raise InputError('is not a date in UTC. Write it like "2024-04-25T12:00:00".') from None
    if instant.year not in _YEARS:
        raise InputError(f"is out of range. Give a date from {_YEARS[0]} to {_YEARS[-1]}.")
    return (instant.astimezone(UTC) if instant.tzinfo else instant).replace(tzinfo=None).isoformat()
