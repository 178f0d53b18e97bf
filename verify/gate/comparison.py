"""Stage 5: the candidate's answers beside the exact ones, in its declared axes, with n = 1.

Arrays have a row for each of O observations, and R outputs or C inputs of any number.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe
from cwverify.gate.reference import Formula
from cwverify.gate.transcript import Observations, Transcript


class Precision(NamedTuple):
    """`unit` is half the gap between numbers near 1.

    `rounding` is what a formula's steps make of it.
    """

    unit: float
    rounding: float


DOUBLE, SINGLE = Precision(2.0**-53, 64 * 2.0**-53), Precision(2.0**-24, 10 * 2.0**-24)


class Scale(ABC):
    """What the errors of one comparison are relative to. Baselines store those errors."""

    def __init__(self, seen: "Comparison") -> None:
        self.seen = seen

    @abstractmethod
    def sizes(self, strict: bool) -> Array:
        """The size of the whole answer, for each output. `strict` is under no stated tolerance."""

    @abstractmethod
    def errors(self, strict: bool) -> Array:
        """Each output's error (O, R) beside that size. One that is not returned has none."""

    @abstractmethod
    def rounding(self, precision: Precision) -> Array:
        """The error (O, R) that this arithmetic may leave in right code."""

    def term_sizes(self) -> Array:
        """The size of the part of the answer that the dynamics make."""
        return self.sizes(False)

    def term_errors(self) -> Array:
        """Each output's error (O, R) beside that size."""
        return self.errors(False)

    def checks(self) -> NDArray[np.str_]:
        """The check that each observation counts against."""
        return np.array([probe.check for probe in self.seen.probes], dtype=str)

    def are_telling(self) -> Mask:
        """The observations whose exact answer is sure enough to judge by."""
        return np.ones(len(self.seen), dtype=bool)


