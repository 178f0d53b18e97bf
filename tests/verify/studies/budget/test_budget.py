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
    assert outcome.out.endswith("PASS  the simplest model within 1 m is yamanaka-ankersen\n")


def test_the_cases_own_limit_is_the_default_tolerance():
    assert cwverify.budget(EXAMPLES / "drift.toml", truth="kepler").simplest_model == "cw"


def test_a_missing_inclination_is_pointed_out(cli):
    assert "no inclination given" in cli("budget", "castello-b").out


def test_no_model_is_a_failure(cli, write_case):
    outcome = cli("budget", write_case(drift("0 10 0", orbit=DRAG)), "--tolerance", "1mm")
    assert outcome.code == 1
    assert "FAIL  no model is within 1 mm" in outcome.out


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
