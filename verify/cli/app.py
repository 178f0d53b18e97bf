"""The `cwverify` command, put together."""

import inspect
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cwverify import __version__
from cwverify.cli.errors import reporting_errors
from cwverify.cli.options import Noting
from cwverify.common.installation import require_everything

# Each command's module, and its line in the help. With no module, it is the Python function itself.
_COMMANDS = {
    "run": ("", "Run cases through a linear model and through two-body truth."),
    "check": ("gate", "Check a CW implementation, and name its faults."),
    "limit": ("", "Find the largest separation at which a model holds."),
    "budget": ("", "Split CW's error by cause, and name a model that would do."),
    "study": ("study", "Map a model's error over a grid, or over random starts."),
    "compare": ("", "Measure the models against ephemerides or a log."),
    "probes": ("gate", "Print the gate's inputs as CSV, for code that runs elsewhere."),
    "init": ("onboarding", "Put a project's CW functions under CI."),
    "driver": ("onboarding", "Print a program that calls your C, C++, Fortran, Rust or Julia."),
    "cases": ("listings", "List the built-in cases, or make one from your ephemerides."),
    "models": ("listings", "List the models and the truths, with their sources."),
    "diff": ("regression", "Compare two results, and fail if a metric regressed."),
    "history": ("regression", "Show trends in accuracy and speed, and where they moved."),
    "bench": ("bench", "Time your CW code, or cwverify's own suite."),
    "serve": ("serve", "Serve the API, the history's pages and a status badge."),
}
_IN_THE_GATE = ("check", "probes", "init", "driver", "diff")  # what cwverify-gate can run
_PLAIN: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
}


class _LazyGroup(TyperGroup):
    """It lists commands by name alone, so that `--help` does not wait for numpy."""

    def resolve_command(self, ctx: Any, args: list[str]) -> tuple[str | None, Any, list[str]]:
        name, listed, rest = super().resolve_command(ctx, args)
        if name is None:
            return name, listed, rest
        if name not in _IN_THE_GATE:
            with reporting_errors():
                require_everything(f"cwverify {name}")
        module, summary = _COMMANDS[name]
        home = import_module(f"{__package__}.{module or 'output'}")
        function = getattr(home, name) if module else home.as_command(name)
        alone = typer.Typer(**_PLAIN)
        text = f"{summary}\n\n{inspect.getdoc(function) or ''}"
        alone.command(name, cls=getattr(function, "parser", Noting), help=text)(function)
        return name, typer.main.get_command(alone), rest


app = typer.Typer(cls=_LazyGroup, no_args_is_help=True, **_PLAIN)
for _name, (_, _summary) in _COMMANDS.items():
    app.command(_name, help=_summary)(lambda: None)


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
    """Check that Clohessy-Wiltshire code is right, and find how far the equations can be trusted.

    Exit codes: 0 no check failed, 1 a check failed, 2 it could not run.
    """
