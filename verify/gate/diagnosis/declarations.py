"""Code that is right, but not as it was declared: other axes, order, unit or argument order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from cwverify.frames.axes import RTN, Axes
from cwverify.gate.declaration import Declaration
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.examination import with_fitting_earth
from cwverify.gate.forms.samples import Transcript
from cwverify.gate.observations import Observations
from cwverify.gate.signatures.layout import Layout, spell_order
from cwverify.results.gate import Cause

# Loose enough to let through code that also has another of the recognised Earths.
_PROMISING = 3e-4
# Radians. Errors are relative to the drift, so far past this any answer would look right.
_ABSURD_ANGLE = 1e2


class Interpretation(NamedTuple):
    """Another way to read the same numbers."""

    declaration: Declaration
    transcript: Transcript
    cause: Cause


def other_declaration(evidence: Evidence) -> tuple[Cause, Evidence] | None:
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
    declaration = with_fitting_earth(best.declaration, best.transcript)
    ordinary = best.transcript.where([probe.earth is None for probe in best.transcript.probes])
    cause = replace(best.cause, reproduce=evidence.reproduce(seen.alone))
    return cause, Evidence(evidence.candidate, Observations.read(declaration, ordinary))


def _wrong_outputs(declaration: Declaration, sample: Transcript) -> int:
    seen = Observations.read(declaration, sample)
    absurd = ~(np.abs(seen.angles) < _ABSURD_ANGLE) & declaration.signature.takes("t")
    return int(((seen.errors(1.0) > _PROMISING) | absurd[:, None]).sum())


def _readings(declaration: Declaration, transcript: Transcript) -> Iterator[Interpretation]:
    """The likeliest first."""
    yield from _swapped_arguments(declaration, transcript)
    yield from _rearranged_answers(declaration, transcript)
    own, sized = declaration.layout, declaration.signature.takes("radius", "altitude")
    units = dict.fromkeys((declaration.unit_name, *(("m", "km", "ft") if sized else ())))
    every_axes = _all_axes(declaration.signature.form == "conversion")
    for order, axes, unit in product(_orders(own), dict.fromkeys((own.axes, *every_axes)), units):
        other = replace(declaration, layout=Layout(axes, order), unit_name=unit)
        if other.layout.is_closed and (other.layout, unit) != (own, declaration.unit_name):
            yield Interpretation(other, transcript, _convention_cause(declaration, other))


def _orders(layout: Layout) -> list[tuple[int, ...]]:
    r, v = sorted(layout.positions), sorted(layout.velocities)
    interleaved = tuple(k for pair in zip(r, v, strict=True) for k in pair)
    usual = [layout.order, (*r, *v), interleaved, (*v, *r)]
    return list(dict.fromkeys(usual + [(0, 1, 3, 4, 2, 5)] * (len(r) == 3)))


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
        mirrored = axes.directions == own.directions and stated.signature.form != "conversion"
        if mirrored:
            message = (
                f"It is the mirror image of CW in the declared axes, {own}: both Coriolis terms "
                "have the wrong sign, so a higher chaser runs ahead instead of falling behind."
            )
        else:
            message = f"It works in the axes {axes}, not in {own}{', the default' * (own == RTN)}."
        found.append(("mirrored" if mirrored else "axes", message, f"--axes {axes}"))
    if (order := spell_order(other.layout.order)) != spell_order(stated.layout.order):
        found.append(("order", f"Its state is in the order {order}.", f"--order {order}"))
    if (unit := other.unit_name) != stated.unit_name:
        found.append(
            ("unit", f"Its lengths are in {unit}, not {stated.unit_name}.", f"--length-unit {unit}")
        )
    kinds, messages, options = zip(*found, strict=True)
    return Cause(kinds[0], " ".join(messages), option=" ".join(options))


def _swapped_arguments(
    declaration: Declaration, transcript: Transcript
) -> Iterator[Interpretation]:
    names, calls = declaration.signature.arguments, transcript.calls
    pairs = [{a: b, b: a} for a, b in combinations(names, 2) if calls[a].shape == calls[b].shape]
    for swap in pairs + [{"rc": "rd", "rd": "rc", "vc": "vd", "vd": "vc"}] * (
        "vd" in names and "vc" in names
    ):
        if (
            declaration.signature.form == "conversion"
            and len({name[0] for name in swap} & {"r", "v"}) > 1
            and len(swap) == 2
        ):
            continue  # a position as a velocity may describe no orbit at all
        signature = replace(
            declaration.signature, arguments=tuple(swap.get(name, name) for name in names)
        )
        renamed = {swap.get(name, name): values for name, values in calls.items()}
        message = f"It takes {' and '.join(list(swap)[:2])} the other way round."
        cause = Cause("argument-order", message, option=f'--signature "{signature}"')
        yield Interpretation(
            replace(declaration, signature=signature), replace(transcript, calls=renamed), cause
        )


def _rearranged_answers(
    declaration: Declaration, transcript: Transcript
) -> Iterator[Interpretation]:
    parts, values = declaration.parts, transcript.values
    pieces = np.split(values, np.cumsum([np.prod(part.shape) for part in parts])[:-1], axis=1)
    if declaration.signature.returns_matrices:
        flipped = [
            piece.reshape(-1, *part.shape[::-1]).swapaxes(1, 2).reshape(len(values), -1)
            for piece, part in zip(pieces, parts, strict=True)
        ]
        message = "Its matrix is transposed, or is written columns first. Give rows first."
        yield Interpretation(
            declaration,
            replace(transcript, values=np.hstack(flipped)),
            Cause("transposed", message),
        )
    for i, j in combinations(range(len(parts)), 2):
        if parts[i].shape == parts[j].shape:
            swapped = [pieces[{i: j, j: i}.get(k, k)] for k in range(len(parts))]
            message = f"It returns {parts[i].name} and {parts[j].name} the other way round."
            yield Interpretation(
                declaration,
                replace(transcript, values=np.hstack(swapped)),
                Cause("answer-order", message),
            )
