"""The shipped reference values, flown again by poliastro 0.17. `tox -e poliastro` runs this.

That release needs Python 3.10, where cwverify does not install, so nothing of cwverify is used: the
case files are read, planned and flown here. It covers coasts and impulses about circular orbits.
"""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import tomli
from astropy import units as u
from poliastro.bodies import Body
from poliastro.core.propagation import cowell
from poliastro.maneuver import Maneuver
from poliastro.twobody import Orbit
from scipy.linalg import expm

u.imperial.enable()
FILES = sorted((Path(__file__).parents[2] / "cases/data").glob("*.toml"))
CASES = {path.stem: tomli.loads(path.read_text("utf-8")) for path in FILES}
AXES = {"rtn": np.eye(3), "lvlh": np.array([[0, 1, 0], [0, 0, -1], [-1, 0, 0]])}


def having(kind, *metrics):
    names = [
        n
        for n, case in CASES.items()
        if case["kind"] == kind and "eccentricity" not in case["orbit"]
    ]
    found = [(n, metric) for n in names for metric in metrics if metric in CASES[n]["reference"]]
    assert found
    return pytest.mark.parametrize(("name", "metric"), found)


def si(text, period=None):
    *numbers, unit = text.split()
    size = period if unit == "orbit" else u.Unit(unit).si.scale
    return np.squeeze([float(Fraction(number)) * size for number in numbers])


class Flight:
    """The target starts on the x axis and moves along y."""

    def __init__(self, name):
        self.case, orbit = CASES[name], CASES[name]["orbit"]
        self.mu, self.axes = float(si(orbit["mu"])), AXES[self.case.get("axes", "rtn")]
        if "period" in orbit:
            self.radius = (self.mu * (si(orbit["period"]) / 2 / np.pi) ** 2) ** (1 / 3)
        else:
            self.radius = si(orbit["radius"])
        self.n = np.sqrt(self.mu / self.radius**3)

    @property
    def start(self):
        halves = self.case["position"], self.case.get("velocity", "0 0 0 m/s")
        return np.concatenate([si(text) @ self.axes for text in halves])

    def seconds(self, text):
        return float(si(text, 2 * np.pi / self.n))

    def cw(self, time):
        system = np.eye(6, k=3)
        system[[3, 3, 4, 5], [0, 4, 3, 2]] = 3, 2, -2, -1
        scale = np.repeat([1, self.n], 3)
        return scale[:, None] * expm(system * self.n * time) / scale

    def inertial(self, state):
        r = state[:3] + np.array([self.radius, 0, 0])
        return np.r_[r, state[3:] + np.cross([0, 0, self.n], r)]

    def coast(self, state, times):
        km = np.split(state / 1e3, 2)
        return 1e3 * np.hstack(cowell(self.mu / 1e9, *km, np.atleast_1d(times), rtol=1e-13))

    def relative(self, chaser, times):
        target = self.coast(self.inertial(np.zeros(6)), times)[:, :3]
        up = target / np.linalg.norm(target, axis=1, keepdims=True)
        gap = chaser[:, :3] - target
        return np.c_[(gap * up).sum(1), np.cross(up, gap)[:, 2], gap[:, 2]]

    def require(self, metric, value):
        """To the last pinned digit. A length also gets the integrator's noise."""
        text = self.case["reference"][metric]
        number, unit = (text if isinstance(text, str) else text["value"]).split()
        digit = 10.0 ** Decimal(number).as_tuple().exponent * u.Unit(unit).si.scale
        noise = 1e-6 + 2e-9 * np.linalg.norm(self.start[:3]) if "position" in metric else 0
        assert value == pytest.approx(si(f"{number} {unit}"), rel=0, abs=digit + noise)


@having("drift", "max_position_error", "final_position_error")
def test_drift(name, metric):
    flight = Flight(name)

    def errors(times):
        true = flight.relative(flight.coast(flight.inertial(flight.start), times), times)
        return np.linalg.norm([flight.cw(t)[:3] @ flight.start for t in times] - true, axis=1)

    times = np.linspace(0, flight.seconds(flight.case["duration"]), 1001)[1:]
    coarse = errors(times)
    peak = errors(np.linspace(*times[np.clip(coarse.argmax() + np.array([-1, 1]), 0, 999)], 501))
    flight.require(metric, peak.max() if metric.startswith("max") else coarse[-1])


@having("two-impulse", "total_dv", "miss_position")
def test_two_impulses(name, metric):
    flight = Flight(name)
    time, start = flight.seconds(flight.case["duration"]), flight.start
    phi = flight.cw(time)
    leaving = np.r_[start[:3], np.linalg.lstsq(phi[:3, 3:], -phi[:3, :3] @ start[:3], 1e-10)[0]]
    cost = np.linalg.norm(leaving - start) + np.linalg.norm(phi[3:] @ leaving)
    miss = np.linalg.norm(flight.relative(flight.coast(flight.inertial(leaving), time), time))
    flight.require(metric, cost if metric == "total_dv" else miss)


def local_axes(position):
    up = position / np.linalg.norm(position)
    ahead = np.cross([0, 0, 1], up) / np.hypot(*up[:2])
    return np.array([up, ahead, np.cross(up, ahead)])


def test_dannemillers_pinned_burns_miss_as_pinned():
    """He starts at rest in curvilinear coordinates, and burns along the chaser's own axes."""
    flight = Flight("dannemiller")
    theta, phi = flight.start[1:3] / flight.radius
    r = flight.radius * np.array(
        [np.cos(phi) * np.cos(theta), np.cos(phi) * np.sin(theta), np.sin(phi)]
    )
    state, time = np.r_[r, np.cross([0, 0, flight.n], r)], 0.0
    for burn in flight.case["burn"]:
        if "wait" in burn:
            time += flight.seconds(burn["wait"])
            (state,) = flight.coast(state, flight.seconds(burn["wait"]))
        pinned = [flight.case["reference"].get(f"dv_{burn['name']}_{k}", "0 m/s") for k in "xyz"]
        state[3:] += np.array([si(text) for text in pinned]) @ flight.axes @ local_axes(state[:3])
    flight.require("miss_position", np.linalg.norm(flight.relative(state[None], time)))


def test_the_hohmann_transfer():
    flight = Flight("hohmann-geo")
    planet = Body(None, flight.mu * u.m**3 / u.s**2, "Earth", R=0 * u.m)
    start = Orbit.circular(planet, si(flight.case["start_radius"]) * u.m)
    cost = Maneuver.hohmann(start, flight.radius * u.m).get_total_cost()
    flight.require("total_dv", cost.to_value("m/s"))
