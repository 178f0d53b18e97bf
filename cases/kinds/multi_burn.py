"""`kind = "multi-burn"`: any burns, against as many constraints as they have free components."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import (
    Acceleration,
    AccelerationVector,
    Angle,
    Elapsed,
    FieldError,
    Flag,
    Length,
    Name,
    Position,
    Speed,
    Table,
    Velocity,
)
from cwverify.common.errors import InputError, suggest

_VECTORS = {"position": "", "velocity": "v", "acceleration": "a"}


class _Event(Table):
    name: Name = ""
    time: Elapsed | None = None


class BurnTable(_Event):
    """One `[[burn]]`, at a `time` from the start or after a `wait` since the last burn."""

    name: Name
    wait: Elapsed | None = None
    free: tuple[Literal["x", "y", "z"], ...] = Field(("x", "y", "z"), min_length=1)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.exactly_one_of("time", "wait")
        if len(set(self.free)) < len(self.free):
            raise FieldError("free", "names a component twice. Give each once.")
        return self


class ConstraintTable(_Event):
    """One `[[constraint]]`: conditions that hold `before` or `after` a burn, or at a `time`."""

    before: str | None = None
    after: str | None = None
    position: Position | None = None
    velocity: Velocity | None = None
    acceleration: AccelerationVector | None = None
    x: Length | None = None
    y: Length | None = None
    z: Length | None = None
    vx: Speed | None = None
    vy: Speed | None = None
    vz: Speed | None = None
    ax: Acceleration | None = None
    ay: Acceleration | None = None
    az: Acceleration | None = None
    coelliptic: Length | None = None
    elevation: Angle | None = None

    def components(self) -> dict[str, float]:
        """Every component that is fixed, whether alone or as part of a vector."""
        fixed = {}
        for key, prefix in _VECTORS.items():
            whole = getattr(self, key)
            for index, letter in enumerate("xyz"):
                alone = getattr(self, prefix + letter)
                if whole and alone is not None:
                    raise FieldError(prefix + letter, f"is also set by {key}. Keep only one.")
                if whole or alone is not None:
                    fixed[prefix + letter] = whole[index] if whole else alone
        return fixed

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.exactly_one_of("before", "after", "time")
        if not self.components() and self.coelliptic is None and self.elevation is None:
            raise InputError(
                "fixes nothing. Add position, velocity, x, vx, coelliptic or the like."
            )
        return self


class MultiBurnCase(ChaserCase):
    """A plan in the manner of Dannemiller, Multi-Maneuver Clohessy-Wiltshire Targeting."""

    burn: tuple[BurnTable, ...] = Field(min_length=1)
    constraint: tuple[ConstraintTable, ...] = Field(min_length=1)
    matrices: Flag = False

    def burn_times(self) -> dict[str, float]:
        """Each burn's time from the start, by name."""
        times: dict[str, float] = {}
        last = 0.0
        for number, burn in enumerate(self.burn, 1):
            time = last + (burn.wait or 0.0) if burn.time is None else burn.time
            if burn.name in times:
                raise FieldError(f"burn[{number}].name", "is taken. Give each burn its own name.")
            if times and time <= last:
                raise FieldError(
                    f"burn[{number}]", "is not after the last one. List them in order."
                )
            times[burn.name] = last = time
        return times

    @model_validator(mode="after")
    def _constraints_name_burns(self) -> Self:
        times = self.burn_times()
        for number, table in enumerate(self.constraint, 1):
            for side, name in (("before", table.before), ("after", table.after)):
                if name is not None and name not in times:
                    remedy = suggest(name, times)
                    raise FieldError(f"constraint[{number}].{side}", f"names no burn. {remedy}")
        return self
