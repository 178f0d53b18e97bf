"""Code whose matrix is right at ordinary times and sizes, and that goes wrong elsewhere."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.text import listed
from cwverify.gate.checks.identities import nonlinearity
from cwverify.gate.comparison import Comparison
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.implied_rate import EXPLAINED
from cwverify.gate.quantities.spaces import NAMES
from cwverify.gate.suites.transfers import ends_of_transfers
from cwverify.results.gate import Cause

_REGIMES = {
    "zero-time": "with no time elapsed. The state must come back unchanged",
    "tiny-time": "at very short times. Look for a small-angle branch or a least step",
    "fractional-time": "at times that are no whole number of seconds or steps",
    "negative-time": "at negative times, and silently. Answer rightly, or raise an error",
    "many-orbits": "after more than one orbit",
    "singular-times": "exactly at half orbits, whole orbits, or another singular time",
    "scales": "for states of another size or sign",
    "thrust": "when thrust is combined with other inputs, times or masses",
    "orbits": "on other orbits, or elsewhere along the orbit",
    "seams": "where an angle is at or beside 0, π or 2π. Look for a difference of angles that is "
    "not wrapped, or a guard",
    "entries": "when it is called again",
    "integers": "for arrays of integers. Look for zeros_like or a copy that keeps their type",
}


def nonlinear(evidence: Evidence) -> tuple[Cause, Mask] | None:
    """Outputs that are not the sum of each input's effect, and their rows."""
    seen, gaps = evidence.seen, nonlinearity(evidence.seen)
    tolerance = seen.declaration.options.tolerance_for("linearity")
    if gaps is None or not (gaps > tolerance).any():
        return None
    if not _grows_with_size(seen, gaps) and gaps.max() < 1e-3:
        return None  # as an adaptive integrator's steps depend on the state
    curved = gaps > tolerance
    rows, observations = np.asarray(curved.any(axis=0)), np.asarray(curved.any(axis=1))
    # Nonlinear gravity also leaves a little rounding at zero, but is far worse for large states.
    offset = gaps[~seen.inputs.any(axis=1)].max(initial=0.0) >= gaps.max() / 2
    names = ", ".join(name for name, bad in zip(NAMES, rows, strict=False) if bad)
    clue = (
        "a zero state gives a non-zero answer"
        if offset
        else "look for a product of two inputs, a clamp, a dead band, or nonlinear gravity"
    )
    message = f"Its answer for {names} is not linear in its inputs, as CW is: {clue}."
    return Cause("nonlinear", message, evidence.reproduce(observations)), rows


def _grows_with_size(seen: Comparison, gaps: Array) -> bool:
    errors = {probe.label: gap for probe, gap in zip(seen.probes, gaps.max(axis=1), strict=True)}
    return bool(errors.get("mixed-300km", 0) > 100 * errors.get("mixed-1m", 0))


def regime_causes(evidence: Evidence) -> list[Cause]:
    """One cause for each kind of probe that fails, unless one explanation covers several."""
    seen, wrong = evidence.seen, evidence.wrong
    if message := _in_common(seen, wrong):
        return [Cause(*message, evidence.reproduce())]
    return [*_by_regime(evidence)]


def _by_regime(evidence: Evidence) -> Iterator[Cause]:
    seen, wrong = evidence.seen, evidence.wrong
    regimes = np.array([probe.group for probe in seen.probes])
    if (chosen := wrong & (regimes == "goal")).any():
        yield Cause(
            "goal",
            _wrong_aim(seen.where(regimes == "goal"), seen.where(chosen)),
            evidence.reproduce(chosen),
        )
    for regime, where in _REGIMES.items():
        chosen = wrong & (regimes == regime)
        if chosen.any() and regime == "singular-times" and seen.declaration.form.gives_burns:
            yield _singular_targeting(evidence, chosen)
        elif chosen.any():
            general = f"It is right on ordinary probes, but wrong {where}."
            yield Cause(
                regime,
                _mangled_time(seen.where(regimes == regime)) or general,
                evidence.reproduce(chosen),
            )


