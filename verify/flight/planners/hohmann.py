"""A Hohmann transfer, alone or followed by a linear rendezvous, flown end to end under truth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.cases.fields import ORBITS
from cwverify.cases.kinds.hohmann import HohmannCase, Rendezvous, Rocket
from cwverify.common.arrays import Array, norm
from cwverify.flight.burns.far_transfers import FarTransfer
from cwverify.flight.burns.impulsive import ImpulsivePlanner
from cwverify.flight.burns.two_burns import two_burn_solution
from cwverify.flight.measurement import POSITION, Measurement, prefixed
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.sampling import sample_times
from cwverify.flight.true_flight import TrueFlight
from cwverify.frames.orbit import Orbit
from cwverify.models import Model
from cwverify.models.targeting.hohmann import ApsisTransfer, final_mass
from cwverify.results.data import DataTable, data_table
from cwverify.truth import Truth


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
        self.times = np.union1d(self.times, sample_times(parking, self.far.arrival_time))
        if table:
            late = self.duration - sample_times(self.orbit, table.coast + table.duration)
            self.times = np.union1d(self.times, late)

    def predicted(self, times: Array) -> Array:
        """The conics, and the model from the first rendezvous burn on."""
        states = self.far.conic_states(times)
        if self.closing:
            first = self.closing.system.burns[0].time
            late, (leaving,) = times >= first, self.far.conic_states(np.array([first]))
            states[late] = self.closing.predicted_from(first, leaving, times[late])
        return states

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The whole flight, the transfer, the masses, then the alternatives."""
        yield from self._whole(trial)
        yield from prefixed("hohmann_", self._transfer(trial.truth, self.far))
        for impulse in self.far.impulses:
            yield Measurement(f"dv_{impulse.name}", float(norm(impulse.change)), "m/s")
        yield Measurement("wait", self.far.wait, "s")
        yield Measurement("lead_angle", self.far.needed_lead, "rad")
        if rocket := self.case.rocket:
            yield from _masses(rocket, float(trial.flight.dv))
            yield from _budgets(rocket)
        first, last = self.case.radii
        for ratio in self.case.bielliptic:
            transfer = ApsisTransfer(self.orbit.mu, (first, ratio * max(first, last), last))
            far = replace(self.far, transfer=transfer, lead_angle=None)
            name = f"bielliptic_{ratio:.12g}_".replace(".", "_")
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
        return ImpulsivePlanner(self.case, self.far.plan.start, solution, self.far.impulses)

    def _whole(self, trial: Trial) -> Iterator[Measurement]:
        """Each total counts every burn. Correction changes only those of the rendezvous."""
        if self.closing is None:
            yield Measurement("total_dv", float(trial.flight.dv), "m/s")
            yield from trial.misses(trial.flight.final)
            yield from trial.error_and_separation()
            return
        for item in self.closing.measure(trial):
            if item.metric.endswith("total_dv"):
                total = None if item.value is None else item.value + self.far.transfer.total_dv
                yield replace(item, value=total)
                item = replace(item, metric=item.metric.replace("total", "rendezvous"), note="")
            yield item

    def _transfer(self, truth: Truth, far: FarTransfer) -> Iterator[Measurement]:
        """Its cost and time, and how far from its plan it really ends."""
        times = np.array([impulse.time for impulse in far.impulses])
        true = TrueFlight(far.plan, truth, times)
        yield Measurement("dv", far.transfer.total_dv, "m/s")
        yield Measurement("time", float(far.transfer.times[-1]), "s")
        gap = true.flight.final - far.conic_states(times)[-1]
        yield true.length("miss_position", norm(gap[POSITION]))


def _masses(rocket: Rocket, dv: float) -> Iterator[Measurement]:
    left = float(final_mass(rocket.mass, dv, rocket.exhaust_speed))
    yield Measurement("final_mass", left, "kg")
    yield Measurement("propellant_mass", rocket.mass - left, "kg")


def _budgets(rocket: Rocket) -> Iterator[Measurement]:
    """The masses for each named Δv, and from the second on, what it takes beyond the first."""
    left = final_mass(rocket.mass, np.array([*rocket.budgets.values()]), rocket.exhaust_speed)
    for index, (name, dv) in enumerate(rocket.budgets.items()):
        yield from prefixed(f"{name}_", _masses(rocket, dv))
        if index:
            yield Measurement(f"{name}_extra_propellant", float(left[0] - left[index]), "kg")
