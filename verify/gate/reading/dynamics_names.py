"""What the names in the code say about its dynamics, or about what it converts."""

import re

from cwverify.common.text import words_in
from cwverify.gate.options import Options
from cwverify.gate.reading.parameter_names import is_eccentricity
from cwverify.gate.registry import DEFAULT_DYNAMICS
from cwverify.usercode.base import Description

_FRAMES = {
    "inertial": "eci|inertial|j2000|gcrf|ijk",
    "curvilinear": "curv[a-z]*|cyl[a-z]*|spher[a-z]*",
    "roe": "(?:qns)?roes?|relativeelements",
    "relative": "rtn|lvlh|hill|ric|rsw|rel(?:ative)?|rect[a-z]*?|cart[a-z]*?",
}
_ANY_FRAME = "|".join(f"(?:{words})" for words in _FRAMES.values())


def is_said_to_be_cw(about: Description, options: Options) -> bool:
    """With no signature: whether the options and the code's names call for nothing else."""
    if options.dynamics or options.suite == 1:
        return options.dynamics in ("", DEFAULT_DYNAMICS)
    is_converter = conversion_named(about.name) not in (("", ""), ("inertial", "relative"))
    says_cw = {"cw", "hcw", "clohessy"} & {*words_in(about.name)}
    takes_e = any(
        is_eccentricity(p.name) and (p.required or not says_cw) for p in about.parameters or ()
    )
    return options.coordinates == "rectilinear" and not (is_converter or takes_e)


def conversion_named(name: str) -> tuple[str, str]:
    """From what and to what, for a name such as `rtn2eci` or `roe_from_rtn`."""
    plain = "".join(words_in(name))
    pattern = f"({_ANY_FRAME})(?:state|frame)?(to|2|from)({_ANY_FRAME})"
    match = re.search("to|2|from", plain) and re.search(pattern, plain)  # which is slow to compile
    if not match:
        return "", ""
    first, last = (
        next(f for f, words in _FRAMES.items() if re.fullmatch(words, match[k])) for k in (1, 3)
    )
    if first == last:
        return "", ""
    return (last, first) if match[2] == "from" else (first, last)


def dynamics_named(name: str) -> str:
    """The dynamics that a function's name speaks of, if any but CW's and the elliptic ones."""
    words = {*words_in(name)}
    if conversion_named(name)[0]:
        return ""
    if words & {"roe", "roes", "qns"}:
        return "roe-j2" if "j2" in name.lower() else "roe"
    is_nonlinear = "nonlinear" in "".join(words_in(name)) and "j2" not in name.lower()
    return "nonlinear" if is_nonlinear else ""
