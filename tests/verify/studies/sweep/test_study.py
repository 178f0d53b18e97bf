import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import cwverify
from cwverify import InputError, models, truth
from cwverify.frames import Orbit
from cwverify.studies import study_file
from cwverify.studies.sweep.definition import Study
from cwverify.studies.sweep.percentiles import Histogram
from cwverify.studies.sweep.tasks import task_count, tasks
from support import oracle

ERROR = "max_position_error"
ONE = {"altitude": '"500 km"', "duration": '"2 orbit"', "separation": '"100 m"', "family": '"hold"'}
DRAG = """[orbit.drag]
target_ballistic_coefficient = "130 kg/m2"
chaser_ballistic_coefficient = "30 kg/m2"
"""


def text(head="", tail="", **grid):
    return "\n".join([head, "[grid]", *(f"{k} = {v}" for k, v in (ONE | grid).items()), tail])


@pytest.fixture
def run(write_case):
    return lambda *parts, **grid: cwverify.study(write_case(text(*parts, **grid), "s.toml"))


def test_every_axis_reaches_the_flight_and_the_table(run):
    axes = {
        "altitude": '["400 km", "900 km"]',
        "eccentricity": "[0, 0.01]",
        "inclination": '["10 deg", "80 deg"]',
        "duration": '["0.1 orbit", "0.2 orbit"]',
        "separation": '["10 m", "1 km"]',
        "family": '["coelliptic", "cross-track"]',
        "model": '["cw", "cw-curvilinear"]',
        "truth": '["kepler", "j2"]',
    }
    result = run(**axes)
    assert result.passed
    frame = result.to_frame()
    assert not frame.duplicated(["case", "model", "truth", "metric"]).any()
    errors = frame[frame.metric == ERROR]
    assert len(errors.drop_duplicates(list(axes))) == 256
    assert (result.values(ERROR).ravel() == errors.value).all()
    for row in errors[::7].itertuples():
        orbit = Orbit.around("earth", row.altitude, row.eccentricity, inclination=row.inclination)
        assert row.duration == pytest.approx(row.orbits * orbit.period)
        shape = (
            [1, 0, 0, 0, -1.5 * orbit.mean_motion, 0]
            if row.family == "coelliptic"
            else np.eye(6)[2]
        )
        flight = orbit, row.separation * np.array(shape), np.linspace(0, row.duration, 200)
        gap = models.get(row.model).propagate(*flight) - truth.get(row.truth).propagate(*flight)
        assert row.value == pytest.approx(np.linalg.norm(gap[:, :3], axis=1).max(), rel=1e-4)


def test_slopes_are_the_models_orders(run):
    result = run(
        separation='{ from = "10 m", to = "1 km", count = 3, spacing = "log" }',
        family='"any"',
        model='["cw", "cw-second-order"]',
    )
    slopes = [row.value for row in result.at(f"{ERROR}_slope_with_separation").values()]
    assert slopes == pytest.approx([2, 3], abs=0.01)


def test_noise_is_marked_and_not_fitted(run):
    result = run(separation='["1 mm", "100 m", "1 km"]', truth='"poliastro"')
    assert [row.noise_limited for row in result.at(ERROR).values()] == [True, False, False]
    (slope,) = result.at(f"{ERROR}_slope_with_separation").values()
    assert slope.value == pytest.approx(2, abs=1e-3)
    assert "2 of 3 points" in slope.note


def test_the_maps_contour_is_the_limit_and_the_title_stays_text(run):
    result = run(
        'title = "$5 or $x^{"\ntolerance = "1 m"',
        separation='["10 m", "100 m", "10 km"]',
        duration='["1 orbit", "2 orbit"]',
    )
    figures = result.figures()
    assert list(figures) == [
        f"max-position-error-{e}" for e in ("map", "by-separation", "by-duration")
    ]
    contour = dict(figures["max-position-error-map"].axes[0].lines[0].get_xydata())
    assert contour[2.0] == pytest.approx(427.14, rel=1e-4)
    plot = figures["max-position-error-by-separation"]
    assert plot.legends[0].get_texts()[0].get_text() == "CW, slope 2.00"
    plot.savefig(io.BytesIO(), format="svg")


