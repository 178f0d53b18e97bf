"""Code that is right, but not as it was declared: other axes, order, unit or argument order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.axes import RTN, Axes
from cwverify.gate.checks.judgement import judge_in_full
from cwverify.gate.checks.terms import beyond_any_scheme
from cwverify.gate.checks.wrong_entries import excess_of, share_off
from cwverify.gate.comparison import SINGLE, Comparison
from cwverify.gate.constants import earth_by_rereading
from cwverify.gate.declaration import Declaration
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.examination import examine
from cwverify.gate.options import TOLERANCE
from cwverify.gate.quantities.layout import FULL_ORDER, Layout, spell_order
from cwverify.gate.reading.argument_lists import passed_to
from cwverify.gate.reading.declare import declare
from cwverify.gate.reading.misfit import misfit
from cwverify.gate.reading.parameter_names import component_parameters, roles_of
from cwverify.gate.reading.signatures import read
from cwverify.gate.reading.stated_axes import (
    contradicts_axes,
    contradicts_length,
    contradicts_order,
)
from cwverify.gate.reading.stated_units import unit_said
from cwverify.gate.suites import suite_for
from cwverify.gate.transcript import Transcript
from cwverify.results.gate import Cause
from cwverify.usercode.base import BreakdownError, UserCode

# Loose enough to let through code that also has another of the recognised Earths.
_PROMISING = 3e-4
# Radians. Errors are relative to the drift, so far past this any answer would look right.
_ABSURD_ANGLE = 1e2
# Where each must be asked for anew, only these are tried.
_USUAL_AXES = ("rtn", "lvlh", "+t,+r,-n", "+t,+n,+r", "-t,+r,+n")
_USUAL_ORDERS = (FULL_ORDER, (0, 3, 1, 4, 2, 5), (0, 1, 3, 4, 2, 5), (0, 2, 3, 5, 1, 4))


class _Rereading(NamedTuple):
    """Another way to read the same numbers."""

    declaration: Declaration
    transcript: Transcript
    cause: Cause


def other_convention(evidence: Evidence) -> tuple[Cause, Evidence] | None:
    """The reading under which all, or nearly all, of the answers are right, and its evidence."""
    seen = evidence.seen
    sample = seen.transcript.where(
        [probe.setting == "entries/1" for probe in seen.transcript.probes]
    )
    if not sample.probes:
        return None
    own = _wrong_outputs(seen.declaration, sample)
    if not own:
        return None
    counts = []
    for reading in _readings(seen.declaration, sample):
        counts.append(_wrong_outputs(reading.declaration, reading.transcript))
        if not counts[-1]:
            break
    if not counts or min(counts) > (own - 1) // 4:
        return None
    best = list(_readings(seen.declaration, seen.transcript))[int(np.argmin(counts))]
    declaration = earth_by_rereading(best.declaration, best.transcript)
    ordinary = best.transcript.where([probe.earth is None for probe in best.transcript.probes])
    cause = replace(best.cause, reproduce=evidence.reproduce(seen.alone))
    if not _agrees_with_its_names(evidence.candidate, seen.declaration, declaration):
        cause = replace(cause, option="")
    if cause.kind == "mirrored" and not contradicts_axes(
        evidence.candidate.describe().doc, declaration.layout.axes
    ):
        cause = replace(
            cause,
            message=f"{cause.message} That is right only in the axes {declaration.layout.axes}.",
        )
    reread = suite_for(declaration).compare(ordinary)
    return cause, Evidence(evidence.judgement, reread, _excess_with_terms(reread), is_reread=True)


def _excess_with_terms(seen: Comparison) -> Array:
    """An approximation with the right terms needs no more blame."""
    terms = beyond_any_scheme(seen, max(seen.declaration.options.tolerance, TOLERANCE))
    return np.zeros((len(seen), 6)) if terms.are_right and terms.integrator else excess_of(seen)


def other_axes_by_asking(evidence: Evidence) -> Cause | None:
    """The usual axes and order under which the code passes, when it is asked in those."""
    candidate, stated = evidence.candidate, evidence.seen.declaration
    has_axes = any(space.follows_axes for space in stated.spaces) and len(stated.layout.order) == 6
    if not (has_axes and candidate.can_be_asked_anything and share_off(evidence.seen) > 0.3):
        return None
    for axes, order in product(_USUAL_AXES, _USUAL_ORDERS):
        layout = Layout(Axes.parse(axes), order)
        if layout != stated.layout and _passes_in(layout, candidate, stated):
            flags = f"--axes {axes}"
            if order != FULL_ORDER:
                flags += f" --order {spell_order(order)}"
            message = "It is right in other axes, or in another order."
            if not _agrees_with_its_names(candidate, stated, replace(stated, layout=layout)):
                message, flags = f"{message} But those are not what the code says it has.", ""
            return Cause("axes", message, evidence.reproduce_term(evidence.wrong), flags)
    return None


def _passes_in(layout: Layout, candidate: UserCode, stated: Declaration) -> bool:
    try:
        options = stated.options.changed(axes=layout.axes, order=layout.order)
        other = replace(declare(stated.signature, options), earth=stated.earth)
        is_near = examine(candidate, other, suite_for(other).first_setting()).seen.worst < 1e-3
        return is_near and judge_in_full(candidate, other).passed
    except (InputError, BreakdownError):
        return False


def other_signature(candidate: UserCode, stated: Declaration) -> Cause | None:
    """The signature that the code's own names give, if it is right under that."""
    if candidate.describe().parameters is None or not candidate.can_be_asked_anything:
        return None
    try:
        reading = read(candidate, stated.options.changed(signature=None))
        is_other = reading.flags() != stated.flags() and misfit(candidate, stated) > 0
        is_right = is_other and misfit(candidate, reading.main) == 0
    except (BreakdownError, InputError):
        return None
    message = "It does not fit the stated signature, but it fits the one that its names give."
    return Cause("signature", message, option=reading.flags()) if is_right else None


