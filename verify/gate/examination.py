"""Ask the probes of a suite, and sort the answers into usable, refused, unchecked and unusable."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from cwverify.common.arrays import Mask
from cwverify.gate.comparison import Comparison
from cwverify.gate.constants import best_comparison, earth_by_rereading
from cwverify.gate.declaration import Declaration
from cwverify.gate.exchange import (
    Exchange,
    exchange,
    transcript_of,
    with_short_trajectories_refused,
)
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe, Refusal
from cwverify.gate.suites import suite_for
from cwverify.gate.suites.suite_two import LONG_TIMES
from cwverify.usercode.base import BreakdownError, UserCode

IN_PLACE = "in-place"
_TEN_LOW_ORBITS = 56e3  # s
_PATIENCE = 5.0  # s, for the flights of a day or more, unless a timeout is stated
_INTEGRATORS = r"\b(?:solve_ivp|odeint|ode|RK45|DOP853|\w*rk4\w*|integrate\w*)\("
_FAILED_SOLVES = ("ZeroDivisionError", "FloatingPointError")
_TOO_MUCH = ("MemoryError", "OverflowError", "RecursionError", "'a very large")


@dataclass(frozen=True, eq=False, repr=False)
class Examination:
    """`seen` holds the suite's usable answers, and `flown` those for the reference cases.

    `unchecked` names the ways in which probes went past what the code could answer.
    """

    candidate: UserCode
    seen: Comparison
    flown: Comparison
    exchanges: list[Exchange]
    refused: list[Exchange]
    unusable: list[Exchange]
    unchecked: list[str]

    @property
    def declaration(self) -> Declaration:
        """The declaration, with the recognised constants that fit the answers best."""
        return self.seen.declaration

    @property
    def has_usable_answers(self) -> bool:
        """Whether they reveal a matrix, where the suite is there to be fitted; or else any."""
        is_fitted = suite_for(self.declaration).is_fitted
        return bool(self.seen.recovered.settings if is_fitted else len(self.seen))

    @property
    def typical(self) -> Exchange | None:
        """The first ordinary call with every input, if all before it were answered."""
        usable = takewhile(lambda one: one.answer.status == "ok", self.exchanges)
        return next((one for one in usable if one.probe.is_typical), None)

    @property
    def side_effects(self) -> list[Exchange]:
        """The calls that did harm beside answering."""
        return [one for one in self.exchanges if one.reply.effect not in ("", IN_PLACE)]


def examine(candidate: UserCode, declaration: Declaration, probes: Sequence[Probe]) -> Examination:
    """Ask, and compare. BreakdownError is raised if the candidate stops answering."""
    exchanges = exchange(candidate, declaration, [p for p in probes if not p.is_optional])
    exchanges = with_short_trajectories_refused(declaration, exchanges)
    fitted = _with_its_earth(declaration, exchanges)
    exchanges = [one for one in exchanges if one.probe.earth in (None, fitted.earth)]
    singular, unchecked = _own_singular_times(candidate, declaration, fitted, probes)
    optional = [probe for probe in probes if probe.is_optional]
    if any(one.reply.effect == IN_PLACE for one in exchanges):  # the caller picks the array's type
        optional = [probe for probe in optional if not probe.integers]
    exchanges += singular + _while_in_time(candidate, declaration, optional, unchecked)

    failed = [one for one in exchanges if one.answer.status != "ok"]
    unchecked += [one.probe.beyond for one in failed if _is_past_its_reach(one)]
    failed = [one for one in failed if not _is_past_its_reach(one)]
    integrates = bool(failed) and _integrates(candidate, declaration)
    refused = [one for one in failed if _is_fair_refusal(one, failed, declaration, integrates)]
    unusable = [one for one in failed if not _is_fair_refusal(one, failed, declaration, integrates)]
    unchecked += [one.probe.beyond for one in refused if one.probe.beyond]

    transcript = transcript_of(declaration, exchanges)
    is_flight = np.array([probe.group == "flight" for probe in transcript.probes], dtype=bool)
    seen = best_comparison(fitted, transcript.where(~is_flight))
    if (outrun := _outrun(seen)).any():
        seen, unchecked = seen.where(~outrun), [*unchecked, LONG_TIMES]
    flown = suite_for(fitted).compare(transcript.where(is_flight))
    return Examination(
        candidate, seen, flown, exchanges, refused, unusable, [*dict.fromkeys(unchecked)]
    )


def _with_its_earth(declaration: Declaration, exchanges: Sequence[Exchange]) -> Declaration:
    ordinary = [one for one in exchanges if one.probe.group == "entries" or one.probe.alone]
    return earth_by_rereading(declaration, transcript_of(declaration, ordinary or exchanges))


def _own_singular_times(
    candidate: UserCode, asked: Declaration, fitted: Declaration, probes: Sequence[Probe]
) -> tuple[list[Exchange], list[str]]:
    """Each Earth has its own, and the fixed probes have only those of the usual ones."""
    earths = {probe.earth for probe in probes} - {None}
    if not earths or fitted.earth in earths:
        return [], []
    if not candidate.can_be_asked_anything or asked.options.suite == 1:
        return [], ["the singular times of its Earth, for which state --mu and --body-radius"]
    own = [*suite_for(asked).singular_probes(fitted.earth, "own")]
    if limits := asked.options.range.get("t"):
        own = [probe for probe in own if probe.time <= limits.times(probe.orbit.n)[1]]
    return exchange(candidate, asked, own), []


def _while_in_time(
    candidate: UserCode, declaration: Declaration, probes: Sequence[Probe], unchecked: list[str]
) -> list[Exchange]:
    """Code that steps through a month may be right, and only too slow."""
    quick, slow = [p for p in probes if not p.is_very_long], [p for p in probes if p.is_very_long]
    exchanges = exchange(candidate, declaration, quick)
    patience = candidate.limit
    if "timeout" not in declaration.options.model_fields_set:
        candidate.limit = _PATIENCE
    candidate.ran()  # while the process that knows is still there
    try:
        return exchanges + exchange(candidate, declaration, slow)
    except BreakdownError as error:
        if error.kind != "hang":
            raise
    finally:
        candidate.limit = patience
    unchecked.append(LONG_TIMES)
    return exchanges


def _is_past_its_reach(one: Exchange) -> bool:
    """Whether it is an optional probe that the code is simply not built for."""
    probe, status = one.probe, one.answer.status
    if not probe.is_optional:
        return False
    if status in ("error", "nothing", "not-finite"):
        return True
    if probe.integers:  # numpy refuses to put floats in place, which is loud enough
        return status == "crash"
    return probe.is_very_long and any(words in one.answer.detail for words in _TOO_MUCH)


def _integrates(candidate: UserCode, declaration: Declaration) -> bool:
    """Whether it calls an integrator, or is said to be approximate."""
    calls_one = re.search(_INTEGRATORS, candidate.describe().source)
    return declaration.form.coasts and bool(calls_one or declaration.options.tolerance > TOLERANCE)


def _is_fair_refusal(
    one: Exchange, failed: Sequence[Exchange], declaration: Declaration, integrates: bool
) -> bool:
    refusal, status = one.probe.refusal, one.answer.status
    if integrates and one.probe.group == "zero-time" and status in ("error", "crash"):
        return True  # with no span, an integrator has no steps and no last row
    if refusal is Refusal.AS_SINGULAR:
        is_division = one.answer.detail.startswith(_FAILED_SOLVES)
        return is_division or status in ("error", "nothing", "not-finite")
    if refusal is Refusal.NEVER or status not in ("error", "nothing"):
        return False
    if refusal is Refusal.BY_ERROR:
        return True
    # "Time must be positive" is a policy. Failing at zero alone is a division by it.
    reasons = {other.answer.detail.partition(":")[0] for other in failed if other.probe.time < 0}
    return one.answer.detail.partition(":")[0] in reasons or "t" in declaration.options.range


def _outrun(seen: Comparison) -> Mask:
    """Flights past suite 1 whose error is only that of ten orbits, grown as an integrator's."""
    times = np.abs(seen.angles / seen.n)
    is_long = seen.whose(lambda probe: probe.is_very_long)
    if not is_long.any():
        return is_long
    tolerance = seen.declaration.options.tolerance_for("many-orbits")
    errors = seen.errors(tolerance).max(axis=1)
    usual = errors[~seen.added].max(initial=0.0)
    grown = np.inf if usual > TOLERANCE else usual * (1 + times / _TEN_LOW_ORBITS) ** 4
    return np.asarray(is_long & (errors > tolerance) & (errors <= grown))
