import json
import subprocess
import sys

import numpy as np
import pytest
from astropy import units as u

import cwverify
from cwverify import InputError, PropagationError, models, truth
from cwverify.frames import Orbit
from cwverify.studies.peak_error import PeakError
from support import oracle

ORBIT = Orbit(6878137.0)
ASKED = {"altitude": "500km", "duration": "2orbit", "tolerance": "1m", "truth": "kepler"}
FLAGS = [word for name, value in ASKED.items() for word in (f"--{name}", value)]
UNITS = np.repeat([1, ORBIT.mean_motion], 3)


def cw_error(orbit, state, time):
    """At 50 digits."""
    linear = oracle.cw_matrices(orbit.mean_motion, time)[0] @ state
    return np.linalg.norm((linear - oracle.two_body(orbit, state, time))[:3])


def error_at_the_peak(result, orbit=ORBIT):
    time = result.row(result.rows[0].case, "max_position_error_time").value
    return cw_error(orbit, result.state, time)


def worst_of_random_states(model, exact, orbit, size, duration, count):
    """By plain sampling, at times that include the end."""
    random, times, worst = np.random.default_rng(5), np.linspace(0, duration, 33), 0.0
    for _ in range(count // 10_000):
        states = random.normal(size=(10_000, 6))
        states *= size / np.linalg.norm(states, axis=1)[:, None]
        states[:, 3:] *= orbit.mean_motion
        gap = models.get(model).propagate(orbit, states, times)
        gap -= truth.get(exact).propagate(orbit, states, times)
        worst = max(worst, np.einsum("nmi,nmi->nm", gap[..., :3], gap[..., :3]).max() ** 0.5)
    return worst


@pytest.mark.parametrize(
    ("family", "metres"),
    [("hold", 427.14), ("coelliptic", 196.22), ("football", 604.09), ("cross-track", 604.07)],
)
def test_the_families_in_low_orbit(family, metres):
    result = cwverify.limit(**ASKED, family=family)
    assert result.passed
    assert round(result.value, 2) == metres
    assert 1 - 3e-6 < error_at_the_peak(result) <= 1


def test_a_million_random_states_find_nothing_worse_than_any():
    result = cwverify.limit(**ASKED)
    assert oracle.size(result.state, ORBIT.mean_motion) == pytest.approx(result.value)
    assert 1 - 3e-6 < error_at_the_peak(result) <= 1
    worst = worst_of_random_states("cw", "kepler", ORBIT, result.value, 2 * ORBIT.period, 10**6)
    assert 0.99 < worst <= 1


@pytest.mark.parametrize(
    ("model", "exact", "eccentricity"),
    [("cw-second-order", "kepler", 0), ("yamanaka-ankersen", "kepler", 0.4), ("cw", "j2", 0)],
)
def test_any_is_the_worst_for_other_models_and_truths(model, exact, eccentricity):
    orbit = Orbit.around("earth", 500e3, eccentricity, inclination=1.0)
    size = cwverify.limit(
        **ASKED | {"duration": 4000.0, "truth": exact},
        model=model,
        eccentricity=eccentricity,
        inclination=1.0,
        true_anomaly=0.0,
    ).value
    assert 0.9 < worst_of_random_states(model, exact, orbit, size, 4000.0, 20_000) <= 1


@pytest.mark.parametrize("family", ["hold", "any"])
def test_the_longest_time_undoes_the_largest_separation(family):
    size = cwverify.limit(**ASKED | {"duration": "1.3 orbit"}, family=family).value
    result = cwverify.limit(
        altitude=500 * u.km, tolerance=1.0, separation=size, family=family, truth="kepler"
    )
    assert result.rows[0].metric == "longest_duration"
    assert result.value == pytest.approx(1.3 * ORBIT.period, rel=1e-5)


@pytest.mark.parametrize("family", ["football", "any"])
def test_the_largest_eccentricity(family):
    result = cwverify.limit(**ASKED, separation="20 m", family=family, true_anomaly=0.0)
    assert result.rows[0].metric == "largest_eccentricity"
    orbit = Orbit(6878137.0 / (1 - result.value), result.value)
    assert 1 - 3e-6 < error_at_the_peak(result, orbit) <= 1


def test_a_curvilinear_hold_is_on_the_targets_own_orbit_and_holds_throughout():
    result = cwverify.limit(
        **ASKED, family="hold", model="cw-curvilinear", coordinates="curvilinear"
    )
    assert result.value == pytest.approx(6878137.0)
    assert "end of the range" in result.rows[0].note


def test_a_tiny_tolerance_scales_as_the_square_root():
    result = cwverify.limit(**ASKED | {"tolerance": "1e-12 m"}, family="hold")
    assert result.passed
    assert result.value == pytest.approx(427.14e-6, rel=1e-4)


def test_a_crash_ends_the_range_and_is_named():
    """The football's low point is as far below the target as its start is above, to first order."""
    result = cwverify.limit(
        altitude="100km", duration="1orbit", tolerance="1e4km", family="football", truth="kepler"
    )
    assert result.value == pytest.approx(100e3, rel=0.03)
    assert "meets the surface" in result.rows[0].note
    assert result.passed


def test_unlike_drag_can_leave_no_separation_at_all(cli):
    drag = "--target-ballistic-coefficient 100kg/m2 --chaser-ballistic-coefficient 50kg/m2"
    given = "--family hold --inclination 0deg --true-anomaly 0deg --truth j2-drag"
    outcome = cli("limit", *FLAGS, *given.split(), *drag.split())
    assert outcome.code == 1
    # 1.5·f·t², with f = 0.5 x 6.967e-13 kg/m³ x (7612.6 m/s)² x 0.01 m²/kg, is 39 m; J2 lowers
    # the orbit into air that is about a sixth denser.
    assert 39 < float(outcome.out.split("Even at zero, the error is ")[1].split()[0]) < 50


def test_a_j2_model_is_judged_under_j2_unless_told_otherwise():
    asked = ASKED | {"family": "hold", "model": "schweighart-sedwick"}
    asked |= {"inclination": 1.0, "true_anomaly": 0.0}
    assert {row.truth for row in cwverify.limit(**asked | {"truth": None}).rows} == {"j2"}
    assert any("no fair test" in caveat for caveat in cwverify.limit(**asked).caveats)


def test_a_truth_too_noisy_for_the_tolerance_is_refused():
    with pytest.raises(PropagationError, match="quieter truth"):
        cwverify.limit(**ASKED | {"tolerance": "1e-6m", "truth": "poliastro"}, family="hold")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"altitude": "500"}, 'altitude = "500" has no unit'),
        ({"tolerance": "0m"}, "tolerance = 0 m is not positive"),
        ({"tolerance": float("nan")}, "NaN"),
        ({"duration": "2km"}, "is a length, not a time"),
        ({"duration": "-1orbit"}, "is not positive"),
        ({"duration": "2000orbit"}, "CWVERIFY_MAX_ORBITS=2000"),
        ({"duration": None}, "Give a duration"),
        ({"separation": "1m", "eccentricity": 0.1}, "Leave out the one to find"),
        ({"eccentricity": 1}, "not a closed orbit"),
        ({"family": "footbal"}, 'Did you mean "football"'),
        ({"body": "venus"}, "earth, moon, mars"),
        ({"coordinates": "polar"}, "rectilinear, curvilinear"),
        ({"truth": "j2-drag"}, "ballistic"),
        ({"chaser_ballistic_coefficient": 50}, "Give both"),
        ({"turning_air": True}, "Give both"),
        ({"target_area_to_mass": 0.01, "chaser_area_to_mass": 0.02}, "needs the reflectivity"),
        ({"target_ballistic_coefficient": 50, "chaser_ballistic_coefficient": 60}, "has no drag"),
        ({"orbit": "iss"}, "each give the orbit's size"),
        ({"altitude": None}, "has no size"),
        ({"altitude": None, "orbit": "gso"}, "Choose from: iss"),
        ({"altitude": None, "orbit": "lunar", "body": "earth"}, "Drop --body"),
        ({"altitude": None, "radius": "500 km"}, "inside Earth"),
        ({"signature": "n, t -> stm"}, "cw needs none"),
    ],
)
def test_bad_questions(change, message):
    with pytest.raises(InputError, match=message):
        cwverify.limit(**ASKED | change)


