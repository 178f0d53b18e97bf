"""What a metric means. It is declared where it is measured, and never read from its name.

Those that several commands give are declared here.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

STATE_NAMES = ("x", "y", "z", "vx", "vy", "vz")


class Better(StrEnum):
    """`NEITHER` is a value that should stay as it is, such as a burn or a time of flight."""

    LOWER = "lower"
    HIGHER = "higher"
    NEITHER = "neither"


class Role(StrEnum):
    """The part that a metric plays in a verdict or a report."""

    VALUE = "value"  # no special one
    HEADLINE = "headline"  # what the model costs. A case's first speaks for the case
    CROSS_CHECK = "cross-check"  # a truth against a second propagator
    SELF_CHECK = "self-check"  # any other check of cwverify's own numbers
    VALIDITY_LIMIT = "validity-limit"  # how far a model holds
    EFFECT = "effect"  # one neglected effect in an error budget
    BURN = "burn"  # the size of one burn, or a component of it
    RESIDUAL = "residual"  # by how much a plan misses one constraint
    MATRIX_ENTRY = "matrix-entry"
    READING = "reading"  # a figure that the user reads off the model's path
    TRUE_VALUE = "true-value"  # the truth's value of the metric just before it


# These say that the numbers can be trusted, and nothing of whether they are good.
SELF_CHECKS = (Role.CROSS_CHECK, Role.SELF_CHECK)


@dataclass(frozen=True)
class Metric:
    """`name` is for files, and `title` for people: by default it is the name with spaces.

    `unit` is SI. Components that share a `vector` and a unit are only as sure as the largest of
    them. `advice` is for a user who sets a limit, where an upper bound may not be what is meant.
    """

    name: str
    unit: str
    title: str = ""
    better: Better = Better.NEITHER
    role: Role = Role.VALUE
    vector: str = ""
    advice: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "title", self.title or self.name.replace("_", " "))

    def prefixed(self, prefix: str, words: str = "") -> Self:
        """The same quantity of another flight, such as the "corrected" one. It is no headline."""
        return replace(
            self,
            name=f"{prefix}_{self.name}",
            title=f"{words or prefix.replace('_', ' ')} {self.title}",
            role=Role.VALUE if self.role is Role.HEADLINE else self.role,
            vector=self.vector and f"{prefix}_{self.vector}",
        )

    def by_truth(self) -> Self:
        """The truth's value of it, to stand beside the model's."""
        return replace(self.prefixed("true"), role=Role.TRUE_VALUE)


def error(name: str, unit: str, title: str = "", role: Role = Role.VALUE) -> Metric:
    """A metric of which less is better."""
    return Metric(name, unit, title, Better.LOWER, role)


def state_metrics(prefix: str) -> list[Metric]:
    """The six components of a state, such as `start_x` to `start_vz`."""
    units = ["m"] * 3 + ["m/s"] * 3
    return [
        Metric(f"{prefix}_{name}", unit, vector=prefix)
        for name, unit in zip(STATE_NAMES, units, strict=True)
    ]


MAX_POSITION_ERROR = error("max_position_error", "m", "largest position error", Role.HEADLINE)
MAX_POSITION_ERROR_TIME = Metric("max_position_error_time", "s", "time of the largest error")
FINAL_POSITION_ERROR = error("final_position_error", "m")
MAX_VELOCITY_ERROR = error("max_velocity_error", "m/s", "largest velocity error")
MAX_SEPARATION = Metric("max_separation", "m", "largest separation")
MISS_POSITION = error("miss_position", "m", "miss distance", Role.HEADLINE)
MISS_VELOCITY = error("miss_velocity", "m/s", "velocity miss")
DV = Metric("dv", "m/s", "Δv")
TOTAL_DV = DV.prefixed("total")
CROSS_CHECK = error("truth_disagreement", "m", "difference from the cross-check", Role.CROSS_CHECK)
