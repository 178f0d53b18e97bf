"""The code's own objects, defaults and physical constants are used, and not stand-ins for them."""

import functools
import inspect
import math
from dataclasses import dataclass

import numpy as np
import pytest

from support import other_dynamics as other
from support.candidates import FLOW, evaluate, stm
from support.other_dynamics import EARTH, MU
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

SETTINGS = """
from __future__ import annotations
from dataclasses import dataclass
from my_cw import right

@dataclass(frozen=True)
class Scenario:
    label: str = "demo"
    height_km: float = 550.0
    gm: float = {mu}

    @property
    def n(self):
        return (self.gm / (6378137.0 + {to_metres} * self.height_km) ** 3) ** 0.5

class Stepper:
    def __init__(self, scenario: Scenario):
        self.rate = scenario.n

    def advance(self, state, dt):
        return right(self.rate, dt) @ state

def unannotated(state, cfg, dt):
    return right(cfg.n, dt) @ state

def optional(state, dt, scenario: Scenario | None = None):
    return right((scenario or Scenario()).n, dt) @ state
"""


@pytest.mark.parametrize(
    "words",
    [
        ["own.py:Stepper.advance"],
        ["own.py:Stepper.advance", "--signature", "n, x, t -> state"],
        ["own.py:unannotated"],
        ["own.py:optional"],
    ],
    ids=" ".join,
)
def test_the_real_class_of_settings_is_built(cli, project, words):
    codes = []
    for mu, to_metres in ((MU, 1e3), (MU, 1.0), (10 * MU, 1e3)):
        project("own.py", SETTINGS.format(mu=mu, to_metres=to_metres))
        codes.append(cli("check", *words).code)
    assert codes == [0, 1, 2]  # a μ in no known unit leaves its units a guess


def test_the_signature_that_is_printed_for_it_can_be_pinned(cli, project):
    project("own.py", SETTINGS.format(mu=MU, to_metres=1e3))
    pinned = "height_km=altitude[km], gm=mu, state=x, dt=t -> state"
    assert cli("check", "own.py:Stepper.advance", "--signature", pinned).code == 0


class FixedOrbit:
    n = 0.0011


def test_a_stand_in_is_not_checked_until_the_orbit_is_stated():
    def step(x, orbit: FixedOrbit, t):
        return stm(orbit.n, t) @ x

    assert "stand-in for orbit" in report(step)
    assert (exit_code(step), exit_code(step, strict=True)) == (0, 2)
    assert [exit_code(step, mean_motion=n, strict=True) for n in (0.0011, 0.0012)] == [0, 1]


def with_planet(mu, radius):
    def transition(altitude, t, mu=mu, body_radius=radius):
        return stm(math.sqrt(mu / (body_radius + altitude) ** 3), t)

    return transition


@pytest.mark.parametrize(
    ("mu", "radius", "codes"),
    [
        (MU, EARTH, (0, 0)),
        (MU / 1e9, EARTH / 1e3, (0, 0)),
        (4.28283744e13, 3396190.0, (0, 0)),
        (4e14, 6.4e6, (0, 2)),
        (6.3e10, 4.7e5, (0, 2)),
        (3.896e14, EARTH, (1, 1)),
        (MU, 6278137.0, (1, 1)),
        (MU, EARTH / 1e3, (1, 1)),
    ],
)
def test_default_constants(mu, radius, codes):
    code, signature = with_planet(mu, radius), "altitude, t, mu, body_radius -> stm"
    assert (exit_code(code, signature), exit_code(code, signature, strict=True)) == codes


@pytest.mark.parametrize(("own", "code"), [(MU, 0), (3.986e14, 0), (MU / 10, 1), (MU / 1e9, 0)])
def test_a_constant_behind_a_default_of_none(own, code):
    def circular(radius, t, mu=None):
        return stm(math.sqrt((mu or own) / radius**3), t)

    def elements(a, t, mu=None):
        return other.evaluate(other.KEPLERIAN, n=math.sqrt((mu or own) / a**3), t=t)

    assert exit_code(circular) == exit_code(elements, "a, t, mu -> stm", dynamics="roe") == code


def test_such_a_constant_must_be_in_the_unit_that_the_code_states():
    def transition(radius_m, t, mu=None):
        return stm(math.sqrt((mu or MU / 1e9) / radius_m**3), t)

    assert exit_code(transition) == 1


