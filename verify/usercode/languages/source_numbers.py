"""The numbers at which MATLAB or JavaScript may change its behaviour, read from its text."""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path

_NUMBER = r"(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FACTOR = rf"(?:{_NUMBER}|(?:Math\.)?[A-Za-z_]\w*)"
_PRODUCT = re.compile(rf"(?<![\w.]){_FACTOR}(?:\s*(?:\*\*|[*/^])\s*-?{_FACTOR})*")
_ASSIGNMENT = re.compile(rf"(\w+)\s*[=:]\s*({_PRODUCT.pattern})\s*(?:[;,}}\n]|$)")
_CHOICE = re.compile(r"<|(?<!=)>|[=!~]=|\b(?:min|max|clip|clamp|sign|interp1|switch|ismember)\b")


def numbers_in(file: Path, code_of: Callable[[Path], tuple[str, Iterable[Path]]]) -> list[float]:
    """Every number and product of numbers, unless the code compares and clamps nothing.

    `code_of` gives a file's text without its comments, and the other files that it may use.
    """
    files, text = [file], ""
    for one in files:
        code, others = code_of(one)
        text += f"{code}\n"
        files += [
            other for other in dict.fromkeys(others) if other.is_file() and other not in files
        ]
    if not _CHOICE.search(text):
        return []
    known = {"pi": math.pi, "Math.PI": math.pi}
    for name, product in _ASSIGNMENT.findall(text):
        known[name] = _value(product, known)
    terms = [*_PRODUCT.findall(text), *re.findall(rf"(?<![\w.]){_NUMBER}", text)]
    return sorted({value for term in terms if math.isfinite(value := _value(term, known))})


def _value(product: str, known: dict[str, float]) -> float:
    """NaN if one of its factors is not known."""
    total = 1.0
    for operator, power in re.findall(r"([*/]?)([^*/]+)", product.replace("**", "^")):
        base, _, exponent = (word.strip() for word in power.partition("^"))
        try:
            factor = math.pow(known[base] if base in known else float(base), float(exponent or 1))
            total = total / factor if operator == "/" else total * factor
        except (ValueError, ArithmeticError):
            return math.nan
    return total
