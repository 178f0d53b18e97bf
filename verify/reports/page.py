"""A result as one HTML page that needs no script, no network and no other file."""

import base64
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import jinja2

from cwverify.reports.document import Document, Picture
from cwverify.reports.drawing import draw
from cwverify.reports.filenames import file_stem
from cwverify.reports.outline import outline
from cwverify.reports.terminal import printable
from cwverify.results import Result

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WIDE_POINTS = 450


def render(result: Result) -> str:
    """The page alone, as the service shows it."""
    document = outline(result)
    drawings = {picture.name: draw(picture, ["svg"])["svg"] for picture in pictures_of(document)}
    return compose(result, document, drawings)


def pictures_of(document: Document) -> list[Picture]:
    """Those of every section."""
    return [picture for section in document.sections for picture in section.pictures]


def compose(
    result: Result, document: Document, drawings: Mapping[str, bytes], files: Sequence[str] = ()
) -> str:
    """`drawings` has each picture's SVG. With `files` beside it, the page links to them."""
    return _template().render(
        document=document, drawings=drawings, files=files, facts=list(_facts(result.provenance))
    )


def _facts(provenance: Mapping[str, object]) -> Iterable[str]:
    versions = provenance.get("versions")
    if isinstance(versions, Mapping):
        yield from (f"{name} {version}" for name, version in versions.items())
    for key, label in (("suite", "probe suite"), ("git_commit", "commit")):
        if value := provenance.get(key):
            yield f"{label} {str(value)[:12]}"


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
        loader=jinja2.PackageLoader("cwverify.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_harmless,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"typeset": _typeset, "data_url": _data_url, "file_stem": file_stem}
    environment.tests["wide"] = _is_wide
    return environment.get_template("report.html")
