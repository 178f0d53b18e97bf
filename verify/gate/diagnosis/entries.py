"""Say what is wrong with single entries of the candidate's matrix, or with groups of them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.diagnosis.evidence import Evidence, told_apart
from cwverify.gate.diagnosis.formulas import (
    Coefficients,
    fit_terms,
    has_sine_and_cosine_swapped,
    spell,
)
from cwverify.gate.quantities.spaces import NAMES
from cwverify.results.gate import Cause

_SAME_RATIO = 1e-7
_NOTHING = 1e-13


@dataclass(frozen=True)
class SampledEntry:
    """One entry at several settings, with n = 1. `angles` is None if it cannot depend on time."""

    name: str
    n: Array
    angles: Array | None
    got: Array
    wanted: Array
    power: int

    @cached_property
    def formulas(self) -> tuple[Coefficients, Coefficients] | None:
        """What it behaves as, and what it should be."""
        got, wanted = (
            fit_terms(self.n, self.angles, v, self.power) for v in (self.got, self.wanted)
        )
        return None if got is None or wanted is None or got == wanted else (got, wanted)

    def describe(self) -> str:
        """Such as "Phi[vz, z] has the wrong sign: it behaves as ..., and should be ...."""
        fault = ratio_fault(self.n, self.got, self.wanted)
        if self.formulas:
            if not fault and has_sine_and_cosine_swapped(*self.formulas):
                fault = "has sine and cosine swapped"
            got, wanted = map(spell, self.formulas)
            return (
                f"{self.name} {fault or 'is wrong'}: it behaves as {got}, and should be {wanted}."
            )
        k = int(
            np.argmax(np.abs(self.got - self.wanted) >= np.abs(self.got - self.wanted).max() / 100)
        )
        got, wanted = told_apart(*(v[k] * self.n[k] ** self.power for v in (self.got, self.wanted)))
        where = f"n = {self.n[k]:.6g}" + (
            "" if self.angles is None else f", nt = {self.angles[k]:.6g}"
        )
        return f"{self.name} {fault or 'is wrong'}: at {where} it is {got}, and should be {wanted}."


def common_ratio(got: Array, wanted: Array) -> float | None:
    """The one factor that turns `wanted` into `got`, if there is one."""
    if not np.abs(wanted).max() > _NOTHING:
        return None
    ratio = float((got * wanted).sum() / (wanted * wanted).sum())
    fits = np.abs(got - ratio * wanted).max() <= _SAME_RATIO * np.abs(
        got - wanted
    ).max() + _NOTHING * abs(ratio)
    return ratio if fits else None


def ratio_fault(n: Array, got: Array, wanted: Array) -> str:
    """The fault in words, if it is a plain factor or a power of n. Axis 0 is the setting."""
    ratio = common_ratio(got, wanted)
    if ratio is not None and np.abs(got).max() <= _NOTHING:
        return "is missing"
    if ratio is not None and abs(ratio + 1) < _SAME_RATIO:
        return "has the wrong sign"
    for power in (-1, 1, -2, 2) if np.abs(wanted).max() > _NOTHING else ():
        if np.allclose(got.T, wanted.T * n**power, rtol=_SAME_RATIO, atol=_NOTHING):
            return "has the wrong power of n"
    return "" if ratio is None else f"is scaled by {ratio:.{9 if abs(ratio - 1) > 1e-7 else 13}g}"


def entry_causes(evidence: Evidence, wrong: Mask) -> list[Cause]:
    """For these entries: one for each group that is off by one factor, and one for each other."""
    causes = []
    while grouped := _group_cause(evidence, wrong):
        causes.append(grouped[0])
        wrong = wrong & ~grouped[1]
    return [*causes, *_single_causes(evidence, wrong)]


