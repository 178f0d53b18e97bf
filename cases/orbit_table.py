"""The `[orbit]` table of a case file."""

from functools import cached_property
from typing import Self

from pydantic import model_validator

from cwverify.cases.fields import Angle, FieldError, Gravity, Length, Number, PositiveTime, Table
from cwverify.frames.bodies import EARTH, body_with_mu
from cwverify.frames.errors import InputError
from cwverify.frames.orbit import Orbit, size_for_period


class OrbitTable(Table):
    """The target's orbit, sized by exactly one of its first four keys."""

    radius: Length | None = None
    altitude: Length | None = None
    period: PositiveTime | None = None
    semi_major_axis: Length | None = None
    eccentricity: Number = 0.0
    true_anomaly: Angle = 0.0
    mu: Gravity = EARTH.mu
    body_radius: Length | None = None

    @property
    def surface(self) -> float:
        """The planet's radius: as given, or that of the body with this μ, or else zero."""
        body = body_with_mu(self.mu)
        known = body.radius if body else 0.0
        return known if self.body_radius is None else self.body_radius

    @cached_property
    def resolved(self) -> Orbit:
        """The orbit that the table describes."""
        return Orbit(self._size(), self.eccentricity, self.true_anomaly, self.mu)

    def _size(self) -> float:
        if self.period is not None:
            return size_for_period(self.period, self.mu)
        if self.altitude is not None:
            return self.surface + self.altitude
        return self.radius or self.semi_major_axis or 0.0

    @model_validator(mode="after")
    def _is_flyable(self) -> Self:
        key = self.exactly_one_of("radius", "altitude", "period", "semi_major_axis")
        for name in ("mu", "body_radius"):
            if getattr(self, name) is not None and getattr(self, name) <= 0:
                raise FieldError(name, "is not positive. Give a value above zero.")
        if not 0 <= self.eccentricity < 1:
            raise FieldError("eccentricity", "is not a closed orbit. Give from 0 to below 1.")
        if self.eccentricity and key in ("radius", "altitude"):
            raise FieldError(key, "is ambiguous on an ellipse. Give semi_major_axis or period.")
        if key == "altitude" and not self.surface:
            raise FieldError(key, "needs a surface, and mu is no known body's. Add body_radius.")
        self._require_clearance(key)
        try:
            self.resolved  # noqa: B018
        except InputError as error:
            raise FieldError(key, f"cannot be flown: {error}") from None
        return self

    def _require_clearance(self, key: str) -> None:
        lowest = self._size() * (1 - self.eccentricity)
        if lowest <= self.surface:
            hint = "Raise it"
            if key == "radius":
                hint = "For a height above the surface, use the key altitude"
            elif self.eccentricity:
                hint = "Raise it, or lower the eccentricity"
            raise FieldError(
                key,
                f"puts the orbit inside the planet: it comes within {lowest / 1e3:.7g} km of the "
                f"centre, and the surface is at {self.surface / 1e3:.7g} km. {hint}.",
            )
