"""A flight that does not do what its case asks never passes quietly."""

import pytest

import cwverify
from support.texts import DRAG, DRIFT

ORBIT = '[orbit]\naltitude = "400 km"\n'
THROUGH = """
kind = "guidance"
position = "0 -50 0 m"
goal_position = "0 50 0 m"
duration = "200 s"
laws = ["zem-zev"]
"""
BREACHES = {
    "keep_out_depth": f'{THROUGH}keep_out = "20 m"\n{ORBIT}',
    "max_speed": f'{THROUGH}speed_limit = "0.1 m/s"\n{ORBIT}',  # 100 m in 200 s
    "max_separation": f"""
        kind = "drift"
        position = "0 0 0 m"
        velocity = "0 -200 0 m/s"  # this lowers the periapsis by 700 km
        duration = "1 orbit"
        {ORBIT}
    """,
    "residual_view_elevation": f"""
        kind = "multi-burn"
        position = "-1000 20000 0 m"
        burn = [{{ name = "a", time = "0 s", free = ["y"] }}]
        constraint = [{{ name = "view", time = "0.5 orbit", elevation = "27 deg" }}]
        {ORBIT}
    """,
}


@pytest.mark.parametrize("metric", BREACHES)
def test_a_broken_rule_fails_unless_it_is_allowed(fly, metric):
    assert fly(BREACHES[metric])[metric].passed is False
    allowed = fly(f"allow_breaches = true\n{BREACHES[metric]}")[metric]
    assert allowed.passed is None
    assert allowed.note


def test_a_limit_that_a_collision_would_meet_is_refused(fly):
    with pytest.raises(cwverify.InputError, match=r"upper bound.*Limit keep_out_depth"):
        fly(BREACHES["keep_out_depth"] + '[limits]\nmin_distance = "20 m"')


def test_drag_that_a_case_states_is_flown(fly):
    """At 500 km these craft part by 1.5·a·t² = 3e2 m or more in two orbits."""
    text = f'{DRIFT}{DRAG}[limits]\nmax_position_error = "100 m"'
    row = fly(text)["max_position_error"]
    assert (row.truth, row.passed) == ("j2-drag", False)
    with pytest.raises(cwverify.InputError, match="j2 has no drag"):
        fly(text, truth="j2")
