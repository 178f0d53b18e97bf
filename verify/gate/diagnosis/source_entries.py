"""A wrong entry of the matrix that the answers were worked out from, found by what it moves."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.text import listed
from cwverify.gate.comparison import Comparison
from cwverify.gate.diagnosis.entries_by_orbit import where_it_is_wrong
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.forms.base import spell_entry
from cwverify.gate.suites.elliptic_scale import natural_sizes
from cwverify.results.gate import Cause

_MOST_SUSPECTS = 3


def behind_the_burns(evidence: Evidence) -> Cause | None:
    """However wrong one entry of Φ is, it moves the burns in one direction, as its slope does."""
    seen, suspects = evidence.seen, [*product(range(6), range(6))]
    if not seen.declaration.form.gives_burns:
        return None
    for k, errors, weights in _errors_by_setting(seen):
        shown, probe = ~np.isnan(errors), seen.probes[k]
        noticeable = 1e-8 * (1 - probe.orbit.e) * np.abs(seen.exact[k] * weights).max()
        if not probe.beyond and np.abs(errors[shown]).max() >= noticeable:
            phi = seen.in_own_axes(seen.sources[k])
            slopes = ((_slope_of_burns(phi, *entry) * weights)[shown] for entry in suspects)
            pairs = zip(suspects, slopes, strict=True)
            suspects = [entry for entry, slope in pairs if _are_parallel(slope, errors[shown])]
    return _cause(evidence, suspects, "Phi", "the transition matrix behind its burns")


def in_the_equations(evidence: Evidence) -> Cause | None:
    """On the shortest flight, only an error in A itself shows at first order in the time."""
    seen, declaration = evidence.seen, evidence.seen.declaration
    is_of_states = declaration.form.coasts and declaration.spaces[0].measured_like
    if not (is_of_states and seen.has_matrices and evidence.wrong_entries.sum() > 2):
        return None
    for k, errors, _ in _errors_by_setting(seen):
        if seen.probes[k].group == "tiny-time":
            sizes, span = np.nan_to_num(np.abs(errors)), seen.angles[k]
            first = np.argwhere(sizes > max(30 * span * sizes.max(), 1e-8 * span)).tolist()
            # A closed form that is wrong at the start is no solution of any equations.
            if sizes.max() < 30 * span and all(row > 2 for row, _ in first):
                return _cause(evidence, first, "A", "the equations that it solves")
    return None


def _errors_by_setting(seen: Comparison) -> Iterator[tuple[int, Array, Array]]:
    """Its first observation, the error of its matrix, and the weights that evened those out."""
    for k, matrix in zip(seen.recovered.first.tolist(), seen.recovered.matrices, strict=True):
        columns, rows = natural_sizes(seen.declaration, seen.probes[k])
        weights = columns / rows[:, None]
        yield k, (matrix - seen.exact[k]) * weights, weights


def _slope_of_burns(phi: Array, row: int, column: int) -> Array:
    """The derivative of the burns' matrix by one entry of Φ."""
    inverse = np.linalg.inv(phi[:3, 3:6])
    departure = np.vstack([np.eye(3), -inverse @ phi[:3, :3]])  # for each start position
    at_the_end, slope = np.outer(np.eye(6)[row], departure[column]), np.zeros_like(phi)
    slope[:3, :3] = -inverse @ at_the_end[:3]
    slope[3:, :3] = -at_the_end[3:] - phi[3:, 3:6] @ slope[:3, :3]
    return slope


def _are_parallel(first: Array, second: Array) -> bool:
    lengths = np.linalg.norm(first) * np.linalg.norm(second)
    return bool(lengths > 0 and abs(first @ second) >= (1 - 1e-4) * lengths)


def _cause(
    evidence: Evidence, entries: Sequence[Sequence[int]], symbol: str, where: str
) -> Cause | None:
    if not 0 < len(entries) <= _MOST_SUSPECTS:
        return None
    spaces = evidence.seen.declaration.spaces
    names = tuple(spell_entry(symbol, spaces, *entry) for entry in entries)
    what = f"{names[0]} is" if len(names) == 1 else f"one or more of {listed(names)} are"
    message = f"In {where}, {what} wrong."
    if orbits := where_it_is_wrong(evidence, evidence.wrong):
        message += f" {orbits.capitalize()}."
    return Cause("entry", message, evidence.reproduce_term(evidence.wrong), entries=names)
