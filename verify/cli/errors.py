"""Exit codes. CI must be able to tell a wrong model from a job that never ran."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from cwverify.common.errors import CwverifyError
from cwverify.common.installation import HEAVY, needs_everything
from cwverify.common.text import printable

COULD_NOT_RUN = 2


@contextmanager
def reporting_errors() -> Iterator[None]:
    """End with exit code 2 on any error. Python's own code, 1, would read as a failed check."""
    try:
        yield
        return
    except typer.Exit:
        raise
    except CwverifyError as error:
        tell(str(error))
    except BrokenPipeError:
        pass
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
