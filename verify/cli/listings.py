"""`cwverify cases` and `cwverify models`."""

from typing import Annotated, Any

import cwverify
from cwverify.cli.console import print_file
from cwverify.cli.errors import tell
from cwverify.cli.options import argument, command, option
from cwverify.cli.output import Format, FormatOption, show
from cwverify.common.errors import InputError
from cwverify.common.options import options_of
from cwverify.common.unused import flag_for, unused
from cwverify.reports.builders.listing import Entry, build


@command(options_of(cwverify.compare, "cases"))
def cases(
    case: Annotated[
        str | None, argument("[CASE]", "Print this case's file, to copy and edit.")
    ] = None,
    source: Annotated[
        str | None,
        option("FILE [FILE]", "Print a case that starts from these files' states.", "--from"),
    ] = None,
    style: FormatOption = Format.TABLE,
    **given: Any,
) -> None:
    """cwverify run takes any of them by name. The options after --format are for --from."""
    from cwverify.cases import loader

    if source is not None or case is not None:
        unused("--format", because="a case is printed as TOML")
    if source is not None:
        from cwverify.comparison.case_from_files import case_text

        text, notes = case_text(source, case, given)
        for note in notes:
            tell(f"Note: {note}")
        print_file(text)
        return
    if flags := [key for key, value in given.items() if value]:
        raise InputError(f"{flag_for(flags[0])} says how to read a file. Add --from FILE.")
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
