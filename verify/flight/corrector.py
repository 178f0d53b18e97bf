"""Adjust a linear plan until it meets its constraints under truth.

Dannemiller proposes the step Δv ← Δv - B⁻¹·residuals, with the linear model's own B. That gains two
digits a pass where CW is good. Where it is not, B is replaced by the truth's measured sensitivity.
"""

from collections.abc import Callable

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.errors import PropagationError

NOT_CONVERGED = (
    "The corrector did not converge: no plan near the linear one meets the constraints under "
    "truth. Move away from a singular transfer time, or start closer."
)

_MAX_PASSES = 60
_HALVINGS = 12
_GOOD_PROGRESS = 0.3


def correct(
    residuals: Callable[[Array], Array], guess: Array, jacobian: Array, noise: float
) -> tuple[Array, Array] | None:
    """The unknowns that zero `residuals` and the last Jacobian, or None if there are none nearby.

    Unknowns and residuals are both scaled to lengths. `noise` is the truth's, in m.
    """
    unknowns, errors, measured = guess, residuals(guess), False
    for _ in range(_MAX_PASSES):
        before = norm(errors)
        if before <= noise / 100:
            break
        step = np.linalg.lstsq(jacobian, errors, rcond=1e-11)[0].astype(np.float64)
        halvings = _HALVINGS if measured else 0
        unknowns, errors = _descend(residuals, unknowns, errors, step, halvings)
        if norm(errors) < _GOOD_PROGRESS * before:
            measured = False
        elif norm(errors) <= noise or (measured and norm(errors) == before):
            break
        else:
            jacobian, measured = _sensitivity(residuals, unknowns, errors, noise), True
    return (unknowns, jacobian) if norm(errors) <= 10 * noise else None


def _descend(
    residuals: Callable[[Array], Array], unknowns: Array, errors: Array, step: Array, halvings: int
) -> tuple[Array, Array]:
    """The first of ever shorter steps that helps, or no step."""
    for halving in range(halvings + 1):
        trial = unknowns - step / 2**halving
        try:
            after = residuals(trial)
        except PropagationError:
            continue
        if norm(after) < norm(errors):
            return trial, after
    return unknowns, errors


def _sensitivity(
    residuals: Callable[[Array], Array], unknowns: Array, errors: Array, noise: float
) -> Array:
    nudge = max(1e-5 * float(norm(unknowns) + norm(errors)), 1e3 * noise)
    nudges = nudge * np.eye(len(unknowns))
    columns = [residuals(unknowns + step) - residuals(unknowns - step) for step in nudges]
    return np.column_stack(columns) / (2 * nudge)
