"""Code that is exact CW, but for another mean motion or another time than it was given."""

import math
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.checks.wrong_entries import excess_of
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.diagnosis.evidence import Evidence, told_apart
from cwverify.gate.examination import examine
from cwverify.gate.implied_rate import EXPLAINED, describe_orbit, implied_factor
from cwverify.gate.planets import MUS, is_real_mu, is_real_radius
from cwverify.results.gate import Cause

_SAME = 1e-7


def wrong_constant(evidence: Evidence) -> Cause | None:
    """The mean motion or the time that the answers imply."""
    seen = evidence.seen
    if seen.declaration.converts:
        return None
    cause = _wrong_orbit(seen) or _wrong_time(seen)
    return cause and replace(cause, reproduce=evidence.reproduce(seen.alone))


def wrong_start(evidence: Evidence) -> Cause | None:
    """Code that is right only if the clock starts at zero."""
    seen, candidate = evidence.seen, evidence.candidate
    if not (seen.declaration.signature.takes("t0") and candidate.can_be_asked_anything):
        return None
    wrong = {probe.id: probe for probe in seen.where(evidence.wrong).probes if not probe.beyond}
    from_zero = [replace(probe, start=0.0, row=None) for probe in [*wrong.values()][:20]]
    again = examine(candidate, seen.declaration, from_zero).seen if from_zero else None
    if not again or (excess_of(again) > 1).any():
        return None
    message = "It is right from a start time of zero, but not from all. Only t - t0 may matter."
    return Cause("wrong-time", message, evidence.reproduce())


def _wrong_orbit(seen: Comparison) -> Cause | None:
    given, implied = np.unique(seen.recovered.n)[::-1], []
    for n in given:
        if (factor := implied_factor(seen, seen.recovered.n == n, of_n=True)) is None:
            return None
        implied.append(n * factor)
    rates, declaration = np.array(implied), seen.declaration
    if np.allclose(rates, given, rtol=1e-11, atol=0):
        return None
    k = int((np.abs(rates / given - 1) > 1e-11).argmax())  # the first orbit that shows it
    first = describe_orbit(seen, rates[k])
    if not declaration.takes_orbit:
        return _built_in_cause(seen, rates[0], given[0])
    if len(rates) > 1 and np.ptp(rates) <= _SAME * rates[0]:
        return Cause("ignored-input", f"The orbit that it is given is ignored. It uses {first}.")
    sized = declaration.signature.takes("radius", "altitude")
    if sized and (planet := _own_planet(seen, given, rates)):
        return planet
    ratio = (
        f"{told_apart(rates[k] / given[k], 1.0)[0]} times the {given[k]:.9g} rad/s that "
        "it was given"
    )
    return Cause("wrong-constant", f"It is CW for {first}. That n is {ratio}.")


def _built_in_cause(seen: Comparison, n: float, stated: float) -> Cause:
    """Either mu or the radius may be off. The one that comes out a round number is to blame.

    No flag is offered for the orbit, since stating the code's own value would pass any mistake.
    """
    options, mu = seen.declaration.options, seen.declaration.earth.mu
    own_mu, radius = mu * (n / stated) ** 2, math.cbrt(mu / stated**2)
    message = "It is CW for n = {} rad/s, not the stated orbit's {}.".format(*told_apart(n, stated))
    own_radius = min((math.cbrt(one / n**2) for one in ([mu] if options.mu else MUS)), key=_digits)
    radii = told_apart(own_radius / 1e3, radius / 1e3)
    by_radius = f"an orbit radius of {radii[0]} km, not {radii[1]}"
    by_mu = "mu = {} km3/s2, not {}".format(*told_apart(own_mu / 1e9, mu / 1e9))
    if not (options.radius or options.altitude) or _digits(own_radius) < _digits(own_mu) - 1:
        return Cause("wrong-constant", f"{message} That implies {by_radius}.")
    if _digits(own_mu) < _digits(own_radius) - 1 or is_real_mu(own_mu):
        option = f"--mu {own_mu / 1e9:.12g}km3/s2" if is_real_mu(own_mu) and not options.mu else ""
        return Cause("wrong-constant", f"{message} It has {by_mu}.", option=option)
    return Cause("wrong-constant", f"{message} That implies either {by_radius}, or {by_mu}.")


