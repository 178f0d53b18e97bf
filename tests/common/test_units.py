import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cwverify import InputError
from cwverify.common.inputs.unit_table import _SYMBOLS, from_table
from cwverify.common.inputs.units import parse_quantity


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
        ("\N{EN DASH}5 KM", [-5000], "m"),
        ("1,5 km", [1500], "m"),
        ("0,125; -1,5e1; 2 Metres", [0.125, -15, 2], "m"),
        ("[1,2,3] m", [1, 2, 3], "m"),
        ("1.5,2.5,0 m", [1.5, 2.5, 0], "m"),
        ("1 NM", [1852], "m"),
        ("2 Mm", [2e6], "m"),
        ("2 km / Sec^2", [2000], "m/s2"),
        ("3 feet per second", [0.9144], "m/s"),
        ("45\N{MASCULINE ORDINAL INDICATOR}", [math.pi / 4], "rad"),
        ("2 rev", [10800], "s"),
        ("15 rev/day", [15 * math.tau / 86400], "rad/s"),
        ("1 AU", [149597870700], "m"),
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
        ("1,500 km", "decimal point"),
        ("1,500.5 km", "thousands"),
        ("1,200,300 m", "thousands"),
        ("5 MM", "unknown unit"),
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


TERM = st.builds(
    "{}{}".format,
    st.sampled_from(sorted(set(_SYMBOLS) - {"orbit"})),
    st.sampled_from(["", "2", "^3", "**2", "-1", "^-2", "²", "⁻¹"]),
)


def assert_same_as_astropy(name):
    from astropy import units

    size, powers = from_table(name)
    si = math.prod((units.Unit(base) ** power for base, power in powers.items()), start=units.one)
    with units.imperial.enable():
        assert size == pytest.approx(units.Unit(name).to(si), rel=4e-15, abs=0)


@pytest.mark.parametrize("symbol", sorted(set(_SYMBOLS) - {"orbit"}))
def test_each_symbol_of_the_table_is_astropys(symbol):
    assert_same_as_astropy(symbol)


@pytest.mark.filterwarnings("ignore:.*multiple slashes")
@given(st.lists(TERM, min_size=1, max_size=2), st.lists(TERM, max_size=2))
def test_products_and_quotients_are_astropys(factors, divisors):
    name = "/".join([" ".join(factors), *divisors])
    if from_table(name):  # all but the absurdly large and small
        assert_same_as_astropy(name)


def test_common_units_do_not_import_astropy():
    names = "m km ft s min h deg ° rad/s m/s km/s ft/s fps km^3/s^2 km/s^2 s-1 orbits kg/m2"
    code = (
        "import sys; from cwverify.common.inputs.units import parse_quantity as read\n"
        f"for name in {names.split()!a}: read('1 ' + name, 5400)\n"
        "assert 'astropy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
