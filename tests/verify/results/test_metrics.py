"""A metric means what it declares, whatever a user calls the thing that it measures."""

import json
from dataclasses import replace

import pytest

import cwverify
from cwverify.regression import history, trends
from cwverify.regression.stored import as_stored, from_document
from cwverify.reports.builders import document_of
from cwverify.reports.formats import render
from cwverify.results import Row
from cwverify.results.metrics import Better, Role
from cwverify.service import run_report
from support.texts import EXAMPLES, changed, inputs_of

# Each holds a word that means something in the name of one of cwverify's own metrics.
NAMES = [
    *("at_10min_distance", "min_sampled_distance", "stays_inside", "final_mass", "max_height"),
    *("pointing_error", "near_miss", "residual_height", "collisions", "keep_out_depth"),
    *("hold_time", "fuel_share", "a_estimate", "x_slope_with_y", "b_share_within", "height_j2"),
    *("largest_separation", "longest_duration", "miss_position", "interpolation_error"),
    *("truth_disagreement", "curvature_error", "slowdown", "dv_budget", "true_height", "end_x"),
]
ORBIT = '[orbit]\naltitude = "500 km"\n'
# CW keeps a chaser at rest on the V-bar where it is.
HOLD = f'kind = "trajectory"\nposition = "0 -100 0 m"\nduration = "20 min"\n{ORBIT}'
HOP = f"""\
kind = "multi-burn"
position = "0 -100 0 m"
{ORBIT}
[[burn]]
name = "NAME"
time = "0 s"

[[constraint]]
name = "NAME"
time = "20 min"
position = "0 -50 0 m"
"""


@pytest.fixture
def run(write_case):
    return lambda text: cwverify.run(write_case(text), cross_check=False)


def reading(name, limit):
    measure = f'[measure]\n{name} = {{ of = "distance", at = "10 min" }}\n'
    return f'{HOLD}{measure}[limits]\n{name} = "{limit}"\n'


def status_after(result, metric, factor):
    rows = (replace(r, value=factor * r.value) if r.metric == metric else r for r in result.rows)
    changes = cwverify.diff(as_stored(result), as_stored(replace(result, rows=tuple(rows)))).changes
    return next(change.status for change in changes if change.metric == metric)


@pytest.mark.parametrize("name", NAMES)
def test_a_reading_is_limited_and_tracked_alike_under_any_name(run, name, tmp_path):
    result = run(reading(name, "101 m"))
    row = result.rows[0]
    assert (row.metric, row.value, row.title) == (name, pytest.approx(100), name.replace("_", " "))
    assert result.standing == "meets-limit"
    assert not run(reading(name, "99 m"))
    assert status_after(result, name, 0.5) == status_after(result, name, 1.005) == "changed"
    history.record(tmp_path / "h.db", result, "gnc")
    found = trends.trends(tmp_path / "h.db", "gnc", 5)
    assert found.project.judged
    assert [one.key.metric for one in found.highlights] == ["max_position_error"]


@pytest.mark.parametrize("name", NAMES)
def test_a_reading_is_reported_alike_under_any_name(run, name, monkeypatch):
    monkeypatch.setattr("cwverify.reports.formats.html.draw", lambda *_: {"svg": b""})
    result = run(reading(name, "101 m"))
    document = document_of(result)
    assert "second propagator" not in document.text()
    assert document.summary.body[0][3:5] == ["", ""]  # a coast has no Δv and no miss
    (results,) = (one for one in document.sections[0].tables if one.caption == "Results")
    assert len(results.body) == len(result.rows)
    assert "Linear models against truth" in run_report.render(as_stored(result), None)


@pytest.mark.parametrize("name", NAMES)
def test_a_burn_should_stay_and_a_residual_shrink_under_any_name(run, name):
    result = run(HOP.replace("NAME", name) + f'[limits]\ndv_{name} = "1 m/s"\n')
    assert result.passed
    for burn in (f"dv_{name}", f"dv_{name}_x", f"corrected_dv_{name}"):
        assert status_after(result, burn, 0.5) == status_after(result, burn, 2) == "changed"
    assert status_after(result, f"residual_{name}_y", 0.5) == "better"
    assert status_after(result, f"residual_{name}_y", 2) == "worse"


def test_a_burn_is_not_shown_as_a_component_of_one_with_a_like_name(run):
    other = '[[burn]]\nname = "a_z"\ntime = "1 min"\nfree = ["z"]\n\n[[constraint]]'
    text = changed(HOP, '"0 s"', '"0 s"\nfree = ["x", "y"]', "[[constraint]]", other)
    assert "\n  dv_a_z " in str(run(text.replace("NAME", "a")))


