"""Code that is a variant of its reference, or makes a mistake that the reference knows."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.comparison import Comparison
from cwverify.gate.constants import best_comparison
from cwverify.gate.diagnosis.entries_by_orbit import where_it_is_wrong
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.results.gate import Cause


def undeclared_variant(evidence: Evidence) -> Cause | None:
    """Offered only if the code is that variant throughout."""
    examination, declaration = evidence.judgement.examination, evidence.seen.declaration
    variants, declared = declaration.reference.variants, declaration.options.variant
    names = [name for name in variants if name not in declared]
    for chosen in (one for size in (1, 2) for one in combinations(names, size)):
        options = declaration.options.changed(variant=(*declared, *chosen))
        seen = best_comparison(replace(declaration, options=options), examination.seen.transcript)
        if Judgement(replace(examination, seen=seen)).passed:
            message = " ".join(variants[name] for name in chosen)
            option = " ".join(f"--variant {name}" for name in chosen)
            return Cause("variant", message, evidence.reproduce_term(evidence.wrong), option)
    return None


def only_about_circles(evidence: Evidence) -> Cause | None:
    """Classical elements lose half their digits there, or all meaning."""
    is_eccentric = evidence.seen.whose(lambda probe: probe.orbit.e)
    if not is_eccentric.any() or (is_eccentric & evidence.wrong).any():
        return None
    error = float(evidence.seen.term_errors[evidence.wrong].max())
    message = (
        f"It is right about ellipses, but off by {error:.1e} about a circle. Look for classical "
        "elements, which have no periapsis there."
    )
    option = "--tolerance 1e-06" if error < 1e-6 else ""
    return Cause("circular", message, evidence.reproduce_term(evidence.wrong), option)


def known_mistake(evidence: Evidence) -> Cause | None:
    """The first that accounts for every answer."""
    seen = evidence.seen
    for message, formula in seen.declaration.reference.mistakes():
        most = min(max(evidence.judgement.terms.allowed, 1e-6), seen.worst / 100)
        first_wrong = seen.where(np.arange(len(seen)) == evidence.wrong.argmax()).against(formula)
        # A formula may have no answer at all for a transfer, and then explains nothing.
        if not (first_wrong.scale.are_telling().all() and _is_within(first_wrong, most)):
            continue
        if _is_within(seen.against(formula), most):
            if where := where_it_is_wrong(evidence, evidence.wrong):
                message += f" {where.capitalize()}."
            names = evidence.entry_names(evidence.wrong_entries)
            return Cause(
                "known-mistake", message, evidence.reproduce_term(evidence.wrong), entries=names
            )
    return None


def _is_within(seen: Comparison, most: float) -> bool:
    is_ordinary = seen.whose(lambda probe: not probe.beyond and probe.check != "zero-time")
    return bool((seen.term_errors[is_ordinary & seen.scale.are_telling()] < most).all())
