"""A wrong entry of the matrix that the answers were worked out from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.text import listed
from cwverify.gate.dynamics.blame.entries import (
    Entry,
    column_of,
    entry_name,
    regime_of,
    reproduce,
    wrong_entries,
)
from cwverify.gate.dynamics.comparison import Compared, burns
from cwverify.gate.dynamics.judging import Trial
from cwverify.results.gate import Cause


def source_causes(trial: Trial, wrong: Sequence[Compared]) -> list[Cause]:
    """An entry of the matrix that the answers were worked out from, where that is the fault."""
    declaration = trial.declaration
    if declaration.form == "targeting":
        entries, symbol, where = (
            _wrong_block(trial),
            "Phi",
            "the transition matrix behind its burns",
        )
    elif (
        declaration.form == "transition"
        and len(wrong_entries(trial)) > 2
        and declaration.spaces[0] != "roe"
    ):
        entries, symbol, where = _wrong_equations(trial), "A", "the equations that it solves"
    else:
        return []
    names = tuple(entry_name(declaration, entry, symbol) for entry in entries)
    if not names:
        return []
    what = f"{names[0]} is" if len(names) == 1 else f"one or more of {listed(names)} are"
    message = f"In {where}, {what} wrong. {regime_of(trial, wrong).capitalize()}".strip()
    return [Cause("entry", message.rstrip(".") + ".", reproduce(trial, wrong), entries=names)]


def _gap_matrices(trial: Trial) -> Iterator[tuple[Compared, Array]]:
    """For each setting, the error (6, 9) of the map from the inputs that were given alone."""
    groups = defaultdict(list)
    for one in trial.comparison.each:
        if one.scene.alone and not one.scene.label.endswith("far"):
            groups[one.scene.setting].append(one)
    for group in groups.values():
        matrix, weights = np.full((6, 9), np.nan), trial.declaration.weights(group[0].scene)[1]
        for one in group:
            column = column_of(one, 0)
            if one.gaps.shape[1] > 1:
                matrix = one.gaps
            else:
                matrix[:, column] = one.gaps[:6, 0] / one.scene.inputs[column] * weights[column]
        yield group[0], matrix


def _wrong_block(trial: Trial) -> list[Entry]:
    """However wrong one entry is, it moves the burns in one direction, which its slope shows."""
    declaration, suspects = trial.declaration, {*product(range(6), range(6))}
    for one, gaps in _gap_matrices(trial):
        shown, (rows, columns) = ~np.isnan(gaps), declaration.weights(one.scene)
        if (
            one.scene.beyond
            or np.abs(gaps[shown]).max() < 1e-8 * one.whole / declaration.kind.alone[0]
        ):
            continue
        exact = trial.comparison.formula(one.scene)
        for entry in [*suspects]:
            nudged = exact + 1e-3 * np.outer(np.eye(6)[entry[0]], np.eye(9)[entry[1]])
            slope = (
                (burns(nudged, True)[0] - burns(exact, True)[0])[:, :9] * columns / rows[:, None]
            )[shown]
            cosine = abs(slope @ gaps[shown]) / (
                np.linalg.norm(slope) * np.linalg.norm(gaps[shown]) + 1e-300
            )
            suspects -= {entry} if cosine < 1 - 1e-4 else set()
    return sorted(suspects) if len(suspects) <= 3 else []


def _wrong_equations(trial: Trial) -> list[Entry]:
    """On the shortest flight, only an error in A itself shows at first order in the time."""
    for one, gaps in _gap_matrices(trial):
        if one.check == "tiny-time" and trial.declaration.kind.name == "elliptic":
            sizes, span = np.nan_to_num(np.abs(gaps)), one.scene.angle
            first = np.argwhere(sizes > max(30 * span * sizes.max(), 1e-8 * span)).tolist()
            # A closed form that is wrong at the start is no solution of any equations.
            is_solution = sizes.max() < 30 * span and all(row > 2 for row, _ in first)
            return (
                [(row, column) for row, column in first] if is_solution and len(first) <= 3 else []
            )
    return []
