"""What a result keeps of a flight, so that a report can draw it."""

import numpy as np

from cwverify.cases import Case
from cwverify.common.arrays import Array, norm
from cwverify.flight.measurement import POSITION, VELOCITY
from cwverify.flight.plan import Impulse
from cwverify.flight.planner import Planner, Trial
from cwverify.results.result import BurnRecord, CaseRecord


def record(case: Case, trial: Trial) -> CaseRecord:
    """The case's description, both paths, the burns and the data tables."""
    planner = trial.planner
    return CaseRecord(
        kind=case.kind,
        title=case.title,
        source=str(case.source or ""),
        display_unit=case.display_unit,
        period=case.orbit.period,
        time=trial.times.tolist(),
        position_error=norm(trial.errors[:, POSITION]).tolist(),
        velocity_error=norm(trial.errors[:, VELOCITY]).tolist(),
        axes=str(case.axes),
        coordinates=case.coordinates.value,
        model_position=_positions(case, trial.predicted, trial.times),
        truth_position=_positions(case, trial.states, trial.times),
        burns=[_burn(case, planner, impulse) for impulse in trial.plan.impulses],
        tables=planner.tables(),
    )


def _positions(case: Case, states: Array, times: Array) -> list[list[float]]:
    own = case.coordinates.from_rectilinear(case.orbit, states, times)
    return list(case.axes.from_rtn(own[:, POSITION]).tolist())


def _burn(case: Case, planner: Planner, impulse: Impulse) -> BurnRecord:
    times = np.array([impulse.time])
    states = planner.predicted(times)
    planned, wanted = (
        coordinates.burn_axes(case.orbit, states[0], impulse.time)
        for coordinates in (impulse.coordinates, case.coordinates)
    )
    change = case.axes.from_rtn(wanted @ (impulse.change @ planned))
    (position,) = _positions(case, states, times)
    return BurnRecord(impulse.name, impulse.time, position, change.tolist())
