"""Two-impulse transfers as burn plans, for each kind of case that has one."""

from collections.abc import Iterator

import numpy as np

from cwverify.cases.case import Case
from cwverify.cases.kinds.orbit_transfer import TransferCase
from cwverify.common.arrays import Array
from cwverify.flight.base import Measurement
from cwverify.models import Burn, BurnPlan, Constraint, Model, Transfer, two_impulse
from cwverify.models.base import require_linear
from cwverify.models.targeting.orbit_transfer import OrbitTransfer, Timing

_MEANINGS = {
    "non-unique": "is non-unique at this duration; this is the cheapest.",
    "ill-conditioned": "is ill-conditioned: the duration is close to a singular one.",
}


def burn_plan(
    case: Case, model: Model, transfer: Transfer, times: tuple[float, float], goal: Array
) -> tuple[BurnPlan, Array, str]:
    """The plan, burns and remarks of a transfer to `goal`, in the case's axes and coordinates."""
    burns = [Burn("departure", times[0], axes=case.axes), Burn("arrival", times[1], axes=case.axes)]
    constraints = [
        Constraint.component(f"arrival_{name}", times[1], name, value, axes=case.axes)
        for name, value in zip(("x", "y", "z", "vx", "vy", "vz"), goal.tolist(), strict=True)
    ]
    parts = {"in-plane": transfer.in_plane, "cross-track": transfer.cross_track}
    remarks = [
        f"The {part} transfer {_MEANINGS[kind]}" for part, kind in parts.items() if kind != "unique"
    ]
    plan = BurnPlan(case.orbit, burns, constraints, model)
    return plan, np.array([transfer.departure, transfer.arrival]), " ".join(remarks)


def transfer_problem(case: TransferCase, model: Model) -> OrbitTransfer:
    """The case's orbits, ranges and limits, ready to search."""
    ranges = np.array([case.wait.ends, case.flight_time.ends, case.phase.ends])
    limits = np.abs(case.axes.to_rtn(np.array(case.burn_limit))) if case.burn_limit else None
    return OrbitTransfer(case.orbit, require_linear(model), case.start, case.goal, ranges, limits)


def timed_transfer(
    case: Case, problem: OrbitTransfer, timing: Timing
) -> tuple[BurnPlan, Array, str]:
    """`burn_plan` for one timing. Both burns are computed at t = 0, before the wait."""
    orbit, model = problem.orbit, problem.model
    leaving = model.propagate(orbit, problem.start, timing.wait)
    joining = model.propagate(orbit, problem.goal, timing.phase)
    transfer = two_impulse(orbit.after(timing.wait), leaving, timing.flight_time, joining, model)
    goal = case.axes.from_rtn(case.coordinates.from_rectilinear(orbit, joining))
    return burn_plan(case, model, transfer, (timing.wait, timing.wait + timing.flight_time), goal)


def timing_measurements(timing: Timing) -> Iterator[Measurement]:
    """The three variables, and the time of the second burn."""
    times = timing._asdict() | {"arrival_time": timing.wait + timing.flight_time}
    return (Measurement(name, value, "s") for name, value in times.items())
