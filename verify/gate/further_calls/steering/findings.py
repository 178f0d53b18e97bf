"""Steer, judge, and say what was found and what was reached."""

import math
from collections.abc import Sequence

from cwverify.common.text import count, excerpt, listed
from cwverify.gate.checks.judgement import Judgement, outcome_of
from cwverify.gate.exchange import Exchange
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.further_calls.steering.coverage import Coverage, lines_in_words
from cwverify.gate.further_calls.steering.freedoms import Envelope
from cwverify.gate.further_calls.steering.lines import Sample
from cwverify.gate.further_calls.steering.search import Search
from cwverify.gate.further_calls.steering.thresholds import at_constants
from cwverify.gate.further_calls.steering.verdict import CHECK, Verdict, judge_steered, place_of
from cwverify.results.gate import Cause, NotChecked

_REMEDY = (
    "State what it is built for with --range, or end the first line of such a branch with "
    '"# pragma: no cover".'
)


def steer(judgement: Judgement, is_whole: bool) -> Findings:
    """By its margins where the code can be watched, and by its constants unless it `is_whole`."""
    examination = judgement.examination
    search = Search(examination, envelope := Envelope(examination))
    is_watched = bool(search.points) and search.run()
    samples = [one for one in search.chosen if one.changes]
    remarks, warnings = [], []
    if not (is_watched and is_whole):
        samples += at_constants(examination, envelope)
        remarks.append("Where its lines cannot be traced, it was probed around its constants.")
    verdict = judge_steered(examination, envelope, [one.probe for one in samples])
    if is_watched:
        coverage = Coverage(search, [*search.fixed, *(samples[k] for k in verdict.reached)])
        remarks.insert(0, coverage.remark())
        if missed := coverage.missed():
            warnings.append(NotChecked(f"Not reached by any probe: {missed}. {_REMEDY}"))
    if refused := [one for one in verdict.refused if one.probe.time >= 0]:
        remarks.append(f"It refuses {_first_of(refused, samples)}.")
    if verdict.unanswered:
        first = _first_of(verdict.unanswered, samples)
        warnings.append(NotChecked(f"It has no answer to {first}. Exclude that with --range."))
    if not (len(verdict.seen) or verdict.unusable):
        return Findings(warnings=warnings, remarks=remarks)
    error = math.inf if verdict.unusable else float(verdict.errors.max())
    outcome = outcome_of(CHECK, error, examination.declaration.options, verdict.allowed)
    if outcome.passed is not False:
        return Findings([outcome], [], warnings, remarks)
    return Findings([outcome], _causes(judgement, verdict, search, samples))


def _first_of(exchanges: Sequence[Exchange], samples: Sequence[Sample]) -> str:
    changes, answer = samples[place_of(exchanges[0].probe)].changes, exchanges[0].answer
    detail = f" ({excerpt(answer.detail)})" if answer.detail else ""
    return f"{count(len(exchanges), 'further probe')}, such as {listed(changes)}{detail}"


def _causes(
    judgement: Judgement, verdict: Verdict, search: Search, samples: Sequence[Sample]
) -> list[Cause]:
    """The first probe that is clearly wrong is shown. Right code never waits for these imports."""
    from cwverify.gate.diagnosis.evidence import Evidence
    from cwverify.gate.diagnosis.misbehaviour import unusable_causes

    seen, candidate = verdict.seen, judgement.examination.candidate
    if verdict.unusable:
        return [*unusable_causes(candidate, seen.declaration, verdict.unusable)]
    errors = verdict.errors.max(axis=1)
    is_clear = (errors > verdict.allowed) & (errors >= min(errors.max() / 30, 1e-3))
    shown = place_of(seen.probes[int(is_clear.argmax())])
    message = f"It is wrong at {listed(samples[shown].changes)}."
    wrong = {*map(place_of, seen.where(errors > verdict.allowed).probes)}
    right = [samples[k].path.taken for k in verdict.reached - wrong]
    # To blame is what this probe ran and no right one did, or else what the first did not.
    taken = samples[shown].path.taken
    own = taken.difference(*right) or taken.difference(*(s.path.taken for s in search.fixed[:1]))
    points = [search.points[one // 2] for one in own]
    points = [one for one in points if one.kind != "function"]
    if lines := lines_in_words([one for one in points if one.kind == "block"] or points):
        message += f" Look at {lines}."
    evidence = Evidence(judgement, seen, verdict.errors / verdict.allowed)
    is_shown = seen.whose(lambda probe: place_of(probe) == shown)
    return [Cause("branch", message, evidence.reproduce(is_shown))]
