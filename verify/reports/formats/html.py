"""A document as one HTML page that needs no script, no network and no other file."""

import base64
import re
from collections.abc import Mapping, Sequence
from functools import cache

import jinja2

from cwverify.common.text import printable
from cwverify.common.writing import file_stem
from cwverify.reports.document import VERDICT_WORDS, Document, plain_text
from cwverify.reports.figures.style import draw

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WIDE_POINTS = 450


def render(
    document: Document, drawings: Mapping[str, bytes] | None = None, files: Sequence[str] = ()
) -> str:
    """`drawings` has each picture's SVG, if it is drawn. The page links to `files` beside it."""
    drawings = drawings or {one.name: draw(one, ["svg"])["svg"] for one in document.pictures}
    finding = (document.conclusion or document.lines[0]).removesuffix(".")
    return _template().render(
        document=document, finding=finding[0].upper() + finding[1:], drawings=drawings, files=files
    )


def _typeset(number: str) -> str:
    """Real minus signs, powers of ten and powers of units."""
    number = re.sub(r"(?<=\d)e([+-]\d+)", lambda m: f"\xd710{_raised(str(int(m[1])))}", number)
    number = re.sub(r"(?<=[ms])\^?([23])\b", lambda m: _raised(m[1]), number)
    return re.sub(r"(?<![^\s~(])-(?=\d)", "\N{MINUS SIGN}", number)


def _raised(digits: str) -> str:
    return digits.translate(_SUPERSCRIPTS)


def _data_url(svg: bytes) -> str:
    """In an image, unlike inline, an SVG can neither run nor clash with the page."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _is_wide(svg: bytes) -> bool:
    width = re.search(rb'width="([\d.]+)pt"', svg)
    return bool(width and float(width[1]) > _WIDE_POINTS)


def _harmless(value: object) -> object:
    """Control characters are spelled out, since HTML has no place for them."""
    return "\n".join(map(printable, value.split("\n"))) if type(value) is str else value


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cwverify.reports.formats"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_harmless,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"typeset": _typeset, "data_url": _data_url, "file_stem": file_stem}
    environment.globals |= {"words": VERDICT_WORDS, "plain_text": plain_text}
    environment.tests["wide"] = _is_wide
    return environment.get_template("report.html")
