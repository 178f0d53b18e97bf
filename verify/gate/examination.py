"""Put the probes to a candidate, and sort its answers into usable, refused and unusable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cwverify.gate.answers import Answer, Reply, count_numbers, read_reply
from cwverify.gate.candidates.base import Candidate
from cwverify.gate.declaration import Calls, Declaration, call_at
from cwverify.gate.forms.samples import Transcript
from cwverify.gate.observations import Observations
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe

_CLEARLY = 0.5  # in mean log error; where no Earth fits, the usual one is kept


class Exchange(NamedTuple):
    """A probe that got no usable answer."""

    probe: Probe
    call: dict[str, Any]
    answer: Answer

    @property
    def check(self) -> str:
        """The check that it counts against."""
        has_own_check = self.probe.label.startswith(("u", "mixed-thrust"))
        return "thrust" if has_own_check and self.probe.check != "flight" else self.probe.check


@dataclass(frozen=True)
class Examination:
    """`seen` holds the suite's usable answers, and `flown` those for the reference cases."""

    candidate: Candidate
    seen: Observations
    flown: Observations
    refused: list[Exchange]
    unusable: list[Exchange]

    @property
    def declaration(self) -> Declaration:
        """The declaration, with the recognised constants that fit the answers best."""
        return self.seen.declaration


def examine(candidate: Candidate, declaration: Declaration, probes: Sequence[Probe]) -> Examination:
    """Ask, and read. BreakdownError is raised if the candidate stops answering."""
    calls = declaration.encode(probes)
    replies = candidate.ask(declaration, probes, calls)
    answers = [read_reply(reply, declaration.parts) for reply in replies]
    candidate.remarks["unread"] = _unread(replies[0], answers[0])
    transcript = _transcript(declaration, probes, calls, answers)
    declaration = with_fitting_earth(declaration, transcript)

    def applies(probe: Probe) -> bool:
        return probe.earth in (None, declaration.earth)

    failed = [
        Exchange(probe, call_at(calls, k), answer)
        for k, (probe, answer) in enumerate(zip(probes, answers, strict=True))
        if answer.status != "ok" and applies(probe)
    ]
    excused = [_is_fair_refusal(exchange, failed) for exchange in failed]
    suite = transcript.where([p.check != "flight" and applies(p) for p in transcript.probes])
    flights = transcript.where([p.check == "flight" for p in transcript.probes])
    return Examination(
        candidate,
        Observations.read(declaration, suite),
        Observations.read(declaration, flights),
        [exchange for exchange, fair in zip(failed, excused, strict=True) if fair],
        [exchange for exchange, fair in zip(failed, excused, strict=True) if not fair],
    )


def with_fitting_earth(declaration: Declaration, transcript: Transcript) -> Declaration:
    """The declaration with the recognised Earth that the answers show. n itself is never fitted."""
    ordinary = transcript.where([probe.check == "entries" for probe in transcript.probes])
    if len(earths := declaration.earths()) == 1 or not ordinary.probes:
        return declaration

    def typical_error(variant: Declaration) -> float:
        # A mean of logarithms, so that a few wrong entries do not hide which Earth the rest fit.
        errors = Observations.read(variant, ordinary).errors(TOLERANCE)
        return float(np.log(np.clip(errors, 1e-16, 1)).mean())

    variants = [replace(declaration, earth=earth) for earth in earths]
    best = min(variants, key=typical_error)
    return best if typical_error(best) < typical_error(variants[0]) - _CLEARLY else variants[0]


def _unread(reply: Reply, answer: Answer) -> str:
    if answer.values is None or (count := count_numbers(reply.value)) <= answer.values.size:
        return ""
    return f"It returns {count} numbers. Only the signature's {answer.values.size} were checked."


def _transcript(
    declaration: Declaration, probes: Sequence[Probe], calls: Calls, answers: Sequence[Answer]
) -> Transcript:
    blank = np.zeros(len(declaration.slots))
    values = np.array([blank if answer.values is None else answer.values for answer in answers])
    return Transcript(probes, calls, values).where([answer.status == "ok" for answer in answers])


def _is_fair_refusal(exchange: Exchange, failed: Sequence[Exchange]) -> bool:
    probe, _, answer = exchange
    if not probe.may_refuse or answer.status not in ("error", "nothing"):
        return False
    if probe.time != 0:
        return True
    # "Time must be positive" is a policy. Failing at zero alone is a division by it.
    reasons = {other.answer.detail.partition(":")[0] for other in failed if other.probe.time < 0}
    return answer.detail.partition(":")[0] in reasons
