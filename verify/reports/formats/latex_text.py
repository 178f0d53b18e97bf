"""Any text or number, spelled for pdfLaTeX with no package."""

import re
import unicodedata

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_MATH = {"\xd7": "times", "±": "pm", "≤": "leq", "≥": "geq", "≈": "approx", "→": "rightarrow"}
_MATH |= {"·": "cdot", "\N{MICRO SIGN}": "mu"}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))


def _greek_macro(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.title() if letter.isupper() else name


_SPELLED = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ these would be read as its options
    **{char: char for char in "°²³ßæÆøØœŒłŁ\u2013\u2014\u2018\u2019\u201c\u201d…"},
    **{char: f"$\\{name}$" for char, name in _MATH.items()},
    **{char: f"$\\{_greek_macro(char)}$" for char in _GREEK},
    "\N{MINUS SIGN}": "$-$",
}
_LEADS = {"~": r"{\sim}", "< ": "{<}", "> ": "{>}", "≥ ": r"{\geq}", "≤ ": r"{\leq}", "": ""}
_NUMBER = re.compile(rf"({'|'.join(_LEADS)})(-?\d+(?:\.\d+)?|\.\d+|)(?:e([+-]\d+))?(\*)?( \S+)?")
_POWER = re.compile(r"^\d(\.\d+)?e[+-]\d+(?=[,.]?$)")
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=([kmn]?m|s|deg|orbits?)\b)")
_LONGEST_WORD = 14  # characters, past which a word of a narrow column may break


def latex_text(text: str) -> str:
    """Any text, as text. A character that pdfLaTeX lacks is shown by its code point."""
    spelled = "".join(map(_character, " ".join(unicodedata.normalize("NFC", text).split())))
    return re.sub("-(?=-)", "-{}", spelled)


def breakable(text: str) -> str:
    """The same, for a paragraph: a long word may break, and a number keeps its unit."""
    pieces = re.compile(rf"[A-Za-z0-9]{{1,{_LONGEST_WORD}}}[/_:.,=-]?|.")
    words = " ".join(
        r"\allowbreak{}".join(map(latex_text, pieces.findall(word)))
        if max(len(latex_text(part)) for part in word.split("-")) > _LONGEST_WORD
        else _POWER.sub(lambda number: latex_number(number[0]), latex_text(word))
        for word in text.split()
    )
    return _BEFORE_A_UNIT.sub("~", words)


def latex_number(text: str) -> str:
    """A number, or one side of it, in mathematics, and its unit upright. Anything else is text."""
    if not text or not (match := _NUMBER.fullmatch(text)):
        return latex_text(text)
    lead, digits, power, star, unit = match.groups("")
    scale = rf"{{\times}}10^{{{int(power)}}}" if power else ""
    upright = re.sub(r"(?<=[ms])([23])\b", r"$^\1$", latex_text(unit))
    mark = "{}^*" if star else ""
    number = f"${_LEADS[lead]}{digits}{scale}{mark}$"
    return rf"{number}\,{upright}" if unit else number


def _character(char: str) -> str:
    if char in _SPELLED or (char.isascii() and char.isprintable()):
        return _SPELLED.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if re.match("[A-Za-z]", parts) and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"(U+{ord(char):04X})"
