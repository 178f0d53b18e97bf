"""Each wrong entry or row, with the orbits on which it is wrong. It needs no fitted formula."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Mask
from cwverify.common.text import listed
from cwverify.gate.diagnosis.evidence import Evidence, told_apart
from cwverify.gate.suites.ellipses import LADDER
from cwverify.results.gate import Cause

_ORDERS = {1: "first", 2: "second"}


def entry_causes(evidence: Evidence) -> list[Cause]:
    """One for each entry of a linear map, and one for each row of any other."""
    rows = np.flatnonzero((evidence.excess > 1).any(axis=0)).tolist()
    return [cause for row in rows for cause in _causes_in(evidence, row)]


def where_it_is_wrong(evidence: Evidence, wrong: Mask, row: int | None = None) -> str:
    """From these observations, and one row if that is given. Nothing, if it is everywhere."""
    seen = evidence.seen
    groups = {probe.group for probe in seen.where(wrong).probes}
    if not groups & {"entries", "eccentricity"}:
        return f"it is wrong only on probes of {listed(sorted(groups))}"
    if "entries" in groups or all(probe.orbit.e for probe in seen.probes):
        return ""
    labels = {probe.label for probe in seen.where(wrong).probes}
    errors = seen.term_errors.max(axis=1) if row is None else seen.term_errors[:, row]
    alike, eccentricities = seen.whose(lambda p: p.label in labels), seen.each(lambda p: p.orbit.e)
    small, large = (errors[alike & (eccentricities == e)].max(initial=0.0) for e in LADDER)
    order = round(math.log10(large / small)) if small > 0 and 0 < large < math.inf else 0
    where = f"at {_ORDERS[order]} order in e" if order in _ORDERS else "on an ellipse"
    return f"it is right at e = 0, and wrong {where}"


def _causes_in(evidence: Evidence, row: int) -> Iterator[Cause]:
    seen, columns = evidence.seen, np.flatnonzero(evidence.wrong_entries[row]).tolist()
    if columns and (seen.has_matrices or seen.declaration.reference.is_linear):
        yield from (_entry_cause(evidence, row, column) for column in columns)
    else:
        yield _row_cause(evidence, row, columns)


def _entry_cause(evidence: Evidence, row: int, column: int) -> Cause:
    seen, name = evidence.seen, evidence.seen.declaration.entry_name(row, column)
    wrong = seen.alone & (seen.input_columns == column) & (evidence.excess[:, row] > 1)
    ratios, how = seen.outputs[wrong, row] / seen.expected[wrong, row], "is wrong"
    if np.isfinite(ratios).all() and np.ptp(ratios) < 1e-7 and len(ratios) > 1:
        scaled = f"is {told_apart(ratios[0], 1.0)[0]} times what it should be"
        how = {-1.0: "has the wrong sign", 0.0: "is missing"}.get(round(ratios[0], 7), scaled)
    message = _sentence(f"{name} {how}", where_it_is_wrong(evidence, wrong, row))
    return Cause("entry", message, evidence.reproduce_term(wrong, row), entries=(name,))


def _row_cause(evidence: Evidence, row: int, columns: list[int]) -> Cause:
    declaration, wrong = evidence.seen.declaration, evidence.excess[:, row] > 1
    (inputs, outputs), shown = declaration.spaces, evidence.seen.where(wrong)
    when = "when inputs are combined"
    if not shown.inputs.any(axis=1).all():
        when = "even with no separation"
    elif (shown.checks == "goal").all():
        when = "with an aim point"
    elif columns:
        when = f"with {listed(inputs.labels[k] for k in columns).replace(' and ', ' or ')} alone"
    what = f"Its answer for {outputs.labels[row]} is wrong {when}"
    names = tuple(declaration.entry_name(row, k) for k in columns) or (outputs.labels[row],)
    message = _sentence(what, where_it_is_wrong(evidence, wrong, row))
    return Cause("entry", message, evidence.reproduce_term(wrong, row), entries=names)


def _sentence(what: str, where: str) -> str:
    return f"{what}: {where}." if where else f"{what}."
