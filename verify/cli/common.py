"""What the commands share: exit codes, error reporting and the output options."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from enum import IntEnum, StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TypeVar

import typer

if TYPE_CHECKING:
    from cwverify.results import Result

_Result = TypeVar("_Result", bound="Result")


class Exit(IntEnum):
    """CI must be able to tell a wrong model from a job that never ran."""

    PASSED = 0
    FAILED = 1
    COULD_NOT_RUN = 2


class Format(StrEnum):
    """The ways to print a result."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"
    LATEX = "latex"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the results.")]
OutOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Also write the results to this folder.")
]
# What `--baseline` and `--record` ask of the running command. It gives any further verdicts.
FOLLOW_UP: ContextVar[Callable[["Result", Format], list[Exit]] | None] = ContextVar(
    "follow_up", default=None
)


def option(metavar: str, description: str, *names: str) -> Any:
    """An option whose description states its own default."""
    return typer.Option(*names, metavar=metavar, help=description, show_default=False)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """End with exit code 2 on any error. Python's own code, 1, would read as a failed check."""
    from cwverify.frames.errors import CwverifyError
    from cwverify.reports.terminal import printable

    try:
        yield
    except typer.Exit:
        raise
    except CwverifyError as error:
        print(printable(str(error)), file=sys.stderr)
        raise typer.Exit(Exit.COULD_NOT_RUN) from None
    except BrokenPipeError:
        raise typer.Exit(Exit.COULD_NOT_RUN) from None
    except Exception:
        traceback.print_exc()
        print("This is a fault in cwverify. Please report it with the text above.", file=sys.stderr)
        raise typer.Exit(Exit.COULD_NOT_RUN) from None


def finish(
    result: _Result,
    table: Callable[[_Result], str],
    style: Format,
    out: Path | None,
    *,
    unchecked: Exit = Exit.COULD_NOT_RUN,
) -> NoReturn:
    """Print the result, write its files, follow it up, and exit with the verdict.

    `unchecked` is the exit code if neither the result nor a baseline checked anything.
    """
    from cwverify.reports.output import RENDERERS

    codes = [Exit.PASSED if result.passed else Exit.FAILED] if result.checks else []
    with ExitStack() as steps:  # last first; one that fails does not lose the others
        if follow_up := FOLLOW_UP.get():
            steps.callback(lambda: codes.extend(follow_up(result, style)))
        if out:
            from cwverify.reports.folder import publish

            steps.callback(publish, result, out)
        print(RENDERERS.get(style, table)(result), end="", flush=True)
    raise typer.Exit(Exit.FAILED if Exit.FAILED in codes else max(codes, default=unchecked))
