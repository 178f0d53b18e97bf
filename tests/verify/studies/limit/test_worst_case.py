"""What the user leaves unstated is taken at its worst, and nothing stated is ignored."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import cwverify
from cwverify.frames import Orbit
from cwverify.reports.builders import document_of
from support import oracle
from support.perturbed_oracle import perturbed
from support.phases import QUESTIONS, worst_share_of_the_tolerance

ASKED = {"altitude": "500km", "duration": "2orbit", "tolerance": "1m"}


def values(result):
    return {row.metric: row.value for row in result.rows}


def cw_error(orbit, start, time, exact):
    linear = oracle.cw_matrices(orbit.mean_motion, time)[0] @ start
    return np.linalg.norm((linear - exact)[:3])


@pytest.mark.parametrize(("anomaly", "metres"), [("0deg", 426), ("90deg", 26.6), (None, 26.4)])
def test_a_slightly_eccentric_hold_depends_on_the_phase(anomaly, metres):
    result = cwverify.limit(
        **ASKED, family="hold", eccentricity=0.001, true_anomaly=anomaly, truth="kepler"
    )
    found = values(result)
    assert result.value == pytest.approx(metres, rel=2e-3)
    phase = found["true_anomaly"] if anomaly is None else math.radians(float(anomaly[:-3]))
    orbit = Orbit.around("earth", 500e3, 0.001, true_anomaly=phase)
    time = found["max_position_error_time"]
    exact = oracle.two_body(orbit, result.state, time)
    assert 1 - 3e-6 < cw_error(orbit, result.state, time, exact) <= 1


def test_under_j2_the_worst_phase_of_a_hold_is_near_45_degrees():
    asked = ASKED | {"family": "hold", "truth": "j2", "inclination": "51.6deg"}
    assert round(cwverify.limit(**asked, true_anomaly=0.0).value) == 208
    result = cwverify.limit(**asked)
    found = values(result)
    assert round(result.value, 1) == 30.7
    assert math.degrees(found["true_anomaly"]) % 90 == pytest.approx(45, abs=1)
    orbit = Orbit.around("earth", 500e3, inclination=math.radians(51.6))
    orbit, time = (
        replace(orbit, true_anomaly=found["true_anomaly"]),
        found["max_position_error_time"],
    )
    exact = perturbed(orbit, result.state, [time])[0]
    assert 1 - 1e-5 < cw_error(orbit, result.state, time, exact) <= 1


def test_with_no_truth_named_the_limit_under_j2_stands_beside_the_two_body_one():
    result = cwverify.limit(**ASKED, family="football", inclination="51.6deg")
    found = values(result)
    assert round(result.value) == round(found["largest_separation"]) == 604
    assert round(result.safe_value, 1) == round(found["largest_separation_j2"], 1) == 11.4
    assert found["max_separation"] == pytest.approx(2 * 604, rel=2e-3)  # a 2-by-1 ellipse
    assert "604.1 m in two-body motion, and 11.42 m under J2" in str(document_of(result))


@settings(max_examples=8)
@given(QUESTIONS)
def test_no_phase_breaks_a_reported_limit(question):
    assert worst_share_of_the_tolerance(question) <= 1


def test_sampling_does_break_a_limit_that_was_found_at_one_phase(monkeypatch):
    monkeypatch.setattr("cwverify.studies.limit.runner._open_angles", lambda *_: ())
    question = {"altitude": 500e3, "eccentricity": 1e-3, "family": "hold", "model": "cw"}
    question |= {"truth": "kepler", "tolerance": 1.0, "duration": "2 orbit"}
    assert worst_share_of_the_tolerance(question) > 10


@pytest.mark.parametrize(
    "size", [{"radius": "42164.137 km"}, {"period": "86163.99 s"}, {"orbit": "GEO"}]
)
def test_every_way_to_give_the_orbits_size(size):
    """In two-body motion a hold's error is 6π·s²/a in an orbit, to first order."""
    result = cwverify.limit(**size, duration="1orbit", tolerance=1, family="hold", truth="kepler")
    assert result.value == pytest.approx(math.sqrt(42164137 / (6 * math.pi)), rel=1e-4)


@pytest.mark.parametrize(
    ("stated", "caveat"),
    [
        ({"inclination": "10 deg"}, "--inclination had no effect"),
        ({"raan": "10 deg"}, "--raan had no effect"),
        ({"epoch": "2024-04-25"}, "does nothing with the epoch given"),
        ({"mean_elements": True}, "does nothing with the mean_elements given"),
        ({}, "taken as a circle"),
        ({}, "kepler leaves out J2 (roughly"),
    ],
)
def test_what_had_no_effect_or_was_left_out_is_said(stated, caveat):
    result = cwverify.limit(**ASKED, family="hold", truth="kepler", **stated)
    assert any(caveat in text for text in result.caveats)


def test_a_studys_worst_phase_is_the_limits():
    grid = {"altitude": "500 km", "duration": "2 orbit", "eccentricity": 0.001, "family": "hold"}
    grid |= {"separation": "26.6 m"}
    errors = cwverify.study({"grid": grid | {"phase": ["0 deg", "90 deg", "worst"]}})
    at_periapsis, at_a_quarter, worst = errors.values("max_position_error").ravel()
    assert at_a_quarter == pytest.approx(1, rel=2e-3)
    assert worst == pytest.approx(26.6 / 26.42, rel=1e-3)
    assert at_periapsis < 26.6 / 426
    assert any("true anomaly" in text for text in cwverify.study({"grid": grid}).caveats)


def test_a_table_of_limits_agrees_with_limit_and_names_what_ends_each(write_case):
    table = """[limits]
orbit = ["iss", "geo"]
model = ["cw", "cw-curvilinear"]
tolerance = ["1 m"]
duration = "1 orbit"
family = "football"
"""
    result = cwverify.study(write_case(table))
    limits = {
        (r.case.split("/")[1], r.model): r for r in result.rows if r.metric == "largest_separation"
    }
    alone = cwverify.limit(orbit="iss", duration="1orbit", tolerance=1, family="football")
    assert result.passed
    assert limits["iss", "cw"].value == pytest.approx(alone.safe_value, rel=1e-4)
    assert limits["iss", "cw"].note == "J2"
    assert limits["geo", "cw-curvilinear"].value < 1e4
    assert "any, in flight (estimate)" in str(document_of(result))
