"""Code whose matrix is right at ordinary times and sizes, and that goes wrong elsewhere."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Mask, norm
from cwverify.common.text import listed
from cwverify.gate.diagnosis.evidence import EXPLAINED, Evidence
from cwverify.gate.forms.targeting import Targeting
from cwverify.gate.identities import nonlinearity
from cwverify.gate.observations import Observations
from cwverify.gate.signatures.layout import NAMES
from cwverify.results.gate import Cause

_REGIMES = {
    "zero-time": "with no time elapsed. The state must come back unchanged",
    "tiny-time": "at very short times. Look for a small-angle branch or a least step",
    "fractional-time": "at times that are no whole number of seconds or steps",
    "negative-time": "at negative times, and silently. Answer rightly, or raise an error",
    "many-orbits": "after more than one orbit",
    "singular-times": "exactly at half orbits, whole orbits, or another singular time",
    "scales": "for very small or very large states",
    "thrust": "when thrust is combined with other inputs or times",
}


def nonlinear(evidence: Evidence) -> tuple[Cause, Mask] | None:
    """Outputs that are not the sum of each input's effect, and their rows."""
    seen, gaps = evidence.seen, nonlinearity(evidence.seen)
    tolerance = seen.declaration.options.tolerance_for("linearity")
    if gaps is None or not (gaps > tolerance).any():
        return None
    curved = gaps > tolerance
    rows, observations = np.asarray(curved.any(axis=0)), np.asarray(curved.any(axis=1))
    # Nonlinear gravity also leaves a little rounding at zero, but is far worse for large states.
    offset = gaps[~seen.inputs.any(axis=1)].max(initial=0.0) >= gaps.max() / 2
    names = ", ".join(name for name, bad in zip(NAMES, rows, strict=False) if bad)
    clue = (
        "a zero state gives a non-zero answer"
        if offset
        else "look for a product of two inputs, a clamp, or nonlinear gravity"
    )
    message = f"Its answer for {names} is not linear in its inputs, as CW is: {clue}."
    return Cause("nonlinear", message, evidence.reproduce(observations)), rows


def regime_causes(evidence: Evidence) -> Iterator[Cause]:
    """One cause for each kind of probe that fails, unless one explanation covers several."""
    seen = evidence.seen
    regimes = np.array([probe.check for probe in seen.probes])
    wrong = np.asarray((evidence.excess > 1).any(axis=1))
    if message := _mangled_time(seen.where(wrong)):
        yield Cause("wrong-time", message, evidence.reproduce())
        return
    for regime, where in _REGIMES.items():
        chosen = wrong & (regimes == regime)
        if chosen.any() and regime == "singular-times" and isinstance(seen.form, Targeting):
            yield _singular_targeting(evidence, seen.form, chosen)
        elif chosen.any():
            message = (
                _mangled_time(seen.where(chosen))
                or f"It is right at ordinary times, but wrong {where}."
            )
            yield Cause(regime, message, evidence.reproduce(chosen))


def _mangled_time(seen: Observations) -> str:
    angles, times = seen.angles, seen.angles / seen.n
    remedy = "Fly backward, or raise an error."
    suspects = {
        f"It drops the sign of a negative time, silently. {remedy}": np.abs(angles),
        f"It treats a negative time as zero, silently. {remedy}": np.maximum(angles, 0),
        "It cuts time to whole seconds.": np.trunc(times + 1e-9 * np.sign(times)) * seen.n,
        "It wraps nt to one orbit, which loses the along-track drift.": np.mod(angles, math.tau),
    }
    if seen.declaration.signature.form != "transition" or not len(seen):
        return ""
    fitting = (
        text
        for text, used in suspects.items()
        if seen.distance_to(seen.apply(seen.exact_at(used))) <= EXPLAINED
    )
    return next(fitting, "")


def _singular_targeting(evidence: Evidence, form: Targeting, wrong: Mask) -> Cause:
    seen = evidence.seen
    solvable = np.array(["unreachable" not in probe.label for probe in seen.probes])
    chosen = wrong & solvable if (wrong & solvable).any() else wrong
    index = int(chosen.argmax())
    start, end = form.flown(seen.where(chosen))
    times = listed(dict.fromkeys(f"{angle / math.tau:.4g}" for angle in seen.angles[chosen]))
    miss, left = float(norm(end[0, :3])), float(norm(end[0, 3:]) * seen.n[index])
    result = f"misses by {miss:.4g} m" if miss > 1e-6 else f"is left moving at {left:.4g} m/s"
    reproduce = (
        f"{evidence.call(index)}, flown by exact CW from {norm(start[0, :3]):.4g} m away, {result}"
    )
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
