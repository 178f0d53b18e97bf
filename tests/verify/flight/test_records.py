"""What a result keeps for reports."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cwverify
from cwverify import InputError, cases
from support import oracle

FOOT = 0.3048


def test_paths_and_burns_are_in_the_sources_own_axes():
    content = json.loads(cwverify.run("dannemiller", cross_check=False).to_json())
    record = content["cases"]["dannemiller"]
    assert [record[key] for key in ("axes", "coordinates", "display_unit")] == [
        "lvlh",
        "curvilinear",
        "ft",
    ]
    assert record["source"].startswith("Dannemiller, Multi-Maneuver")
    model, truth = (np.array(record[key]) for key in ("model_position", "truth_position"))
    assert model.shape == truth.shape == (len(record["time"]), 3)
    assert_allclose(model[[0, -1]] / FOOT, [[-1e6, 2000, 0], [0, 0, 0]], atol=1e-6)
    assert np.linalg.norm(truth[-1]) == pytest.approx(418.869, abs=0.02)
    assert [burn["name"] for burn in record["burns"]] == ["NC", "NH", "NSR", "TPI", "TPF"]
    level = record["burns"][2]
    assert (level["time"], level["position"][2]) == pytest.approx((2.9 * 5400, 10000 * FOOT))
    assert_allclose(np.array(level["dv"]) / FOOT, [14.358467680, 0, 20.864074813], atol=1e-9)


def test_a_coast_has_both_paths_and_no_burns():
    case = cases.load("castello-e")
    result = cwverify.run(case, cross_check=False)
    record = result.cases[case.id]
    linear = oracle.cw_matrices(case.orbit.mean_motion, record.time[100])[0] @ case.start
    exact = oracle.two_body(case.orbit, case.start, record.time[100])
    assert_allclose(record.model_position[100], linear[:3], atol=1e-8)
    assert_allclose(record.truth_position[100], exact[:3], atol=1e-8)
    assert record.burns == []
    with pytest.raises(InputError, match="give none"):
        result.table(case.id, "cost_map")
