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


class Recovered(NamedTuple):
    """The candidate's matrix at each setting, (S, 6, 9) with n = 1 and NaN where it is unseen."""

    settings: list[str]
    n: Array
    angles: Array
    matrices: Array

    def at(self, setting: str) -> Array | None:
        """One setting's matrix, if all its probes were answered."""
        return self.matrices[self.settings.index(setting)] if setting in self.settings else None


@dataclass(frozen=True)
class Observations(Samples):
    """Samples, with the form that knows their exact answers and judges them."""

    @classmethod
    def read(
        cls, declaration: Declaration, transcript: Transcript, n: Any = None, time: Any = None
    ) -> Self:
        """The transcript under a declaration. `n` or `time` overrides what each call meant."""
        count = len(transcript.probes)
        physics = declaration.decode(transcript.calls, count)
        index, inputs, outputs = _unpack(declaration, physics.inputs, transcript.values)
        rate = (physics.n if n is None else n * np.ones(count))[index]
        angles = rate * (physics.time if time is None else time * np.ones(count))[index]
        inputs = inputs / rate[:, None] ** INPUT_POWERS
        outputs = outputs / rate[:, None] ** np.array(form_of(declaration).output_powers)
        chiefs = np.zeros((count, 6)) if physics.chiefs is None else physics.chiefs
        return cls(declaration, transcript, index, rate, angles, inputs, outputs, chiefs[index])

    @property
    def form(self) -> Form:
        """The form of the declaration."""
        return form_of(self.declaration)

    def exact_at(self, angles: Array) -> Array:
        """The exact matrices (..., 6, 9) in the declared axes."""
        rotation = self.declaration.layout.rotation
        finite = np.nan_to_num(angles, posinf=0.0, neginf=0.0)
        return rotation[:6, :6] @ self.form.matrix(self.declaration, finite) @ rotation.T

    def errors(self, tolerance: float) -> Array:
        """Relative errors (O, 6). A looser tolerance than the default overlooks tiny entries."""
        return self._strict_errors if tolerance <= TOLERANCE else self.form.errors(self, False)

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
    def _strict_errors(self) -> Array:
        return self.form.errors(self, True)


def _unpack(
    declaration: Declaration, inputs: Array, values: Array
) -> tuple[NDArray[np.intp], Array, Array]:
    """Each observation's probe, inputs and outputs, in SI."""
    count, rows = len(values), [slot.row for slot in declaration.slots]
    if not declaration.signature.returns_matrices:
        outputs = np.full((count, 6), np.nan)
        outputs[:, rows] = values * declaration.unit
        return np.arange(count), inputs, outputs
    columns = declaration.columns
    matrices = np.full((count, 9, 6), np.nan)
    matrices[:, [slot.column or 0 for slot in declaration.slots], rows] = values
    matrices[:, 6:] *= declaration.mass
    units = np.tile(np.eye(9)[columns], (count, 1))
    return np.repeat(np.arange(count), len(columns)), units, matrices[:, columns].reshape(-1, 6)
