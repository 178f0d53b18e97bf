"""Every term of every stepper is made wrong, and the gate's own advice is followed to the end."""

import numpy as np
import pytest

from support.candidates import FLOW, SYSTEM, evaluate, mutants
from support.steppers import SCHEMES, with_any_step, with_built_in_step
from support.verdicts import after_all_advice, exit_code

pytestmark = pytest.mark.usefixtures("no_flights")

LOW, GEOSTATIONARY = 0.0011313667, 7.2921159e-5
ORBITS = pytest.mark.parametrize("n", [LOW, GEOSTATIONARY], ids=["low", "geostationary"])
STEPS = pytest.mark.parametrize("h", [0.01, 60.0])
KINDS = pytest.mark.parametrize("kind", [np.float64, np.float32])
# A float32 holds seven digits, so one part in a million is within its rounding.
NUDGES = {np.float64: 1e-6, np.float32: 1e-4}


def passing_mutants(build, table, nudge, signature, **options):
    """Under their own advice, under that for the right code, and under a reckless tolerance."""
    right, advice = after_all_advice(build(table), signature, **options)
    assert right is not None
    assert right.passed, right
    assert advice.keys() <= {"tolerance"}
    found = []
    for place, how, mutant in mutants(table, nudge):
        target, _ = after_all_advice(build(mutant), signature, **options)
        if target and target.passed:
            found.append((place, how, "advice"))
        # A stated tolerance may excuse a term by up to 1e-5, so the nudge is tried on advice alone.
        for stated in [advice] if how == "scaled" else [{"tolerance": 0.5}]:
            is_excused = how == "scaled" and float(stated.get("tolerance", 0)) * 3 > nudge
            if (
                stated
                and not is_excused
                and exit_code(build(mutant), signature, **options, **stated) == 0
            ):
                found.append((place, how, stated))
    return found


@ORBITS
@STEPS
@KINDS
@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_integrator_with_a_built_in_step(scheme, kind, h, n):
    def build(table):
        return with_built_in_step(scheme, table, kind, n, h)

    assert not passing_mutants(build, SYSTEM, NUDGES[kind], "x, u -> state", mean_motion=n, step=h)


@pytest.mark.parametrize(("kind", "h"), [(np.float64, 0.01), (np.float32, 3.0)])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_integrator_of_any_step_on_any_orbit(scheme, kind, h):
    def build(table):
        return with_any_step(scheme, table, kind)

    assert not passing_mutants(
        build, SYSTEM, NUDGES[kind], "x, u, n, t -> state", range=f"t = 0 s .. {h} s"
    )


@pytest.mark.parametrize(("h", "n"), [(10.0, LOW), (60.0, GEOSTATIONARY)])
def test_the_closed_form_with_a_built_in_step(h, n):
    def build(table):
        return lambda x, u: evaluate(table, n, h) @ np.r_[x, u]

    assert not passing_mutants(build, FLOW, 1e-3, "x, u -> state", mean_motion=n, step=h)
