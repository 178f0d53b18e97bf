"""The eight core cases, against figures that were computed apart from this project."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import cwverify
from cwverify import cases, models
from cwverify.cases.loader import builtin_text
from cwverify.models.dynamics.cw import ClohessyWiltshire
from cwverify.truth.two_body.kepler import Kepler
from support import oracle
from support.texts import EXAMPLES, changed

HEADLINES = [
    ("castello-a", "max_position_error", "2.70279178e-03"),
    ("castello-b", "max_position_error", "2.59727348e-01"),
    ("castello-c", "max_position_error", "4.11075289e-02"),
    ("castello-d", "max_position_error", "2.59095281e-01"),
    ("castello-e", "max_position_error", "5.46892186e+02"),
    ("dannemiller", "total_dv", "1.65172865e+01"),
    ("dannemiller", "miss_position", "4.18869202e+02"),
    ("dannemiller", "corrected_total_dv", "1.62757405e+01"),
    ("hohmann-cw", "total_dv", "6.20578017e+00"),
    ("hohmann-cw", "miss_position", "7.9472244e-01"),
    ("thesis-150s", "total_dv", "1.24778e-01"),
    ("thesis-150s", "miss_position", "1.8375e-08"),
]


def test_the_main_job():
    result = cwverify.run()
    for case, metric, digits in HEADLINES:
        assert f"{result.row(case, metric).value:.{digits.index('e') - 2}e}" == digits
    assert result.passed
    assert len(result.cases) == 8
    assert len(result.checks) == 88

    doubted = {
        row.published_text: row.agreement for row in result.rows if row.published is not None
    }
    assert list(doubted.values()).count("reproduced") == 16
    assert (doubted["0.1226 m/s"], doubted["0.1398 m/s"]) == ("near", "differs")
    assert "398000" in result.row("hohmann-cw", "total_dv").note

    for case in result.cases:
        gap = result.row(case, "truth_disagreement")
        assert 0 < gap.value < 1e-6
        assert ("cannot confirm" in gap.note) == (case == "thesis-150s")
    for case, orbits in [("castello-a", 1.71795), ("castello-b", 2), ("castello-e", 1.81954)]:
        peak = result.row(case, "max_position_error_time").value / result.cases[case].period
        assert peak == pytest.approx(orbits, abs=5e-6)


def test_poliastro_as_the_primary_truth_admits_its_noise():
    result = cwverify.run("castello-e", "hohmann-cw", "thesis-150s", truth="poliastro")
    assert result.passed
    assert {row.truth for row in result.rows} == {"poliastro"}
    resolved, lost = (
        result.row("hohmann-cw", "miss_position"),
        result.row("thesis-150s", "miss_position"),
    )
    assert resolved.value == pytest.approx(0.79472244, abs=1e-6)
    assert (resolved.passed, resolved.noise_limited) == (True, False)
    assert (lost.passed, lost.noise_limited) == (None, True)


@pytest.mark.parametrize("letter", "abcde")
def test_pinned_drift_references_match_the_oracle(letter):
    case = cases.load(f"castello-{letter}")
    orbit, start = case.orbit, case.start

    def error(time, part):
        linear = oracle.cw_matrices(orbit.mean_motion, time)[0] @ start
        return np.linalg.norm((linear - oracle.two_body(orbit, start, time))[part])

    final, speed = case.reference["final_position_error"], case.reference["max_velocity_error"]
    assert error(case.duration, slice(3)) == pytest.approx(final.number, abs=final.allowed)
    history = cwverify.run(case, cross_check=False).error_history(case.id)
    near = history.time[history.velocity_error.idxmax()]
    bounds = near - 50, min(near + 50, case.duration)
    peak = -minimize_scalar(lambda t: -error(t, slice(3, 6)), bounds=bounds, method="bounded").fun
    assert max(peak, error(near, slice(3, 6))) == pytest.approx(speed.number, abs=speed.allowed)


@pytest.mark.parametrize("entry", list(np.ndindex(6, 6)), ids=str)
def test_any_wrong_entry_in_the_cw_matrix_fails_the_run(cli, monkeypatch, entry):
    right = ClohessyWiltshire.transition

    def wrong(self, orbit, times):
        phi, n = right(self, orbit, times), orbit.mean_motion
        usual = n ** (entry[0] // 3 - entry[1] // 3)
        phi[(..., *entry)] += 1e-5 * usual * np.sin(n * np.asarray(times))
        return phi

    monkeypatch.setattr(ClohessyWiltshire, "transition", wrong)
    outcome = cli("run", "hohmann-cw", "castello-a", "--no-cross-check")
    assert outcome.code == 1
    assert outcome.out.splitlines()[-1].startswith("FAIL")


def test_a_misprinted_sign_fails_the_whole_default_run(cli, monkeypatch):
    right, signs = ClohessyWiltshire.transition, np.ones((6, 6))
    signs[5, 2] = -1
    monkeypatch.setattr(ClohessyWiltshire, "transition", lambda *call: signs * right(*call))
    assert cli("run").code == 1


def test_a_wrong_truth_is_caught_by_the_cross_check(monkeypatch):
    monkeypatch.setattr(Kepler, "_coast", lambda _, *call: models.get("cw")._coast(*call))
    result = cwverify.run(EXAMPLES / "drift.toml")
    assert result.row("drift", "max_position_error").passed
    assert result.row("drift", "truth_disagreement").value == pytest.approx(0.2597, abs=1e-4)
    assert not result.passed


def test_dannemillers_numbers_misread_as_rectilinear(fly):
    text = changed(
        builtin_text("dannemiller"), "cw-curvilinear", "cw", "curvilinear", "rectilinear"
    )
    miss = fly(text)["miss_position"]
    assert miss.value == pytest.approx(1018987, abs=0.5)
    assert miss.passed is False


def test_another_model_is_not_held_to_the_references():
    row = cwverify.run("castello-b", model="cw-curvilinear").row("castello-b", "max_position_error")
    assert (row.model, row.passed, row.published) == ("cw-curvilinear", None, None)
    case, radius = cases.load("castello-b"), 6878140
    arc_rate = case.start[4] * radius / (radius + 100)
    phi, _ = oracle.cw_matrices(case.orbit.mean_motion, case.duration)
    height, arc, *_ = phi @ [100, 0, 0, 0, arc_rate, 0]
    predicted = (radius + height) * np.exp(1j * arc / radius) - radius
    x, y, *_ = oracle.two_body(case.orbit, case.start, case.duration)
    assert row.value == pytest.approx(abs(predicted - complex(x, y)), rel=1e-3)


def test_the_hohmann_papers_error_is_largest_on_arrival():
    case = cases.load("hohmann-cw")
    start = case.start + np.r_[0, 0, 0, -0.647337272, -1.971840402, -4.320182473]
    errors = [
        oracle.cw_matrices(case.orbit.mean_motion, t)[0] @ start
        - oracle.two_body(case.orbit, start, t)
        for t in np.linspace(0, case.duration, 20)
    ]
    lengths = np.linalg.norm(np.array(errors)[:, :3], axis=1)
    assert (np.diff(lengths) > 0).all()
    assert lengths[-1] == pytest.approx(case.reference["max_position_error"].number, abs=5e-9)


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [
        ("drift", 0, {"max_position_error": (0.259727348, 5e-10)}),
        ("eccentric", 0, {"final_position_error": (298.7, 0.05)}),
        (
            "rendezvous",
            1,
            {
                "total_dv": (109.608933, 5e-7),
                "miss_position": (4290.019, 5e-4),
                "corrected_total_dv": (109.715039, 5e-7),
            },
        ),
    ],
)
def test_examples(cli, name, code, expected):
    path = EXAMPLES / f"{name}.toml"
    assert cli("run", path).code == code
    result = cwverify.run(path, cross_check=False)
    for metric, (value, tolerance) in expected.items():
        assert result.row(name, metric).value == pytest.approx(value, abs=tolerance)
