"""Signs of the equations of relative motion in source text, in any of the languages.

The equations give each sign several times over, so that a fault does not remove it.
"""

import re

from cwverify.gate.reading.parameter_names import roles_of
from cwverify.usercode.base import Parameter

_NAME = r"\b[^\W\d]\w*"
_COUNTED = r"\bfor\W+{0}\b|\b{0}=(len|numel|length|size|int)\b|\b{0}=.*(shape|size)\b"
_UNPACKED = r"^\W*(?=(\w+,){{3}})[\w,]*\b{0}\b[\w,]*\W?=\w+$"  # as a quaternion is
_OF_A_STATE = re.compile(r"[\[(,] ?[3-6][\]),:]|(\w+,){3}\w+\W?=")


def has_equations(code: str) -> bool:
    """Whether it squares a mean motion, or takes a sine or a cosine of a multiple of one."""
    text = _plain(code)
    for rate in (name for name in {*re.findall(_NAME, text)} if _is_a_rate(name, text)):
        angles = [rate, *re.findall(rf"(\w+)=(?:{rate}\*\w+|\w+\*{rate})\b", text)]
        angles += re.findall(rf"\b({rate}t)\b", text)
        if _squares(rate, text) or re.search(rf"(sin|cos)\([^()]*\b({'|'.join(angles)})\b", text):
            return True
    return False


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
