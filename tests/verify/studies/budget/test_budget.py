import numpy as np
import pytest

import cwverify
from cwverify import InputError, PropagationError, cases, truth
from support import oracle
from support.perturbed_oracle import perturbed
from support.texts import EXAMPLES

EFFECTS = ("curvature", "nonlinearity", "eccentricity", "j2", "drag")
DRAG = """[orbit.drag]
target_ballistic_coefficient = "100 kg/m2"
chaser_ballistic_coefficient = "50 kg/m2"
"""


def drift(position, velocity="0 0 0", orbit=""):
    return f"""kind = "drift"
position = "{position} m"
velocity = "{velocity} m/s"
duration = "1 orbit"
[orbit]
semi_major_axis = "6878137 m"
{orbit}"""


def values(result, model="cw"):
    return {row.metric: row.value for row in result.rows if row.model == model}


@pytest.mark.parametrize(
    ("text", "exact", "cause", "simplest"),
    [
        (drift("0 2000 0"), "kepler", "curvature", "cw-curvilinear"),
        (drift("1000 0 0", "0 -2.213567 0"), "kepler", "nonlinearity", "cw-second-order"),
        (
            drift("50 0 0", orbit="eccentricity = 0.01"),
            "kepler",
            "eccentricity",
            "yamanaka-ankersen",
        ),
        (drift("0 0 300", orbit='inclination = "50 deg"'), None, "j2", "schweighart-sedwick"),
        (drift("0 10 0", orbit=DRAG), None, "drag", None),
    ],
)
def test_each_effect_is_blamed_where_it_rules(write_case, text, exact, cause, simplest):
    result = cwverify.budget(write_case(text), truth=exact, tolerance="0.5 m")
    shares = {name: values(result).get(f"{name}_share", 0) for name in EFFECTS}
    assert max(shares, key=shares.get) == cause
    assert sum(shares.values()) == pytest.approx(1, abs=1e-9)
    assert result.simplest_model == simplest
    assert result.passed == bool(simplest)


def test_the_effects_against_the_oracles(write_case):
    """Each of these grows steadily, so that its peak is near its value at the end."""
    path = write_case(
        drift("100 0 0", orbit='eccentricity = 0.002\ninclination = "30 deg"\n' + DRAG)
    )
    case, found = cases.load(path), values(cwverify.budget(path))
    orbit, start, times = case.orbit, case.start, np.linspace(0, case.duration, 25)
    circle = type(orbit)(orbit.semi_major_axis)
    paths = [np.array([oracle.two_body(one, start, t) for t in times]) for one in (circle, orbit)]
    paths += [perturbed(orbit, start, times, drag) for drag in (False, True)]
    for name, step in zip(EFFECTS[2:], np.diff(paths, axis=0), strict=True):
        sampled = np.linalg.norm(step[:, :3], axis=1).max()
        assert sampled - 1e-8 <= found[f"{name}_error"] < 1.01 * sampled


def test_yamanaka_and_ankersens_example_needs_their_model(cli):
    outcome = cli("budget", EXAMPLES / "eccentric.toml", "--truth", "kepler", "--tolerance", "1m")
    assert outcome.code == 0
    assert "The main cause is eccentricity." in outcome.out
    assert outcome.out.splitlines()[-1].startswith("PASS  CW misses 1 m, at ")
    assert outcome.out.endswith("The simplest model within 1 m is yamanaka-ankersen.\n")


def test_the_cases_own_limit_is_the_default_tolerance():
    assert cwverify.budget(EXAMPLES / "drift.toml", truth="kepler").simplest_model == "cw"


def test_a_missing_inclination_is_pointed_out(cli):
    assert "no inclination given" in cli("budget", "castello-b").out


def test_no_model_is_a_failure(cli, write_case):
    outcome = cli("budget", write_case(drift("0 10 0", orbit=DRAG)), "--tolerance", "1mm")
    assert outcome.code == 1
    assert "FAIL  CW misses 1 mm" in outcome.out
    assert "No model is within 1 mm" in outcome.out


