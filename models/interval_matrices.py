"""Transition matrices between any two times, also for models whose equations change with time."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre

from cwverify.common.arrays import Array
from cwverify.common.numerics.chebyshev import Interpolant, fit
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel

_NODES, _WEIGHTS = legendre.leggauss(10)  # exact to rounding over one radian of orbit
_SHORT_ANGLE = 0.5
_PROBES = (0.137, 0.391)  # in orbits: no low harmonic of the orbit repeats at both


class IntervalMatrices:
    """One model about one orbit. Its matrices act on states in the model's own coordinates."""

    def __init__(self, orbit: Orbit, model: LinearModel) -> None:
        self.orbit, self.model = orbit, model
        self._short, self._slopes = _SHORT_ANGLE / orbit.peak_rate, lru_cache(8)(self._fit)

    @cached_property
    def is_time_invariant(self) -> bool:
        """Whether only the length of a span matters, as in CW."""
        first = self.model.system(self.orbit)
        later = (self.model.system(self.orbit, share * self.orbit.period) for share in _PROBES)
        return all(np.allclose(matrix, first, rtol=1e-12, atol=0) for matrix in later)

    def transition(self, starts: Array | float, spans: Array | float) -> Array:
        """Matrices (..., 6, 6) over `spans` that begin at `starts`."""
        starts, spans = np.broadcast_arrays(starts, spans)
        if self.is_time_invariant:
            return self.model.transition(self.orbit, spans)
        first, last = self.model.transition(self.orbit, np.stack([starts, starts + spans]))
        return np.asarray(last @ np.linalg.inv(first))

    def up_to(self, end: float, spans: Array | float) -> Array:
        """Matrices over `spans` that all finish at `end`. Short ones keep their precision."""
        if self.is_time_invariant:
            return self.model.transition(self.orbit, spans)
        spans = np.asarray(spans)
        is_short, matrices = spans <= self._short, np.empty((*spans.shape, 6, 6))
        if not is_short.all():
            matrices[~is_short] = self.transition(end - spans[~is_short], spans[~is_short])
        short = spans[is_short]
        matrices[is_short] = np.eye(6) + short[:, None, None] * self._slopes(end)(short)
        return matrices

    def _fit(self, end: float) -> Interpolant:
        """(Φ - I)/span as a Chebyshev series over short spans.

        A model's own rounding does not shrink with the span. Feedback gains, which grow without
        bound toward `end`, would turn it into a jitter that no integrator can follow.
        """

        def slopes(spans: Array) -> Array:
            return (
                np.asarray(self.transition(end - spans, spans) - np.eye(6)) / spans[:, None, None]
            )

        return fit(slopes, 0.0, self._short)

    def gramian(self, end: float, span: float) -> Array:
        """∫ΦBBᵀΦᵀ over the span before `end`. CW's closed form loses every digit in a short one."""
        weights, response = self._impulse_response(end, span)
        return np.asarray(np.einsum("k,pkia,pkja->ij", weights, response, response))

    def gramians_from_zero(self, times: Array) -> Array:
        """∫Φ⁻¹BBᵀΦ⁻ᵀ over each step between `times`, for steps of under a radian of orbit."""
        halves = np.diff(times)[:, None] / 2
        nodes = times[:-1, None] + halves * (1 + _NODES)
        response = np.linalg.inv(self.model.transition(self.orbit, nodes))[..., 3:]
        return np.asarray(np.einsum("pk,pkia,pkja->pij", halves * _WEIGHTS, response, response))

    def held_response(self, end: float, span: float) -> Array:
        """The state (6, 3) at `end`, for unit thrust that is held over the span before it."""
        weights, response = self._impulse_response(end, span)
        return np.asarray(np.einsum("k,pkia->ia", weights, response))

    def _impulse_response(self, end: float, span: float) -> tuple[Array, Array]:
        panels = int(np.ceil(self.orbit.peak_rate * span))
        half = span / panels / 2
        nodes = half * (2 * np.arange(panels)[:, None] + 1 + _NODES)
        return half * _WEIGHTS, self.up_to(end, nodes)[..., 3:]
