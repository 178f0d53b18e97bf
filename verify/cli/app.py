"""The `cwverify` command, put together."""

import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from cwverify import __version__
from cwverify.cli import bench, compare, gate, listings, regression, run, serve, studies
from cwverify.cli.tracking import with_tracking

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
command: Callable[..., None]
for command in (run.run, gate.check, studies.limit, studies.budget, studies.study, compare.compare):
    app.command()(with_tracking(command))
for command in (gate.probes, listings.cases, listings.models, regression.diff, regression.history):
    app.command()(command)
app.command()(with_tracking(bench.bench))
app.command()(serve.serve)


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
    gc.set_threshold(100_000)  # imports make many objects and no garbage, so collect less often
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a narrow console must not lose the verdict
    app(prog_name="cwverify")
