"""`cwverify cases` and `cwverify models`."""

from typing import Annotated, Any

from cwverify.cli.options import argument, command
from cwverify.cli.output import Format, FormatOption, show
from cwverify.reports.builders.listing import Entry, build


@command()
def cases(
    case: Annotated[
        str | None, argument("[CASE]", "Print this case's file, to copy and edit.")
    ] = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """cwverify run takes any of them by name."""
    from cwverify.cases import loader

    if case is not None:
        print(loader.builtin_text(case), end="")
        return
    every = map(loader.load, loader.names())
    show(build("Cases", [Entry(c.id, c.kind, c.title, str(c.source)) for c in every]), style)


@command()
def models(style: FormatOption = Format.TABLE) -> None:
    """--model and --truth take their names."""
    from cwverify import models, truth

    every: list[tuple[str, Any]] = [("model", models.get(name)) for name in models.names()]
    every += [("truth", truth.get(name)) for name in truth.names()]
    entries = [Entry(one.name, kind, one.summary, one.source) for kind, one in every]
    show(build("Models and truths", entries), style)
