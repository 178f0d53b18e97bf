"""A multi-burn plan, solved with the model and flown under truth."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from cwverify.cases.kinds.multi_burn import ConstraintTable, MultiBurnCase
from cwverify.common.arrays import Array
from cwverify.flight.burns.impulsive import BurnSolution, ImpulsivePlanner
from cwverify.flight.measurement import Measurement
from cwverify.flight.planner import Trial
from cwverify.models import Burn, BurnPlan, Constraint, Model
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import STATE_NAMES, Metric, Role

_CHEAPEST = "A leg is singular, as half an orbit is, so many plans would do. This is the cheapest."
_TIME_POWERS = {"m": 0, "m/s": 1, "m/s2": 2}
_UNITS = {-1: "s", 0: "", 1: "1/s", 2: "1/s2"}  # lengths cancel, so feet give the same numbers


class _Column(NamedTuple):
    """A component of the start or of a burn. `time_power` is 0 for a length and 1 for a speed."""

    name: str
    vector: str
    time_power: int


class MultiBurnPlanner(ImpulsivePlanner):
    """The file's burns and constraints, as one linear system: constraints = A·s0 + B·Δv."""

    def __init__(self, case: MultiBurnCase, model: Model) -> None:
        times = case.burn_times()
        burns = [Burn(b.name, times[b.name], "".join(b.free), case.axes) for b in case.burn]
        constraints = [
            constraint
            for number, table in enumerate(case.constraint, 1)
            for constraint in _constraints(case, table, number, times)
        ]
        system = BurnPlan(case.orbit, burns, constraints, model)
        note = "" if system.is_unique else _CHEAPEST
        super().__init__(case, case.start, BurnSolution(system, system.solve(case.start), note))
        self.matrices = self._matrices() if case.matrices else {}

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The plan's metrics, then any matrices' entries as `A_ROW_COLUMN` or `B_ROW_COLUMN`."""
        yield from super().measure(trial)
        for name, columns in self.matrices.items():
            for index, constraint in enumerate(self.system.constraints):
                for column, values in columns.items():
                    yield Measurement(_entry_metric(name, constraint, column), float(values[index]))

    def tables(self) -> dict[str, DataTable]:
        """A and B if the case asks for them, with one row for each constraint."""
        names = {"constraint": [constraint.name for constraint in self.system.constraints]}
        return {
            name: data_table(names | {column.name: values for column, values in columns.items()})
            for name, columns in self.matrices.items()
        }

    def _matrices(self) -> dict[str, dict[_Column, Array]]:
        """The columns of A and B, in the case's axes."""
        start = self.case.axes.from_rtn(self.system.start_matrix)
        states = [_Column(name, "start", k // 3) for k, name in enumerate(STATE_NAMES)]
        free = [
            _Column(f"{burn.name}_{letter}", burn.name, 1)
            for burn in self.system.burns
            for letter in burn.free
        ]
        return {
            "A": dict(zip(states, start.T, strict=True)),
            "B": dict(zip(free, self.system.burn_matrix.T, strict=True)),
        }


def _entry_metric(matrix: str, constraint: Constraint, column: _Column) -> Metric:
    row, unit = (
        f"{matrix}_{constraint.name}",
        _UNITS[_TIME_POWERS[constraint.unit] - column.time_power],
    )
    return Metric(
        f"{row}_{column.name}", unit, role=Role.MATRIX_ENTRY, vector=f"{row}_{column.vector}"
    )


def _constraints(
    case: MultiBurnCase, table: ConstraintTable, number: int, burn_times: dict[str, float]
) -> Iterator[Constraint]:
    side: Literal["before", "after"] = "before" if table.before else "after"
    burn = table.before or table.after
    time = burn_times[burn] if burn else _snapped(table.time or 0.0, burn_times)
    name = table.name or (f"before_{burn}" if table.before else burn or f"constraint{number}")
    for component, value in table.components().items():
        label = f"{name}_{component}"
        yield Constraint.component(label, time, component, value, side=side, axes=case.axes)
    if table.coelliptic is not None:
        yield from Constraint.coelliptic(name, time, table.coelliptic, side=side, axes=case.axes)
    if table.elevation is not None:
        yield Constraint.elevation(f"{name}_elevation", time, table.elevation, side=side)


def _snapped(time: float, burn_times: dict[str, float]) -> float:
    """A time that equals a burn's but for rounding is that burn's, so it falls after the burn."""
    return next((t for t in burn_times.values() if math.isclose(t, time, rel_tol=1e-12)), time)
