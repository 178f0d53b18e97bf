"""Numbers for people: rounded, and in a readable unit."""

from cwverify.common.inputs.units import unit_in_si

MOST_DIGITS = 9
_PREFIXES = (
    ("", 1.0),
    ("m", 1e-3),
    ("\N{MICRO SIGN}", 1e-6),
    ("n", 1e-9),
)
_PLAIN_FROM = 0.1
_KILO_FROM = 1e4


def readable_unit(value: float, unit: str, length_unit: str = "m") -> tuple[str, float]:
    """A unit in which to show a value that is in the SI `unit`, and that unit's size."""
    if unit not in ("m", "m/s", "m/s2"):
        return unit, 1.0
    if length_unit != "m":
        return length_unit + unit[1:], unit_in_si(length_unit)[0]
    if abs(value) >= _PLAIN_FROM:
        return (f"k{unit}", 1e3) if abs(value) >= _KILO_FROM else (unit, 1.0)
    fitting = (entry for entry in _PREFIXES if abs(value) >= entry[1])
    prefix, size = next(fitting, _PREFIXES[-1 if value else 0])
    return prefix + unit, size


def show(value: float, unit: str, digits: int = MOST_DIGITS, length_unit: str = "m") -> str:
    """Such as "2.70279178 mm"."""
    name, size = readable_unit(value, unit, length_unit)
    return f"{plain(value / size, digits)} {name}".strip()


def plain(number: float, digits: int) -> str:
    """A rounded number, with an exponent only when it is very large or small."""
    return f"{float(f'{number:.{digits}g}') + 0.0:.{max(digits, 6)}g}"


def significant(number: float, digits: int) -> str:
    """The same with its trailing zeros, as a table shows it: 1.00, 0.0250, 158000, 1.20e-06."""
    text = f"{number:.{digits - 1}e}"
    power = int(text.partition("e")[2])
    if not number or -4 <= power < 6:
        decimals = max(0, digits - 1 - power) if number else 0
        return f"{float(text) + 0.0:.{decimals}f}"
    return text
