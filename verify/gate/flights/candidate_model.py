"""The candidate's own numbers, dressed as a linear model so that they can plan burns."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.gate.dynamics.cw import MODEL
from cwverify.models import LinearModel


class CandidateModel(LinearModel):
    """`matrix_at(time)` is the candidate's transition matrix, in SI and `rtn`."""

    name = "candidate"

    def __init__(self, matrix_at: Callable[[float], Array]) -> None:
        self._matrix_at = matrix_at

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """A plan never uses a burn's effect on the past, so the candidate is not asked for it."""
        spans = np.asarray(times, dtype=np.float64)
        matrices = [
            self._matrix_at(span) if span > 0 else np.eye(6) for span in spans.ravel().tolist()
        ]
        return np.reshape(matrices, (*spans.shape, 6, 6))

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """What an acceleration constraint means is part of the case, not of the candidate."""
        return MODEL.system(orbit)


class _CurvilinearCandidateModel(CandidateModel):
    coordinates = Coordinates.CURVILINEAR


def candidate_model(
    coordinates: Coordinates, matrix_at: Callable[[float], Array]
) -> CandidateModel:
    """A stand-in that is read in a case's coordinates."""
    return (
        CandidateModel if coordinates is Coordinates.RECTILINEAR else _CurvilinearCandidateModel
    )(matrix_at)
