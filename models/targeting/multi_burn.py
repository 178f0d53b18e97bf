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
from cwverify.models.targeting.constraints import Burn, Constraint

# Judged on the scaled matrix: in mixed units a sound plan can have a condition number of 1e8.
_SINGULAR = 1e-11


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
        """The burns (..., burns, 3) in `rtn` and m/s, for rectilinear start states (..., 6)."""
        starts = self.model.coordinates.from_rectilinear(self.orbit, as_states(states))
        return self.burns_from((self.values - starts @ self.start_matrix.T) @ self._inverse.T)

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
        self._require_independent_constraints()
        self._require_determined_burns()
        return np.asarray(np.linalg.inv(self.scaled_burn_matrix) * self.pace / self.scales)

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

    def _require_independent_constraints(self) -> None:
        """Blame the earliest constraint that the burns cannot set apart from those before it."""
        order = sorted(
            range(len(self.constraints)),
            key=lambda k: (self.constraints[k].time, self.constraints[k].side == "after"),
        )
        matrix, names = self.scaled_burn_matrix[order], [self.constraints[k].name for k in order]
        for count, name in enumerate(names):
            if self._rank(matrix[: count + 1]) > count:
                continue
            if self._rank(matrix[count : count + 1]) == 0:
                raise PlanError(
                    f"Constraint {name} cannot be met: no free component of an earlier burn "
                    "moves it. Free another component, retime a burn, or drop the constraint."
                )
            shares = np.abs(np.linalg.lstsq(matrix[:count].T, matrix[count], rcond=None)[0])
            rivals = [names[k] for k in np.flatnonzero(shares > 1e-8 * shares.max())]
            raise PlanError(
                f"Constraint {name} cannot be met: the burns that move it are already fixed by "
                f"{', '.join(rivals)}. Free another component, retime a burn, or drop one of them."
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
