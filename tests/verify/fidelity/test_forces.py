"""A stated force is flown, and one that is left out is named, with a fair idea of its size."""

import json
from dataclasses import replace

import numpy as np
import pytest

import cwverify
from cwverify import InputError, truth
from cwverify.fidelity.omissions import MARGIN, Extent, estimates
from cwverify.frames import Drag, Orbit, Sunlight

FOOTBALL = """kind = "drift"
position = "600 0 0 m"
velocity = "0 -1.32814 0 m/s"
duration = "2 orbit"
limits.max_position_error = "1 m"
[orbit]
altitude = "500 km"
inclination = "51.6 deg"
"""
GEO_HOLD = """kind = "drift"
position = "0 100 0 m"
duration = "24 h"
[orbit]
altitude = "35786 km"
"""
SUNLIT = """epoch = "2024-04-25T00:00:00"
[orbit.sunlight]
target_area_to_mass = "0.020 m2/kg"
chaser_area_to_mass = "0.022 m2/kg"
reflectivity = 1.3
"""


def values(result, model="cw"):
    return {row.metric: row.value for row in result.rows if row.model == model}


def test_a_stated_j2_is_flown(write_case):
    result = cwverify.run(write_case(FOOTBALL + "j2 = 1.08262668e-3"), cross_check=False)
    assert not result.passed
    assert round(values(result)["max_position_error"]) == 52


@pytest.mark.parametrize("form", ["table", "json", "csv", "markdown", "latex"])
def test_a_two_body_pass_says_what_it_left_out_in_every_format(cli, write_case, form):
    path = write_case(FOOTBALL)
    outcome = cli("run", path, "--no-cross-check", "--format", form, "--out", path.parent / "out")
    assert outcome.code == 0
    for text in (
        outcome.err if form == "csv" else outcome.out,
        (path.parent / "out/index.html").read_text("utf-8"),
    ):
        assert "kepler leaves out J2 (roughly" in text


def test_a_named_truth_that_lacks_a_stated_force_says_so_or_refuses(write_case):
    result = cwverify.run(write_case(FOOTBALL + "j2 = 1e-3"), truth="kepler", cross_check=False)
    assert any("does nothing with the j2 given" in caveat for caveat in result.caveats)
    with pytest.raises(InputError, match=r"j2 has no sunlight\. Use full-force"):
        cwverify.run(write_case(GEO_HOLD + SUNLIT), truth="j2")


def test_sunlight_rules_a_hold_in_geo(write_case):
    result = cwverify.budget(write_case(GEO_HOLD + SUNLIT), tolerance="1 m")
    found = values(result)
    assert found["max_position_error"] == pytest.approx(69, rel=0.02)
    assert found["third_bodies_error"] == pytest.approx(0.06, abs=0.005)
    assert sum(v for k, v in found.items() if k.endswith("_share")) == pytest.approx(1)
    assert result.simplest_model == "cw-sunlight"


def test_without_the_data_a_budget_gives_estimates_and_blames_nothing_small(cli, write_case):
    outcome = cli("budget", write_case(GEO_HOLD), "--format", "json")
    rows = {
        row["metric"]: row for row in json.loads(outcome.out)["results"] if row["model"] == "cw"
    }
    assert 69 / MARGIN < rows["sunlight_estimate"]["value"] < 69 * MARGIN
    assert 0.06 / MARGIN < rows["third_bodies_estimate"]["value"] < 0.06 * MARGIN
    assert "What was left out may be larger" in rows["max_position_error"]["note"]


def test_without_the_extra_a_stated_force_passes_no_model(monkeypatch, write_case):
    for module in ("studies.budget.runner", "fidelity.omissions"):
        monkeypatch.setattr(f"cwverify.{module}.has_brahe", lambda: False)
    result = cwverify.budget(write_case(GEO_HOLD + SUNLIT), tolerance="1 m")
    assert not result.passed
    assert any('pip install "cwverify[forces]"' in caveat for caveat in result.caveats)


@pytest.mark.parametrize(
    ("force", "altitude", "orbits"),
    [
        *((force, 500e3, 2) for force in ("j2", "gravity_field", "third_bodies", "drag")),
        *((force, 20e6, 0.5) for force in ("j2", "gravity_field", "third_bodies", "sunlight")),
    ],
)
def test_an_estimate_is_within_its_margin_of_the_worst_of_a_few_flights(force, altitude, orbits):
    surfaces = {"drag": Drag.of_earth(110, 100, 500e3), "sunlight": Sunlight(0.020, 0.022, 1.3)}
    base = Orbit.around("earth", altitude, epoch="2024-04-25", gravity_degree=20, inclination=0.9)
    base = replace(base, **{name: one for name, one in surfaces.items() if name == force})
    times, n, full = np.linspace(0, orbits * base.period, 40), base.mean_motion, "full-force"
    starts = 100 * np.array([[0, 1, 0, 0, 0, 0], [0.5, 0, 0, 0, -n, 0], [0, 0, 1, 0, 0, 0]])
    with_it = truth.get(full).limited_to(("j2", force))
    without = truth.get("kepler") if force == "j2" else truth.get(full).limited_to(("j2",))
    gaps = [
        with_it.propagate(orbit, starts, times) - without.propagate(orbit, starts, times)
        for orbit in (replace(base, true_anomaly=phase) for phase in (0.0, 0.8, 2.0))
    ]
    worst = np.linalg.norm(np.array(gaps)[..., :3], axis=-1).max()
    estimate = estimates(Extent(base, 100.0, times[-1]), truth.get("kepler"))[force]
    assert worst / MARGIN < estimate < worst * MARGIN
