"""What is said of code on other axes than rtn, by the gate and of a model."""

import numpy as np
import pytest

import cwverify
from support.candidates import stm

HOLD = {"orbit": "iss", "duration": "1 orbit", "tolerance": "1 m", "truth": "kepler"}
LVLH = np.kron(np.eye(2), [[0, 1, 0], [0, 0, -1], [-1, 0, 0]])


def in_lvlh(flips=(1, 1, 1)):
    turn = np.tile(flips, 2)[:, None] * LVLH
    return lambda n, t: turn @ stm(n, t) @ turn.T


def test_the_blind_spots_are_named_in_the_codes_own_axes():
    assert "x and z both flipped; y flipped" in str(cwverify.check(in_lvlh(), axes="lvlh"))
    flips = {(-1, 1, -1): True, (1, -1, 1): True, (1, 1, -1): False}
    assert {f: cwverify.check(in_lvlh(f), axes="lvlh").passed for f in flips} == flips


def test_a_model_on_other_axes_is_not_measured_as_a_bad_one():
    with pytest.raises(cwverify.InputError, match="--model-option axes=lvlh"):
        cwverify.limit(model=in_lvlh(), family="hold", **HOLD)
    stated = cwverify.limit(model=cwverify.own_model(in_lvlh(), axes="lvlh"), family="hold", **HOLD)
    assert stated.value == pytest.approx(cwverify.limit(family="hold", **HOLD).value, rel=1e-4)


@pytest.mark.parametrize(("factor", "cause"), [(1.005, "own difference from CW"), (1, "curvature")])
def test_a_models_own_fault_is_not_blamed_on_the_physics(factor, cause):
    family = "football" if factor > 1 else "hold"
    found = cwverify.limit(model=lambda n, t: stm(factor * n, t), family=family, **HOLD)
    assert cause in found.rows[1].note