def _digits(value: float) -> int:
    return next((d for d in range(1, 11) if abs(float(f"{value:.{d}g}") / value - 1) < 2e-12), 12)


def _planet_cause(declaration: Declaration, mu: float, shift: float) -> Cause:
    """`shift` is what the code adds to the radius that it should use."""
    takes, options = declaration.signature.takes, declaration.options
    surface = declaration.earth.radius
    if abs(shift) > 1 and not takes("altitude"):
        message = f"It adds {shift / 1e3:.7g} km to the radius, as if that were an altitude."
        return Cause("wrong-constant", message)
    if abs(shift + surface) < 1:
        return Cause(
            "wrong-constant", "It uses the altitude as the orbit's radius. Add the planet's."
        )
    if takes("body_radius"):
        return Cause("wrong-constant", "It does not use the planet's radius as it is given.")
    constants = {} if takes("mu") else {"mu": f"{mu / 1e9:.11g} km3/s2"}
    constants |= {"body-radius": f"{(surface + shift) / 1e3:.9g} km"} if takes("altitude") else {}
    told = " and ".join(f"{key.replace('-', ' ')} {value}" for key, value in constants.items())
    option = " ".join(f"--{key} {value.replace(' ', '')}" for key, value in constants.items())
    is_real = (takes("mu") or is_real_mu(mu)) and (
        not takes("altitude") or is_real_radius(surface + shift)
    )
    message = f"It is CW about a planet with {told}: neither a recognised Earth nor the stated one."
    is_open = is_real and not (options.mu or options.body_radius)
    return Cause("wrong-constant", message, option=option if is_open else "")


def _own_planet(seen: Comparison, given: Array, rates: Array) -> Cause | None:
    """n^(-2/3) is a straight line in the radius. Its slope gives μ, and its offset the surface."""
    declaration = seen.declaration
    takes_mu = declaration.signature.takes("mu")
    mu_at = {n: probe.orbit.mu for probe, n in zip(seen.probes, seen.n.tolist(), strict=True)}
    mus = np.array([mu_at[n] if takes_mu else declaration.earth.mu for n in given.tolist()])
    radii = np.cbrt(mus / given**2)
    for scales in (mus / mus[0], np.ones(len(mus))) if len(given) > 2 else ():
        sizes = np.cbrt(scales / rates**2)
        slope, offset = np.polyfit(radii, sizes, 1)
        if not np.allclose(slope * radii + offset, sizes, rtol=1e-8, atol=0):
            continue
        if takes_mu and abs(offset / slope) < 1 and np.ptp(scales) > 0:
            return None  # its mean motion is off by a factor, which is no planet's doing
        if takes_mu and np.ptp(scales) == 0:
            used = f"{slope**-3 / 1e9:.10g} km3/s2"
            return Cause("ignored-input", f"The mu that it is given is ignored. It uses {used}.")
        return _planet_cause(declaration, slope**-3, offset / slope)
    return None


def _wrong_time(seen: Comparison) -> Cause | None:
    found, step = seen.recovered, seen.declaration.options.step
    if seen.declaration.form.gives_rates:
        return None
    lowest = found.n == found.n.max()
    spread = np.nanmax(np.ptp(found.matrices[lowest], axis=0))
    if lowest.sum() > 1 and spread <= EXPLAINED * np.ptp(found.angles[lowest]):
        return _ignored_time(seen, int(np.where(lowest, found.angles, np.inf).argmin()))
    factor = implied_factor(seen, lowest, of_n=False)
    if factor is None or abs(factor - 1) < 1e-11:
        return None
    if abs(factor + 1) < _SAME:
        return Cause("wrong-time", "It runs backward: it gives the answer for -t.")
    if step:
        message = "Its step is {} s, not the stated {} s.".format(*told_apart(factor * step, step))
        return Cause("wrong-time", message)
    times, unit = told_apart(factor, 1.0)[0], seen.declaration.signature.unit_of("t") or "s"
    return Cause("wrong-time", f"It gives the answer for {times} times t, which is in {unit}.")


def _ignored_time(seen: Comparison, setting: int) -> Cause:
    found, message = seen.recovered, "The time that it is given is ignored."
    factor = implied_factor(seen, np.arange(len(found.n)) == setting, of_n=False)
    if factor is not None:
        message += f" It always moves {factor * found.angles[setting] / found.n[setting]:.7g} s."
    return Cause("ignored-input", message)