def _single_causes(evidence: Evidence, wrong: Mask) -> Iterator[Cause]:
    seen = evidence.seen
    found = seen.recovered
    exact = seen.exact_at(found.angles)
    timed = seen.declaration.form.has_span
    for row, column in np.argwhere(wrong).tolist():
        entry = SampledEntry(
            seen.declaration.entry_name(row, column),
            found.n,
            found.angles if timed else None,
            found.matrices[:, row, column],
            exact[:, row, column],
            int(seen.entry_powers[row, column]),
        )
        yield Cause(
            "entry", entry.describe(), evidence.reproduce_entry(row, column), entries=(entry.name,)
        )


def _group_cause(evidence: Evidence, wrong: Mask) -> tuple[Cause, Mask] | None:
    """One cause for a whole input, output or block that is off by one factor, and its entries."""
    seen = evidence.seen
    found, exact = seen.recovered, seen.exact_at(seen.recovered.angles)
    live = ~np.isnan(found.matrices[0]) & (np.abs(exact).max(axis=0) > _NOTHING)
    for subject, group in _groups(evidence):
        members = group & live
        got, wanted = found.matrices[:, members], exact[:, members]
        is_input = subject.startswith("The input") or subject == "Thrust"
        if members.sum() < 2 or (members & wrong).sum() < max(2, 0.7 * members.sum()):
            continue
        if fault := ratio_fault(found.n, got, wanted):
            names = evidence.entry_names(members)
            kind, message, option = "scale", f"{subject} {fault}: {_listed(names)}.", ""
            if fault == "is missing" and is_input:
                kind, message = (
                    "ignored-input",
                    f"{subject} is ignored: it has no effect on the answer.",
                )
            elif subject == "Thrust" and (ratio := common_ratio(got, wanted) or 0) > 0:
                kind, (message, option) = "mass", _about_mass(evidence, fault, ratio)
            reproduce = evidence.reproduce_entry(*np.argwhere(members & wrong)[0].tolist())
            return Cause(kind, message, reproduce, option, names), members
    return None


def _about_mass(evidence: Evidence, fault: str, ratio: float) -> tuple[str, str]:
    """Any factor on thrust could be passed off as a mass, so the code must have that mass in it."""
    declaration = evidence.seen.declaration
    if declaration.signature.takes("mass") and math.isclose(ratio, declaration.mass, rel_tol=1e-6):
        return "The mass that it is given is ignored: it takes the force for an acceleration.", ""
    if declaration.signature.takes("mass") or declaration.options.mass:
        return f"Thrust {fault}, given the mass.", ""
    advice = "If u is a force, state the spacecraft's mass with --mass."
    stated = [
        mass
        for mass in _masses_in(evidence.candidate.describe().file)
        if math.isclose(mass * ratio, 1, rel_tol=1e-6)
    ]
    return f"Thrust {fault}. {advice}", f"--mass {stated[0]:.9g}kg" if stated else ""


def _masses_in(file: str) -> list[float]:
    try:
        source = Path(file).read_text("utf-8", "replace")
    except OSError:
        return []
    return [
        float(text)
        for text in re.findall(
            r"(?i)(?:mass\w*|\bm)(?:: *float)? *= *(\d+\.?\d*(?:e-?\d+)?)", source
        )
    ]


def _groups(evidence: Evidence) -> Iterator[tuple[str, Mask]]:
    """The largest first."""
    rows, columns = np.indices((6, 9))
    targeting = evidence.seen.declaration.form.gives_burns
    first, second = ("departure", "arrival") if targeting else ("position", "velocity")
    yield "The whole answer", rows >= 0
    yield "Thrust", columns >= 6
    yield "The input position", columns < 3
    yield "The input velocity", (columns >= 3) & (columns < 6)
    yield f"The {first} part of the answer", rows < 3
    yield f"The {second} part of the answer", rows >= 3
    for row, a in enumerate("rv"):
        for column, b in enumerate("rvu"):
            yield f"The {a}{b} block", (rows // 3 == row) & (columns // 3 == column)
    for k, name in enumerate(NAMES):
        yield f"The input {name}", columns == k
    for k, name in enumerate(NAMES[:6]):
        yield f"The row for {name}", rows == k


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(names) if len(names) <= 6 else f"{len(names)} entries"
