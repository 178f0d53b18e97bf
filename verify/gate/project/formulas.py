"""Signs of the equations of relative motion in source text, in any of the languages.

The equations give each sign several times over, so that a fault does not remove it.
"""

import functools
import re
from collections.abc import Iterator

from cwverify.gate.reading.parameter_names import roles_of
from cwverify.usercode.base import Parameter

_NAME = r"\b[^\W\d]\w*"
_COUNTED = r"\bfor\W+{0}\b|\b{0}=(len|numel|length|size|int)\b|\b{0}=.*(shape|size)\b"
_UNPACKED = r"^\W*(?=(\w+,){{3}})[\w,]*\b{0}\b[\w,]*\W?=\w+$"  # as a quaternion is
_OF_A_STATE = re.compile(r"[\[(,] ?[3-6][\]),:]|(\w+,){3}\w+\W?=")


@functools.cache
def has_equations(code: str) -> bool:
    """Whether it has a mean motion squared, in a sine or a cosine, or in the terms of CW."""
    text = _plain(code)
    for rate in _rates(text):
        angles = [rate, f"{rate}t", *re.findall(rf"(\w+)=(?:{rate}\*\w+|\w+\*{rate})\b", text)]
        factors = re.findall(rf"\b([236])\*{rate}\b", text)
        if _squares(rate, text) or (len(factors) > 2 and len({*factors}) > 1):
            return True
        if re.search(rf"(sin|cos)\([^()]*\b({'|'.join(angles)})\b", text):
            return True
    return False


@functools.cache
def has_a_term(code: str) -> bool:
    """Whether it has even one like the Coriolis term or the drift, as 2 n x is."""
    text = _plain(code)
    return any(re.search(rf"\b(1\.5|[236])\*{rate}\*(?!pi\b)", text) for rate in _rates(text))


def has_a_transition(code: str) -> bool:
    """Whether it fills a 6 x 6 matrix with sines and cosines, as code about an ellipse does."""
    text = _plain(code)
    rows = re.findall(r"\[(?:[^\[\],]+,){5}[^\[\],]+]", text)
    is_filled = re.search(r"(eye|identity)\(6\)|zeros\(+6,6", text) and text.count("=") > 6
    return "cos(" in text and bool(len(rows) > 3 or is_filled)


def has_a_frame(code: str) -> bool:
    """Whether it builds axes from cross products. Orbital elements also need an angle."""
    return code.count("cross(") > 1 and not re.search(r"\ba(rc)?(cos|tan2?)\(", code)


def has_arithmetic(code: str) -> bool:
    """Whether it does more than to pass numbers on."""
    return bool(re.search(r"[\w)\]'][-+*/@^\\]|\b(cross|dot|matmul)\(", _plain(code)))


def has_vectors(code: str) -> bool:
    """Whether it indexes, lists or multiplies arrays."""
    return bool(re.search(r"[\[@]|\bdot\(", code))


def solves(code: str) -> bool:
    """Whether it takes an exponential or an inverse, as discretising and targeting do."""
    return bool(re.search(r"\b(expm?|p?inv|solve|lstsq|c2d|cont2discrete)\(|\\", _plain(code)))


def applies_own_matrix(code: str) -> bool:
    """Whether a method multiplies by a matrix that its object holds."""
    return bool(re.search(r"self\.\w+( @|\.dot\()|(dot|matmul)\(self\.", code))


def has_point_gravity(code: str) -> bool:
    """Whether it cubes a distance."""
    text = _plain(code)
    return bool(
        re.search(r"\^(3|1\.5)\b", text) and re.search(r"\b(norm|sqrt|hypot)\(|\^1\.5", text)
    )


def _plain(code: str) -> str:
    """One spelling: `2.0 * self.n ** 2` and `2.*p.n.^2` are both `2*n^2`."""
    text = re.sub(rf"{_NAME}\.(?=[^\W\d])", "", code)
    text = re.sub(r"(?<=\d)\.0*(?![\de])|\.(?=[*/^])", "", text).replace("**", "^")
    text = re.sub(r" *([-+*/@^=,\\]) *", r"\1", text)
    return re.sub(r"\bpow(?:er)?\((\w+),(\d)\)", r"\1^\2", text)


def _rates(text: str) -> Iterator[str]:
    factors = {*re.findall(rf"({_NAME})[*^]", text), *re.findall(rf"\*({_NAME})", text)}
    return (name for name in factors if _is_a_rate(name, text))


def _is_a_rate(name: str, text: str) -> bool:
    """By its name, by Kepler's third law, or else by being used as only a mean motion is."""
    if re.search(f"{_COUNTED}|{_UNPACKED}".format(name), text, re.M):
        return False
    if "n" in (roles_of(Parameter(name)) or ()):
        return True
    if re.search(rf"\b{name}=(sqrt\(.*/.*\^3\)|\(.*/.*\^3\)\^0\.5)", text):
        return True
    doubled = len(re.findall(rf"\b2\*{name}\b(?!\^)|\b{name}\*2\b", text))
    squared = _squares(name, text)
    if doubled and squared and doubled + squared > 2 and _OF_A_STATE.search(text):
        return True
    is_in_an_angle = re.search(rf"(sin\(|cos\(|=)({name}\*\w+|\w+\*{name})\b", text)
    return bool(is_in_an_angle and "cos(" in text and len(re.findall(rf"/{name}\b", text)) > 2)


def _squares(name: str, text: str) -> int:
    """Not in a denominator, as for the radius that a mean motion implies."""
    return len(re.findall(rf"(?<!/)(?<!/\()\b{name}(\^2|\*{name})\b", text))
