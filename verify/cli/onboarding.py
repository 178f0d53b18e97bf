"""`cwverify init` and `cwverify driver`."""

from typing import Annotated, Any

from cwverify.cli.console import print_file
from cwverify.cli.options import argument, command, option
from cwverify.common.options import options_of
from cwverify.common.text import printable
from cwverify.gate.idle_options import made_from
from cwverify.gate.options import DRIVER, INIT, Options


@command(options_of(Options, INIT))
def init(
    files: Annotated[list[str], argument("FILE...", "Files of code, or FILE:NAME.")],
    ci: Annotated[str, option("HOST", "github, gitlab or none. Default: the one in use.")] = "",
    source: Annotated[str, option("git+URL@TAG", "Where the job gets cwverify from.")] = "",
    **given: Any,
) -> None:
    """It overwrites nothing. What the code only implies is written as a comment, to confirm."""
    from cwverify.ci.onboarding import initialise

    print("\n".join(map(printable, initialise(files, given, ci, source))))


@command(options_of(Options, DRIVER))
def driver(
    language: Annotated[str, argument("LANGUAGE", "c, cpp, fortran, rust or julia.")], **given: Any
) -> None:
    """Save it, write your call where it says, and follow its first lines."""
    from cwverify.ci.drivers import driver as source_for

    def source(settings: dict[str, Any]) -> str:
        return source_for(language.lower(), Options.read(settings))

    print_file(made_from(given, source, "driver"))
