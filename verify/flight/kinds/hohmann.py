"""A Hohmann transfer, alone or followed by a linear rendezvous, flown end to end under truth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.cases.fields import ORBITS
from cwverify.cases.kinds.hohmann import HohmannCase, Rendezvous, Rocket
from cwverify.common.arrays import Array, norm, state_size
from cwverify.flight.base import POSITION, VELOCITY, Flight, Measurement, Trial, prefixed
from cwverify.flight.burns.far_transfers import FarTransfer
from cwverify.flight.burns.impulsive import ImpulsiveFlight
from cwverify.flight.burns.two_burns import burn_plan
from cwverify.flight.impulses import Impulse
from cwverify.flight.sampling import sample_times
from cwverify.frames.orbit import Orbit
from cwverify.models import Model, two_impulse
from cwverify.models.targeting.hohmann import ApsisTransfer, final_mass
from cwverify.results.data import DataTable, data_table
from cwverify.truth import Truth


class _Closing(ImpulsiveFlight):
    """The rendezvous. It is planned from where the transfer should end, and flown after it."""

    def __init__(
        self, case: HohmannCase, table: Rendezvous, model: Model, far: FarTransfer
    ) -> None:
        self.far, leaving = far, far.arrival_time + table.coast
        arriving, goal = leaving + table.duration, np.append(table.goal_position, np.zeros(3))
        self.leaving = far.planned(np.array([leaving]))[0]
        end = case.state(table.goal_position, (0.0, 0.0, 0.0), arriving)
        transfer = two_impulse(case.orbit.after(leaving), self.leaving, table.duration, end, model)
        planned = burn_plan(case, model, transfer, (leaving, arriving), goal)
        super().__init__(case, far.start, *planned)

    def predicted(self, times: Array) -> Array:
        """The conics, and the model from the first rendezvous burn on."""
        states, first = self.far.planned(times), self.plan.burns[0].time
        states[times >= first] = self.predicted_from(first, self.leaving, times[times >= first])
        return states

    def _impulses(self, burns: Array) -> list[Impulse]:
        return [*self.far.impulses, *super()._impulses(burns)]


class HohmannFlight(Flight):
    """Bi-elliptic transfers between the same orbits are costed and flown beside it."""

    def __init__(self, case: HohmannCase, model: Model) -> None:
        self.case, table = case, case.rendezvous
        transfer = ApsisTransfer(case.orbit.mu, case.radii)
        self.far = FarTransfer(case.orbit, transfer, table.behind if table else 0, case.lead_angle)
        parking = Orbit(min(case.radii), mu=case.orbit.mu)
        ORBITS.require(self.far.arrival_time / parking.period, "The transfer with its wait")
        self.closing = _Closing(case, table, model, self.far) if table else None
        super().__init__(
            case, model, self.closing.duration if self.closing else self.far.arrival_time
        )
        self.times = np.union1d(self.times, sample_times(parking, self.far.arrival_time))
        if table:
            span = table.coast + table.duration
            late = self.duration - sample_times(self.orbit, span)
            self.times = np.union1d(self.times, late)

    def predicted(self, times: Array) -> Array:
        """The plan."""
        return self.closing.predicted(times) if self.closing else self.far.planned(times)

    def flown(self, truth: Truth, times: Array) -> Array:
        """Every burn, applied unchanged."""
        return (self.closing or self.far).flown(truth, times)

    def impulses(self) -> list[Impulse]:
        """The transfer's burns, then those of the rendezvous."""
        return self.closing.impulses() if self.closing else self.far.impulses

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The whole flight, the transfer, the masses, then the alternatives."""
        yield from self._whole(trial)
        yield from prefixed("hohmann_", self._transfer(trial.truth, self.far))
        for impulse in self.far.impulses:
            yield Measurement(f"dv_{impulse.name}", float(norm(impulse.change)), "m/s")
        yield Measurement("wait", self.far.wait, "s")
        yield Measurement("lead_angle", self.far.needed_lead, "rad")
        if rocket := self.case.rocket:
            yield from _masses(rocket, self._total_dv)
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
        burns, rocket = self.impulses(), self.case.rocket
        sizes = norm(np.array([burn.change for burn in burns]))
        columns = {"burn": [b.name for b in burns], "time": [b.time for b in burns], "dv": sizes}
        if rocket:
            masses = final_mass(rocket.mass, np.cumsum(sizes), rocket.exhaust_speed)
            columns |= {"propellant": -np.diff(masses, prepend=rocket.mass), "mass": masses}
        return {"budget": data_table(columns)}

    @property
    def _total_dv(self) -> float:
        return sum(float(norm(impulse.change)) for impulse in self.impulses())

    def _whole(self, trial: Trial) -> Iterator[Measurement]:
        """Each total counts every burn. Correction changes only those of the rendezvous."""
        if self.closing is None:
            yield Measurement("total_dv", self._total_dv, "m/s")
            yield trial.length("miss_position", norm(trial.states[-1, POSITION]))
            yield trial.speed("miss_velocity", norm(trial.states[-1, VELOCITY]))
            yield trial.max_position_error()
            yield trial.max_separation()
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
        states = far.flown(truth, times)
        size = float(state_size(states, self.orbit.mean_motion).max())
        miss = float(norm((states - far.planned(times))[-1, POSITION]))
        yield Measurement("dv", far.transfer.total_dv, "m/s")
        yield Measurement("time", float(far.transfer.times[-1]), "s")
        yield Measurement("miss_position", miss, "m", truth.noise(self.orbit, size, times[-1]))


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


plan = HohmannFlight
