"""A case that the candidate flies. Its questions are fixed, so that a sheet can answer them too."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from cwverify import truth
from cwverify.cases.case import ChaserCase
from cwverify.common.arrays import Array, state_units
from cwverify.common.numerics.matrix_functions import exponential
from cwverify.flight.measurement import Measurement
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.probe import Probe, Refusal
from cwverify.gate.quantities.table import ORBIT_SIZES
from cwverify.gate.ranges import within
from cwverify.gate.suites import suite_for, suite_one

KEPLER = truth.get("kepler")


class CandidateFlight(ABC):
    """One case, for code of one declaration."""

    def __init__(self, case: ChaserCase, declaration: Declaration) -> None:
        self.case, self.declaration, self.signature = case, declaration, declaration.signature
        self.form, self.orbit = declaration.form, suite_for(declaration).orbit_for(case.orbit)
        self.own_start = case.coordinates.from_rectilinear(case.orbit, case.start)

    @abstractmethod
    def probes(self) -> Iterator[Probe]:
        """What to ask."""

    @abstractmethod
    def measure(self, seen: Comparison, orbit: Orbit) -> list[Measurement]:
        """The case's metrics. KeyError is raised if a probe went unanswered."""

    def obstacle(self) -> str:
        """Why this code cannot fly this case, or nothing."""
        if not self._shows_enough():
            return "it gives only a part of the motion"
        if self.declaration.options.range and not self._is_in_range():
            return "the case is outside its range"
        built_in = suite_one.circular_orbits(self.declaration)[0].n
        if not self.declaration.takes_orbit and not math.isclose(
            built_in, self.orbit.n, rel_tol=1e-6
        ):
            return "its orbit is built in, and is not the case's"
        if len(self.declaration.layout.order) < 6 and not self._is_planar():
            return "it is planar, and the case is not"
        return ""

    def _shows_enough(self) -> bool:
        declaration, layout = self.declaration, self.declaration.layout
        if self.signature.gives("steps") or not {*layout.positions} <= {*declaration.columns}:
            return False
        if self.signature.returns_matrices:
            return (
                len([s for s in declaration.slots if (s.column or 0) < 6]) == len(layout.order) ** 2
            )
        return {*layout.positions} <= {*declaration.rows} or self.signature.gives("acceleration")

    def _is_in_range(self) -> bool:
        ranges, rates = (
            self.declaration.options.range,
            [s.n for s in suite_one.circular_orbits(self.declaration)],
        )
        if {*ranges} & {*ORBIT_SIZES} and not min(rates) <= self.orbit.n <= max(rates):
            return False
        return all(within(ranges, probe, self.declaration.mass) is probe for probe in self.probes())

    def _is_planar(self) -> bool:
        goal = getattr(self.case, "goal", np.zeros(6))
        return self.case.kind != "multi-burn" and not (
            self.own_start[2::3].any() or goal[2::3].any()
        )

    def _setting(self, time: float | None = None) -> str:
        return f"flight/{self.case.id}" + ("" if time is None else f"/{time:.6f}s")

    def _ask_once(self, time: float) -> Probe:
        inputs = np.concatenate([self.own_start, np.zeros(3)])
        refusal = Refusal.BY_ERROR if time < 0 else Refusal.NEVER
        return Probe(self._setting(time), "start", self.orbit, time, inputs, refusal=refusal)

    def _answer_at(self, seen: Comparison, time: float) -> Array:
        """The outputs for `_ask_once`, in SI and `rtn`. Those that are not returned are zero."""
        k = {probe.setting: k for k, probe in enumerate(seen.probes)}[self._setting(time)]
        outputs = np.nan_to_num(seen.outputs[k]) * seen.n[k] ** np.array(
            seen.declaration.spaces[1].powers
        )
        return self.declaration.layout.axes.to_rtn(outputs)

    def _ask_matrices(self, times: list[float]) -> Iterator[Probe]:
        """The whole matrix at each time, or once if the code has no time of its own to choose."""
        if self.form.gives_rates or self.declaration.options.step:
            asked = {self._setting(): self.declaration.options.step or 1.0}
        else:
            asked = {self._setting(time): time for time in times}
        for setting, time in asked.items():
            yield from suite_one.each_alone(self.declaration, setting, self.orbit, time)

    def _matrix_at(self, seen: Comparison, time: float) -> Array:
        """The candidate's transition matrix in SI and `rtn`. A planar one has no cross-track."""
        step, is_system = self.declaration.options.step, self.form.gives_rates
        found = seen.recovered
        k = found.numbers[self._setting(None if step or is_system else time)]
        rotation = self.declaration.layout.rotation[:6, :6]
        matrix = rotation.T @ np.nan_to_num(found.matrices[k][:, :6]) @ rotation
        if self.signature.gives("acceleration"):
            matrix[:3, 3:] = np.eye(3)
        if is_system:
            matrix = exponential(matrix * found.n[k] * time)
        elif step:
            matrix = np.linalg.matrix_power(matrix, round(time / step))
        units = state_units(found.n[k])
        return np.asarray(matrix * units[:, None] / units)
