"""What is worth saying about a candidate besides its verdict."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import norm
from cwverify.common.text import listed
from cwverify.gate.examination import Examination
from cwverify.gate.options import TOLERANCE

_ABSURD = 1e6  # times the usual burn


def notes_on(examination: Examination, passed: bool) -> Iterator[str]:
    """How it was called, which Earth it has, what it refused, and what a pass cannot show."""
    yield from filter(None, examination.candidate.remarks.values())
    yield from _earth(examination)
    yield from _refusals(examination)
    yield from _absurd_burns(examination)
    if passed:
        yield from _limits_of_a_pass(examination)


def _earth(examination: Examination) -> Iterator[str]:
    declaration, seen = examination.declaration, examination.seen
    earths, errors = declaration.earths(), seen.errors(TOLERANCE)[seen.alone]
    if len(earths) > 1 and errors.size and np.quantile(errors.max(axis=1), 0.75) < TOLERANCE / 100:
        mu, radius = declaration.earth
        own_mu, own_radius = (len(set(values)) > 1 for values in zip(*earths, strict=True))
        parts = [f"radius {radius / 1e3:.10g} km"] * own_radius
        parts += [f"mu {mu / 1e9:.10g} km3/s2"] * own_mu
        yield f"Its Earth is a recognised one: {', '.join(parts)}."


def _refusals(examination: Examination) -> Iterator[str]:
    names = {
        "negative-time": "negative time",
        "zero-time": "zero time",
        "flight": "a case's negative time",
    }
    refused = dict.fromkeys(
        names.get(probe.check)
        or (
            "unreachable transfers"
            if "unreachable" in probe.label
            else "singular times that do have a solution"
        )
        for probe, _, _ in examination.refused
    )
    if refused and len(examination.seen):  # else it refuses everything
        yield f"It refuses {listed(refused)}, which is allowed."


def _absurd_burns(examination: Examination) -> Iterator[str]:
    seen = examination.seen
    if examination.declaration.signature.form != "targeting":
        return
    burns = norm(np.nan_to_num(seen.outputs[:, :3]))
    unreachable = np.array(["unreachable" in probe.label for probe in seen.probes], dtype=bool)
    if (absurd := unreachable & (burns > _ABSURD * norm(seen.inputs))).any():
        k = int(absurd.argmax())
        yield (
            f"For an unreachable transfer at {seen.angles[k] / math.tau:.4g} orbits it returns "
            f"{burns[k] * seen.n[k]:.1e} m/s, the exact answer for a time within rounding of that. "
            "An error would be safer."
        )


def _limits_of_a_pass(examination: Examination) -> Iterator[str]:
    declaration = examination.declaration
    signature, options = declaration.signature, declaration.options
    if max([options.tolerance, *options.tolerances.values()]) > TOLERANCE:
        error = float(examination.seen.errors(1.0).max(initial=0.0))
        if error > TOLERANCE:
            yield f"It passes under the stated tolerance, with a relative error of {error:.1e}."
    if options.known_failures:
        yield "A known failure also hides new faults in its check. --baseline catches them."
    hidden = [] if signature.takes("radius", "altitude") else ["the length unit"]
    if signature.form != "conversion":
        hidden = ["both in-plane axes reversed", "the normal axis reversed", *hidden]
    yield f"What no such check can tell: {'; '.join(hidden)}."
