"""The `cwverify` command, put together."""

import io
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from cwverify import __version__
from cwverify.cli.tracking import with_tracking

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
_COMMANDS = {
    "run": ("run",),
    "gate": ("check", "probes"),
    "studies": ("limit", "budget", "study"),
    "compare": ("compare",),
    "regression": ("diff", "history"),
    "bench": ("bench",),
    "serve": ("serve",),
    "listings": ("cases", "models"),
}
_GIVE_RESULTS = ("run", "check", "limit", "budget", "study", "compare", "bench")
for module, names in _COMMANDS.items():
    if find_spec(f"cwverify.cli.{module}"):
        for name in names:
            if command := getattr(import_module(f"cwverify.cli.{module}"), name, None):
                app.command()(with_tracking(command) if name in _GIVE_RESULTS else command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cwverify {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Verify Clohessy-Wiltshire relative-motion models against two-body truth.

    Exit codes: 0 passed, 1 a verification failed, 2 could not run.
    """


def main() -> None:
    """The entry point."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a narrow console must not lose the verdict
    app(prog_name="cwverify")