def test_the_printed_worst_state_is_a_case_that_just_meets_the_tolerance(cli, fly):
    outcome = cli("limit", *FLAGS)
    assert outcome.code == 0
    start = "\n".join(line for line in outcome.out.splitlines() if " = " in line)
    rows = fly(f'kind = "drift"\nduration = "2 orbit"\n{start}\n[orbit]\naltitude = "500 km"')
    assert rows["max_position_error"].value == pytest.approx(1, abs=2e-5)


def test_a_two_body_limit_loads_no_compiler_and_gives_json():
    code = (
        "import atexit, sys; from cwverify.cli import main;"
        "atexit.register(lambda: print(*{'numba', 'pandas', 'scipy'} & set(sys.modules), "
        "file=sys.stderr)); main()"
    )
    command = [sys.executable, "-c", code, "limit", *FLAGS, "--format", "json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr.splitlines()[-1] == ""
    assert json.loads(done.stdout)["results"][0]["metric"] == "largest_separation"


@pytest.mark.parametrize(("eccentricity", "orbits"), [(0, 0.1), (0, 0.93), (0, 3.4), (0.7, 1.6)])
def test_the_meter_finds_peaks_between_its_samples(eccentricity, orbits):
    orbit = Orbit(9e6 / (1 - eccentricity), eccentricity, 1.0)
    model, kepler = models.get("yamanaka-ankersen"), truth.get("kepler")
    states = np.random.default_rng(1).normal(size=(60, 6)) * np.repeat(
        [10, 10 * orbit.mean_motion], 3
    )
    times = np.linspace(0, orbits * orbit.period, 20_001)
    gap = model.propagate(orbit, states, times) - kepler.propagate(orbit, states, times)
    peak_error, dense = (
        PeakError(model, kepler, orbit, times[-1]),
        np.linalg.norm(gap[..., :3], axis=-1).max(axis=1),
    )
    few, many = (peak_error.peaks(np.tile(states, (copies, 1))).error for copies in (1, 20))
    assert few == pytest.approx(dense, rel=1e-4)
    assert many[-60:] == pytest.approx(few, rel=1e-7)  # by the compiled path


def test_the_report_opens_with_the_answer(cli, tmp_path):
    assert cli("limit", *FLAGS, "--family", "hold", "--out", tmp_path).code == 0
    assert "427.1 m, against two-body motion." in (tmp_path / "index.html").read_text("utf-8")


def test_units_do_not_change_the_hash():
    def digest(tolerance, altitude):
        asked = {"tolerance": tolerance, "altitude": altitude, "duration": "1 orbit"}
        return cwverify.limit(family="hold", truth="kepler", **asked).provenance["case_hashes"]

    assert digest("3 ft", "1500003 ft") == digest("0.9144 m", "457200.9144 m")
    assert digest("3 ft", "500 km") != digest("3 ft", "501 km") != digest("4 ft", "501 km")
