"""The unit that the code says a parameter has: by its name, annotation, docstring or default."""

import re
from typing import Any

from cwverify.common.text import words_in
from cwverify.gate.quantities.units import unit_spelled
from cwverify.usercode.base import Parameter

_ALSO_WORDS = ("n", "h", "day", "periods", "orbits", "us", "mm")
_LONGEST_SUFFIX = 4  # words, as in km3_per_s2
_IN_PROSE = (
    r"(?<![\w./])([A-Za-z]+(?:\^?[23²³]|\*\*[23])?(?:(?:/| per )[A-Za-z]+(?:\^?[2²]|\*\*2)?)?)"
)


def split_unit(name: str, kinds: tuple[str, ...]) -> tuple[list[str], str]:
    """A name's words without its unit suffix, and that unit if it is of one of these kinds."""
    words = words_in(name)
    for start in range(max(1, len(words) - _LONGEST_SUFFIX - 2), len(words)):
        suffix = "".join(words[start:])
        if suffix != "h" and (unit := unit_spelled(suffix, kinds)):  # h may be Hill or Hohmann
            return words[:start], unit
    if {"jd", "mjd"} & {*words}:
        return words, unit_spelled("days", kinds)
    return words, unit_spelled(name, kinds) if len(name) > 3 else ""


def unit_said(parameter: Parameter, role: str, kinds: tuple[str, ...], doc: str) -> str:
    """The unit that the code says this parameter has, or nothing."""
    annotated = re.findall(_IN_PROSE, parameter.annotation.replace(" / ", "/").replace(".", " "))
    return (
        split_unit(parameter.name, kinds)[1]
        or _only_unit(annotated, kinds)
        or _only_unit(_documented(parameter.name, doc), kinds)
        or _unit_of_default(role, parameter.default)
    )


def _only_unit(words: list[str], kinds: tuple[str, ...]) -> str:
    units = {unit_spelled(word.replace(" per ", "/"), kinds) for word in words} - {""}
    return units.pop() if len(units) == 1 else ""


def _documented(name: str, doc: str) -> list[str]:
    """What could be units in the clause about a parameter. Those of an example's number are not."""
    lead = rf"(?:^[ \t*-]*|[,;] *|:param |@param )`*{re.escape(name)}`*(?![\w'])"
    match = re.search(rf"{lead}(?: *: *\S+(?:, optional)?\n)?((?:\([^)\n]*\)|[^,;\n])*)", doc, re.M)
    clause = re.sub(r"\b\d[\d.e]* *\S+", "", match[1]) if match else ""
    bracketed = " ".join(re.findall(r"[(\[]([^])]*)[])]", clause))
    after_in = " ".join(re.findall(r"\bin (\S+(?: per \w+)?(?: or \S+)?)", clause))
    last = clause.strip(" .").rpartition(" ")[2]
    prose = re.findall(_IN_PROSE, f"{bracketed} {after_in} {last}")
    return [word for word in prose if word.lower() not in _ALSO_WORDS]


def _unit_of_default(role: str, default: Any) -> str:
    """Only where no other unit would give a real orbit."""
    spans = {
        "mu": {"km3/s2": (4e3, 4e5), "m3/s2": (4e12, 4e14)},
        "radius": {"km": (6e3, 5e4), "m": (6e6, 5e7)},
        "body_radius": {"km": (1e3, 7e3), "m": (1e6, 7e6)},
        "altitude": {"km": (100, 4e4), "m": (1e5, 4e7)},
    }.get(role, {})
    number = default if isinstance(default, int | float) else 0
    return next((unit for unit, (low, high) in spans.items() if low <= number <= high), "")
