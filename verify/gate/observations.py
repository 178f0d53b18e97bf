"""The candidate's answers as physics: inputs and outputs in its declared axes, with n = 1.

A returned matrix becomes one observation a column, so every form is judged in the same way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cwverify.frames.arrays import Array, Mask
from cwverify.gate.declaration import Calls, Declaration
from cwverify.gate.forms import Form, form_of
from cwverify.gate.forms.base import INPUT_POWERS
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe


@dataclass(frozen=True)
class Transcript:
    """The probes that were answered, with the raw numbers that went in and came out (P, K).

    It holds no interpretation, so it can be read again under another declaration.
    """

    probes: Sequence[Probe]
    calls: Calls
    values: Array

    def where(self, keep: Sequence[bool]) -> Self:
        """Only some of the probes."""
        chosen = np.flatnonzero(keep).tolist()
        calls = {name: values[chosen] for name, values in self.calls.items()}
        return type(self)([self.probes[k] for k in chosen], calls, self.values[chosen])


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
class Observations:
    """`inputs` (O, 9) and `outputs` (O, 6) are lengths; an output that is not returned is NaN."""

    declaration: Declaration
    transcript: Transcript
    probe_index: NDArray[np.intp]
    n: Array
    angles: Array
    inputs: Array
    outputs: Array
    chiefs: Array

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

    def __len__(self) -> int:
        return len(self.n)

    def where(self, keep: Mask) -> Self:
        """Only some of the observations."""
        names = ("probe_index", "n", "angles", "inputs", "outputs", "chiefs")
        return replace(self, **{name: getattr(self, name)[keep] for name in names})

    @property
    def form(self) -> Form:
        """The form of the declaration."""
        return form_of(self.declaration)

    @cached_property
    def probes(self) -> list[Probe]:
        """Each observation's probe."""
        return [self.transcript.probes[k] for k in self.probe_index]

    @cached_property
    def alone(self) -> Mask:
        """Which observations have a single input, and reveal the matrix."""
        return np.array([probe.alone for probe in self.probes], dtype=bool)

    @cached_property
    def checks(self) -> NDArray[np.str_]:
        """Each observation's check. Thrust has its own, so that it can be excused on its own."""
        own = np.array([probe.check for probe in self.probes], dtype=str)
        return np.where(self.inputs[:, 6:].any(axis=1) & (own != "flight"), "thrust", own)

    def exact_at(self, angles: Array) -> Array:
        """The exact matrices (..., 6, 9) in the declared axes."""
        rotation = self.declaration.layout.rotation
        finite = np.nan_to_num(angles, posinf=0.0, neginf=0.0)
        return rotation[:6, :6] @ self.form.matrix(self.declaration, finite) @ rotation.T

    @cached_property
    def exact(self) -> Array:
        """Each observation's exact matrix."""
        return self.exact_at(self.angles)

    @cached_property
    def expected(self) -> Array:
        """The right outputs."""
        return self.apply(self.exact)

    def apply(self, matrices: Array) -> Array:
        """The outputs that these matrices would give."""
        return np.asarray((matrices @ self.inputs[:, :, None])[..., 0])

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
