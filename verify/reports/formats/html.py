"""A document as one HTML page that needs no script, no network and no other file."""

import base64
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import jinja2

from cwverify.common.text import printable
from cwverify.common.writing import file_stem
from cwverify.reports.document import Document, plain_text
from cwverify.reports.figures.style import draw
from cwverify.reports.words import capital

_PADDING = "\u2007\u2008"  # the spaces as wide as a digit and a point
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Site(NamedTuple):
    """Where a page stands in the service: `links` to the others, and the run that it is `about`."""

    links: Sequence[tuple[str, str]]
    about: str


def render(
    document: Document,
    drawings: Mapping[tuple[str, int], bytes] | None = None,
    files: Sequence[str] = (),
    site: Site | None = None,
) -> str:
    """`drawings` has SVGs by name and columns. The page links to `files` beside it."""
    drawings = drawings or {
        (one.name, columns): draw(one, ["svg"], columns)["svg"]
        for one in document.pictures
        for columns in {1, one.columns}
    }
    finding = capital(document.headline.removeprefix(f"{document.word}  ").removesuffix("."))
    content = {"finding": finding, "drawings": drawings, "files": files, "site": site}
    return _template().render(content, document=document)


def _typeset(number: str) -> str:
    """Real minus signs, powers of ten and powers of units."""
    number = re.sub(r"(?<=\d)e([+-]\d+)", lambda m: f"\xd710{_raised(str(int(m[1])))}", number)
    number = re.sub(r"(?<=[ms])\^?([23])\b", lambda m: _raised(m[1]), number)
    return re.sub(r"(?<![^\s~(])-(?=\d)", "\N{MINUS SIGN}", number)


def _raised(digits: str) -> str:
    return digits.translate(_SUPERSCRIPTS)


def data_url(svg: bytes) -> str:
    """In an image, unlike inline, an SVG can neither run nor clash with the page."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _harmless(value: object) -> object:
    """Control characters are spelled out, since HTML has no place for them."""
    if type(value) is not str:
        return value
    kept = value.rstrip(_PADDING)
    return "\n".join(map(printable, kept.split("\n"))) + value[len(kept) :]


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
    environment.filters |= {"typeset": _typeset, "data_url": data_url, "file_stem": file_stem}
    environment.globals |= {"plain_text": plain_text}
    return environment.get_template("report.html")
