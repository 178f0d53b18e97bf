"""What any solution of the CW equations obeys, tested on the candidate's answers alone."""

from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.matrix_functions import exponential
from cwverify.gate.comparison import Comparison
from cwverify.gate.dynamics.cw import unit_system
from cwverify.gate.suites import suite_for


def identity_errors(seen: Comparison) -> Iterator[tuple[str, float]]:
    """The relative error of each identity that this candidate's answers can be put to."""
    if not suite_for(seen.declaration).is_fitted:
        return
    gaps = nonlinearity(seen)
    if gaps is not None:
        yield "linearity", float(gaps.max())
    order = sorted(seen.declaration.layout.order)
    samples = [seen.recovered.at(f"entries/{k}") for k in (1, 2, 3)]
    matrices = [matrix[np.ix_(order, order)] for matrix in samples if matrix is not None]
    if (
        not seen.declaration.form.coasts
        or len(matrices) < 3
        or np.isnan(matrices).any()
        or not np.allclose(
            seen.recovered.angles[:3] / seen.recovered.angles[0], [1, 2, 3], rtol=1e-12
        )
    ):
        return
    first, second, third = matrices  # at one, two and three equal strides
    yield "composition", _relative(third - second @ first, second, first)

    # A central difference that is exact for any stride h: Φ(t+h) - Φ(t-h) = 2·sinh(A·h)·Φ(t).
    rotation = seen.declaration.layout.rotation[:6, :6]
    stride = seen.recovered.angles[seen.recovered.numbers["entries/1"]]
    step = (rotation @ unit_system()[:, :6] @ rotation.T)[np.ix_(order, order)] * stride
    difference = exponential(step) - exponential(-step)
    yield "equations-of-motion", _relative(third - first - difference @ second, difference, second)


def nonlinearity(seen: Comparison) -> Array | None:
    """Errors (O, 6) of the mixed states against the candidate's own matrix; zero for the others."""
    matrix = seen.recovered.at("entries/1")
    chosen = seen.whose(lambda probe: probe.group == "scales" and probe.row is None)
    if matrix is None or not chosen.any():
        return None
    own = np.nan_to_num(matrix)
    sizes = np.maximum(seen.scale.sizes(False), np.abs(seen.inputs) @ np.abs(own).T)
    gaps = np.abs(seen.outputs - seen.inputs @ own.T) / sizes
    return np.where(chosen[:, None], np.nan_to_num(gaps), 0.0)


def _relative(gap: Array, *factors: Array) -> float:
    """A product's error is its factors' errors, each times the other's size."""
    size = np.prod([max(1.0, np.abs(factor).sum(axis=1).max()) for factor in factors])
    return float(np.nan_to_num(np.abs(gap).max() / (3 * size), nan=np.inf))
