"""Many limits against sampling, and the whole of the designer's table."""

import pytest
from hypothesis import example, given, settings

import cwverify
from support.phases import QUESTIONS, worst_share_of_the_tolerance


@settings(max_examples=50)
@given(QUESTIONS)
@example(
    {"altitude": 400e3, "eccentricity": 1e-4, "family": "coelliptic", "model": "cw"}
    | {"truth": "j2", "tolerance": 0.01, "duration": "0.3 orbit"}  # polar beats a ridge at i = 0
)
def test_no_phase_breaks_a_reported_limit(question):
    assert worst_share_of_the_tolerance(question, orbits=400) <= 1


def test_the_designers_table_is_whole_and_grows_with_the_tolerance():
    result, found = cwverify.study("design-limits"), {}
    for row in (row for row in result.rows if row.metric == "largest_separation"):
        assert row.note
        found.setdefault((row.case.split("/")[1], row.model), []).append(row.value)
    assert result.passed
    assert len(found) == 5 * 9
    assert all(0 < small < middle < large for small, middle, large in found.values())
    # J2's part of CW's error is linear in the separation.
    assert found["iss", "cw"][1] == pytest.approx(100 * found["iss", "cw"][0], rel=0.01)
