"""A burn plan's A and B, as tables and entry by entry, so that a case can check them."""

from collections.abc import Iterator

from cwverify.common.arrays import Array
from cwverify.flight.base import Measurement, Trial
from cwverify.flight.burns.impulsive import ImpulsiveFlight
from cwverify.results.data import DataTable, data_table
from cwverify.results.rows import STATE_NAMES

_TIME_POWERS = {"m": 0, "m/s": 1, "m/s2": 2}
_UNITS = {-1: "s", 0: "", 1: "1/s", 2: "1/s2"}  # lengths cancel, so feet give the same numbers


class FlightWithMatrices(ImpulsiveFlight):
    """Also gives constraints = A·s0 + B·Δv, in the case's axes."""

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The plan's metrics, then each entry as `A_ROW_COLUMN` or `B_ROW_COLUMN`."""
        yield from super().measure(trial)
        for name, columns in self._matrices().items():
            for index, constraint in enumerate(self.plan.constraints):
                for column, values in columns.items():
                    power = _TIME_POWERS[constraint.unit] - (column not in STATE_NAMES[:3])
                    metric = f"{name}_{constraint.name}_{column}"
                    yield Measurement(metric, float(values[index]), _UNITS[power])

    def tables(self) -> dict[str, DataTable]:
        """A and B, with one row for each constraint."""
        names = {"constraint": [constraint.name for constraint in self.plan.constraints]}
        return {name: data_table({**names, **part}) for name, part in self._matrices().items()}

    def _matrices(self) -> dict[str, dict[str, Array]]:
        start = self.case.axes.from_rtn(self.plan.start_matrix)
        free = [f"{burn.name}_{letter}" for burn in self.plan.burns for letter in burn.free]
        return {
            "A": dict(zip(STATE_NAMES, start.T, strict=True)),
            "B": dict(zip(free, self.plan.burn_matrix.T, strict=True)),
        }
