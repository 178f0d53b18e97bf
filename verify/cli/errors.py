"""Exit codes. CI must be able to tell a wrong model from a job that never ran."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from cwverify.common.errors import CwverifyError, remedy_for
from cwverify.common.installation import HEAVY, needs_everything
from cwverify.common.text import printable

COULD_NOT_RUN = 2


@contextmanager
def reporting_errors() -> Iterator[None]:
    """End with exit code 2 on any error. Python's own code, 1, would read as a failed check."""
    try:
        yield
        sys.stdout.flush()
        return
    except typer.Exit:
        raise
    except CwverifyError as error:
        tell(str(error))
    except OSError as error:
        _discard_unwritten_output()
        if not isinstance(error, BrokenPipeError):
            tell(_of_the_system(error))
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and str(error.name).partition(".")[0] in HEAVY:
            tell(needs_everything("This"))
        else:
            traceback.print_exc()
            tell("This is a fault in cwverify. Please report it with the text above.")
    raise typer.Exit(COULD_NOT_RUN)


def tell(text: str) -> None:
    """Say something on standard error, since standard output is for results."""
    print(printable(text), file=sys.stderr)


def _of_the_system(error: OSError) -> str:
    """A full disk or a forbidden folder is no fault of cwverify's."""
    place = f"{error.filename}: " if error.filename else ""
    remedy = remedy_for(error, "Mend that, and run it again.")
    return f"{place}{error.strerror or error}. {remedy}"


def _discard_unwritten_output() -> None:
    """Else Python would try again as it ends, and exit with a code of its own."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
