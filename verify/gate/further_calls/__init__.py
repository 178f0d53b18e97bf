"""Checks that call right code again, in ways that a sheet of fixed probes cannot."""

from collections.abc import Callable

from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.further_calls.defaults import check_defaults
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.further_calls.other_uses import check_other_uses
from cwverify.gate.further_calls.stale_caches import check_caches

_CHECKS: tuple[Callable[[Judgement], Findings], ...] = (
    check_other_uses,
    check_defaults,
    check_caches,
)


def call_further(judgement: Judgement) -> list[Findings]:
    """Nothing, unless the probes passed."""
    if not (judgement.passed and judgement.examination.candidate.can_be_asked_anything):
        return []
    return [check(judgement) for check in _CHECKS]
