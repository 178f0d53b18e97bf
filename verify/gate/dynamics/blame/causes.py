"""The cause of a failure: a variant, a convention, a known mistake, or else each wrong entry."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product

from cwverify.common.errors import InputError
from cwverify.frames.axes import Axes
from cwverify.gate.diagnosis.misbehaviour import side_effect_causes, unusable_causes
from cwverify.gate.dynamics.blame.entries import (
    entry_causes,
    entry_name,
    regime_of,
    reproduce,
    wrong_entries,
)
from cwverify.gate.dynamics.blame.sources import source_causes
from cwverify.gate.dynamics.comparison import Compared, ProbeComparison
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.dynamics.judging import LOOSEST, Trial, sample_of, tried_in_full
from cwverify.gate.quantities.layout import FULL_ORDER, spell_order
from cwverify.gate.suites.ellipses import is_told_eccentricity
from cwverify.results.gate import Cause
from cwverify.usercode.base import BreakdownError

_WIDESPREAD = 0.6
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
        whole = whole or _convention(trial)
        behind = [] if whole else source_causes(trial, wrong)
        if not (whole or (behind and declaration.form == "targeting")):
            whole = _rough(trial)  # one wrong entry of Φ can move most of the burns' entries too
        named = [replace(whole, reproduce=reproduce(trial, wrong))] if whole else []
        causes += named or behind or entry_causes(trial, wrong)
    if "side-effects" not in excused:
        causes += side_effect_causes(candidate, declaration, trial.side_effects)
    return causes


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
    declaration, comparison = trial.declaration, trial.comparison
    most = min(max(trial.allowed, 1e-6), comparison.worst / 100)
    for message, formula in declaration.kind.mistakes(declaration):
        if _explains(comparison.against(formula), most, wrong[0]):
            names = tuple(entry_name(declaration, entry) for entry in wrong_entries(trial))
            regime = regime_of(trial, wrong).capitalize()
            return Cause("known-mistake", message + f" {regime}." * bool(regime), entries=names)
    return None


def _explains(other: ProbeComparison, most: float, first_wrong: Compared) -> bool:
    """A formula may have no answer at all for a transfer, and then explains nothing."""
    has_answered = False
    for one in other:
        has_answered |= one.answered is first_wrong.answered
        is_telling = not one.scene.beyond and one.check != "zero-time"
        if is_telling and not one.unexplained.max() < most * one.own:
            return False
    return has_answered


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
