"""Which equations code is held to: those that are stated, or that its signature or names call for.

This module stays quick to import, since every check of CW asks it first.
"""

import re

from cwverify.common.errors import InputError
from cwverify.common.text import words_in
from cwverify.gate.options import Options
from cwverify.gate.quantities.signature import Signature
from cwverify.usercode.base import Description

CW = "cw"
_FRAMES = {
    "inertial": "eci|inertial|j2000|gcrf|ijk",
    "curvilinear": "curv[a-z]*|cyl[a-z]*|spher[a-z]*",
    "roe": "(?:qns)?roes?|relativeelements",
    "relative": "rtn|lvlh|hill|ric|rsw|rel(?:ative)?|rect[a-z]*?|cart[a-z]*?",
}
_ANY_FRAME = "|".join(f"(?:{words})" for words in _FRAMES.values())


def kind_for(signature: Signature, options: Options) -> str:
    """The name of the dynamics or the conversion."""
    takes, gives = signature.takes, signature.gives
    has_span, is_curved = takes("t") or options.step, options.coordinates == "curvilinear"
    is_of_elements = options.dynamics in ("roe", "roe-j2")
    if gives("to_rtn", "to_roe") or (
        takes("roe") != gives("roe") and not (has_span or is_of_elements)
    ):
        return "relative-elements"
    if gives("deputy", "rd", "vd", "gap"):
        return "inertial"
    if takes("curvilinear") or gives("curvilinear") or (is_curved and not has_span):
        return "curvilinear"
    if is_curved:
        raise InputError(
            "coordinates curvilinear applies to conversions. Linear models are the same in "
            "both. Drop it."
        )
    if options.dynamics:
        return options.dynamics
    if takes("roe") or gives("roe"):
        raise InputError("it moves relative elements. Say --dynamics roe, or --dynamics roe-j2.")
    return (
        "elliptic"
        if takes("e") or signature.is_beyond_cw or options.coordinates == "scaled"
        else CW
    )


def is_said_to_be_cw(about: Description, options: Options) -> bool:
    """With no signature: whether the options and the code's names call for nothing else."""
    if options.dynamics or options.suite == 1:
        return options.dynamics in ("", CW)
    is_converter = conversion_named(about.name) not in (("", ""), ("inertial", "relative"))
    says_cw = {"cw", "hcw", "clohessy"} & {*words_in(about.name)}
    takes_e = any(
        is_eccentricity(p.name) and (p.required or not says_cw) for p in about.parameters or ()
    )
    return options.coordinates == "rectilinear" and not (is_converter or takes_e)


def is_eccentricity(name: str) -> bool:
    """Such as `e`, `ecc` or `e_chief`."""
    plain = "".join(words_in(name))
    return name != "E" and bool(
        re.fullmatch("(chief|target)?(e|ecc|eccentricity)(0|c|t|chief|target|tgt|ref)?", plain)
    )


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
    return ("", "") if first == last else (last, first) if match[2] == "from" else (first, last)


def dynamics_named(name: str) -> str:
    """The dynamics that a function's name speaks of, if any but CW's and the elliptic ones."""
    words = {*words_in(name)}
    if conversion_named(name)[0]:
        return ""
    if words & {"roe", "roes", "qns"}:
        return "roe-j2" if "j2" in name.lower() else "roe"
    return "nonlinear" * bool("nonlinear" in "".join(words_in(name)) and "j2" not in name.lower())