def _agrees_with_its_names(candidate: UserCode, stated: Declaration, other: Declaration) -> bool:
    """To declare what the code's own names deny would be to pass its mistake."""
    about = candidate.describe()
    if _contradicts_its_docstring(about.doc, stated, other):
        return False
    if other.layout.order != stated.layout.order and component_parameters(about.parameters or ()):
        return False
    for (parameter, item), old in zip(
        passed_to(about, other), stated.signature.inputs, strict=False
    ):
        if item.name != old.name and item.name not in (roles_of(parameter) or [item.name]):
            return False
        kinds = other.signature.taken[item.name].units if item.name in other.signature.taken else ()
        said = unit_said(parameter, item.name, kinds, about.doc)
        is_size = item.name in ("radius", "altitude") and other.unit_name != stated.unit_name
        if is_size and said not in ("", other.unit_name):
            return False
    return True


def _contradicts_its_docstring(doc: str, stated: Declaration, other: Declaration) -> bool:
    own, layout = stated.layout, other.layout
    return (
        (layout.axes != own.axes and contradicts_axes(doc, layout.axes))
        or (layout.order != own.order and contradicts_order(doc, layout.order))
        or (other.unit_name != stated.unit_name and contradicts_length(doc, other.unit_name))
    )


def _wrong_outputs(declaration: Declaration, sample: Transcript) -> int:
    seen = suite_for(declaration).compare(sample)
    absurd = ~(np.abs(seen.angles) < _ABSURD_ANGLE) & declaration.signature.takes("t")
    allowed = _PROMISING * seen.scale.sizes(False)
    if declaration.form.coasts and (angle := np.abs(seen.angles).max()) < 0.15:
        # A short step is nearly the identity in any axes, and may be an integrator's.
        inputs = np.abs(seen.inputs).max(axis=1, keepdims=True)
        allowed = angle * max(_PROMISING, 5 * angle) * inputs + seen.scale.rounding(SINGLE)
    is_off = np.nan_to_num(np.abs(seen.outputs - seen.expected), nan=np.inf) > allowed
    return int(((is_off & seen.shown) | absurd[:, None]).sum())


def _readings(declaration: Declaration, transcript: Transcript) -> Iterator[_Rereading]:
    """The likeliest first."""
    yield from _swapped_arguments(declaration, transcript)
    yield from _rearranged_answers(declaration, transcript)
    own, sized = declaration.layout, declaration.signature.takes("radius", "altitude")
    units = dict.fromkeys((declaration.unit_name, *(("m", "km", "ft") if sized else ())))
    every_axes = _all_axes(declaration.converts)
    for order, axes, unit in product(_orders(own), dict.fromkeys((own.axes, *every_axes)), units):
        other = replace(declaration, layout=Layout(axes, order), unit_name=unit)
        if other.layout.is_closed and (other.layout, unit) != (own, declaration.unit_name):
            yield _Rereading(other, transcript, _convention_cause(declaration, other))


def _orders(layout: Layout) -> list[tuple[int, ...]]:
    r, v = sorted(layout.positions), sorted(layout.velocities)
    interleaved = tuple(k for pair in zip(r, v, strict=True) for k in pair)
    usual = [layout.order, (*r, *v), interleaved, (*v, *r)]
    if len(r) == 3:
        usual.append((0, 1, 3, 4, 2, 5))  # the plane, and then across it
    return list(dict.fromkeys(usual))


