"""Recover the equations of motion behind the answers, and say how they differ from CW's."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.schemes import EXACT, SCHEMES, Scheme
from cwverify.gate.checks.wrong_entries import wrong_entries
from cwverify.gate.comparison import Comparison
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.diagnosis.source_matrix import equation_cause, system_at
from cwverify.gate.dynamics.cw import system_powers, unit_system
from cwverify.gate.options import TOLERANCE
from cwverify.results.gate import Cause

_MOST_FAULTS = 4
_LONGEST_STEP = 0.3  # rad; the iteration converges up to here
_J2_TERMS = [(3, 0), (3, 4), (4, 3), (5, 2)]


def other_equations(evidence: Evidence) -> Cause | None:
    """Schweighart and Sedwick's: x'' = 2nc y' + (5c² - 2) n² x, with c near 1."""
    seen, found = evidence.seen, evidence.seen.recovered
    system = found.matrices[0] if seen.declaration.form.gives_rates else None
    if seen.declaration.form.coasts:
        system = system_at(seen, found.n[0])
    if system is None:
        return None
    change = np.nan_to_num(seen.in_rtn(system[:6]) - unit_system())
    radial, coriolis, opposite, normal = (change[place] for place in _J2_TERMS)
    is_alone = np.abs(change).sum() - np.abs(
        [radial, coriolis, opposite, normal]
    ).sum() < 1e-3 * abs(coriolis)
    fits = np.allclose([radial, opposite], [5 * coriolis, -coriolis], rtol=0.01, atol=0)
    if not (is_alone and fits and 1e-8 < abs(coriolis) < 0.01):
        return None
    message = (
        "It is not CW: its equations have the form of Schweighart and Sedwick's, which add J2. "
        "They have no one exact answer, so the gate cannot say whether they are right. Measure "
        "it against J2 instead: give it as --model to cwverify limit."
    )
    return Cause("not-cw", message, evidence.reproduce(seen.alone))


def stepped_equations(evidence: Evidence) -> list[Cause]:
    """An integrator of equations that differ from CW's in a few terms."""
    seen = evidence.everything or evidence.seen
    found, order = seen.recovered, {*seen.declaration.layout.order}
    if not {*seen.declaration.columns} >= order <= {*seen.declaration.rows}:
        return []
    low = np.flatnonzero((found.n == found.n[0]) & (found.angles > 0))
    shortest = low[np.abs(np.log(found.angles[low] / 1e-5)).argmin()]
    angle, matrix = float(found.angles[shortest]), found.matrices[shortest]
    faults = _fewest_faults(seen, angle, matrix) if angle < _LONGEST_STEP else {}
    off = wrong_entries(evidence.seen, evidence.seen.errors(TOLERANCE) / TOLERANCE)
    if len(faults) >= off.sum() or off.sum() < 3:
        return []  # a closed form's own entries are the shorter story
    rate = found.n[[shortest]]
    return [equation_cause(evidence, rate, np.array([got]), place) for place, got in faults.items()]


def _fewest_faults(seen: Comparison, angle: float, matrix: Array) -> dict[tuple[int, int], float]:
    """Under the scheme that leaves the fewest.

    With no scheme, those that truncation cannot explain.
    """
    is_single, wanted = Digits.of(seen).is_single, seen.in_own_axes(unit_system())
    rounding = (2e-6 if is_single else 1e-14) * (
        np.eye(6, 9) + 3 * angle + (matrix == 0)
    ) / angle + 1e-8
    rounding = np.where((matrix == 0) & (wanted != 0), 0.1, rounding)
    systems = [_solved(one, seen, angle, matrix) for one in (EXACT, *SCHEMES)]
    best = min(systems, key=lambda system: (np.abs(system - wanted) > rounding).sum())
    for system, truncation in ((best, 0.0), (systems[0], 20 * angle)):
        places = np.argwhere(np.abs(system - wanted) > rounding + truncation).tolist()
        if 0 < len(places) <= _MOST_FAULTS:
            digits = 3 if truncation else 5 if is_single else 8
            return {
                (i, j): float(f"{round(system[i, j], digits + 1):.{digits}g}") for i, j in places
            }
    return {}


def _solved(scheme: Scheme, seen: Comparison, angle: float, matrix: Array) -> Array:
    """The system (6, 9), in the declared axes, whose one step in this scheme gives the matrix."""
    system, found = system_powers(1)[1].copy(), seen.in_rtn(matrix)
    for _ in range(3 if angle < 1e-4 else 40):
        if not np.abs(system).max() * angle < 10:
            return np.full((6, 9), np.inf)
        try:
            stepped = scheme.step(system * angle)[:6]
        except np.linalg.LinAlgError:  # an implicit scheme has no step for such equations
            return np.full((6, 9), np.inf)
        system[:6] += np.nan_to_num(found - stepped) / angle
    return seen.in_own_axes(system)
