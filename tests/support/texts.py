"""Case files for tests to vary."""

from pathlib import Path

from cwverify.cases.loader import builtin_text

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"

DRIFT = """\
kind = "drift"
position = "100 0 0 m"
velocity = "0 -0.166017408 0 m/s"
duration = "2 orbit"

[orbit]
radius = "6878.14 km"
mu = "398600.44 km3/s2"
"""

DRAG = """\

[orbit.drag]
target_ballistic_coefficient = "130 kg/m2"
chaser_ballistic_coefficient = "10 kg/m2"
"""

HOP = """\
kind = "two-impulse"
position = "0 -1000 0 m"
duration = "0.5 orbit"

[orbit]
radius = "6968.1363 km"
mu = "398600.4415 km3/s2"
"""


def changed(text, *pairs):
    """The text with each (old, new) pair replaced. Every `old` must be there."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    return text


def inputs_of(name):
    """A built-in case without its source and its checks."""
    return builtin_text(name).split("[source]")[0]
