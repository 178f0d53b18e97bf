"""How much input cwverify takes. Each limit is far above real use, and a variable raises it.

They are environment variables so that one setting reaches the command line, Python callers, the
service and every worker process.
"""

import math
import os
from dataclasses import dataclass

from cwverify.common.errors import InputError


class LimitError(InputError):
    """The input is valid but too large."""


@dataclass(frozen=True, eq=False, repr=False)
class Limit:
    """The most of one thing, counted in `unit`. `remedy` is the alternative to raising it."""

    variable: str
    default: int
    unit: str
    remedy: str

    @property
    def value(self) -> float:
        """The limit now in force."""
        written = os.environ.get(self.variable, "").strip()
        try:
            value = float(written or self.default)
        except ValueError:
            value = math.nan
        if not 0 < value < math.inf:
            raise InputError(
                f'{self.variable} = "{written}" is not a limit. '
                f"Set it to a number of {self.unit}, such as {2 * self.default}."
            )
        return value

    def require(self, amount: float, subject: str) -> None:
        """Refuse an `amount` past the limit. Call it before the work, with what to blame."""
        if amount > self.value:
            raise self.error(subject, amount)

    def error(self, subject: str, amount: float | None = None) -> LimitError:
        """The refusal. Without an `amount`, counting stopped at the limit."""
        known = amount is not None and amount < 1e15
        found = f"{_count(amount)} {self.unit}, " if amount and known else ""
        enough = math.ceil(amount if amount and known else 10 * self.value)
        return LimitError(
            f"{subject} has {found}more than the limit of {_count(self.value)} {self.unit}. "
            f"{self.remedy}, or raise the limit with the environment variable "
            f"{self.variable}={enough}."
        )


def _count(amount: float) -> str:
    return f"{amount:,.6f}".rstrip("0").rstrip(".")


FILE_SIZE = Limit("CWVERIFY_MAX_FILE_MB", 256, "MB", "Check that it is the right file")
NESTING = Limit("CWVERIFY_MAX_NESTING", 32, "levels of nesting", "Flatten it")
# States in an ephemeris, rows in a table, draws in a Monte Carlo study, times in a flight.
SAMPLES = Limit("CWVERIFY_MAX_SAMPLES", 10_000_000, "samples", "Use fewer")
# The product of the axes of a sweep or map.
GRID_SIZE = Limit("CWVERIFY_MAX_GRID", 10_000_000, "grid points", "Use a coarser grid")
# The time that a pair of ephemerides spans, all of which J2 must be integrated over.
COMPARED_ORBITS = Limit("CWVERIFY_MAX_COMPARED_ORBITS", 20_000, "orbits", "Give a --duration")

MEGABYTE = 1_000_000
