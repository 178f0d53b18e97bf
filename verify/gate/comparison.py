"""The candidate's answers as physics: inputs and outputs in its declared axes, with n = 1.

A returned matrix becomes one observation a column, so every form is judged in the same way.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms import Form, form_of
from cwverify.gate.forms.base import INPUT_POWERS
from cwverify.gate.forms.samples import Samples, Transcript
from cwverify.gate.options import TOLERANCE
from cwverify.gate.quantities.units import size_of


class Recovered(NamedTuple):
    """The candidate's matrix at each setting, (S, 6, 9) with n = 1 and NaN where it is unseen."""

    settings: list[str]
    n: Array
    angles: Array
    matrices: Array

    def at(self, setting: str) -> Array | None:
        """One setting's matrix, if all its probes were answered."""
        return self.matrices[self.settings.index(setting)] if setting in self.settings else None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Samples):
    """Samples, with the form that knows their exact answers and judges them."""

    @classmethod
    def read(cls, declaration: Declaration, transcript: Transcript, n_factor: Any = 1.0) -> Self:
        """The transcript under a declaration, and for a mean motion that is off by a factor."""
        count, powers = len(transcript.probes), np.array(form_of(declaration).output_powers)
        physics = declaration.decode(transcript.calls, count)
        index, inputs, raw, units = _unpack(declaration, transcript, physics.inputs)
        rate = (physics.n * n_factor)[index]
        angles = rate * (physics.time * transcript.shares)[index]
        inputs, units = inputs / rate[:, None] ** INPUT_POWERS, units / rate[:, None] ** powers
        goals = physics.goals[index] / rate[:, None] ** INPUT_POWERS[:6]
        numbers = inputs, raw * units, goals, physics.chiefs[index], raw, units
        return cls(declaration, transcript, index, rate, angles, *numbers)

    @cached_property
    def expected(self) -> Array:
        """The right outputs."""
        return self.apply(self.exact) + self.form.aimed(self)

    @property
    def form(self) -> Form:
        """The form of the declaration."""
        return form_of(self.declaration)

    def exact_at(self, angles: Array) -> Array:
        """The exact matrices (..., 6, 9) in the declared axes."""
        finite = np.nan_to_num(angles, posinf=0.0, neginf=0.0)
        return self.in_own_axes(self.form.matrix(self.declaration, finite))

    def errors(self, tolerance: float) -> Array:
        """Errors (O, 6) relative to the whole answer. `terms` judges each term on its own scale."""
        return self._strict_errors if tolerance <= TOLERANCE else self._loose_errors

    def distance_to(self, predicted: Array) -> float:
        """The largest relative error, if `predicted` were the right outputs."""
        gaps = np.abs(self.outputs - predicted) / self.form.sizes(self, True)
        return float(np.nan_to_num(gaps, nan=np.inf)[~np.isnan(self.outputs)].max(initial=0.0))

    @cached_property
    def recovered(self) -> Recovered:
        """The matrix at every setting where each input was seen alone."""
        columns, groups = self.declaration.columns, dict[str, list[int]]()
        for k in np.flatnonzero(self.alone):
            groups.setdefault(self.probes[k].setting, []).append(int(k))
        groups = {name: group for name, group in groups.items() if len(group) == len(columns)}
        members = np.array(list(groups.values()), dtype=int).reshape(len(groups), len(columns))
        matrices = np.full((len(groups), 6, 9), np.nan)
        inverse = np.linalg.inv(self.inputs[members][:, :, columns])
        matrices[:, :, columns] = (inverse @ self.outputs[members]).swapaxes(1, 2)
        return Recovered(list(groups), self.n[members[:, 0]], self.angles[members[:, 0]], matrices)

    @cached_property
    def setting_numbers(self) -> dict[str, int]:
        """Each setting's place in `recovered`."""
        return {name: k for k, name in enumerate(self.recovered.settings)}

    @cached_property
    def _loose_errors(self) -> Array:
        return self.form.errors(self, False)

    @cached_property
    def _strict_errors(self) -> Array:
        return self.form.errors(self, True)


def _unpack(
    declaration: Declaration, transcript: Transcript, inputs: Array
) -> tuple[NDArray[np.intp], Array, Array, Array]:
    """Each observation's probe, its inputs in SI, its outputs, and the SI size of their units."""
    count, slots, scales = len(transcript.values), declaration.slots, declaration.scales
    rows, sizes = [slot.row for slot in slots], scales[:6].copy()
    if declaration.signature.form == "targeting":
        sizes[:3] = sizes[3:]
    if not declaration.signature.returns_matrices:
        raw = np.full((count, 6), np.nan)
        raw[:, rows] = transcript.values
        sizes[rows] = [size_of(slot.unit) if slot.unit else sizes[slot.row] for slot in slots]
        return np.arange(count), inputs, raw, np.tile(sizes, (count, 1))
    columns, matrices = declaration.columns, np.full((count, 9, 6), np.nan)
    matrices[:, [slot.column or 0 for slot in slots], rows] = transcript.values
    units = np.tile(sizes / scales[:, None], (count, 1, 1))
    units[:, 6:] *= declaration.masses(transcript.calls, count)[:, None, None]
    index, each = np.repeat(np.arange(count), len(columns)), np.tile(np.eye(9)[columns], (count, 1))
    return index, each, matrices[:, columns].reshape(-1, 6), units[:, columns].reshape(-1, 6)
