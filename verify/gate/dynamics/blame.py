"""Name the fault: a variant, a convention, a known mistake, or else each wrong entry."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.frames.axes import Axes
from cwverify.gate.candidates.base import BreakdownError, Pick
from cwverify.gate.diagnosis.evidence import told_apart
from cwverify.gate.diagnosis.misbehaviour import side_effect_causes, unusable_causes
from cwverify.gate.dynamics.comparison import Compared, burns
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.dynamics.judging import LOOSEST, Trial, sample_of, tried_in_full
from cwverify.gate.dynamics.scenes import LADDER, is_told_eccentricity
from cwverify.gate.signatures.layout import FULL_ORDER, spell_order
from cwverify.results.gate import Cause

Entry = tuple[int, int]
_WIDESPREAD = 0.6
_ORDERS = {1: "first", 2: "second"}
_USUAL_AXES = ("rtn", "lvlh", "+t,+r,-n", "+t,+n,+r", "-t,+r,+n")
_USUAL_ORDERS = (FULL_ORDER, (0, 3, 1, 4, 2, 5), (0, 1, 3, 4, 2, 5), (0, 2, 3, 5, 1, 4))


def diagnose(trial: Trial) -> list[Cause]:
    """The broadest explanation that fits is taken."""
    candidate, declaration = trial.candidate, trial.declaration
    excused = declaration.options.known_failures
    unusable = [one for one in trial.unusable if one.probe.check not in excused]
    causes = [*unusable_causes(candidate, declaration, unusable)]
    if wrong := [one for one in trial.comparison.each if trial.wrong_in(one).any()]:
        whole = _variant(trial) or _only_on_circles(trial, wrong) or _mistake(trial, wrong)
        whole = whole or _convention(trial) or _rough(trial)
        named = [replace(whole, reproduce=_reproduce(trial, wrong))] if whole else []
        causes += named or _behind(trial, wrong) or _by_entry(trial, wrong)
    if "side-effects" not in excused:
        causes += side_effect_causes(candidate, declaration, trial.side_effects)
    return causes


def wrong_entries(trial: Trial) -> dict[Entry, list[Compared]]:
    """Each, with the answers that show it."""
    found = defaultdict(list)
    for one in (one for one in trial.comparison.each if one.scene.alone):
        for row, column in np.argwhere(trial.wrong_in(one)).tolist():
            found[row, _column(one, column)].append(one)
    return dict(sorted(found.items()))


def _column(one: Compared, column: int) -> int:
    return column if one.gaps.shape[1] > 1 else int(np.abs(one.scene.inputs).argmax())


def _variant(trial: Trial) -> Cause | None:
    """Offered only if the code is that variant throughout."""
    declaration = trial.declaration
    names = [name for name in declaration.kind.variants if name not in declaration.options.variant]
    for chosen in (one for size in (1, 2) for one in combinations(names, size)):
        options = declaration.options.changed(variant=(*declaration.options.variant, *chosen))
        if Trial.read(
            trial.candidate, replace(declaration, options=options), trial.exchanges
        ).passed:
            message = " ".join(declaration.kind.variants[name] for name in chosen)
            return Cause(
                "variant", message, option=" ".join(f"--variant {name}" for name in chosen)
            )
    return None


def _only_on_circles(trial: Trial, wrong: Sequence[Compared]) -> Cause | None:
    """Classical elements lose half their digits there, or all meaning."""
    if not is_told_eccentricity(trial.declaration) or any(one.scene.e for one in wrong):
        return None
    error = max(float(one.unexplained.max()) / one.own for one in wrong)
    message = (
        f"It is right about ellipses, but off by {error:.1e} about a circle. Look for classical "
        "elements, which have no periapsis there."
    )
    return Cause("circular", message, option="--tolerance 1e-06" * (error < 1e-6))


def _mistake(trial: Trial, wrong: Sequence[Compared]) -> Cause | None:
    comparison = trial.comparison
    for message, formula in trial.declaration.kind.mistakes(trial.declaration):
        most = min(max(trial.allowed, 1e-6), comparison.worst / 100)
        ordinary = (one for one in comparison.against(formula) if not one.scene.beyond)
        if all(one.unexplained.max() < most * one.own for one in ordinary):
            entries = [*wrong_entries(trial)]
            names = tuple(_name(trial.declaration, entry) for entry in entries)
            regime = _regime(trial, wrong).capitalize()
            return Cause(
                "known-mistake", f"{message} {regime}{'.' * bool(regime)}".strip(), entries=names
            )
    return None


def _convention(trial: Trial) -> Cause | None:
    declaration = trial.declaration
    has_axes = {"state", "scaled"} & {*declaration.spaces} and len(declaration.layout.order) == 6
    if not (has_axes and trial.candidate.can_be_asked_anything and trial.share_off > 0.3):
        return None
    for axes, order in product(_USUAL_AXES, _USUAL_ORDERS):
        try:
            options = declaration.options.changed(axes=Axes.parse(axes), order=order)
            other = replace(
                OtherDeclaration.of(declaration.signature, options), earth=declaration.earth
            )
            is_near = Trial.of(trial.candidate, other, sample_of(other)).comparison.worst < 1e-3
            if (
                is_near
                and other.layout != declaration.layout
                and tried_in_full(trial.candidate, other).passed
            ):
                flags = f"--axes {axes}" + f" --order {spell_order(order)}" * (order != FULL_ORDER)
                return Cause(
                    "axes", "It is right in other axes, or in another order.", option=flags
                )
        except (InputError, BreakdownError):
            continue
    return None


def _rough(trial: Trial) -> Cause | None:
    """An integrator or another μ touches nearly every entry, and a mistake only a few."""
    each = trial.comparison.each
    error = max(float(one.unexplained.max()) / one.whole for one in each)
    terms = next((o.error for o in trial.outcomes if o.check == "terms"), None) or math.inf
    if trial.share_off < _WIDESPREAD or terms > LOOSEST / 3 or error > 0.01:
        return None
    message = (
        f"Nearly every entry is slightly off, by up to {max(error, terms):.1e}, as with an "
        "integrator, "
        "single precision or a μ of its own. State the error that you accept, or state --mu."
    )
    return Cause(
        "approximate",
        message,
        option=f"--tolerance {10 ** math.ceil(math.log10(2 * max(error, terms))):.0e}",
    )


def _behind(trial: Trial, wrong: Sequence[Compared]) -> list[Cause]:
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
    names = tuple(_name(declaration, entry, symbol) for entry in entries)
    if not names:
        return []
    what = f"{names[0]} is" if len(names) == 1 else f"one or more of {listed(names)} are"
    message = f"In {where}, {what} wrong. {_regime(trial, wrong).capitalize()}".strip()
    return [Cause("entry", message.rstrip(".") + ".", _reproduce(trial, wrong), entries=names)]


def _gap_matrices(trial: Trial) -> Iterator[tuple[Compared, Array]]:
    """For each setting, the error (6, 9) of the map from the inputs that were given alone."""
    groups = defaultdict(list)
    for one in trial.comparison.each:
        if one.scene.alone and not one.scene.label.endswith("far"):
            groups[one.scene.setting].append(one)
    for group in groups.values():
        matrix, weights = np.full((6, 9), np.nan), trial.declaration.weights(group[0].scene)[1]
        for one in group:
            column = _column(one, 0)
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
    """On the shortest flight, an error in A shows at first order in the time, and its effects
    later.
    """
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


def _by_entry(trial: Trial, wrong: Sequence[Compared]) -> list[Cause]:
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
    name, ratios = _name(trial.declaration, entry), [_ratio(trial, one, entry) for one in shown]
    how = "is wrong"
    if np.isfinite(ratios).all() and np.ptp(ratios) < 1e-7 and len(ratios) > 1:
        named = {-1.0: "has the wrong sign", 0.0: "is missing"}
        how = named.get(
            round(ratios[0], 7), f"is {told_apart(ratios[0], 1.0)[0]} times what it should be"
        )
    regime = _regime(trial, shown, entry)
    return Cause(
        "entry",
        f"{name} {how}{': ' * bool(regime)}{regime}.",
        _reproduce(trial, shown, entry),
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
    regime = _regime(trial, shown, (row, 0))
    message = (
        f"Its answer for {declaration.label(1, row)} is wrong {where}{': ' * bool(regime)}{regime}."
    )
    names = tuple(_name(declaration, entry) for entry in own) or (f"{declaration.label(1, row)}",)
    return Cause("entry", message, _reproduce(trial, shown, (row, 0)), entries=names)


def _name(declaration: OtherDeclaration, entry: Entry, symbol: str = "") -> str:
    row, column = entry
    if declaration.form == "targeting" and not symbol:
        symbol, row = "dv2" if row > 2 else declaration.signature.returns[0], row % 3
    symbol = symbol or {"transition": "Phi", "system": "AB"[column > 5]}.get(declaration.form, "C")
    return f"{symbol}[{declaration.label(1, row)}, {declaration.label(0, column)}]"


def _regime(trial: Trial, shown: Sequence[Compared], entry: Entry | None = None) -> str:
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


def _reproduce(trial: Trial, shown: Sequence[Compared], entry: Entry | None = None) -> str:
    """The first call whose error is among the largest."""
    errors = [
        one.unexplained[slice(None) if entry is None else entry[0]].max() / one.own for one in shown
    ]
    one = next(
        one
        for one, error in zip(shown, errors, strict=True)
        if error >= min(max(errors) / 30, 1e-3)
    )
    slot, (probe, call, *_), scene = _slot(trial, one, entry), one.answered.exchange, one.scene
    if trial.declaration.signature.gives("fundamental"):  # no one number of it is wrong alone
        return trial.candidate.quote(trial.declaration, probe, call)
    pick = Pick(slot, scene.main_row if scene.row is None else scene.row)
    quoted = trial.candidate.quote(trial.declaration, probe, call, pick)
    return quoted and "{} gives {}, expected {}".format(
        quoted, *told_apart(one.answered.values[slot], one.expected[slot])
    )
