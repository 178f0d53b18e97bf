"""Write the manual's computed parts: `python -m tools.manual`, from the top of a checkout."""

import re
from collections.abc import Callable
from pathlib import Path

from cwverify import budget, compare, limit, run, study
from cwverify.common.inputs.files import read_text
from cwverify.common.writing import write_whole
from cwverify.reports.builders import document_of
from cwverify.reports.figures.style import draw
from cwverify.results import Result
from tools.source_tables import cases_on, filled

_SUMMARY = re.compile(r"(?<=<!-- summary -->\n```text\n).*?(?=^```)", re.S | re.M)
# The first figure of each result, by its name in the manual.
FIGURES: dict[str, Callable[[], Result]] = {
    "headline": lambda: study("examples/headline.toml"),
    "map": lambda: study("examples/map.toml"),
    "limit": lambda: limit(orbit="iss", duration="1 orbit", tolerance="1 m", family="hold"),
    "approach": lambda: run("examples/three-hops.toml"),
    "budget": lambda: budget("examples/eccentric.toml"),
    "compare": lambda: compare(*sorted(Path("examples/ephemerides").glob("*.oem"))),
}


def with_summary(readme: str, result: Result) -> str:
    """The README, showing what this run prints."""
    return _SUMMARY.sub(lambda _: str(result), readme, count=1)


def main() -> None:
    """Rewrite the README's output, the figures, and each source's tables."""
    readme = Path("README.md")
    write_whole(readme, with_summary(read_text(readme), run()))
    for name, compute in FIGURES.items():
        picture = document_of(compute()).pictures[0]
        write_whole(Path(f"docs/figures/{name}.svg"), draw(picture, ["svg"], 2)["svg"])
    for path in sorted(Path("docs/sources").glob("*.md")):
        page = read_text(path)
        write_whole(path, filled(page, run(cases_on(page), cross_check=False)))


if __name__ == "__main__":
    main()