def _in_common(seen: Comparison, wrong: Mask) -> tuple[str, str] | None:
    """The kind and the message of one cause for all that is wrong."""
    if all(probe.row is not None for probe in seen.where(wrong).probes):
        return "trajectory", "Its answer at t is right, but other rows of its trajectory are not."
    values, index = seen.transcript.values, seen.probe_index[wrong]
    # The probes at the seams differ from the first in one angle alone.
    is_repeat = (values[index] == values[index - 1]) | (values[index] == values[0])
    if index.all() and values[index].any(axis=1).all() and is_repeat.all():
        return (
            "side-effect",
            "It repeats its last answer when an argument changes. Look for a stale cache.",
        )
    return ("wrong-time", message) if (message := _mangled_time(seen)) else None


def _wrong_aim(seen: Comparison, wrong: Comparison) -> str:
    if all(probe.label == "stay" for probe in wrong.probes):
        return "It is wrong for a hop that ends where it began, which still needs burns."
    for sign, words in ((0, "is ignored"), (-1, "has the wrong sign")):
        for part, name in (
            (slice(6), "aim point"),
            (slice(3), "aim point's position"),
            (slice(3, 6), "arrival velocity"),
        ):
            goals = seen.goals.copy()
            goals[:, part] *= sign
            if seen.distance_to(replace(seen, goals=goals).expected) <= EXPLAINED:
                return f"The {name} {words}."
    return "It is right for a transfer to the origin, but wrong for any other aim point."


def _mangled_time(seen: Comparison) -> str:
    angles, times = seen.angles, seen.angles / seen.n
    remedy = "Propagate backward, or raise an error."
    suspects = {
        f"It drops the sign of a negative time, silently. {remedy}": np.abs(angles),
        f"It treats a negative time as zero, silently. {remedy}": np.maximum(angles, 0),
        "It cuts time to whole seconds.": np.trunc(times + 1e-9 * np.sign(times)) * seen.n,
        "It wraps nt to one orbit, which loses the along-track drift.": np.mod(angles, math.tau),
    }
    if not (
        seen.declaration.form.coasts and seen.declaration.reference.is_time_invariant and len(seen)
    ):
        return ""
    fitting = (
        text
        for text, used in suspects.items()
        if seen.distance_to(seen.apply(seen.exact_at(used)))
        <= min(EXPLAINED, 1e-3 * seen.distance_to(seen.expected))
    )
    return next(fitting, "")


def _singular_targeting(evidence: Evidence, wrong: Mask) -> Cause:
    seen = evidence.seen
    solvable = seen.whose(lambda probe: "unreachable" not in probe.label)
    chosen = wrong & solvable if (wrong & solvable).any() else wrong
    index = int(chosen.argmax())
    start, end = ends_of_transfers(seen.where(chosen))
    times = listed(dict.fromkeys(f"{angle / math.tau:.4g}" for angle in seen.angles[chosen]))
    miss, left = float(norm(end[0, :3])), float(norm(end[0, 3:]) * seen.n[index])
    result = f"misses by {miss:.4g} m" if miss > 1e-6 else f"is left moving at {left:.4g} m/s"
    flown = f"flown by {seen.declaration.reference.title} from {norm(start[0, :3]):.4g} m away"
    reproduce = f"{evidence.call(index)}, {flown}, {result}"
    if not solvable[index]:
        message = (
            f"It answers an unreachable transfer, at {times} orbits, with burns that do not "
            "arrive, and gives no error. Refuse such a transfer."
        )
        return Cause("unreachable", message, reproduce)
    velocity, burn = norm(start[0, 3:]), norm(np.nan_to_num(seen.outputs[index, :3]))
    guarded = min(velocity, burn) <= EXPLAINED * norm(start[0, :3])
    what = "A singular-time guard returns zero velocity" if guarded else "Its burns do not arrive"
    return Cause(
        "singular-guard" if guarded else "singular-times",
        f"{what} at {times} orbits, where a solution exists.",
        reproduce,
    )
