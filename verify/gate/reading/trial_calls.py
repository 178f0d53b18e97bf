"""A trial call under a guess may be absurd, and is then no evidence against the code."""

from collections.abc import Iterator
from contextlib import contextmanager

from cwverify.common.errors import InputError
from cwverify.gate.options import Options
from cwverify.usercode.base import BreakdownError, UserCode

_PATIENCE = 5.0  # s, unless a timeout is stated


class AbsurdTrialError(InputError):
    """The code hung or ended under a guess. Each further one could take as long."""


@contextmanager
def under_a_guess(candidate: UserCode, options: Options, guessed: str) -> Iterator[None]:
    """Within this, a breakdown is blamed on what was `guessed`, if anything was."""
    limit = candidate.limit
    if guessed and "timeout" not in options.model_fields_set:
        candidate.limit = min(limit, _PATIENCE)
    try:
        yield
    except BreakdownError:
        if not (guessed and candidate.can_be_asked_anything):
            raise
        raise AbsurdTrialError(
            f"its signature could not be worked out: {guessed} had to be guessed, and a trial call "
            f"under that guess never answered. State it, with --signature and --length-unit."
        ) from None
    finally:
        candidate.limit = limit
