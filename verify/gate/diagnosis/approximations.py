"""Code that is right only roughly: single precision, rounded output, or an integrator."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.matrix_functions import taylor
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.forms.base import unit_system
from cwverify.gate.observations import Observations
from cwverify.results.gate import Cause

_SINGLE = 1e-4  # float32's 6e-8, after a cancellation or two
_ROUGH = 0.05
_TOLERABLE = 5e-3  # past this a tolerance would hide real faults, so none is offered
_MOST_ROUNDED_DIGITS = 10
_MEASURABLE = 1e-11


def limited_precision(evidence: Evidence) -> Cause | None:
    """Answers that are all float32 numbers, or all have few digits, and are right to that."""
    values, error = evidence.seen.transcript.values.ravel(), _largest_error(evidence.basis)
    digits = next((d for d in range(1, _MOST_ROUNDED_DIGITS + 1) if _has_digits(values, d)), None)
    if error < _SINGLE and (values.astype(np.float32) == values).all():
        return _approximate(
            evidence, "float32", "It computes in single precision (float32)", "Use float64"
        )
    is_whole = values.any() and (np.trunc(values) == values).all()
    if is_whole and np.abs(values).max() > 1 > _largest_raw_error(evidence.basis) - _MEASURABLE:
        what = "Its answers are cut to whole numbers"
        return _approximate(evidence, "rounded", what, "Look for an array of integers")
    places = next((d for d in range(1, 13) if (np.round(values, d) == values).all()), None)
    rounded = None
    if digits and digits >= 3 and error < 10.0 ** (1 - digits):
        rounded = f"{digits} significant digits"
    elif places and _largest_raw_error(evidence.basis) <= 0.51 * 10.0**-places:
        rounded = f"{places} decimal places"
    remedy = "Write 17 digits, as with %.17g, or MATLAB's writematrix"
    return (
        _approximate(evidence, "rounded", f"Its answers are rounded to {rounded}", remedy)
        if rounded
        else None
    )


def integrator(evidence: Evidence) -> Cause | None:
    """A fixed-step method, known by its error: each order has its own pattern and sign."""
    seen = evidence.seen
    found = seen.recovered
    errors = np.nan_to_num(found.matrices - seen.exact_at(found.angles))
    visible = np.flatnonzero(np.abs(errors).max(axis=(1, 2)) > _MEASURABLE)
    chosen = sorted(visible, key=lambda k: (-found.n[k], found.angles[k]))[:3]
    for name, order, step in _METHODS if chosen else ():
        counts = [_steps_taken(seen, int(k), order, step) for k in chosen]
        if not all(counts):
            continue
        lengths = found.angles[chosen] / found.n[chosen] / counts
        if len(set(counts)) == 1:
            stepping = "in one step" if counts[0] == 1 else f"in {counts[0]} equal steps"
        elif np.ptp(lengths) < 0.3 * lengths.max():
            stepping = f"with steps of about {lengths[-1]:.2g} s"
        else:
            continue
        what = f"It is a numerical integrator of order {order} ({name}), {stepping}"
        return _approximate(evidence, "integrator", what, "Use the closed form or a smaller step")
    return None


def roughly_right(evidence: Evidence) -> Cause | None:
    """Small errors in most entries, that fit no formula."""
    seen, error = evidence.seen, _largest_error(evidence.basis)
    live = ~np.isnan(seen.recovered.matrices[0]) & seen.exact_at(seen.recovered.angles).any(axis=0)
    if error > _ROUGH or (evidence.wrong_entries & live).sum() < max(3, live.sum() / 2):
        return None
    suspects = "an adaptive integrator" + " or single precision (float32)" * (error < _SINGLE)
    return _approximate(
        evidence, "approximate", f"Most entries are slightly off, as from {suspects}", "Tighten it"
    )


def _approximate(evidence: Evidence, kind: str, what: str, remedy: str) -> Cause:
    error = float(evidence.seen.errors(1.0).max())
    message = (
        f"{what}, so it is only approximate: its relative error reaches {error:.1e}. {remedy}."
    )
    if not 0 < error < _TOLERABLE:
        return Cause(kind, message, evidence.reproduce())
    decade = 10.0 ** math.floor(math.log10(2 * error))
    return Cause(
        kind,
        message,
        evidence.reproduce(),
        f"--tolerance {max(math.ceil(2 * error / decade) * decade, 2e-9):.0e}",
    )


def _largest_error(seen: Observations) -> float:
    return float(seen.errors(1.0).max(initial=0.0))


def _largest_raw_error(seen: Observations) -> float:
    """In the candidate's own units."""
    gaps = np.abs(seen.outputs - seen.expected) * seen.n[:, None] ** np.array(
        seen.form.output_powers
    )
    return float(np.nanmax(gaps)) / (
        1.0 if seen.declaration.signature.returns_matrices else seen.declaration.unit
    )


def _has_digits(values: Array, digits: int) -> bool:
    return all(float(f"{value:.{digits}g}") == value for value in values.tolist())


def _velocity_first(system: Array) -> Array:
    """Kick, then drift."""
    drift, kick = np.eye(9), np.eye(9)
    drift[:3] += system[:3]
    kick[3:6] += system[3:6]
    return np.asarray(drift @ kick)


def _trapezoid(system: Array) -> Array:
    return np.asarray(np.linalg.solve(np.eye(9) - system / 2, np.eye(9) + system / 2))


_METHODS: list[tuple[str, int, Callable[[Array], Array]]] = [
    ("Euler", 1, partial(taylor, order=1)),
    ("semi-implicit Euler", 1, _velocity_first),
    ("midpoint or Heun", 2, partial(taylor, order=2)),
    ("trapezoidal", 2, _trapezoid),
    ("Runge-Kutta", 3, partial(taylor, order=3)),
    ("Runge-Kutta", 4, partial(taylor, order=4)),
]


def _steps_taken(seen: Observations, k: int, order: int, step: Callable[[Array], Array]) -> int:
    """How many of these steps give the candidate's matrix at one setting, or 0 if none do."""
    rotation, angle = seen.declaration.layout.rotation, seen.recovered.angles[k]
    system = rotation @ np.pad(unit_system(), [(0, 3), (0, 0)]) @ rotation.T
    shown, exact = ~np.isnan(seen.recovered.matrices[k]), seen.exact_at(angle)
    error = (seen.recovered.matrices[k] - exact)[shown]

    def error_in(count: int) -> Array:
        stepped = np.linalg.matrix_power(step(system * angle / count), count)
        return np.asarray((stepped[:6] - exact)[shown])

    count = 1
    for _ in range(4):  # the error falls as count to the power -order
        ratio = np.linalg.norm(error_in(count)) / np.linalg.norm(error)
        count = int(np.clip(np.nan_to_num(np.round(count * ratio ** (1 / order)), nan=1), 1, 1e8))
    return count if np.linalg.norm(error_in(count) - error) < 0.05 * np.linalg.norm(error) else 0