@cache
def _all_axes(signs_matter: bool) -> list[Axes]:
    """Named ones first. CW cannot tell a reversed normal, or both in-plane axes reversed."""
    every = [
        Axes(order, signs)
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
    every.sort(
        key=lambda axes: ("," in str(axes), np.linalg.det(axes.matrix) < 0, axes.signs[0] < 0)
    )
    distinct: dict[object, Axes] = {}
    for axes in every:
        distinct.setdefault(axes if signs_matter else (axes.directions, _turn(axes)), axes)
    return list(distinct.values())


def _turn(axes: Axes) -> int:
    """+1 if the radial and along-track axes have the same sign, as in `rtn`."""
    return axes.signs[axes.directions.index(0)] * axes.signs[axes.directions.index(1)]


def _convention_cause(stated: Declaration, other: Declaration) -> Cause:
    axes, own = other.layout.axes, stated.layout.axes
    found = []
    if axes != own:
        found.append(_axes_cause(axes, own, stated.converts))
    if (order := spell_order(other.layout.order)) != spell_order(stated.layout.order):
        found.append(("order", f"Its state is in the order {order}.", f"--order {order}"))
    if (unit := other.unit_name) != stated.unit_name:
        found.append(
            ("unit", f"Its lengths are in {unit}, not {stated.unit_name}.", f"--length-unit {unit}")
        )
    kinds, messages, options = zip(*found, strict=True)
    return Cause(kinds[0], " ".join(messages), option=" ".join(options) if all(options) else "")


def _axes_cause(axes: Axes, own: Axes, converts: bool) -> tuple[str, str, str]:
    """A reversed axis is far likelier a mistake than a convention, so no flag is offered for it."""
    if axes.directions == own.directions and not converts:
        message = (
            f"It is the mirror image of CW in the declared axes, {own}: both Coriolis terms have "
            "the wrong sign, so a higher chaser runs ahead instead of falling behind."
        )
        return "mirrored", message, ""
    if converts and np.array_equal(axes.matrix, -own.matrix):
        return "axes", "Every sign is wrong: it subtracts the chaser from the target.", ""
    is_reversed = axes.directions == own.directions or (converts and np.linalg.det(axes.matrix) < 0)
    message = f"It works in the axes {axes}, not in {own}{', the default' if own == RTN else ''}."
    return "axes", message, "" if is_reversed else f"--axes {axes}"


def _swapped_arguments(declaration: Declaration, transcript: Transcript) -> Iterator[_Rereading]:
    names, calls = declaration.signature.arguments, transcript.passed
    pairs = [{a: b, b: a} for a, b in combinations(names, 2) if calls[a].shape == calls[b].shape]
    if "vd" in names and "vc" in names:
        pairs.append({"rc": "rd", "rd": "rc", "vc": "vd", "vd": "vc"})
    for swap in pairs:
        if declaration.signature.unit_of(*swap):
            continue
        if (
            declaration.converts
            and len({name[0] for name in swap} & {"r", "v"}) > 1
            and len(swap) == 2
        ):
            continue  # a position as a velocity may describe no orbit at all
        signature = declaration.signature.renamed(swap)
        renamed = {swap.get(name, name): values for name, values in calls.items()}
        message = f"It takes {' and '.join(list(swap)[:2])} the other way round."
        cause = Cause("argument-order", message, option=f'--signature "{signature}"')
        yield _Rereading(
            replace(declaration, signature=signature), replace(transcript, passed=renamed), cause
        )


def _rearranged_answers(declaration: Declaration, transcript: Transcript) -> Iterator[_Rereading]:
    parts, values = [part for part in declaration.parts if part.rows], transcript.values
    pieces = np.split(values, np.cumsum([np.prod(part.shape) for part in parts])[:-1], axis=1)
    if declaration.signature.returns_matrices:
        flipped = [
            piece.reshape(-1, *part.shape[::-1]).swapaxes(1, 2).reshape(len(values), -1)
            for piece, part in zip(pieces, parts, strict=True)
        ]
        message = "Its matrix is transposed, or is written columns first. Give rows first."
        yield _Rereading(
            declaration,
            replace(transcript, values=np.hstack(flipped)),
            Cause("transposed", message),
        )
    for i, j in combinations(range(len(parts)), 2):
        if parts[i].shape == parts[j].shape:
            swapped = [pieces[{i: j, j: i}.get(k, k)] for k in range(len(parts))]
            message = f"It returns {parts[i].name} and {parts[j].name} the other way round."
            yield _Rereading(
                declaration,
                replace(transcript, values=np.hstack(swapped)),
                Cause("answer-order", message),
            )
