"""Published packages get the verdicts that they earn. `tox -e packages` installs and runs them."""

import shutil
import subprocess
from pathlib import Path

import cwverify
from support.tools import require

HERE = Path(__file__).parent
HILLS = "valladopy.astro.twobody.hills"


def test_valladopys_propagator_is_right():
    result = cwverify.check(f"{HILLS}:hillsr", "r, v, altitude, t -> r, v", length_unit="km")
    assert result.passed, result
    assert cwverify.check(f"{HILLS}:hillsr").passed


def test_valladopys_targeting_is_wrong_at_half_and_whole_orbits():
    result = cwverify.check(f"{HILLS}:hillsv", "r, altitude, t -> v0", length_unit="km")
    (cause,) = result.targets[0].causes
    assert not result.passed
    assert cause.kind == "singular-guard"
    assert "0.5, 1 and" in cause.message
    assert "from 1000 m away, misses by 1000 m" in cause.reproduce


def test_beyond_is_right():
    """It has a mu of its own, from a mass and G, which has to be stated."""
    target, signature = f"{HERE}/wrappers.py:beyond_cw", "x, radius, t -> state"
    assert cwverify.check(target, signature).targets[0].causes[0].option.startswith("--mu")
    result = cwverify.check(target, signature, mu=5.97237e24 * 6.6740831e-11)
    assert result.passed, result


def test_brahes_conversion_is_right():
    result = cwverify.check("brahe:state_eci_to_rtn", "chief, deputy -> state")
    assert result.passed, result


def test_rpo_suite_is_mirrored(tmp_path):
    subprocess.run([require("npm"), "install", "--prefix", tmp_path, "rpo-suite@0.1.3"], check=True)
    script = shutil.copy(HERE / "rpo_suite.mjs", tmp_path)
    result = cwverify.check(exec=["node", script], signature="r, v, n, t -> r, v")
    assert not result.passed
    assert [cause.kind for cause in result.targets[0].causes] == ["mirrored"]


def test_beyonds_yamanaka_ankersen_is_right_except_about_an_exact_circle():
    """It finds the anomaly again at each end, from a periapsis that is only rounding."""
    stated = {"axes": "lvlh", "mu": 5.97237e24 * 6.6740831e-11}
    result = cwverify.check(f"{HERE}/wrappers.py:beyond_ya", "x, a, e, nu0, t -> state", **stated)
    assert [cause.kind for cause in result.targets[0].causes] == ["circular"]


def test_brahes_conversions_to_inertial_are_right():
    assert cwverify.check("brahe:state_rtn_to_eci").passed
    assert cwverify.check(f"{HERE}/wrappers.py:brahe_from_elements", "chief, roe -> deputy").passed


def test_brahes_relative_elements_lose_a_small_eccentricity():
    """It takes any below 1e-4 as zero."""
    result = cwverify.check(f"{HERE}/wrappers.py:brahe_to_elements", "chief, deputy -> roe")
    assert not result.passed
