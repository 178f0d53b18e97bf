"""Sort a candidate's answers into usable, refused, unchecked and unusable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cwverify.common.arrays import Mask
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.exchange import (
    Exchange,
    exchange,
    transcript_of,
    with_short_trajectories_refused,
)
from cwverify.gate.forms import form_of
from cwverify.gate.forms.samples import Transcript
from cwverify.gate.forms.targeting import Targeting
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe
from cwverify.gate.suites.suite_two import DAY, INTEGERS, LONG_TIMES
from cwverify.usercode.base import BreakdownError, UserCode

IN_PLACE = "in-place"
_CLEARLY = 0.5  # in mean log error; where no Earth fits, the usual one is kept
_TEN_LOW_ORBITS = 56e3  # s
_PATIENCE = 5.0  # s, for the flights of a day or more, unless a timeout is stated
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
    def side_effects(self) -> list[Exchange]:
        """The calls that did harm beside answering."""
        return [one for one in self.exchanges if one.reply.effect not in ("", IN_PLACE)]


def examine(candidate: UserCode, declaration: Declaration, probes: Sequence[Probe]) -> Examination:
    """Ask, and read. BreakdownError is raised if the candidate stops answering."""
    exchanges = exchange(candidate, declaration, [p for p in probes if not p.beyond])
    exchanges = with_short_trajectories_refused(declaration, exchanges)
    ordinary = [one for one in exchanges if one.probe.check == "entries" or one.probe.alone]
    fitted = with_fitting_earth(declaration, transcript_of(declaration, ordinary or exchanges))
    exchanges = [one for one in exchanges if one.probe.earth in (None, fitted.earth)]
    singular, unchecked = _own_singular_times(candidate, declaration, fitted, probes)
    farther = [p for p in probes if p.beyond]
    if any(one.reply.effect == IN_PLACE for one in exchanges):  # the caller picks the array's type
        farther = [probe for probe in farther if not probe.integers]
    exchanges += singular + _while_in_time(candidate, declaration, farther, unchecked)

    failed = [one for one in exchanges if one.answer.status != "ok"]
    unchecked += [one.probe.beyond for one in failed if _is_past_its_reach(one)]
    failed = [one for one in failed if not _is_past_its_reach(one)]
    excused = [_is_fair_refusal(one, failed, declaration) for one in failed]
    transcript = transcript_of(declaration, exchanges)
    is_flight = np.array([probe.check == "flight" for probe in transcript.probes], dtype=bool)
    seen = Comparison.read(fitted, transcript.where(~is_flight))
    if (outrun := _outrun(seen)).any():
        seen, unchecked = seen.where(~outrun), [*unchecked, LONG_TIMES]
    return Examination(
        candidate,
        seen,
        Comparison.read(fitted, transcript.where(is_flight)),
        exchanges,
        [one for one, fair in zip(failed, excused, strict=True) if fair],
        [one for one, fair in zip(failed, excused, strict=True) if not fair],
        list(dict.fromkeys(unchecked)),
    )


def with_fitting_earth(declaration: Declaration, transcript: Transcript) -> Declaration:
    """The declaration with the recognised Earth that the answers show. n itself is never fitted."""
    settings = [probe.setting for probe in transcript.probes if probe.alone and not probe.added]
    if len(earths := declaration.earths()) == 1 or not settings:
        return declaration
    # The lowest orbit shows the planet's radius, and the highest its mu.
    ends = {
        settings[0],
        next(s for s in settings if s.rpartition(".")[0] == settings[-1].rpartition(".")[0]),
    }
    sample = transcript.where([probe.setting in ends for probe in transcript.probes])

    def typical_error(variant: Declaration) -> float:
        # A mean of logarithms, so that a few wrong entries do not hide which Earth the rest fit.
        errors = Comparison.read(variant, sample).errors(TOLERANCE)
        return float(np.log(np.clip(errors, 1e-15, 1)).mean())

    usual = replace(declaration, earth=earths[0])
    if Comparison.read(usual, sample).errors(TOLERANCE).max() < 1e-13:
        return usual
    best = min((replace(declaration, earth=earth) for earth in earths), key=typical_error)
    return best if typical_error(best) < typical_error(usual) - _CLEARLY else usual


def _own_singular_times(
    candidate: UserCode, asked: Declaration, fitted: Declaration, probes: Sequence[Probe]
) -> tuple[list[Exchange], list[str]]:
    """Each Earth has its own, and the fixed probes have only those of the usual ones."""
    earths, form = {probe.earth for probe in probes} - {None}, form_of(fitted)
    if not earths or fitted.earth in earths or not isinstance(form, Targeting):
        return [], []
    if not candidate.can_be_asked_anything or asked.options.suite == 1:
        return [], ["the singular times of its Earth, for which state --mu and --body-radius"]
    own = [*form.singular_probes(asked, fitted.earth, "own")]
    limits = asked.options.range.get("t")
    return exchange(
        candidate, asked, [p for p in own if not limits or p.time <= limits.times(p.site.n)[1]]
    ), []


def _while_in_time(
    candidate: UserCode, declaration: Declaration, probes: Sequence[Probe], unchecked: list[str]
) -> list[Exchange]:
    """Code that steps through a month may be right, and only too slow."""
    quick, slow = (
        [p for p in probes if (abs(p.time) >= DAY) == is_slow] for is_slow in (False, True)
    )
    exchanges = exchange(candidate, declaration, quick)
    patience = candidate.limit
    if "timeout" not in declaration.options.model_fields_set:
        candidate.limit = _PATIENCE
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
    status = one.answer.status
    if not one.probe.beyond or status in ("error", "nothing", "not-finite"):
        return bool(one.probe.beyond)
    if one.probe.beyond == INTEGERS:  # numpy refuses to put floats in place, which is loud enough
        return status == "crash"
    return abs(one.probe.time) >= DAY and any(words in one.answer.detail for words in _TOO_MUCH)


def _is_fair_refusal(one: Exchange, failed: Sequence[Exchange], declaration: Declaration) -> bool:
    probe, status = one.probe, one.answer.status
    if probe.may_refuse and declaration.signature.form == "targeting":
        return status in ("error", "nothing", "not-finite") or one.answer.detail.startswith(
            _FAILED_SOLVES
        )
    if not probe.may_refuse or status not in ("error", "nothing"):
        return False
    if probe.time != 0:
        return True
    # "Time must be positive" is a policy. Failing at zero alone is a division by it.
    reasons = {other.answer.detail.partition(":")[0] for other in failed if other.probe.time < 0}
    return one.answer.detail.partition(":")[0] in reasons or "t" in declaration.options.range


def _outrun(seen: Comparison) -> Mask:
    """Flights past suite 1 whose error is only that of ten orbits, grown as an integrator's."""
    times = np.abs(seen.angles / seen.n)
    is_long = np.array([bool(p.beyond) and abs(p.time) >= DAY for p in seen.probes], dtype=bool)
    if not is_long.any():
        return is_long
    tolerance = seen.declaration.options.tolerance_for("many-orbits")
    errors = seen.errors(tolerance).max(axis=1)
    usual = errors[~seen.added].max(initial=0.0)
    grown = np.inf if usual > TOLERANCE else usual * (1 + times / _TEN_LOW_ORBITS) ** 4
    return np.asarray(is_long & (errors > tolerance) & (errors <= grown))
