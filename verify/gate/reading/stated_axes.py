"""The axes, order and length unit that a docstring states. No advice may contradict them."""

import re

from cwverify.common.errors import InputError
from cwverify.frames.axes import Axes
from cwverify.gate.declaration import Declaration
from cwverify.gate.quantities.spaces import NAMES
from cwverify.usercode.base import Description
from cwverify.usercode.worker.states import component_named

# For radial, along-track and normal: the words for it, for its usual sense, and for the other.
_DIRECTIONS = (
    ("radial|r-?bar|zenith|nadir", "out|up|zenith|away", "inward|down|nadir|towards?"),
    (
        "along[- ]?track|in[- ]?track|v-?bar|tangential|transverse|along the velocity",
        "forward|velocity|direction of (?:motion|flight)|prograde",
        "backward|anti|opposite|against|trailing",
    ),
    (
        "cross[- ]?track|normal|out[- ]of[- ]plane|h-?bar|angular momentum",
        "momentum",
        "negative|anti|opposite|against",
    ),
)
_RTN_NAMES = r"\b(?:RTN|RIC|RSW|QSW)\b"
_OTHER_FRAMES = r"\b(?:LVLH|VVLH|VNB|VNC|NTW|TNW|ECI)\b"
_IN_WORDS = ("radial", "along-track", "cross-track")


def stated_axes(doc: str) -> dict[int, tuple[int, int]]:
    """For x, y and z as 0 to 2: its direction, and its sign or 0. Empty, unless it is clear."""
    found: dict[int, set[tuple[int, int]]] = {}
    for letter, clause in re.findall(
        r"(?<![\w+-])\+?([xyz])(?:[ -]axis)?\b(?=([^,;.\n]*))", doc, re.I
    ):
        own = re.split(r"(?i)\b[xyz]\b", clause)[0][:50]
        directions = [k for k, (words, *_) in enumerate(_DIRECTIONS) if re.search(words, own, re.I)]
        if len(directions) == 1:
            found.setdefault("xyz".index(letter.lower()), set()).add(_with_sign(directions[0], own))
    axes = {axis: max(said, key=lambda one: abs(one[1])) for axis, said in found.items()}
    is_clear = all(len({direction for direction, _ in said}) == 1 for said in found.values())
    if is_clear and len({direction for direction, _ in axes.values()}) == len(axes) >= 2:
        return axes
    is_rtn = re.search(_RTN_NAMES, doc) and not re.search(_OTHER_FRAMES, doc) and not found
    return {axis: (axis, 1) for axis in range(3)} if is_rtn else {}


def contradicts_axes(doc: str, axes: Axes) -> bool:
    """Whether it states others."""
    return any(
        axes.directions[axis] != direction or sign * axes.signs[axis] < 0
        for axis, (direction, sign) in stated_axes(doc).items()
    )


def contradicts_order(doc: str, order: tuple[int, ...]) -> bool:
    """Whether it lists the components of a state, and never in this order."""
    lists = (re.findall(r"[\w']+", text) for text in re.findall(r"[\[(]([\w', ]+)[\])]", doc))
    orders = [tuple(component_named(word.replace("'", "dot")) for word in words) for words in lists]
    whole = [one for one in orders if None not in one and len({*one}) == len(one) == len(order)]
    return bool(whole) and order not in whole


def contradicts_length(doc: str, unit: str) -> bool:
    """Whether it names a unit of length, and never this one."""
    spellings = {
        "m": r"\bmet(?:er|re)s|\bm/s|[(\[]m[)\]]|\bin m\b|\bSI\b",
        "km": r"\bkm\b|kilomet",
        "ft": r"\bft\b|feet",
    }
    said = {name for name, words in spellings.items() if re.search(words, doc)}
    return bool(said) and unit not in said


def require_its_own_axes(about: Description, declaration: Declaration) -> None:
    """Code that is right in the default axes is not right if its docstring promises others."""
    axes = declaration.layout.axes
    is_of_states = all(space.follows_axes for space in declaration.spaces)
    if "axes" in declaration.options.model_fields_set or declaration.converts or not is_of_states:
        return
    for axis, (direction, _) in stated_axes(about.doc).items():
        if axes.directions[axis] != direction:
            raise InputError(
                f"it is right in the axes {axes}, but its docstring says that {NAMES[axis]} is "
                f"{_IN_WORDS[direction]}. Mend one of them, or state --axes."
            )


def _with_sign(direction: int, clause: str) -> tuple[int, int]:
    _, usual, other = _DIRECTIONS[direction]
    if re.search(rf"\b(?:{other})|(?<!\w)-\w", clause, re.I):
        return direction, -1
    return direction, 1 if re.search(rf"\b(?:{usual})", clause, re.I) else 0