@pytest.mark.parametrize("name", ["kepler", "j2"])
def test_a_crash_is_marked_counted_and_drawn(run, name):
    result = run(
        separation='["0 m", "1 km", "10 km", "900 km"]',
        duration='["1 min", "90 min"]',
        family='"football"',
        truth=f'"{name}"',
    )
    assert np.isnan(result.values(ERROR).ravel()).tolist() == [False] * 7 + [True]
    assert "truth is undefined" in result.row("s/duration=5400s/separation=900000m", ERROR).note
    assert result.row("s", "undefined_flights").value == 1
    assert result.passed
    figure = result.figures()["max-position-error-map"]
    assert figure.legends[0].get_texts()[0].get_text() == "No answer"
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[5400, 900e3]]


@pytest.mark.filterwarnings("error")
def test_errors_of_zero_can_be_drawn(run):
    result = run('tolerance = "1 m"', separation='"0 m"', altitude='["400 km", "500 km"]')
    result.figures()["max-position-error-by-altitude"].savefig(io.BytesIO(), format="svg")
    assert not result.values(ERROR).any()


def test_a_failed_integration_is_marked_too(run, monkeypatch):
    numerical = type(truth.get("numerical"))
    right = numerical._thrust

    def stalls_far_away(self, orbit, state, *rest):
        if state[1] > 500:
            raise cwverify.PropagationError("stalled")
        return right(self, orbit, state, *rest)

    monkeypatch.setattr(numerical, "_thrust", stalls_far_away)
    result = run(separation='["10 m", "100 m", "1 km"]', truth='"numerical"')
    assert np.isnan(result.values(ERROR).ravel()).tolist() == [False, False, True]
    assert result.row("s", "undefined_flights").value == 1


def test_a_study_with_nothing_defined_does_not_pass(cli, write_case):
    path = write_case(text(separation='["900 km", "990 km"]', family='"football"'))
    outcome = cli("study", path, "--out", path.parent / "out")
    assert outcome.code == 1
    assert "undefined truth: 2" in outcome.out


def test_percentiles_follow_the_distribution(run):
    """In the hold family the error goes as y², and is 1 m at 427.14 m."""
    draws = '[monte_carlo]\nsamples = 40000\nposition_sigma = "0 100 0 m"\npercentiles = [50, 97.5]'
    result = run('tolerance = "1 m"', draws, separation='"427.14 m"')
    found = {row.metric: row.value for row in result.rows}
    for percent in (50, 97.5):
        expected = (1 + norm.ppf(percent / 100) * 100 / 427.14) ** 2
        assert found[f"{ERROR}_p{percent}"] == pytest.approx(expected, rel=0.01)
    assert found[f"{ERROR}_share_within"] == pytest.approx(0.5, abs=0.01)


def test_every_percentile_has_its_table_and_only_the_highest_a_slope(cli, write_case):
    draws = "[monte_carlo]\nsamples = 9\npercentiles = [50, 99]"
    shown = cli(
        "study", write_case(text("", draws, family='"any"', separation='["1 m", "1 km"]')), "-v"
    )
    assert shown.code == 0
    for title in ("percentile 50", "percentile 99", "worst sample"):
        assert f"Largest position error ({title})" in shown.out
    assert shown.out.count("Slope") == 1


def test_crashes_rank_last_in_the_percentiles(run):
    """Half of these starts are underground, and so is half of the ranking."""
    draws = '[monte_carlo]\nsamples = 4000\nposition_sigma = "1500 0 0 km"\npercentiles = [40, 60]'
    result = run("", draws, altitude='"1 km"', duration='"1 ms"', separation='"0 m"')
    found = {row.metric: row.value for row in result.rows}
    assert found["undefined_flights"] == found[f"{ERROR}_undefined"] == pytest.approx(2000, abs=120)
    assert found[f"{ERROR}_p40"] is not None
    assert found[f"{ERROR}_p60"] is found[f"{ERROR}_p100"] is None


