import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cwverify import InputError
from cwverify.frames.units import parse_quantity


@pytest.mark.parametrize(
    ("text", "values", "unit"),
    [
        ("500km", [5e5], "m"),
        ("1 1 1 km", [1e3] * 3, "m"),
        (" 1,  -2.5, .5e1 m ", [1, -2.5, 5], "m"),
        ("3 ft/s", [0.9144], "m/s"),
        ("3 fps", [0.9144], "m/s"),
        ("1 nmi", [1852], "m"),
        ("2orbit", [10800], "s"),
        ("1/3 orbits", [1800], "s"),
        ("54 m/orbit", [0.01], "m/s"),
        ("8 h", [28800], "s"),
        ("2d", [172800], "s"),
        ("45 deg", [math.pi / 4], "rad"),
        ("45°", [math.pi / 4], "rad"),
        ("398600 km3/s2", [3.986e14], "m3/s2"),
        ("398600 km^3/s^2", [3.986e14], "m3/s2"),
        ("398600 km³/s²", [3.986e14], "m3/s2"),
        ("1.0D-3 km/s/s", [1], "m/s2"),
        ("\N{MINUS SIGN}5 mm", [-0.005], "m"),
        (0.1, [0.1], ""),
    ],
)
def test_quantities(text, values, unit):
    assert parse_quantity(text, 5400).require(unit, len(values)) == pytest.approx(values, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "resolution"),
    [("2.70e-6 km", 1e-5), ("-18.96 ft", 0.003048), ("500 m", 1), ("1/3 m", 0)],
)
def test_resolution_is_the_last_digit(text, resolution):
    assert parse_quantity(text).resolution == pytest.approx(resolution)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("500", 'no unit. Write "500 km"'),
        (500, "no unit"),
        ("5 s", "a time, not a length"),
        ("5 kilos", "unknown unit"),
        ("5 K", "measures temperature"),
        ("1,5 km", "decimal point"),
        ("1.2.3 m", "decimal point"),
        ("1 000 m", "2 numbers, not 1"),
        ("5 km 3 m", "unit"),
        ("nan m", "not finite"),
        ("1e999 m", "not finite"),
        ("1/0 m", "not finite"),
        (math.inf, "not finite"),
        (True, "not a quantity"),
        ("1 m/s orbit", "no length here"),
    ],
)
def test_bad_lengths(text, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(text).require("m")


@given(st.text("0123456789.,+-/^*() edkmsftnaiorb°", max_size=14))
def test_any_text_is_a_finite_quantity_or_a_clear_error(text):
    try:
        values = parse_quantity(f"1{text}", 5400).values
    except InputError:
        return
    assert all(map(math.isfinite, values))
