"""The mean motion or the time that the answers imply, where it is not the one that was meant."""

import math

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.comparison import Comparison
from cwverify.gate.suites import suite_for

# An explanation must account for the answers this well. It is looser than the gate's tolerance,
# since fitted constants carry some rounding, and far tighter than any fault worth naming.
EXPLAINED = 2e-8
_LOOSEST_RATE = 5e-3  # a mean motion to three digits
_FACTORS = np.geomspace(1e-4, 1e4, 1201)


def implied_factor(
    seen: Comparison, settings: Mask, *, of_n: bool, coasting: bool = False
) -> float | None:
    """The factor on n, or on t, under which the matrices at these settings are exact.

    With `coasting` the response to thrust is left out, since an unstated mass would spoil it.
    """
    angles, got = seen.recovered.angles[settings], seen.recovered.matrices[settings]
    if coasting and not np.isnan(got[:, :, :6]).all():
        got = np.where(np.arange(9) < 6, got, np.nan)
    powers = seen.entry_powers if of_n else 0
    shown, shortest = ~np.isnan(got[0]), int(np.abs(angles).argmin())

    def predicted(factors: Array, at: Array) -> Array:
        return np.asarray(seen.exact_at(factors * at) * factors[:, None, None] ** powers)[:, shown]

    # The shortest time has the widest valley. Gauss-Newton then brings in the others.
    grid = _FACTORS if of_n else np.concatenate([_FACTORS, -_FACTORS])
    if of_n:
        grid = np.append(grid, _read_off(seen, got[shortest]))
    scan, wanted = predicted(grid, angles[shortest]), got[:, shown]
    misfit = np.abs(scan - wanted[shortest]) / (np.abs(scan) + np.abs(wanted[shortest]) + 1e-12)
    factor = grid[[np.nan_to_num(misfit, nan=1.0).sum(axis=1).argmin()]]
    for _ in range(12):
        now = predicted(factor, angles)
        nudge = 1e-7 / max(1.0, abs(factor[0]) * 1e-3)  # the phase must barely move
        slope = (predicted(factor * (1 + nudge), angles) - now) / nudge
        factor = factor * (1 + (slope * (wanted - now)).sum() / (slope * slope).sum())
    left, before = (np.abs(predicted(one, angles) - wanted).max() for one in (factor, np.ones(1)))
    # A factor that takes away only a part of a small error is a coincidence.
    exact = left <= min(EXPLAINED, max(1e-3 * before, 1e-13)) * np.abs(wanted).max()
    is_real = of_n or 1e-6 < abs(factor[0]) < 1e6  # no time at all fits an answer that never moves
    return float(factor[0]) if exact and is_real else None


def _read_off(seen: Comparison, matrix: Array) -> list[float]:
    """The factor on n that the cross-track entries give, however far off it is."""
    k = seen.declaration.layout.axes.directions.index(2)
    square = -matrix[k + 3, k] / matrix[k, k + 3]
    return [math.sqrt(square)] if 0 < square < math.inf else []


def with_own_rates(seen: Comparison, tolerance: float) -> tuple[Comparison, float] | None:
    """The answers as read with the code's own mean motions, and how far those are off at most.

    It is None unless they come from constants of its own, and are within the stated tolerance.
    """
    declaration, found = seen.declaration, seen.recovered
    if declaration.signature.takes("n", "period") or declaration.converts:
        return None
    rates, factors = np.unique(found.n), []
    for rate in rates:
        settings = np.flatnonzero(found.n == rate)
        likeliest = settings[np.abs(np.abs(found.angles[settings]) - 0.8).argmin()]
        read = [] if declaration.form.gives_burns else _read_off(seen, found.matrices[likeliest])
        factors.append(
            next(iter(read), None) or implied_factor(seen, found.n == rate, of_n=True) or math.inf
        )
    off = float(np.abs(np.array(factors) - 1).max(initial=0.0))
    if not 0 < off <= min(tolerance, _LOOSEST_RATE):
        return None
    asked = suite_for(declaration).questions(seen.transcript).n
    return suite_for(declaration).compare(seen.transcript, np.interp(asked, rates, factors)), off


def describe_orbit(seen: Comparison, n: float) -> str:
    """A mean motion, with the radius and altitude that it implies."""
    mu, surface = seen.declaration.earth
    radius = math.cbrt(mu / n**2)
    return (
        f"n = {n:.10g} rad/s, which implies an orbit radius of {radius / 1e3:.10g} km "
        f"(altitude {(radius - surface) / 1e3:.8g} km)"
    )