def test_targeting_miss_is_that_of_the_two_impulse_plan(run):
    draws = '[monte_carlo]\nsamples = 3\nvelocity_sigma = "1 1 1 m/s"\ntransfer_time = "2000 s"'
    result = run("", draws, separation='"5 km"', model='["cw", "cw-second-order"]')
    orbit, start = Orbit(6878137.0), np.array([0, 5000.0, 0, 0, 0, 0])
    phi = oracle.cw_matrices(orbit.mean_motion, 2000)[0]
    start[3:] = np.linalg.solve(phi[:3, 3:], -phi[:3, :3] @ start[:3])
    planned, unplanned = result.at("miss_position_p100").values()
    assert planned.value == pytest.approx(np.linalg.norm(oracle.two_body(orbit, start, 2000)[:3]))
    assert unplanned.value is None
    assert "not linear" in unplanned.note


@pytest.mark.parametrize(
    ("time", "model", "cause", "other"),
    [
        ("0.5 orbit", "cw", "is singular", "not linear"),
        ("1 orbit", "cw", "is singular", "not linear"),
        ("0.4 orbit", "cw-second-order", "not linear", "is singular"),
    ],
)
def test_a_metric_with_no_answer_fails_with_its_cause(cli, write_case, time, model, cause, other):
    draws = f'[monte_carlo]\nsamples = 5\ntransfer_time = "{time}"'
    path = write_case(text("", draws, family='"any"', model=f'"{model}"'))
    shown, table = cli("study", path), cli("study", path, "--format", "csv")
    assert (shown.code, table.code) == (1, 1)
    assert "With no model answer: 5." in shown.out
    for words in (" ".join(shown.out.split()), table.out):
        assert cause in words
        assert other not in words
        assert "PASS" not in words


def test_one_models_answers_do_not_cover_for_anothers(run):
    draws = '[monte_carlo]\nsamples = 5\ntransfer_time = "0.4 orbit"'
    flown = {"model": '["cw-second-order", "cw"]', "separation": '["1 m", "2 m", "3 m"]'}
    result = run("", draws, family='"any"', **flown)
    assert [row.model for row in result.checks if not row.passed] == ["cw-second-order"]
    notes = [row.note for row in result.at("miss_position_p50").values()]
    assert ["not linear" in note for note in notes] == [True] * 3 + [False] * 3


def test_a_gap_at_some_points_passes_and_is_explained(cli, write_case):
    outcome = cli("study", write_case(text(separation='["1 km", "900 km"]', family='"football"')))
    assert outcome.code == 0
    assert "a spacecraft meets the surface" in outcome.out


def test_stated_drag_is_flown(run):
    short = {"altitude": '"350 km"', "duration": '"0.2 orbit"'}
    both = run(DRAG, truth='["j2", "j2-drag"]', **short)
    without, with_drag = both.at(ERROR).values()
    (default,) = run(DRAG, **short).at(ERROR).values()
    assert (default.truth, default.value) == ("j2-drag", with_drag.value)
    assert default.value > 10 * without.value


def test_units_do_not_change_the_hash(run):
    def digest(speed):
        draws = f'[monte_carlo]\nsamples = 2\nvelocity_sigma = "0 0 {speed}"'
        return run("", draws).provenance["case_hashes"]["s"]

    assert digest("3 fps") == digest("0.9144 m/s") != digest("0.91440001 m/s")


def test_the_seed_decides_the_draws_and_threads_do_not(write_case):
    def table(seed, jobs):
        draws = f"[monte_carlo]\nsamples = 2e5\nseed = {seed}"
        path = write_case(text("", draws, family='"any"', duration='"0.2 orbit"'))
        return cwverify.study(path, jobs=jobs).rows

    assert table(1, 1) == table(1, 3) != table(2, 1)


def test_tallies_give_numpys_percentiles():
    errors, histogram = np.random.default_rng(0).lognormal(0, 5, 10_000), Histogram()
    for part in np.split(errors, 4):
        histogram.add(
            Histogram.restored(json.loads(json.dumps(vars(Histogram.of(part, 0.0, 1.0)))))
        )
    for percent in (0.01, 7, 50, 99.9):
        expected = np.sort(errors)[round(percent * 100) - 1]
        assert histogram.percentile(percent) == pytest.approx(expected, rel=5e-4, abs=0)
    assert histogram.percentile(100) == errors.max()


