"""The reduction in `peak_error`, compiled: one pass over a block, where numpy needs a dozen."""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.compilation import kernel


@kernel
def summits(true: Array, model: Array, out: Array) -> None:
    """Each flight's peak squared distance between two paths (N, M, 6), or NaN if either has one."""
    count = true.shape[1]
    squares = np.empty(count)
    for row in range(len(true)):
        a, b, best, total = true[row].ravel(), model[row].ravel(), 0.0, 0.0
        for m in range(count):
            x, y, z = a[6 * m] - b[6 * m], a[6 * m + 1] - b[6 * m + 1], a[6 * m + 2] - b[6 * m + 2]
            squares[m] = square = x * x + y * y + z * z
            best, total = max(best, square), total + square
        for m in range(1, count - 1):
            before, top, after = squares[m - 1], squares[m], squares[m + 1]
            if (top >= after and top > before) or m == count - 2:
                slope, bend = (after - before) / 2, 2 * top - before - after
                if abs(slope) < bend:
                    best = max(best, top + slope * slope / (2 * bend))
        out[row] = total if math.isnan(total) else best
