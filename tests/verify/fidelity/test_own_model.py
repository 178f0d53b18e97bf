"""The user's own model goes wherever a model's name does."""

import numpy as np
import pytest

import cwverify
from cwverify import InputError, models
from cwverify.frames import Orbit
from support import candidates, oracle
from support.texts import DRIFT, EXAMPLES, ROOT

HOLD = {"altitude": "500km", "duration": "2orbit", "tolerance": "1m", "family": "hold"}
HOLD |= {"truth": "kepler"}
ORBIT, START = Orbit(6878137.0), np.array([30.0, -50, 40, 0.02, -0.06, 0.03])
FORMS = f"""
import sys
sys.path.insert(0, {str(ROOT / "tests")!r})
import numpy as np
from support import candidates, other_dynamics

def propagate(x0, n, t):
    return candidates.stm(n, t) @ x0

def position(x0, n, t):
    return (candidates.stm(n, t) @ x0)[:3]

def derivative(t, x, n):
    return candidates.system(n)[:6, :6] @ x

def lvlh(n, t):
    return candidates.in_axes(candidates.stm(n, t), "+t,-n,-r")

def elliptic(a, e, nu0, t):
    return other_dynamics.transition(a, e, nu0, t)

def squashed(x0, n, t):
    return candidates.stm(n, t) @ x0 * (1 - 1e-6 * np.linalg.norm(x0[:3]))

def short(n, t):
    if abs(t) > 3000:
        raise ValueError("too long")
    return candidates.stm(n, t)

def burns(r0, v0, n, t):
    return candidates.burns(r0, v0, n, t)
"""


@pytest.fixture(autouse=True)
def _in_the_users_folder(project):
    project("forms.py", FORMS)


@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("my_cw.py:stm", {}),
        ("forms.py:propagate", {}),
        ("forms.py:position", {}),
        ("forms.py:derivative", {}),
        ("forms.py:lvlh", {"axes": "lvlh"}),
        (candidates.stm, {"signature": "n, t -> stm"}),
    ],
)
def test_every_form_of_cw_becomes_cw(target, options):
    times = np.linspace(0, 2 * ORBIT.period, 7)
    expected = np.array([oracle.cw_matrices(ORBIT.mean_motion, t)[0] @ START for t in times])
    found = cwverify.own_model(target, **options).propagate(ORBIT, START, times)
    assert oracle.size(found - expected, ORBIT.mean_motion).max() < 1e-4


def test_one_command_says_how_far_it_is_good(cli):
    flags = [word for name, value in HOLD.items() for word in (f"--{name}", value)]
    outcome = cli("limit", *flags, "--model", "my_cw.py:stm")
    assert outcome.code == 0
    assert "Largest separation: 427.1 m" in outcome.out
    assert "my_cw.py:stm was read as" in outcome.out


def test_a_fault_in_it_shows_in_the_limit():
    """Its axes are misstated, and a model is never read as whatever makes it right."""
    model = cwverify.own_model("forms.py:lvlh", axes="rtn")
    result = cwverify.limit(**HOLD | {"family": "football"}, model=model)
    assert result.value < 1


def test_it_is_told_the_eccentricity_and_the_phase():
    asked = HOLD | {"eccentricity": 0.1, "true_anomaly": 1.0}
    mine, built_in = (
        cwverify.limit(**asked, model=name).value
        for name in ("forms.py:elliptic", "yamanaka-ankersen")
    )
    assert mine == pytest.approx(built_in, rel=1e-4)


def test_nonlinear_code_is_not_reduced_to_a_matrix():
    """It falls short by a millionth for each metre, so by 1 m at 1 km."""
    asked = HOLD | {"duration": "1 s"}
    assert cwverify.limit(**asked, model="forms.py:squashed").value == pytest.approx(1e3, rel=1e-4)


def test_a_time_that_it_refuses_ends_the_limit():
    result = cwverify.limit(**HOLD | {"duration": None}, separation="1 m", model="forms.py:short")
    assert result.value <= 3000
    assert "too long" in result.rows[0].note


def test_a_case_a_study_and_a_comparison_take_it(project):
    project("sub/cw.py", (EXAMPLES / "gate/cw.py").read_text())
    case = project("sub/mine.toml", f'model = "cw.py:stm"\n{DRIFT}')
    (error,) = (r for r in cwverify.run(case).rows if r.metric == "max_position_error")
    assert (error.model, error.value) == ("cw.py:stm", pytest.approx(0.259727, rel=1e-4))

    grid = {"altitude": "500 km", "duration": "2 orbit", "separation": "427.14 m", "family": "hold"}
    study = cwverify.study({"grid": grid | {"model": ["my_cw.py:stm", candidates.stm, "cw"]}})
    assert study.values("max_position_error").ravel() == pytest.approx(1, rel=1e-3)

    files = [EXAMPLES / "ephemerides" / name for name in ("chief.oem", "deputy.oem")]
    mine, cw = (cwverify.compare(*files, model=name) for name in ("my_cw.py:stm", "cw"))
    assert mine.error_history("my_cw.py:stm").position_error.values == pytest.approx(
        cw.error_history("cw").position_error.values, abs=1e-4
    )


def test_it_plans_a_published_transfer():
    result = cwverify.run("hohmann-cw", model="my_cw.py:stm", cross_check=False)
    assert round(result.row("hohmann-cw", "miss_position").value, 3) == 0.795


def test_a_subclass_is_not_taken_for_the_built_in_model():
    class Slow(type(models.get("cw"))):
        def _coast(self, orbit, states, times, out):
            super()._coast(orbit, 0.99 * states, times, out)

    result = cwverify.limit(**HOLD, model=Slow(), true_anomaly=0.0)
    assert result.rows[0].model.endswith(":Slow")
    assert 90 < result.value < 100


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("forms.py", None, "a model is one function"),
        ("forms.py:burns", None, "does not propagate a state"),
        ("forms.py:nothing", None, "nothing"),
        ("my_cw.py:stm", ["axes"], "has no value"),
        ("my_cw.py:stm", ["suite=1"], "for check alone"),
        (3, None, "Pass a name, a function or a Model"),
    ],
)
def test_what_cannot_be_a_model_is_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        cwverify.limit(**HOLD, model=model, model_options=options)