class Recovered(NamedTuple):
    """The candidate's matrix at each setting, (S, R, C) with n = 1 and NaN where it is unseen."""

    numbers: dict[str, int]  # each setting's place in the arrays
    first: NDArray[np.intp]  # the first observation of each
    n: Array
    angles: Array
    matrices: Array

    @property
    def settings(self) -> list[str]:
        """In their order."""
        return list(self.numbers)

    def at(self, setting: str) -> Array | None:
        """One setting's matrix, if all its probes were answered."""
        return self.matrices[self.numbers[setting]] if setting in self.numbers else None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The `Observations` in a transcript, beside one formula: by default, the reference's first.

    `j2_factor` is the code's own J2·R², as a share of that of the probes.
    """

    declaration: Declaration
    transcript: Transcript
    scale_type: type[Scale]
    probe_index: NDArray[np.intp]
    n: Array
    a: Array
    angles: Array
    inputs: Array
    goals: Array
    chiefs: Array
    raw: Array
    units: Array
    formula: Formula | None = None
    j2_factor: float = 1.0

    def __len__(self) -> int:
        return len(self.n)

    def where(self, keep: Mask) -> Self:
        """Only some of the observations."""
        return replace(self, **{name: getattr(self, name)[keep] for name in Observations._fields})

    def against(self, formula: Formula) -> Self:
        """The same answers, beside another formula."""
        return replace(self, formula=formula)

    @cached_property
    def probes(self) -> list[Probe]:
        """Each observation's probe."""
        return [self.transcript.probes[k] for k in self.probe_index]

    def whose(self, test: Callable[[Probe], object]) -> Mask:
        """Which observations have a probe that passes this test."""
        return np.array([bool(test(probe)) for probe in self.probes], dtype=bool)

    def each(self, function: Callable[[Probe], Any]) -> Array:
        """A function of each observation's probe, at the time that the observation is for."""
        probes, places = self._distinct_probes
        return np.array([function(probe) for probe in probes])[places]

    @cached_property
    def alone(self) -> Mask:
        """Which observations have a single input, and reveal the matrix."""
        return self.whose(lambda probe: probe.alone)

    @cached_property
    def added(self) -> Mask:
        """Which observations the first suite did not have."""
        return self.whose(lambda probe: probe.added or probe.row is not None)

    @cached_property
    def input_columns(self) -> NDArray[np.intp]:
        """Which input each observation has, where it has one alone."""
        return np.asarray(np.abs(self.inputs).argmax(axis=1))

    @cached_property
    def outputs(self) -> Array:
        """What came out (O, R). One that is not returned is NaN."""
        return self.raw * self.units

    @cached_property
    def shown(self) -> Mask:
        """Which outputs (O, R) were returned."""
        return ~np.isnan(self.outputs)

    @cached_property
    def sources(self) -> Array:
        """What the formula gives, in `rtn`: matrices (O, R, C), or else answers (O, R)."""
        reference, width = self.declaration.reference, self.inputs.shape[1]
        if self.formula is None and reference.is_time_invariant:
            return reference.matrices_at(_finite(self.angles))
        if not len(self):
            return np.zeros((0, len(reference.spaces[1].labels), width))
        found = self.each(self.formula or reference.formulas()[0])
        if found.ndim == 2:
            return found * self.a[:, None]
        return np.pad(found, [(0, 0), (0, 0), (0, width - found.shape[2])])  # it may take no thrust

    @property
    def has_matrices(self) -> bool:
        """Whether the formula is a linear map."""
        return self.sources.ndim == 3

    @cached_property
    def exact(self) -> Array:
        """Each observation's exact matrix (O, R, C), if the formula has one."""
        return self.in_own_axes(self.declaration.form.derived(self.sources))

    def exact_at(self, angles: Array) -> Array:
        """The exact matrices (..., R, C) at any nt, if the reference is time-invariant."""
        sources = self.declaration.reference.matrices_at(_finite(angles))
        return self.in_own_axes(self.declaration.form.derived(sources))

    @cached_property
    def exact_outputs(self) -> Array:
        """The formula's answers, before anything of the target's own is added to them."""
        turn = self._turns[1]
        if not self.has_matrices:
            return self.sources @ turn.T
        outputs = self.apply(self.exact)
        if (aims := self.goals.any(axis=1)).any():
            goals = self.goals[aims] @ turn
            outputs[aims] += self.declaration.form.aimed(self.sources[aims], goals) @ turn.T
        return outputs

    @cached_property
    def expected(self) -> Array:
        """The right outputs (O, R)."""
        signature, outputs = self.declaration.signature, self.exact_outputs
        if not len(self):
            return self.outputs
        if any(quantity.holds == "deputy" for quantity in signature.given.values()):
            outputs = outputs + self.a[:, None] * self.each(lambda probe: probe.orbit.unit_state)
        changes = [signature.taken[name].change for name in self.declaration.companions]
        if changes:
            rates = self.each(lambda probe: np.hstack([one(probe.at_its_end()) for one in changes]))
            outputs = np.hstack([outputs, self.a[:, None] * rates])
        return outputs

    @cached_property
    def gaps(self) -> Array:
        """The outputs less the right ones. An angle may run from 0 to 2π, if it always does."""
        gaps, whole_turn = self.outputs - self.expected, math.tau * self.a
        for row in self.declaration.spaces[1].angles:
            is_in_one_turn = (np.abs(self.outputs[:, row] / whole_turn - 0.5) <= 0.5 + 1e-7).all()
            if is_in_one_turn or self.declaration.options.suite < 3:
                gaps[:, row] -= whole_turn * np.round(gaps[:, row] / whole_turn)
        return gaps

    @cached_property
    def scale(self) -> Scale:
        """That of the suite."""
        return self.scale_type(self)

    @cached_property
    def checks(self) -> NDArray[np.str_]:
        """The check that each observation counts against."""
        return self.scale.checks()

    def errors(self, tolerance: float) -> Array:
        """Errors (O, R) relative to the whole answer, as they are held to this tolerance."""
        if not len(self):
            return self.outputs
        return self._strict_errors if tolerance <= TOLERANCE else self._loose_errors

    @cached_property
    def term_errors(self) -> Array:
        """Errors (O, R) relative to the part of the answer that the dynamics make."""
        return self.scale.term_errors() if len(self) else self.outputs

    @property
    def worst(self) -> float:
        """The largest of those, or infinity if nothing was answered."""
        return float(self.term_errors.max()) if len(self) else math.inf

    def distance_to(self, predicted: Array) -> float:
        """The largest relative error, if `predicted` were the right outputs."""
        gaps = np.abs(self.outputs - predicted) / self.scale.sizes(True)
        return float(np.nan_to_num(gaps, nan=np.inf)[self.shown].max(initial=0.0))

    @cached_property
    def recovered(self) -> Recovered:
        """The candidate's matrix, at every setting where each input was seen alone once."""
        columns, groups = self.declaration.columns, dict[str, list[int]]()
        for k in np.flatnonzero(self.alone):
            groups.setdefault(self.probes[k].setting, []).append(int(k))
        groups = {name: group for name, group in groups.items() if len(group) == len(columns)}
        members = np.array(list(groups.values()), dtype=int).reshape(len(groups), len(columns))
        matrices = np.full((len(groups), self.raw.shape[1], self.inputs.shape[1]), np.nan)
        inverse = np.linalg.inv(self.inputs[members][:, :, columns])
        matrices[:, :, columns] = (inverse @ self.outputs[members]).swapaxes(1, 2)
        numbers, first = {name: k for k, name in enumerate(groups)}, members[:, 0]
        return Recovered(numbers, first, self.n[first], self.angles[first], matrices)

    @property
    def entry_powers(self) -> NDArray[np.intp]:
        """The power of n (R, C) that puts each entry of a matrix back in SI."""
        source, result = self.declaration.reference.spaces
        return np.subtract.outer(result.powers, source.powers)

    def apply(self, matrices: Array) -> Array:
        """The outputs that these matrices would give."""
        return np.asarray((matrices @ self.inputs[:, :, None])[..., 0])

    def apply_sizes(self, matrices: Array) -> Array:
        """The same, if every product added to the others."""
        return np.asarray((np.abs(matrices) @ np.abs(self.inputs)[:, :, None])[..., 0])

    def in_rtn(self, matrix: Array) -> Array:
        """A matrix (R, C) of the declared axes, in `rtn`. What is NaN stays so."""
        columns, rows = self._turns
        unseen = np.abs(rows).T @ np.isnan(matrix) @ np.abs(columns) > 0
        return np.where(unseen, np.nan, rows.T @ np.nan_to_num(matrix) @ columns)

    def in_own_axes(self, matrices: Array) -> Array:
        """Matrices (..., R or more, C) of `rtn`, as (..., R, C) in the declared axes."""
        columns, rows = self._turns
        return np.asarray(rows @ matrices[..., : len(rows), :] @ columns.T)

    @cached_property
    def _turns(self) -> list[Array]:
        return [self.declaration.layout.turn(one) for one in self.declaration.reference.spaces]

    @cached_property
    def _distinct_probes(self) -> tuple[list[Probe], NDArray[np.intp]]:
        """The columns of a matrix share one probe, which is worked out once."""
        used, places = np.unique(self.probe_index, return_inverse=True)
        probes = []
        for k in used:
            probe, share = self.transcript.probes[k], self.transcript.shares[k]
            if share != 1:
                probe = replace(probe, time=probe.time * share)
            if self.j2_factor != 1:
                probe = probe.on(j2=probe.orbit.j2 * self.j2_factor)
            probes.append(probe)
        return probes, places

    @cached_property
    def _loose_errors(self) -> Array:
        return self.scale.errors(False)

    @cached_property
    def _strict_errors(self) -> Array:
        return self.scale.errors(True)


def _finite(angles: Array) -> Array:
    """Calls that are read under a wrong declaration may describe no orbit at all."""
    return np.nan_to_num(angles, posinf=0.0, neginf=0.0)
