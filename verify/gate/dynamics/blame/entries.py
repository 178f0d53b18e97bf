"""Each wrong entry: its name, where it is wrong, and a call that shows it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cwverify.common.text import listed
from cwverify.gate.diagnosis.evidence import told_apart
from cwverify.gate.dynamics.comparison import Compared
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.dynamics.judging import Trial
from cwverify.gate.suites.ellipses import LADDER, is_told_eccentricity
from cwverify.results.gate import Cause
from cwverify.usercode.interface import Pick

Entry = tuple[int, int]


_ORDERS = {1: "first", 2: "second"}


def wrong_entries(trial: Trial) -> dict[Entry, list[Compared]]:
    """Each, with the answers that show it."""
    found = defaultdict(list)
    for one in (one for one in trial.comparison.each if one.scene.alone):
        for row, column in np.argwhere(trial.wrong_in(one)).tolist():
            found[row, column_of(one, column)].append(one)
    return dict(sorted(found.items()))


def column_of(one: Compared, column: int) -> int:
    """The input that an answer shows the effect of."""
    return column if one.gaps.shape[1] > 1 else int(np.abs(one.scene.inputs).argmax())


def entry_causes(trial: Trial, wrong: Sequence[Compared]) -> list[Cause]:
    """One for each entry of a linear map, and one for each row of any other."""
    declaration, entries, causes = trial.declaration, wrong_entries(trial), []
    is_linear = (
        trial.comparison.formula(wrong[0].scene).ndim == 2 or declaration.kind.name == "inertial"
    )
    for row in sorted(
        {int(k) for one in wrong for k in np.flatnonzero(trial.wrong_in(one).any(axis=1))}
    ):
        own = {entry: shown for entry, shown in entries.items() if entry[0] == row}
        if is_linear and own:
            causes += [_entry_cause(trial, entry, shown) for entry, shown in own.items()]
        else:
            causes.append(
                _row_cause(trial, row, [o for o in wrong if trial.wrong_in(o)[row].any()], own)
            )
    return causes


def _entry_cause(trial: Trial, entry: Entry, shown: Sequence[Compared]) -> Cause:
    name, ratios = (
        entry_name(trial.declaration, entry),
        [_ratio(trial, one, entry) for one in shown],
    )
    how = "is wrong"
    if np.isfinite(ratios).all() and np.ptp(ratios) < 1e-7 and len(ratios) > 1:
        named = {-1.0: "has the wrong sign", 0.0: "is missing"}
        how = named.get(
            round(ratios[0], 7), f"is {told_apart(ratios[0], 1.0)[0]} times what it should be"
        )
    regime = regime_of(trial, shown, entry)
    return Cause(
        "entry",
        f"{name} {how}{': ' * bool(regime)}{regime}.",
        reproduce(trial, shown, entry),
        entries=(name,),
    )


def _row_cause(
    trial: Trial, row: int, shown: Sequence[Compared], own: dict[Entry, list[Compared]]
) -> Cause:
    declaration = trial.declaration
    inputs = [declaration.label(0, column) for _, column in own]
    where = (
        f"with {listed(inputs).replace(' and ', ' or ')} alone"
        if inputs
        else "when inputs are combined"
    )
    where = "with an aim point" if all(one.check == "goal" for one in shown) else where
    where = "even with no separation" if any(not one.scene.inputs.any() for one in shown) else where
    regime = regime_of(trial, shown, (row, 0))
    message = (
        f"Its answer for {declaration.label(1, row)} is wrong {where}{': ' * bool(regime)}{regime}."
    )
    names = tuple(entry_name(declaration, entry) for entry in own) or (
        f"{declaration.label(1, row)}",
    )
    return Cause("entry", message, reproduce(trial, shown, (row, 0)), entries=names)


def entry_name(declaration: OtherDeclaration, entry: Entry, symbol: str = "") -> str:
    """Such as Phi[vx, y], in the declared axes."""
    row, column = entry
    if declaration.form == "targeting" and not symbol:
        symbol, row = "dv2" if row > 2 else declaration.signature.returns[0], row % 3
    symbol = symbol or {"transition": "Phi", "system": "AB"[column > 5]}.get(declaration.form, "C")
    return f"{symbol}[{declaration.label(1, row)}, {declaration.label(0, column)}]"


def regime_of(trial: Trial, shown: Sequence[Compared], entry: Entry | None = None) -> str:
    """Where it is wrong, if not everywhere."""
    checks = {one.scene.check for one in shown}
    if not checks & {"entries", "eccentricity"}:
        return f"it is wrong only on probes of {listed(sorted(checks))}"
    has_circle = any(one.scene.e == 0 for one in trial.comparison.each)
    if not (is_told_eccentricity(trial.declaration) and has_circle) or "entries" in checks:
        return ""
    labels = {one.scene.label for one in shown}
    small, large = (
        max(
            (
                o.unexplained[slice(None) if entry is None else entry[0]].max() / o.own
                for o in trial.comparison.each
                if o.scene.e == e and o.scene.label in labels
            ),
            default=0.0,
        )
        for e in LADDER
    )
    order = round(math.log10(large / small)) if small > 0 < large else 0
    return "it is right at e = 0, and wrong " + (
        f"at {_ORDERS[order]} order in e" if order in _ORDERS else "on an ellipse"
    )


def _slot(trial: Trial, one: Compared, entry: Entry | None) -> int:
    places = trial.declaration.places(one.scene)
    errors = one.unexplained[places.rows, places.columns]
    if entry is not None:
        errors = (
            errors
            * (places.rows == entry[0])
            * ((places.columns == entry[1]) | (one.gaps.shape[1] == 1))
        )
    return int(errors.argmax())


def _ratio(trial: Trial, one: Compared, entry: Entry) -> float:
    slot = _slot(trial, one, entry)
    return float(one.answered.values[slot] / one.expected[slot])


def reproduce(trial: Trial, shown: Sequence[Compared], entry: Entry | None = None) -> str:
    """The first call whose error is among the largest."""
    errors = [
        one.unexplained[slice(None) if entry is None else entry[0]].max() / one.own for one in shown
    ]
    one = next(
        one
        for one, error in zip(shown, errors, strict=True)
        if error >= min(max(errors) / 30, 1e-3)
    )
    slot, (_, call, *_), scene = _slot(trial, one, entry), one.answered.exchange, one.scene
    if trial.declaration.signature.gives("fundamental"):  # no one number of it is wrong alone
        return trial.candidate.quote(trial.declaration.interface, call)
    pick = Pick(slot, scene.main_row if scene.row is None else scene.row)
    quoted = trial.candidate.quote(trial.declaration.interface, call, pick)
    return quoted and "{} gives {}, expected {}".format(
        quoted, *told_apart(one.answered.values[slot], one.expected[slot])
    )
