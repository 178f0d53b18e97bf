"""`cwverify cases` and `cwverify models`."""

from typing import Annotated

import typer

from cwverify.cli.common import Format, FormatOption, reporting_errors


def cases(
    case: Annotated[
        str | None,
        typer.Argument(metavar="[CASE]", help="Print this case's file, to copy and edit."),
    ] = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """List the built-in cases, with their sources."""
    with reporting_errors():
        from cwverify.cases import loader
        from cwverify.reports.listings import render_listing

        if case is not None:
            print(loader.builtin_text(case), end="")
            return
        entries = [
            {"name": one.id, "kind": one.kind, "summary": one.title, "source": str(one.source)}
            for one in map(loader.load, loader.names())
        ]
        print(render_listing(entries, style), end="")


def models(style: FormatOption = Format.TABLE) -> None:
    """List the models and the truths, with their sources."""
    with reporting_errors():
        from cwverify import models, truth
        from cwverify.reports.listings import render_listing

        entries = [
            {"name": one.name, "kind": kind, "summary": one.summary, "source": one.source}
            for kind, one in [
                *(("model", models.get(name)) for name in models.names()),
                *(("truth", truth.get(name)) for name in truth.names()),
            ]
        ]
        print(render_listing(entries, style), end="")
