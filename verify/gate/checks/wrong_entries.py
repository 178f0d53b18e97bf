"""Which outputs, and which entries of the candidate's matrix, are wrong."""

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.comparison import Comparison

WIDESPREAD = 0.6  # of the entries; an approximation touches nearly all, and a mistake few


def excess_of(seen: Comparison) -> Array:
    """Each output's whole error (O, R), as a multiple of its check's tolerance."""
    excess = np.zeros(seen.raw.shape)
    for check in set(seen.checks.tolist()):
        tolerance, chosen = seen.declaration.options.tolerance_for(check), seen.checks == check
        excess[chosen] = seen.errors(tolerance)[chosen] / tolerance
    return excess


def by_entry(seen: Comparison, values: Array | Mask, chosen: Mask) -> Array:
    """For each entry (R, C), the largest of these values (O, R) among the chosen observations."""
    largest = np.zeros((seen.inputs.shape[1], seen.raw.shape[1]))
    np.maximum.at(largest, seen.input_columns[chosen], values[chosen])
    return largest.T


def wrong_entries(seen: Comparison, excess: Array) -> Mask:
    """Which entries (R, C) of the matrix are wrong at some setting."""
    wrong = by_entry(seen, excess > 1, seen.alone) > 0
    # An entry that is far too large also magnifies the rounding of the others in its row.
    sizes = np.abs(seen.inputs).max(axis=1, keepdims=True)
    gaps = by_entry(seen, np.nan_to_num(np.abs(seen.gaps) / sizes), seen.alone)
    return np.asarray(wrong & (gaps >= 1e-10 * gaps.max(axis=1, keepdims=True)))


def share_off(seen: Comparison) -> float:
    """Of the entries that are not zero, the share that is off by more than rounding.

    That is at the first setting; or at any, for a coast, whose error may show only late.
    """
    chosen = seen.alone
    if not seen.declaration.form.coasts:
        chosen = chosen & seen.whose(lambda probe: probe.setting == seen.probes[0].setting)
    off: dict[tuple[str, int, int], bool] = {}
    for k, row in np.argwhere(chosen[:, None] & seen.shown & (seen.expected != 0)).tolist():
        entry = seen.probes[k].label, row, int(seen.input_columns[k])
        off[entry] = off.get(entry, False) or bool(seen.term_errors[k, row] > 0)
    return sum(off.values()) / max(len(off), 1)