def test_the_command_gives_the_tidy_table(cli, write_case, tmp_path):
    path = write_case(text('id = "=1+1"', separation='["10 m", "1 km"]'))
    outcome = cli("study", path, "--format", "csv", "--out", tmp_path / "out")
    assert outcome.code == 0
    assert outcome.out == (tmp_path / "out/study.csv").read_text()
    first = pd.read_csv(io.StringIO(outcome.out)).iloc[0]
    assert (first.separation, first.orbits, first.case) == (10, 2, "'=1+1/separation=10m")
    stored = tmp_path / "out/results.json"
    assert json.loads(stored.read_text())["provenance"]["study"]["grid"]["separation"] == [10, 1000]
    assert (tmp_path / "out/figures/max-position-error-by-separation.pdf").exists()
    assert cli("diff", stored, stored).code == 0


@pytest.mark.parametrize("name", ["leo-validity", "models-by-eccentricity", "models-under-j2"])
def test_built_in_studies_can_be_copied_and_run(cli, write_case, name):
    """Each is cut down to its last duration, separation, eccentricity and inclination."""
    assert name in study_file.names()
    shown = cli("study", name, "--show").out
    whole = Study.read(*study_file.content_of(write_case(shown)))
    assert task_count(whole) == len(list(tasks(whole))) > 50
    cut = re.sub(r"= \{ from = .*, to = (.*), count.*", r"= \1", shown)
    cut = re.sub(r"(?m)^(duration|inclination) = \[.*, (.*)\]", r"\1 = \2", cut)
    result = cwverify.study(write_case(cut))
    assert result.passed
    best = min(
        (row for row in result.rows if row.metric.startswith(ERROR) and row.unit == "m"),
        key=lambda row: row.value,
    )
    winners = {
        "models-by-eccentricity": "yamanaka-ankersen-curvilinear",
        "models-under-j2": "roe-j2",
    }
    assert best.model == winners.get(name, "cw")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(altitude="500"), "grid.altitude = 500 has no unit"),
        (text(separation='["1 m", "2 s"]'), 'holds "2 s", which is a time, not a length'),
        (text(separation='["1 km", "1000 m"]'), "has a value twice"),
        (text(separation="[]"), "is empty"),
        (text(separation='{ from = "1 m", to = "2 m" }'), "Write a range as"),
        (
            text(separation='{ from = "1 m", to = "2", count = 3 }'),
            'has to = "2", which has no unit',
        ),
        (text(separation='{ from = "1 m", to = "2 m", count = 1 }'), "from 2 up"),
        (text(separation='{ from = "1 m", to = "2 m", count = 100000000 }'), "CWVERIFY_MAX_GRID"),
        (text(eccentricity='{ from = 0, to = 0.1, count = 3, spacing = "log" }'), "zero in log"),
        (text(eccentricity="1"), "from 0 to below 1"),
        (text(duration='["1 orbit", "1 h"]'), "mixes orbits"),
        (text(duration='"5000 orbit"'), "CWVERIFY_MAX_ORBITS"),
        (text(model='"roe"'), "is not a model"),
        (text(truth='"j2-drag"'), "ballistic"),
        (text(DRAG, truth='"kepler"'), r'grid.truth = "kepler" has no drag.*Add "j2-drag"'),
        (text(DRAG, truth='["kepler", "j2"]'), r"grid.truth .*drop \[orbit.drag\]"),
        (text(seperation="1"), 'Did you mean "separation"'),
        (text('[orbit]\naltitude = "1 km"'), r"Move it to \[grid\]"),
        (text('[orbit]\nmu = "1 km3/s2"'), "needs body_radius"),
        (text("schema = 2"), "Upgrade cwverify"),
        (text('kind = "drift"'), "a case, not a study"),
        (text("", "[monte_carlo]\nsamples = 9"), "nothing to vary"),
        (text("", "[monte_carlo]\nsamples = 1.5"), "whole number"),
        (text("", "[monte_carlo]\nsamples = 1e9"), "CWVERIFY_MAX_SAMPLES"),
        (text("", "[monte_carlo]\nsamples = 9\npercentiles = [101]"), "up to 100"),
        ("", "grid is missing"),
    ],
    ids=lambda value: value[-30:],
)
def test_faults_in_the_file(write_case, content, message):
    with pytest.raises(InputError, match=rf"approach\.toml: .*{message}"):
        cwverify.study(write_case(content))
