"""A document's table, for pdfLaTeX with no package but booktabs."""

import re
import unicodedata

from cwverify.reports.document import Document, Table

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
_NUMBER = re.compile(r"(~|< )?(-?\d+(?:\.\d+)?)(?:e([+-]\d+))?( \S+)?")


def render(document: Document) -> str:
    """Its first table, since `\\input` wants one `tabular`."""
    notes = "".join(f"% Note: {latex_text(caveat)}\n" for caveat in document.caveats)
    return table(next(block for block in document.blocks() if isinstance(block, Table))) + notes


def table(content: Table) -> str:
    """A `tabular` that needs the booktabs package."""
    headings, cells = content.shown()
    columns = "".join("r" if heading in content.numeric else "l" for heading in headings)
    spellings = [latex_number if column == "r" else latex_text for column in columns]
    head, *lines = (
        " & ".join(spell(text) for spell, text in zip(spellings, line, strict=True)) + r" \\"
        for line in (headings, *([cell.text for cell in line] for line in cells))
    )
    opening = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule"]
    return "\n".join([*opening, *lines, r"\bottomrule", r"\end{tabular}"]) + "\n"


def latex_text(text: str) -> str:
    """Any text, as text. A character that pdfLaTeX lacks is shown by its code point."""
    spelled = "".join(map(_character, " ".join(unicodedata.normalize("NFC", text).split())))
    return re.sub("-(?=-)", "-{}", spelled)


def latex_number(text: str) -> str:
    """A number in mathematics, and its unit upright. Anything else is text."""
    if not (match := _NUMBER.fullmatch(text)):
        return latex_text(text)
    sign, digits, power, unit = match.groups("")
    lead = {"~": r"{\sim}", "< ": "{<}", "": ""}[sign]
    scale = rf"\times10^{{{int(power)}}}" if power else ""
    upright = re.sub(r"(?<=[ms])([23])\b", r"$^\1$", latex_text(unit))
    return f"${lead}{digits}{scale}$" + rf"\,{upright}" * bool(unit)


def _character(char: str) -> str:
    if char in _SPELLED or (char.isascii() and char.isprintable()):
        return _SPELLED.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if re.match("[A-Za-z]", parts) and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"(U+{ord(char):04X})"
