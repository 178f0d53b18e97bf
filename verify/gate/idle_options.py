"""The gate's options that were given in vain."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from cwverify.common.errors import CwverifyError
from cwverify.common.options import options_of
from cwverify.common.unused import flag_for, unused, used
from cwverify.gate.options import Options
from cwverify.results.gate import TargetReport

_FLAGS = {one.name: one.option.flag or flag_for(one.name) for one in options_of(Options)}


def made_from(given: Mapping[str, Any], make: Callable[[dict[str, Any]], str], what: str) -> str:
    """`make(given)`, which is made again without each option to see if that matters.

    One that only states its default gets no note.
    """
    text, stated = make(dict(given)), dict(Options.read(given))
    for key in given:
        others = {name: value for name, value in given.items() if name != key}
        with suppress(CwverifyError):  # then it was needed
            if dict(Options.read(others)) != stated and make(others) == text:
                reason = f"the {what} is the same either way. cwverify check may still need that"
                unused(_FLAGS[key], because=reason)
    return text


def note_idle_checks(stated: Sequence[Options], reports: Sequence[TargetReport]) -> None:
    """A tolerance or a known failure may be for a check that does not apply to this code."""
    made = {outcome.check for report in reports for outcome in report.outcomes}
    tolerances, failures = ("--tolerance", "--tolerances"), ("--known-failure", "--known-failures")
    unused(*tolerances, *failures, because="no check of that name applies to this code")
    if any("tolerance" in one.model_fields_set or made & {*one.tolerances} for one in stated):
        used(*tolerances)
    if any(made & {*one.known_failures} for one in stated):
        used(*failures)
