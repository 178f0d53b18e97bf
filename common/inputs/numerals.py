"""Numbers as programs and spreadsheets in any country write them."""

import re
import unicodedata

# The minus sign, and the hyphens and dashes that word processors put in its place.
MINUS_SIGNS = "\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d"

_PLAIN = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|nan|inf(?:inity)?)", re.ASCII)
_TO_PLAIN = str.maketrans({"d": "e", "\u2019": "'"} | dict.fromkeys(MINUS_SIGNS, "-"))
_WIDE = re.compile("[\uff0b-\uff19]")  # as East Asian keyboards type numbers
_AMBIGUOUS = re.compile(rf"[-+{MINUS_SIGNS}]?[1-9]\d{{0,2}}[.,]\d{{3}}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*(?P<rest>[.,]\d*)?")
# Fortran drops the letter to make room for a third digit: 1.5-100.
_BARE_EXPONENT = re.compile(r"([+-]?\d?\.\d+)([+-]\d{3})")


def read_number(text: str, mark: str = ".") -> float | None:
    """The value, or None. `mark` is the decimal mark to assume where the text `is_ambiguous`."""
    if _PLAIN.fullmatch(word := text.strip().lower()) and (mark == "." or "." not in word):
        return float(word)
    word = _unwrapped(word)
    grouped = _GROUPED.fullmatch(word)
    if grouped and not (is_ambiguous(word) and mark in word):
        if (grouped["rest"] or "").startswith(grouped["gap"]):
            return None
        word = word.replace(grouped["gap"], "")
    word = word.replace(",", ".")
    if bare := _BARE_EXPONENT.fullmatch(word):
        word = f"{bare[1]}e{bare[2]}"
    return float(word) if _PLAIN.fullmatch(word) else None


def is_ambiguous(text: str) -> bool:
    """Whether the one mark could set off decimals or thousands, as in 1,234 and 1.234."""
    if text.isascii() and text.rstrip('" \t')[-4:-3] not in (
        ".",
        ",",
    ):  # nearly every cell of a long table
        return False
    return bool(_AMBIGUOUS.fullmatch(_unwrapped(text)))


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this text shows beyond doubt, if it is a number and shows one."""
    marks = re.findall("[.,]", text)
    if not marks or is_ambiguous(text) or read_number(text) is None:
        return None
    if marks.count(marks[-1]) > 1:  # only thousands repeat
        return "." if marks[-1] == "," else ","
    return str(marks[-1])


def _unwrapped(text: str) -> str:
    """Without the ways in which a spreadsheet keeps a number as text: '1.5 and ="1.5"."""
    text = unicodedata.normalize("NFKC", text) if _WIDE.search(text) else text
    return text.strip().lstrip("'=").strip('"').translate(_TO_PLAIN)
