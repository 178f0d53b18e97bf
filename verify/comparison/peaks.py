"""How high an error can rise between two samples, judged from the samples alone."""

import numpy as np

from cwverify.common.arrays import Array, Mask, norm


def ceilings(times: Array, errors: Array, half: int, holes: Mask) -> Array:
    """For each step (M - 1,), a size that one half of `errors` (M, 6) should stay below.

    A curve leaves its chord by a quarter of the step times its change of slope if it has one
    corner, as at a burn, and by half as much if it bends evenly. `holes`, being unknown, get zero.
    """
    steps, part = np.diff(times)[:, None], errors[:, 3 * half : 3 * half + 3]
    chords = np.where(holes[:, None], 0.0, np.diff(part, axis=0) / steps)
    if half:  # no accelerations are known, so the neighbouring chords stand in for the slopes
        turns = norm(np.diff(np.pad(chords, ((1, 1), (0, 0))), axis=0))
        turn = np.maximum(turns[:-1], turns[1:])
    else:
        turn = 2 * np.maximum(norm(errors[:-1, 3:] - chords), norm(errors[1:, 3:] - chords))
    sizes = norm(part)
    return np.where(holes, 0.0, np.maximum(sizes[:-1], sizes[1:]) + steps[:, 0] * turn / 4)
