"""Trace many wrong entries back to the one matrix that the candidate computed them from."""

from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.matrix_functions import exponential, logarithm
from cwverify.gate.comparison import Comparison
from cwverify.gate.diagnosis.entries import SampledEntry
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.dynamics.cw import unit_system, unit_transition
from cwverify.gate.implied_rate import EXPLAINED
from cwverify.gate.probe import INPUT_POWERS
from cwverify.gate.quantities.spaces import NAMES
from cwverify.results.gate import Cause

_ROUNDING = 1e-11


def wrong_equations(evidence: Evidence) -> list[Cause]:
    """A propagator that exactly solves the wrong equations of motion, as expm(A·t) does."""
    seen, wrong = evidence.seen, int(evidence.wrong_entries.sum())
    rates = np.unique(seen.recovered.n)
    systems = [system_at(seen, rate) for rate in rates]
    if (
        wrong < 3
        or not seen.declaration.signature.takes("t")
        or any(one is None for one in systems)
    ):
        return []
    rotation = seen.declaration.layout.rotation
    got, wanted = np.array(systems)[:, :6], rotation[:6, :6] @ unit_system() @ rotation.T
    faults = np.argwhere((np.abs(got - wanted) > 10 * EXPLAINED).any(axis=0)).tolist()
    causes = []
    for row, column in faults if len(faults) < min(wrong, 7) else ():
        causes.append(equation_cause(evidence, rates, got[:, row, column], (row, column)))
    return causes


def equation_cause(evidence: Evidence, rates: Array, got: Array, place: tuple[int, int]) -> Cause:
    """One wrong term of the equations of motion, from its value on each of these orbits."""
    (row, column), seen = place, evidence.seen
    name, wanted = (
        f"{'AB'[column >= 6]}[{NAMES[row]}, {NAMES[column]}]",
        seen.in_own_axes(unit_system()),
    )
    entry = SampledEntry(
        name, rates, None, got, np.full(len(rates), wanted[place]), 1 + row // 3 - column // 3
    )
    message = f"It solves the wrong equations of motion. {entry.describe()}"
    return Cause("equations", message, evidence.reproduce(seen.alone), entries=(name,))


def system_at(seen: Comparison, rate: float) -> Array | None:
    """The 9-by-9 system whose exponential the candidate is on one orbit. NaN where it is unseen."""
    found, columns = seen.recovered, seen.declaration.columns
    chosen = np.flatnonzero(found.n == rate)
    if not {*columns} >= {*seen.declaration.layout.order} <= {*seen.declaration.rows}:
        return None
    square = np.tile(np.eye(9), (len(chosen), 1, 1))
    square[:, :6] = found.matrices[chosen]
    square, angles = square[:, columns][:, :, columns], found.angles[chosen]
    log = logarithm(square[angles.argmin()])
    if log is None:
        return None
    system = log / angles.min()
    if (
        not np.abs(exponential(system * angles[:, None, None]) - square).max()
        <= EXPLAINED * np.abs(square).max()
    ):
        return None
    whole = np.full((9, 9), np.nan)
    whole[np.ix_(columns, columns)] = system
    return whole


def wrong_blocks(evidence: Evidence) -> list[Cause]:
    """Targeting that solves rightly, but with a wrong transition matrix.

    Under the candidate's own matrix its burns arrive exactly. So their miss under the exact one,
    row by row, is the error of that row times the departure state.
    """
    seen = evidence.seen
    found, rotation = seen.recovered, seen.declaration.layout.rotation[:6, :6]
    plane = list(seen.declaration.layout.positions)
    phi = rotation @ unit_transition(found.angles)[..., :6] @ rotation.T
    burns = found.matrices[:, :, plane]
    departure = np.concatenate(
        [np.tile(np.eye(3)[:, plane], (len(phi), 1, 1)), np.nan_to_num(burns[:, :3])], axis=1
    )
    miss = phi @ departure
    miss[:, 3:] = np.nan_to_num(miss[:, 3:] + burns[:, 3:])
    noise = _ROUNDING * (np.abs(phi) @ np.abs(departure)).max(axis=(1, 2))[:, None]

    causes = []
    for row in (row for row in range(6) if (np.abs(miss[:, row]) > noise).any()):
        readings = _explain_row(seen, row, phi, departure, miss[:, row], noise)
        if not readings:
            return []
        causes += _block_causes(evidence, readings)
    shown = evidence.entry_names(evidence.wrong_entries)
    if len(causes) == len(shown) == 1:
        return [
            replace(
                causes[0],
                message=f"{shown[0]} is wrong. {causes[0].message}",
                entries=(*shown, *causes[0].entries),
            )
        ]
    return causes


def _explain_row(
    seen: Comparison, row: int, phi: Array, departure: Array, miss: Array, noise: Array
) -> list[list[SampledEntry]]:
    """The smallest sets of this row's entries that account for its miss, as plain formulas."""
    found, layout = seen.recovered, seen.declaration.layout
    plane = [k for k in range(3) if layout.axes.directions[k] != 2]
    for sets in ([[k] for k in layout.order], [plane, [k + 3 for k in plane]]):
        readings = []
        for columns in sets:
            basis = departure[:, columns]
            change = -(miss[:, None] @ np.linalg.pinv(basis))
            if (np.abs((change @ basis)[:, 0] + miss) > noise).any():
                continue
            entries = [
                SampledEntry(
                    f"Phi[{NAMES[row]}, {NAMES[column]}]",
                    found.n,
                    found.angles,
                    phi[:, row, column] + change[:, 0, k],
                    phi[:, row, column],
                    row // 3 - int(INPUT_POWERS[column]),
                )
                for k, column in enumerate(columns)
            ]
            readings += [entries] if all(entry.formulas for entry in entries) else []
        if readings:
            return readings
    return []


def _block_causes(evidence: Evidence, readings: list[list[SampledEntry]]) -> list[Cause]:
    """Readings that the answers cannot tell apart are all named."""
    first, *others = readings
    rivals = tuple(entry.name for reading in others for entry in reading)
    tail = f" A fault in {' or '.join(rivals)} would look the same." if rivals else ""
    reproduce = evidence.reproduce(evidence.seen.alone)
    return [
        Cause(
            "entry",
            f"In its transition matrix, {entry.describe()}{tail}",
            reproduce,
            entries=(entry.name, *rivals),
        )
        for entry in first
    ]
