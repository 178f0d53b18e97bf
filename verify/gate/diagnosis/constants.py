"""Code that is exact CW, but for another mean motion or another time than it was given."""

import math
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.declaration import Declaration
from cwverify.gate.diagnosis.evidence import EXPLAINED, Evidence, told_apart
from cwverify.gate.forms.base import INPUT_POWERS
from cwverify.gate.observations import Observations
from cwverify.results.gate import Cause

_FACTORS = np.geomspace(1e-4, 1e4, 1201)
_SAME = 1e-7


def implied_factor(seen: Observations, settings: Mask, *, of_n: bool) -> float | None:
    """The factor on n, or on t, under which the matrices at these settings are exact."""
    angles, got = seen.recovered.angles[settings], seen.recovered.matrices[settings]
    powers = of_n * (np.array(seen.form.output_powers)[:, None] - INPUT_POWERS)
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
    exact = np.abs(predicted(factor, angles) - wanted).max() <= EXPLAINED * np.abs(wanted).max()
    return float(factor[0]) if exact else None


def _read_off(seen: Observations, matrix: Array) -> list[float]:
    """The factor on n that the cross-track entries give, however far off it is."""
    k = seen.declaration.layout.axes.directions.index(2)
    square = -matrix[k + 3, k] / matrix[k, k + 3]
    return [math.sqrt(square)] if 0 < square < math.inf else []


def wrong_constant(evidence: Evidence) -> Cause | None:
    """The mean motion or the time that the answers imply."""
    seen = evidence.seen
    cause = _wrong_orbit(seen) or _wrong_time(seen)
    return cause and replace(cause, reproduce=evidence.reproduce(seen.alone))


def describe_orbit(seen: Observations, n: float) -> str:
    """A mean motion, with the radius and altitude that it implies."""
    mu, surface = seen.declaration.earth
    radius = math.cbrt(mu / n**2)
    return (
        f"n = {n:.10g} rad/s, which implies an orbit radius of {radius / 1e3:.7g} km "
        f"(altitude {(radius - surface) / 1e3:.6g} km)"
    )


def _wrong_orbit(seen: Observations) -> Cause | None:
    given, implied = np.unique(seen.recovered.n)[::-1], []
    for n in given:
        if (factor := implied_factor(seen, seen.recovered.n == n, of_n=True)) is None:
            return None
        implied.append(n * factor)
    rates, declaration = np.array(implied), seen.declaration
    if np.allclose(rates, given, rtol=1e-11, atol=0):
        return None
    first = describe_orbit(seen, rates[0])
    if not declaration.takes_orbit:
        message = f"It is CW for {first}. The stated orbit has {describe_orbit(seen, given[0])}."
        return Cause("wrong-constant", message, option=_stating(declaration, rates[0]))
    if len(rates) > 1 and np.ptp(rates) <= _SAME * rates[0]:
        return Cause("ignored-input", f"The orbit that it is given is ignored. It uses {first}.")
    sized = declaration.signature.takes("radius", "altitude")
    if sized and (planet := _own_planet(seen, given, rates)):
        return planet
    ratio = f"{rates[0] / given[0]:.9g} times the {given[0]:.9g} rad/s that it was given"
    return Cause("wrong-constant", f"It is CW for {first}. That n is {ratio}.")


def _stating(declaration: Declaration, n: float) -> str:
    """The flag that the user gave for the orbit, with the value that the code has."""
    radius = math.cbrt(declaration.earth.mu / n**2)
    return {
        "mean_motion": f"--mean-motion {n:.12g}rad/s",
        "period": f"--period {math.tau / n:.12g}s",
        "radius": f"--radius {radius / 1e3:.12g}km",
        "altitude": f"--altitude {(radius - declaration.earth.radius) / 1e3:.12g}km",
    }[declaration.options.stated_orbit[0]]


def _own_planet(seen: Observations, given: Array, rates: Array) -> Cause | None:
    """n^(-2/3) is a straight line in the radius. Its slope gives μ, and its offset the surface."""
    declaration = seen.declaration
    takes_mu = declaration.signature.takes("mu")
    mu_at = {n: probe.site.mu for probe, n in zip(seen.probes, seen.n.tolist(), strict=True)}
    mus = np.array([mu_at[n] if takes_mu else declaration.earth.mu for n in given.tolist()])
    radii = np.cbrt(mus / given**2)
    for scales in (mus / mus[0], np.ones(len(mus))) if len(given) > 2 else ():
        sizes = np.cbrt(scales / rates**2)
        slope, offset = np.polyfit(radii, sizes, 1)
        if not np.allclose(slope * radii + offset, sizes, rtol=1e-8, atol=0):
            continue
        if takes_mu and np.ptp(scales) == 0:
            used = f"{slope**-3 / 1e9:.10g} km3/s2"
            return Cause("ignored-input", f"The mu that it is given is ignored. It uses {used}.")
        return _planet_cause(declaration, slope**-3, offset / slope)
    return None


def _planet_cause(declaration: Declaration, mu: float, shift: float) -> Cause:
    """`shift` is what the code adds to the radius that it should use."""
    takes = declaration.signature.takes
    if abs(shift) > 1 and not takes("altitude"):
        message = f"It adds {shift / 1e3:.7g} km to the radius, as if that were an altitude."
        return Cause("wrong-constant", message)
    constants = {} if takes("mu") else {"mu": f"{mu / 1e9:.12g} km3/s2"}
    if takes("altitude"):
        constants["body-radius"] = f"{(declaration.earth.radius + shift) / 1e3:.10g} km"
    told = " and ".join(f"{key.replace('-', ' ')} {value}" for key, value in constants.items())
    option = " ".join(f"--{key} {value.replace(' ', '')}" for key, value in constants.items())
    message = f"It is CW about a planet with {told}: neither a recognised Earth nor the stated one."
    return Cause("wrong-constant", message, option=option)


def _wrong_time(seen: Observations) -> Cause | None:
    found, step = seen.recovered, seen.declaration.options.step
    if seen.declaration.signature.form == "system":
        return None
    lowest = found.n == found.n.max()
    if lowest.sum() > 1 and np.nanmax(np.ptp(found.matrices[lowest], axis=0)) <= EXPLAINED:
        return _ignored_time(seen, int(np.where(lowest, found.angles, np.inf).argmin()))
    factor = implied_factor(seen, lowest, of_n=False)
    if factor is None or abs(factor - 1) < 1e-11:
        return None
    if abs(factor + 1) < _SAME:
        return Cause("wrong-time", "It runs backward: it gives the answer for -t.")
    if step:
        message = "Its step is {} s, not the stated {} s.".format(*told_apart(factor * step, step))
        return Cause("wrong-time", message, option=f"--step {factor * step:.10g}s")
    return Cause("wrong-time", f"It gives the answer for {factor:.9g} times t, which is in s.")


def _ignored_time(seen: Observations, setting: int) -> Cause:
    found, message = seen.recovered, "The time that it is given is ignored."
    factor = implied_factor(seen, np.arange(len(found.n)) == setting, of_n=False)
    if factor is not None:
        message += f" It always moves {factor * found.angles[setting] / found.n[setting]:.7g} s."
    return Cause("ignored-input", message)