def test_a_wrong_truth_fails_the_budget(cli, monkeypatch):
    kepler = type(truth.get("kepler"))
    right = kepler._coast
    monkeypatch.setattr(kepler, "_coast", lambda s, o, x, t, out: right(s, o, x * 1.00001, t, out))
    outcome = cli("budget", "castello-b", "--truth", "kepler", "--tolerance", "1km")
    assert outcome.code == 1
    assert "Do not trust" in outcome.out


def test_no_motion_has_no_cause(cli, write_case):
    outcome = cli("budget", write_case(drift("0 0 0")))
    assert outcome.code == 0
    assert "cause" not in outcome.out


def test_only_a_drift_that_stays_in_space_has_a_budget(write_case):
    with pytest.raises(InputError, match='needs kind = "drift"'):
        cwverify.budget("hohmann-cw")
    with pytest.raises(PropagationError, match=r"approach\.toml: the chaser meets"):
        cwverify.budget(write_case(drift("0 0 0", "0 -500 0")), truth="kepler")


# On this orbit CW errs by tens of metres, and Yamanaka and Ankersen's model by under one.
ELLIPSE = drift("50 0 0", orbit="eccentricity = 0.01\n")
WITHIN_1_M = '[limits]\nmax_position_error = "1 m"\n'


@pytest.mark.parametrize(
    ("model", "limits", "verdict"),
    [
        ("", WITHIN_1_M, "FAIL  CW misses 1 m, at"),
        ("yamanaka-ankersen", WITHIN_1_M, "yamanaka-ankersen meets 1 m"),
        ("cw-curvilinear", WITHIN_1_M, "cw-curvilinear misses 1 m"),
        ("", '[limits]\nmax_separation = "1 km"\n', "FAIL  CW misses 1000 m on max_separation"),
        ("", '[limits]\nmax_separation = "9 km"\n', "PASS  CW meets 9000 m on max_separation"),
        ("yamanaka-ankersen", f'{WITHIN_1_M}max_velocity_error = "1e-9 m/s"', "on max_velocity"),
        ("my_cw.py:stm", WITHIN_1_M, "my_cw.py:stm misses 1 m"),
    ],
)
def test_a_cases_model_is_held_to_its_limits_as_in_a_run(cli, project, model, limits, verdict):
    path = project("case.toml", f'model = "{model}"\n{ELLIPSE}{limits}')
    outcome = cli("budget", path, "--truth", "kepler")
    assert verdict in outcome.out.replace("\n  ", " ")
    assert outcome.code == cli("run", path).code


@pytest.mark.parametrize(("model", "passed"), [("", True), ("cw", False)])
def test_a_tolerance_binds_only_a_model_that_is_named(write_case, model, passed):
    path = write_case(f'model = "{model}"\n{ELLIPSE}{WITHIN_1_M}')
    result = cwverify.budget(path, truth="kepler", tolerance="2 m")
    assert (result.passed, result.simplest_model) == (passed, "yamanaka-ankersen")
    assert '--tolerance replaces limits.max_position_error = "1 m".' in result.caveats


def test_a_limit_is_not_met_by_leaving_out_a_stated_force(write_case):
    path = write_case(drift("0 10 0", orbit=f'{DRAG}[limits]\nfinal_position_error = "1 m"'))
    assert "CW is not shown to meet 1 m" in str(cwverify.budget(path, truth="kepler"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'model = "sw"\n{ELLIPSE}', 'no model "sw"'),
        (f'{ELLIPSE}[limits]\nmax_eror = "1 m"', "max_eror is no metric"),
    ],
)
def test_a_misspelt_model_or_limit_is_refused(write_case, text, words):
    with pytest.raises(InputError, match=words):
        cwverify.budget(write_case(text), truth="kepler")


def test_a_cases_own_code_is_judged_itself_and_not_by_its_matrix(project):
    """CW holds still along the track, so the fault is the whole error: a tenth of 450 m."""
    project(
        "banded.py",
        """
        from my_cw import stm

        def propagate(x, n, t):
            return stm(n, t) @ x * (0.9 if 440 < x[1] < 460 else 1.0)
        """,
    )
    path = project("case.toml", f'model = "banded.py:propagate"\n{drift("0 450 0")}{WITHIN_1_M}')
    result = cwverify.budget(path, truth="kepler")
    assert not result
    assert values(result, "banded.py:propagate")["max_position_error"] == pytest.approx(45, abs=2)
