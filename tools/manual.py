"""Write the manual's computed parts: `python -m tools.manual`, from the top of a checkout."""

import re
from pathlib import Path

from cwverify import run, study
from cwverify.common.inputs.files import read_text
from cwverify.common.writing import write_whole
from cwverify.reports.builders import document_of
from cwverify.reports.figures.style import draw
from cwverify.results import Result
from tools.source_tables import cases_on, filled

_SUMMARY = re.compile(r"(?<=<!-- summary -->\n```text\n).*?(?=^```)", re.S | re.M)


def with_summary(readme: str, result: Result) -> str:
    """The README, showing what this run prints."""
    return _SUMMARY.sub(lambda _: str(result), readme, count=1)


def headline_figure(root: Path) -> bytes:
    """The SVG of the example study."""
    (picture,) = document_of(study(root / "examples/headline.toml")).pictures
    return draw(picture, ["svg"])["svg"]


def main() -> None:
    """Rewrite the README's output and figure, and each source's tables."""
    readme = Path("README.md")
    write_whole(readme, with_summary(read_text(readme), run()))
    write_whole(Path("docs/headline.svg"), headline_figure(Path()))
    for path in sorted(Path("docs/sources").glob("*.md")):
        page = read_text(path)
        write_whole(path, filled(page, run(cases_on(page), cross_check=False)))


if __name__ == "__main__":
    main()
