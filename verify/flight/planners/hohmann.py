"""A Hohmann transfer, alone or followed by a linear rendezvous, flown end to end under truth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.cases.fields import ORBITS
from cwverify.cases.kinds.hohmann import HohmannCase, Rendezvous, Rocket
from cwverify.common.arrays import Array, norm
from cwverify.flight.burns.far_transfers import FarTransfer
from cwverify.flight.burns.impulsive import ImpulsivePlanner, burn_metric
from cwverify.flight.burns.two_burns import two_burn_solution
from cwverify.flight.measurement import POSITION, Measurement, prefixed
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.sampling import sample_times
from cwverify.flight.true_flight import TrueFlight
from cwverify.frames.orbit import Orbit
from cwverify.models import Model
from cwverify.models.targeting.hohmann import ApsisTransfer, final_mass
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import DV, MISS_POSITION, TOTAL_DV, Better, Metric
from cwverify.truth import Truth

_FINAL_MASS = Metric(
    "final_mass", "kg", better=Better.HIGHER, advice="Limit propellant_mass instead."
)
_RENDEZVOUS_DV = DV.prefixed("rendezvous")
# The rendezvous's own totals are only a part of the whole flight's.
_OF_THE_RENDEZVOUS = {
    TOTAL_DV: _RENDEZVOUS_DV,
    TOTAL_DV.prefixed("corrected"): _RENDEZVOUS_DV.prefixed("corrected"),
}


class HohmannPlanner(Planner):
    """Bi-elliptic transfers between the same orbits are costed and flown beside it."""

    def __init__(self, case: HohmannCase, model: Model) -> None:
        self.case, table = case, case.rendezvous
        transfer = ApsisTransfer(case.orbit.mu, case.radii)
        self.far = FarTransfer(case.orbit, transfer, table.behind if table else 0, case.lead_angle)
        parking = Orbit(min(case.radii), mu=case.orbit.mu)
        ORBITS.require(self.far.arrival_time / parking.period, "The transfer with its wait")
        self.closing = self._rendezvous(table, model) if table else None
        super().__init__(self.closing.plan if self.closing else self.far.plan, model)
        self.modelled_from = self.closing.handover[0] if self.closing else self.duration
        self.times = np.union1d(self.times, sample_times(parking, self.far.arrival_time))
        if table:
            late = self.duration - sample_times(self.orbit, table.coast + table.duration)
            self.times = np.union1d(self.times, late)

    def predicted(self, times: Array) -> Array:
        """The conics, and the model from the first rendezvous burn on."""
        states = self.far.conic_states(times)
        if self.closing:
            late = times >= self.modelled_from
            states[late] = self.closing.predicted(times[late])
        return states

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The whole flight, the transfer, the masses, then the alternatives."""
        yield from self._whole(trial)
        yield from prefixed("hohmann", self._transfer(trial.truth, self.far))
        for impulse in self.far.impulses:
            yield Measurement(burn_metric(impulse.name), float(norm(impulse.change)))
        yield Measurement(Metric("wait", "s"), self.far.wait)
        yield Measurement(Metric("lead_angle", "rad"), self.far.needed_lead)
        if rocket := self.case.rocket:
            yield from _masses(rocket, float(trial.flight.dv))
            yield from _budgets(rocket)
        first, last = self.case.radii
        for ratio in self.case.bielliptic:
            transfer = ApsisTransfer(self.orbit.mu, (first, ratio * max(first, last), last))
            far = replace(self.far, transfer=transfer, lead_angle=None)
            name = f"bielliptic_{ratio:.12g}".replace(".", "_")
            yield from prefixed(name, self._transfer(trial.truth, far))
            if rocket:
                yield from prefixed(name, _masses(rocket, transfer.total_dv))

    def tables(self) -> dict[str, DataTable]:
        """Each burn, with the propellant that it takes and the mass that is left."""
        burns, rocket = self.plan.impulses, self.case.rocket
        sizes = norm(np.array([burn.change for burn in burns]))
        columns = {"burn": [b.name for b in burns], "time": [b.time for b in burns], "dv": sizes}
        if rocket:
            masses = final_mass(rocket.mass, np.cumsum(sizes), rocket.exhaust_speed)
            columns |= {"propellant": -np.diff(masses, prepend=rocket.mass), "mass": masses}
        return {"budget": data_table(columns)}

    def _rendezvous(self, table: Rendezvous, model: Model) -> ImpulsivePlanner:
        """It is planned from where the transfer should end, and flown after that."""
        leaving = self.far.arrival_time + table.coast
        (state,) = self.far.conic_states(np.array([leaving]))
        goal = np.append(table.goal_position, np.zeros(3))
        solution = two_burn_solution(self.case, model, leaving, state, table.duration, goal)
        start, earlier = self.far.plan.start, self.far.impulses
        return ImpulsivePlanner(self.case, start, solution, earlier, (leaving, state))

    def _whole(self, trial: Trial) -> Iterator[Measurement]:
        """Each total counts every burn. Correction changes only those of the rendezvous."""
        if self.closing is None:
            yield Measurement(TOTAL_DV, float(trial.flight.dv))
            yield from trial.misses(trial.flight.final)
            yield from trial.error_and_separation()
            return
        for item in self.closing.measure(trial):
            if item.metric in _OF_THE_RENDEZVOUS:
                total = None if item.value is None else item.value + self.far.transfer.total_dv
                yield replace(item, value=total)
                item = replace(item, metric=_OF_THE_RENDEZVOUS[item.metric], note="")
            yield item

    def _transfer(self, truth: Truth, far: FarTransfer) -> Iterator[Measurement]:
        """Its cost and time, and how far from its plan it really ends."""
        times = np.array([impulse.time for impulse in far.impulses])
        true = TrueFlight(far.plan, truth, times)
        yield Measurement(DV, far.transfer.total_dv)
        yield Measurement(Metric("time", "s"), float(far.transfer.times[-1]))
        gap = true.flight.final - far.conic_states(times)[-1]
        yield true.length(MISS_POSITION, norm(gap[POSITION]))


def _masses(rocket: Rocket, dv: float) -> Iterator[Measurement]:
    left = float(final_mass(rocket.mass, dv, rocket.exhaust_speed))
    yield Measurement(_FINAL_MASS, left)
    yield Measurement(Metric("propellant_mass", "kg"), rocket.mass - left)


def _budgets(rocket: Rocket) -> Iterator[Measurement]:
    """The masses for each named Δv, and from the second on, what it takes beyond the first."""
    left = final_mass(rocket.mass, np.array([*rocket.budgets.values()]), rocket.exhaust_speed)
    for index, (name, dv) in enumerate(rocket.budgets.items()):
        yield from prefixed(name, _masses(rocket, dv))
        if index:
            extra = Metric("extra_propellant", "kg").prefixed(name)
            yield Measurement(extra, float(left[0] - left[index]))
