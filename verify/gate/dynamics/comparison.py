"""The answers beside the exact ones, in `rtn` and in natural units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.exchange import Exchange, transcript_of
from cwverify.gate.options import TOLERANCE
from cwverify.gate.reference import Formula
from cwverify.gate.suites.ellipses import Scene, target_state

_SINGLE = 2.0**29  # how much coarser float32 is
_ILL_CONDITIONED = 1e6


class Answered(NamedTuple):
    """One usable answer, or one row of a trajectory, as it came."""

    scene: Scene
    exchange: Exchange
    values: Array


class Compared(NamedTuple):
    """`gaps` (outputs, columns) is NaN where nothing is returned. A vector has one column.

    `whole` is the size of the exact answer, `own` that of its physics, and `unexplained` each gap
    less what right code may lose. `expected` is as the candidate would give it.
    """

    scene: Scene
    answered: Answered
    gaps: Array
    expected: Array
    whole: float
    own: float
    unexplained: Array

    @property
    def check(self) -> str:
        """The check that it counts against."""
        if self.scene.goal is not None:
            return "goal"
        return "thrust" if self.scene.label.startswith("u") else self.scene.check


def answers_in(declaration: OtherDeclaration, exchanges: Sequence[Exchange]) -> list[Answered]:
    """A fundamental matrix counts only as Ψ(t)·Ψ(0)⁻¹."""
    by_id, transcript = (
        {one.probe.id: one for one in exchanges},
        transcript_of(declaration, exchanges),
    )
    found = [
        Answered(replace(probe, time=probe.time * share), by_id[probe.id], values)
        for probe, values, share in zip(
            transcript.probes, transcript.values, transcript.shares, strict=True
        )
        if isinstance(probe, Scene)
    ]
    return [*_from_the_start(found)] if declaration.signature.gives("fundamental") else found


def _from_the_start(found: Sequence[Answered]) -> Iterator[Answered]:
    starts = {one.scene.setting: one.values for one in found if one.scene.label == "start"}
    for one in (one for one in found if one.scene.alone and one.scene.setting in starts):
        size = round(len(one.values) ** 0.5)
        first, last = (
            values.reshape(size, size) for values in (starts[one.scene.setting], one.values)
        )
        try:
            yield one._replace(values=np.asarray(np.linalg.solve(first.T, last.T).T.ravel(), float))
        except np.linalg.LinAlgError:
            yield one._replace(values=0 * one.values)


@dataclass(frozen=True)
class ProbeComparison:
    """Every answer against one formula. `j2_factor` is that of the code's own J2·R²."""

    declaration: OtherDeclaration
    answers: Sequence[Answered]
    formula: Formula
    j2_factor: float = 1.0

    @cached_property
    def each(self) -> list[Compared]:
        """Without the transfers that are too nearly singular to show anything."""
        return [*self]

    def __iter__(self) -> Iterator[Compared]:
        return (found for one in self.answers if (found := self._compared(one)))

    @cached_property
    def typical_error(self) -> float:
        """A mean of logarithms, so that a few wrong entries do not hide what the rest fit."""
        errors = [np.abs(one.gaps[~np.isnan(one.gaps)]) / one.own for one in self.each]
        return float(np.log(np.clip(np.hstack([1.0, *errors]), 1e-13, 1)).mean())

    @cached_property
    def worst(self) -> float:
        """The largest error, on the scale of the physics."""
        return max((float(one.unexplained.max() / one.own) for one in self.each), default=np.inf)

    def against(self, formula: Formula) -> Self:
        """The same answers, beside another formula."""
        return replace(self, formula=formula)

    @cached_property
    def _is_single(self) -> bool:
        """That excuses nothing unless a tolerance is stated, and the answers show it."""
        numbers = np.hstack([one.values for one in self.answers])
        is_stated = self.declaration.options.tolerance > TOLERANCE
        return is_stated and bool((numbers.astype(np.float32) == numbers).all())

    def _compared(self, one: Answered) -> Compared | None:
        declaration, scene = self.declaration, one.scene
        scene = scene if self.j2_factor == 1 else replace(scene, j2=scene.j2 * self.j2_factor)
        rows, columns = declaration.weights(scene)
        exact, rounding = self.formula(scene), declaration.kind.rounding(scene)
        if declaration.form == "targeting":
            exact, hardness = burns(exact, declaration.signature.gives("v0"))
            if not hardness < _ILL_CONDITIONED:
                return None
            rounding *= hardness
        rounding *= 1e3 if declaration.signature.gives("fundamental") else 1
        values, whole, own = self._with_sizes(scene, exact, rows, columns)
        # An inertial state, and any answer that is not linear, is rounded beside the orbit's size.
        beside_orbit = (
            exact.ndim == 1
            or declaration.spaces[1] == "inertial"
            or declaration.signature.takes("deputy", "rd")
        )
        rounding *= whole + beside_orbit * (1 + whole / max(self._size(scene, columns), 1e-9)) / 30
        if declaration.signature.gives("deputy", "rd", "vd"):
            values = values + target_state(scene.orbit)[:, None]
        if (more := declaration.companions_change(scene)).size:
            values, rows = (
                np.vstack([values, more[:, None]]),
                np.hstack([rows, (1 + np.abs(more)) / whole]),
            )
        places, gaps = declaration.places(scene), np.full(values.shape, np.nan)
        expected = values[places.rows, places.columns]
        gaps[places.rows, places.columns] = one.values / places.factors - expected
        if declaration.spaces == ("state", "roe") and values.shape[1] == 1:
            gaps[1] -= math.tau * np.round(gaps[1] / math.tau)  # δλ is an angle
        gaps = gaps / rows[:, None] * (columns if values.shape[1] > 1 else 1)
        rounding *= _SINGLE / 30 if self._is_single else 1
        unexplained = np.fmax(np.abs(gaps) - rounding, 0.0)
        return Compared(scene, one, gaps, expected * places.factors, whole, own, unexplained)

    def _with_sizes(
        self, scene: Scene, exact: Array, rows: Array, columns: Array
    ) -> tuple[Array, float, float]:
        """The exact outputs, their size, and that of the part which is physics."""
        trivial, size = (
            self.declaration.kind.trivial(self.declaration, scene),
            self._size(scene, columns),
        )
        if exact.ndim == 1:
            whole = max(float(np.abs(exact / rows).max()), size)
            own = float(np.abs((exact - trivial @ scene.inputs) / rows).max())
            return exact[:, None], whole, max(own, 1e-4 * whole)
        whole, own = (
            float(np.abs(m[:, :9] * columns / rows[:, None]).max())
            for m in (exact, exact[:, :9] - trivial)
        )
        if self.declaration.signature.returns_matrices:
            return exact, whole, max(own, 1e-6 * whole)
        inputs = np.hstack([scene.inputs, np.zeros(6) if scene.goal is None else scene.goal])
        return (
            (exact @ inputs[: exact.shape[1]])[:, None],
            whole * size,
            max(own, 1e-6 * whole) * size,
        )

    def _size(self, scene: Scene, columns: Array) -> float:
        return float(np.abs(scene.inputs / columns).max()) or 1e-6


def burns(transition: Array, as_velocity: bool) -> tuple[Array, float]:
    """The map (6, 15) from the start and the goal to both burns, and how it magnifies rounding."""
    (rr, rv), (vr, vv) = transition[:, :6].reshape(2, 3, 2, 3).swapaxes(1, 2)
    matrix, inverse = np.zeros((6, 15)), np.linalg.inv(rv + 1e-300 * np.eye(3))
    matrix[:3, :3], matrix[:3, 9:12] = -inverse @ rr, inverse
    matrix[3:] = -vv @ matrix[:3]
    matrix[3:, :3] -= vr
    matrix[3:, 12:] = np.eye(3)
    matrix[:3, 3:6] = 0 if as_velocity else -np.eye(3)
    return matrix, float(np.abs(inverse).max() * np.abs(transition).max())
