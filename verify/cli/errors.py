"""Exit codes. CI must be able to tell a wrong model from a job that never ran."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from cwverify.common.errors import CwverifyError
from cwverify.common.text import printable
from cwverify.results.verdict import Verdict

EXIT_CODES = {Verdict.PASSED: 0, Verdict.MEASURED: 0, Verdict.FAILED: 1, Verdict.UNVERIFIED: 2}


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
    except Exception:
        traceback.print_exc()
        tell("This is a fault in cwverify. Please report it with the text above.")
    raise typer.Exit(EXIT_CODES[Verdict.UNVERIFIED])


def tell(text: str) -> None:
    """Say something on standard error, since standard output is for results."""
    print(printable(text), file=sys.stderr)