def test_a_named_budget_or_timing_keeps_the_direction_of_its_quantity(run):
    masses = run(changed(inputs_of("hohmann-geo"), "assumed_hohmann", "near_miss"))
    assert status_after(masses, "near_miss_final_mass", 0.5) == "worse"
    assert status_after(masses, "near_miss_propellant_mass", 0.5) == "changed"
    costs = run(changed(inputs_of("castello-transfer"), "swarm =", "timing_error ="))
    assert status_after(costs, "timing_error_total_dv", 0.5) == "changed"


@pytest.mark.parametrize("metric", ["min_distance", "true_min_distance"])
def test_a_limit_on_a_closest_approach_is_said_to_be_an_upper_bound(run, metric):
    text = HOLD + '[measure]\nmin_distance = { of = "distance", lowest = "distance" }\n'
    warning = f"limits.{metric} is an upper bound."
    assert warning in " ".join(run(text + f'[limits]\n{metric} = "200 m"').caveats)
    assert "upper bound" not in " ".join(run(text).caveats)


def test_a_small_component_of_a_start_under_j2_is_only_as_sure_as_its_vector():
    result = cwverify.limit(orbit="geo", duration="0.5 orbit", tolerance=1)
    speeds = [abs(result.row("limit-any", f"start_v{axis}_j2").value) for axis in "xyz"]
    assert speeds[2] < 1e-5 * max(speeds)
    assert status_after(result, "start_vz_j2", -1) == "same"


GRID = {"altitude": "500 km", "duration": "1 orbit", "separation": ["1 m", "1 km"]}
DRAWS = {"samples": 9, "transfer_time": "0.3 orbit"}
LIMITS = {"orbit": "geo", "tolerance": "1 m", "duration": "1 orbit", "family": "hold"}
PAIR = [EXAMPLES / "ephemerides" / name for name in ("chief.oem", "deputy.oem")]
COMMANDS = {
    "run": lambda: cwverify.run("dannemiller-ti", "thesis-150s"),
    "limit": lambda: cwverify.limit(**LIMITS),
    "budget": lambda: cwverify.budget(EXAMPLES / "drift.toml", tolerance=1),
    "study": lambda: cwverify.study({"tolerance": "1 m", "grid": GRID, "monte_carlo": DRAWS}),
    "limits": lambda: cwverify.study({"limits": LIMITS}),
    "check": lambda: cwverify.check(f"{EXAMPLES}/gate/cw.py:stm"),
    "compare": lambda: cwverify.compare(*PAIR, model="cw"),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_row_is_declared_and_points_as_it_did_when_read_from_its_name(command, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr("cwverify.results.rows.metric_named")
        result = COMMANDS[command]()
        assert as_stored(result).rows == result.rows
    for row in result.rows:
        named = Row(row.case, row.model, row.truth, row.metric, row.value, row.unit)
        assert (row.better, row.role) == (named.better, named.role), row.metric


@pytest.mark.parametrize(
    ("truth", "metric", "way"),
    [
        ("kepler", "max_position_error", Better.LOWER),
        ("kepler", "max_position_error_share_within", Better.HIGHER),
        ("j2", "largest_separation_j2", Better.HIGHER),
        ("kepler", "min_distance", Better.HIGHER),
        ("kepler", "total_dv", Better.NEITHER),
        ("clock", "time", Better.LOWER),
        ("exact", "entries", Better.LOWER),
    ],
)
def test_a_row_that_declares_nothing_goes_by_its_name(truth, metric, way):
    assert Row("case", "cw", truth, metric, 1.0, "").better is way


def test_a_role_from_a_later_release_is_kept(run):
    stored = json.loads(run(reading("height", "1 km")).to_json())
    stored["results"][0]["role"] = "unheard-of"
    roles = [row.role for row in from_document(stored, "later.json").rows]
    assert roles[:3] == ["unheard-of", Role.TRUE_VALUE, Role.HEADLINE]


def test_tables_keep_their_columns(run):
    result = run(reading("height", "1 km"))
    columns = (
        "case,model,truth,metric,value,unit,passed,published,agreement,published_text,reference,"
        "tolerance,limit,noise,noise_limited,note"
    )
    heading, first, *_ = render(document_of(result), "csv").splitlines()
    assert heading == ",".join(result.to_frame().columns) == columns
    assert first.count(",") == columns.count(",")
