"""Every built-in case passes, and the manual's page on its source shows what it gives."""

import re

import pytest

import cwverify
from cwverify import cases
from support.texts import ROOT
from tools.source_tables import cases_on, filled

FOOT = 0.3048
PAGES = {path.stem: path.read_text("utf-8") for path in (ROOT / "docs/sources").glob("*.md")}
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[+-]\d+)?")

# (case, metric, unit in SI, the digits that an independent computation gave)
HEADLINES = [
    ("castello-transfer", "total_dv", 1, "0.147840738"),
    ("castello-fastest-slow-burn", "total_dv", 1, "1.499474"),
    ("castello-fastest", "flight_time", 1, "12.23412"),
    ("castello-docking", "total_dv", 1, "0.2813430"),
    ("castello-mission", "total_dv", 1, "0.429184"),
    ("castello-mission-joint", "total_dv", 1, "0.327408"),
    ("castello-mission-joint", "stays_inside", 1, "0"),
    ("castello-mission-search", "total_dv", 1, "0.3254"),
    ("rules-rbar-to-vbar", "arrival", FOOT, "497.056275"),
    ("rules-cycloid", "forward_motion_ends", 1, "621.144332"),
    ("hohmann-geo", "total_dv", 1, "3892.554"),
    ("thesis-direct", "zem_zev_total_dv", 1, "0.127988"),
    ("thesis-keep-out", "total_dv", 1, "0.133282"),
    ("thesis-waypoint-search", "minimum_energy_90_refined_dv", 1, "0.1082"),
    ("thesis-waypoint-search", "candidates", 1, "540000000"),
    ("textbook-curtis", "miss_position", 1, "4290.019"),
]


def test_each_case_is_on_one_page():
    listed = [name for page in PAGES.values() for name in cases_on(page)]
    assert sorted(listed) == sorted(cases.names())
    assert {case for case, *_ in HEADLINES} <= set(listed)


@pytest.mark.parametrize("source", sorted(PAGES))
def test_a_sources_cases_pass_and_its_tables_are_current(source):
    page = PAGES[source]
    result = cwverify.run(cases_on(page), cross_check=False)
    assert [row for row in result.checks if not row.passed] == []
    assert all(row.passed for row in result.rows if row.reference is not None)
    assert {row.case for row in result.checks} == set(result.cases)
    for case, metric, unit, digits in HEADLINES:
        if case in result.cases:
            decimals = len(digits.partition(".")[2])
            assert f"{result.row(case, metric).value / unit:.{decimals}f}" == digits

    # The last digits of a flat optimum's place vary between machines.
    current = filled(page, result)
    assert NUMBER.sub("#", page) == NUMBER.sub("#", current), "Run tox -e manual."
    written, computed = ([*map(float, NUMBER.findall(text))] for text in (page, current))
    assert written == pytest.approx(computed, rel=2e-3, abs=2e-6)


@pytest.mark.parametrize(
    "name", ["castello-mission", "rules-flyaround", "hohmann-rendezvous", "thesis-keep-out"]
)
def test_poliastro_confirms_the_flight(name):
    gap = cwverify.run(name).row(name, "truth_disagreement")
    assert gap.passed
    assert gap.value > 0
