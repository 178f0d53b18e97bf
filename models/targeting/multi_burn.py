"""Any burns against any constraints, as one linear system: constraints = A·s0 + B·Δv.

Source: Dannemiller, Multi-Maneuver Clohessy-Wiltshire Targeting.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_states, norm, state_units
from cwverify.common.errors import InputError, PlanError
from cwverify.frames.orbit import Orbit
from cwverify.models.base import Model, pace
from cwverify.models.registry import linear
from cwverify.models.targeting.cheapest import cheapest
from cwverify.models.targeting.constraints import Burn, Constraint

# Judged on the scaled matrix: in mixed units a sound plan can have a condition number of 1e8.
_SINGULAR = 1e-11
_REACHED = 1e-9  # of the distances involved, for inputs that were typed with ten digits


class BurnPlan:
    """Burns and constraints, in the model's coordinates. It is factorised once, for any start.

    `start_matrix` is A, for `rtn` states. `burn_matrix` is B, with one column for each free
    component, in the order given.
    """

    def __init__(
        self,
        orbit: Orbit,
        burns: Sequence[Burn],
        constraints: Sequence[Constraint],
        model: str | Model = "cw",
    ) -> None:
        if not burns or not constraints:
            raise InputError("A plan needs at least one burn and one constraint. Add them.")
        self.orbit, self.model = orbit, linear(model)
        self.burns, self.constraints = tuple(burns), tuple(constraints)
        self.duration = max([b.time for b in burns] + [c.time for c in constraints])
        self.values = np.array([constraint.value for constraint in constraints])
        self.rows = np.array([self._row(constraint) for constraint in constraints])
        self.start_matrix = self._effects_of_state_at(0.0)
        self.burn_matrix = np.hstack([self._effects_of(burn) for burn in burns])
        # Dividing a constraint by its scale makes it a length.
        self.pace = pace(orbit, self.duration)
        self.scales = norm(self.rows * state_units(self.pace))

    def solve(self, states: Any) -> Array:
        """The burns (..., burns, 3) in `rtn` and m/s, for rectilinear start states (..., 6).

        Where many plans meet the constraints, the result is the cheapest. Where none does,
        PlanError is raised.
        """
        starts = self.model.coordinates.from_rectilinear(self.orbit, as_states(states))
        needed = self.values - starts @ self.start_matrix.T
        if self.is_regular:
            return self.burns_from(needed @ self._inverse.T)
        sizes = norm(starts / state_units(self.pace)) + norm(self.values / self.scales)
        pairs = zip(needed.reshape(-1, len(self.values)) / self.scales, sizes.flat, strict=True)
        distances = np.reshape([self._singular(*pair) for pair in pairs], (*sizes.shape, -1))
        return self.burns_from(distances * self.pace)

    @cached_property
    def is_regular(self) -> bool:
        """Whether there is exactly one plan for every start."""
        return self.burn_matrix.shape == (self._rank(self.scaled_burn_matrix),) * 2

    @property
    def is_unique(self) -> bool:
        """Whether the constraints leave no burn free."""
        return self._rank(self.scaled_burn_matrix) == len(self.burn_matrix.T)

    def burns_from(self, components: Array) -> Array:
        """Free components (..., K) as `rtn` burns (..., burns, 3)."""
        edges = np.cumsum([len(burn.free) for burn in self.burns])[:-1]
        parts = zip(np.split(components, edges, axis=-1), self.burns, strict=True)
        return np.stack([part @ burn.directions for part, burn in parts], axis=-2)

    @cached_property
    def scaled_burn_matrix(self) -> Array:
        """B without units: constraints as lengths, and burns as the distances they cover."""
        return self.burn_matrix * self.pace / self.scales[:, None]

    @cached_property
    def _inverse(self) -> Array:
        return np.asarray(np.linalg.inv(self.scaled_burn_matrix) * self.pace / self.scales)

    def _singular(self, needed: Array, size: float) -> Array:
        """The free components as distances, if the constraints that repeat others are met too."""
        matrix, rank = self.scaled_burn_matrix, self._rank(self.scaled_burn_matrix)
        self._require_consistent_constraints(needed, _REACHED * size)
        if matrix.shape[1] > len(matrix):
            self._require_determined_burns()
        left, gains, right = np.linalg.svd(matrix)
        least = right[:rank].T @ (left[:, :rank].T @ needed / gains[:rank])
        return cheapest(least, right[rank:].T, [len(burn.free) for burn in self.burns])

    def _row(self, constraint: Constraint) -> Array:
        """The constraint as a function of the state. Acceleration is the model's."""
        weights = np.array(constraint.weights)
        row = weights[:6] + weights[6:] @ self.model.system(self.orbit, constraint.time)[3:]
        return np.asarray(row)

    def _effects_of_state_at(self, time: float) -> Array:
        spans = [constraint.time - time for constraint in self.constraints]
        transitions = self.model.transition(self.orbit.after(time), spans)
        return np.asarray(np.einsum("ki,kij->kj", self.rows, transitions))

    def _effects_of(self, burn: Burn) -> Array:
        felt = np.array([constraint.follows(burn) for constraint in self.constraints])
        effects = self._effects_of_state_at(burn.time)[:, 3:] @ burn.directions.T
        return np.where(felt[:, None], effects, 0.0)

    def _rank(self, matrix: Array) -> int:
        floor = _SINGULAR * max(1.0, float(np.abs(self.scaled_burn_matrix).max()))
        return int(np.linalg.matrix_rank(matrix, tol=floor))

    def _require_consistent_constraints(self, needed: Array, allowed: float) -> None:
        """Blame the earliest constraint that those before it have already decided otherwise."""
        order = sorted(
            range(len(self.constraints)),
            key=lambda k: (self.constraints[k].time, self.constraints[k].side == "after"),
        )
        kept = list[int]()
        for k in order:
            matrix, name = self.scaled_burn_matrix, self.constraints[k].name
            if self._rank(matrix[[*kept, k]]) > len(kept):
                kept.append(k)
                continue
            shares = np.linalg.lstsq(matrix[kept].T, matrix[k], rcond=None)[0]
            if abs(needed[k] - shares @ needed[kept]) <= allowed * max(1.0, float(norm(shares))):
                continue
            if self._rank(matrix[[k]]) == 0:
                raise PlanError(
                    f"Constraint {name} cannot be met: no free component of an earlier burn "
                    "moves it. Free another component, retime a burn, or drop the constraint."
                )
            strong = np.flatnonzero(np.abs(shares) > 1e-8 * np.abs(shares).max())
            rivals = ", ".join(self.constraints[kept[j]].name for j in strong)
            raise PlanError(
                f"Constraint {name} cannot be met: the burns that move it are already fixed by "
                f"{rivals}. Free another component, retime a burn, or drop one of them."
            )

    def _require_determined_burns(self) -> None:
        matrix = self.scaled_burn_matrix
        components = [(burn.name, letter) for burn in self.burns for letter in burn.free]
        for count, (name, letter) in enumerate(components):
            if self._rank(matrix[:, : count + 1]) <= count:
                raise PlanError(
                    f"No constraint is left to decide component {letter} of burn {name}: the plan "
                    f"has {len(components)} free components and {len(matrix)} constraints. "
                    "Add a constraint, or free fewer components."
                )
