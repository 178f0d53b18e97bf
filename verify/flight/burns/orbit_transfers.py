"""Two-impulse transfers from one relative orbit to another, after a wait."""

from collections.abc import Iterator

import numpy as np

from cwverify.cases.case import Case
from cwverify.cases.kinds.orbit_transfer import TransferCase
from cwverify.flight.burns.impulsive import BurnSolution
from cwverify.flight.burns.two_burns import two_burn_solution
from cwverify.flight.measurement import Measurement
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.targeting.orbit_transfer import OrbitTransfer, Timing
from cwverify.results.metrics import Metric


def transfer_problem(case: TransferCase, model: Model) -> OrbitTransfer:
    """The case's orbits, ranges and limits, ready to search."""
    ranges = np.array([case.wait.ends, case.flight_time.ends, case.phase.ends])
    limits = np.abs(case.axes.to_rtn(np.array(case.burn_limit))) if case.burn_limit else None
    return OrbitTransfer(case.orbit, require_linear(model), case.start, case.goal, ranges, limits)


def timed_transfer(case: Case, problem: OrbitTransfer, timing: Timing) -> BurnSolution:
    """The transfer for one timing. Both burns are computed at t = 0, before the wait."""
    orbit, model = problem.orbit, problem.model
    leaving = model.propagate(orbit, problem.start, timing.wait)
    joining = model.propagate(orbit, problem.goal, timing.phase)
    goal = case.axes.from_rtn(case.coordinates.from_rectilinear(orbit, joining))
    return two_burn_solution(case, model, timing.wait, leaving, timing.flight_time, goal)


def timing_measurements(timing: Timing) -> Iterator[Measurement]:
    """The three variables, and the time of the second burn."""
    times = timing._asdict() | {"arrival_time": timing.wait + timing.flight_time}
    return (Measurement(Metric(name, "s"), value) for name, value in times.items())
