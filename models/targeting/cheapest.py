"""Among many plans that meet the same constraints, the one with the least total Δv."""

from collections.abc import Sequence

import numpy as np

from cwverify.common.arrays import Array, norm

_ROUNDINGS = 10.0 ** -np.arange(0, 12.5, 0.5)  # of the plan's size
_STEPS, _HALVINGS = 40, 40


def cheapest(plan: Array, free: Array, sizes: Sequence[int]) -> Array:
    """`plan` + `free` @ p with the least sum of magnitudes. `sizes` cuts it into burns.

    A magnitude has a corner where its burn vanishes. The corner is rounded off, less at each
    pass, and Newton's method follows the minimum.
    """
    if not free.size or not (scale := float(norm(plan))):
        return plan
    owners = np.repeat(np.eye(len(sizes)), sizes, axis=0)
    for rounding in _ROUNDINGS * scale:
        for _ in range(_STEPS):
            plan, before = _improved(plan, free, owners, rounding), plan
            if norm(plan - before) <= 1e-3 * rounding:
                break
    return plan


def _improved(plan: Array, free: Array, owners: Array, rounding: float) -> Array:
    def magnitudes(components: Array) -> Array:
        return np.sqrt(components**2 @ owners + rounding**2)

    own = owners @ magnitudes(plan)
    slope = plan / own
    bend = (np.eye(len(plan)) - np.outer(slope, slope) * (owners @ owners.T)) / own[:, None]
    step = free @ np.linalg.lstsq(free.T @ bend @ free, -free.T @ slope, rcond=1e-14)[0]
    trials = (plan + step / 2**k for k in range(_HALVINGS))
    return next((one for one in trials if magnitudes(one).sum() < magnitudes(plan).sum()), plan)