@pytest.mark.parametrize(("without_mass", "code"), [(1.0, 0), (0.0, 1)])
def test_a_mass_that_defaults_to_none(without_mass, code):
    def step(x, u, n, t, mass=None):
        return evaluate(FLOW, n, t) @ np.r_[x, u / mass if mass else u * without_mass]

    assert exit_code(step) == code


def test_an_orbit_that_defaults_to_none_must_be_some_orbit():
    def right(t, n=None):
        return stm(n or 0.0011, t)

    def wrong(t, n=None):
        return stm(n, t) if n else stm(0.0011, t).T

    assert [exit_code(code, strict=True) for code in (right, wrong)] == [0, 2]


J2 = 1.08262668e-3
BODY = {"oblateness": 1.0826e-3}


@dataclass
class Forces:
    drag_coefficient: float = 2.2


FORCES = Forces()


def with_extra(x, radius, push):
    return other.nonlinear(x, radius, 0, math.sqrt(MU / radius**3)) + push * np.r_[0, 0, 0, x[:3]]


@functools.cache
def cached_bulge(radius):
    return J2 / radius**4


def by_default(x, radius, j_2=2e-3):
    return with_extra(x, radius, j_2 / radius**4)


USING_A_FORCE = {
    "a global": lambda x, radius: with_extra(x, radius, J2 / radius**4),
    "a literal": lambda x, radius: with_extra(x, radius, 1.08263e-3 / radius**4),
    "an item": lambda x, radius: with_extra(x, radius, BODY["oblateness"] / radius**4),
    "an attribute": lambda x, radius: with_extra(x, radius, FORCES.drag_coefficient * 1e-30),
    "a cached helper": lambda x, radius: with_extra(x, radius, cached_bulge(radius)),
    "a default": by_default,
    "at full size": lambda x, radius: with_extra(x, radius, J2 * MU / radius**3),
}


@pytest.mark.parametrize("way", USING_A_FORCE)
def test_a_force_that_the_dynamics_lack_gets_no_verdict(way):
    arguments = USING_A_FORCE[way], "x, radius -> derivative"
    assert exit_code(*arguments, dynamics="nonlinear") == 2
    assert "--model" in report(*arguments, dynamics="nonlinear")
    assert [J2, BODY["oblateness"], FORCES.drag_coefficient] == [1.08262668e-3, 1.0826e-3, 2.2]


def test_a_j2_that_is_passed_counts_too():
    def rates(x, radius, j2):
        return with_extra(x, radius, j2 / radius**4)

    assert exit_code(rates, "x, radius, j2 -> derivative", dynamics="nonlinear") == 2


def test_a_force_that_is_switched_off_or_a_rate_with_its_digits_is_none():
    def rates(x, radius, with_j2=False):
        return with_extra(x, radius, with_j2 * J2 * MU / radius**3)

    assert exit_code(rates, dynamics="nonlinear") == 0
    assert exit_code(lambda t: stm(0.00108, t), "t -> stm", mean_motion=0.00108) == 0


class Stepper:
    """It holds the target's anomaly, and moves it on by `share` of each step."""

    share = 1.0

    def __init__(self, a, e, nu0):
        self.a, self.e, self.nu = a, e, nu0

    def step(self, x, t):
        moved = other.transition(self.a, self.e, self.nu, t) @ x
        self.nu = other.anomaly_after(self.a, self.e, self.nu, self.share * t)
        return moved


class Simulator(Stepper):
    def __init__(self, a, e, nu0, x):
        super().__init__(a, e, nu0)
        self.x = x

    def step(self, t):
        self.x = super().step(self.x, t)
        return self.x


@pytest.mark.parametrize(
    ("kind", "share", "code"),
    [("Stepper", 1, 0), ("Stepper", 0.5, 1), ("Simulator", 1, 0), ("Simulator", 0, 1)],
)
def test_an_object_moves_its_target_on_with_the_state(cli, project, kind, share, code):
    classes = "\n".join(map(inspect.getsource, (Stepper, Simulator)))
    text = f"import my_cw\nfrom support import other_dynamics as other\n{classes}"
    project("sim.py", text.replace("share = 1.0", f"share = {share}"))
    signature = "a, e, nu0, x, t -> state"
    assert cli("check", f"sim.py:{kind}.step", "--signature", signature).code == code
