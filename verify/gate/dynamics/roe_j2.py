"""Mean relative elements under J2.

Koenig, Guffanti and D'Amico, New State Transition Matrices for Spacecraft Relative Motion in
Perturbed Orbits (2017), give the matrix of the quasi-nonsingular elements.
"""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.dynamics.roe import KeplerianElements, keplerian
from cwverify.gate.probe import Probe
from cwverify.gate.reference import (
    ETA_LAMBDA,
    ETA_LAMBDA_MEANS,
    FROZEN,
    NEAR_CIRCULAR,
    Formula,
    Mistake,
    is_told_eccentricity,
)


class OblateElements(KeplerianElements):
    """Its J2 terms are a thousandth of the whole, so they are judged on their own scale."""

    name = "roe-j2"
    title = "the J2 matrix of relative elements"
    outputs = ("stm", "roe", "state")
    variants: ClassVar[Mapping[str, str]] = {
        NEAR_CIRCULAR: "It leaves out the terms in the target's eccentricity vector.",
        ETA_LAMBDA: ETA_LAMBDA_MEANS,
        FROZEN: "It holds the target's eccentricity vector at its first value.",
    }
    stretch = 40.0
    depends_on = ("e", "argp", "j2")
    is_time_invariant = False

    def formulas(self) -> list[Formula]:
        """A near-circular form may keep η, or take it as 1."""
        right = partial(oblate, variants=self.options.variant)
        if NEAR_CIRCULAR in self.options.variant:
            return [right, lambda probe: right(probe.on(e=0.0))]
        return [right]

    def problem(self) -> str:
        """Without e, it can only be the near-circular form."""
        if not self.signature.takes("i", "chief", "rc"):
            return "the J2 matrix needs the inclination. Add i to the signature."
        if not (is_told_eccentricity(self.signature) or NEAR_CIRCULAR in self.options.variant):
            return f"it takes no eccentricity. If that is meant, say --variant {NEAR_CIRCULAR}."
        return ""

    def baseline(self, probe: Probe) -> Array:
        """The Keplerian matrix."""
        return keplerian(probe)

    def mistakes(self) -> Iterator[Mistake]:
        """Those that change one entry need no name."""
        right = partial(oblate, variants=self.options.variant)
        yield Mistake("It has no J2 terms: it is the Keplerian matrix.", keplerian)
        yield Mistake(
            "Its J2 terms have the wrong sign.", lambda probe: right(probe.on(j2=-probe.orbit.j2))
        )
        yield Mistake(
            "It ignores the argument of perigee.", lambda probe: right(probe.on(argp=0.0))
        )
        yield Mistake(
            "Its final argument of perigee is only the drift. Add the initial one.",
            lambda probe: right(probe, kept=0.0),
        )
        yield Mistake(
            "Phi[dlambda, da] has 3/2 κ E P, where 7/2 κ E P belongs.",
            lambda probe: (
                right(probe) + _in_the_drift(-4 / 7 * (right(probe) - keplerian(probe))[1, 0])
            ),
        )
        yield Mistake(
            "Phi[dlambda, da] has η where the mean motion n belongs.",
            lambda probe: (
                right(probe)
                + _in_the_drift(1.5 * (probe.angle - math.sqrt(1 - probe.orbit.e**2) * probe.time))
            ),
        )


def _in_the_drift(change: float) -> Array:
    matrix = np.zeros((6, 6))
    matrix[1, 0] = change
    return matrix


def oblate(probe: Probe, variants: tuple[str, ...] = (), kept: float = 1.0) -> Array:
    """Φ from the start to t. `kept` scales the initial argument of perigee in the final one."""
    orbit = probe.orbit
    eta, cos, twice = math.sqrt(1 - orbit.e**2), math.cos(orbit.i), math.sin(2 * orbit.i)
    drift = 0.75 * orbit.j2 * (orbit.body_radius / orbit.a) ** 2 / eta**4 * probe.angle  # κ t
    p, q, e = 3 * cos**2 - 1, 5 * cos**2 - 1, 0.0 if NEAR_CIRCULAR in variants else orbit.e
    turned = 0.0 if FROZEN in variants else q * drift
    first, last = (
        e * np.array([math.cos(angle), math.sin(angle)])
        for angle in (orbit.argp, kept * orbit.argp + turned)
    )
    growth = np.array([-3.5, 0, *(4 * first / eta**2), 0, 0])  # δκ/κ
    tilt, along = np.eye(6)[4] * twice, np.array([0, 0, *first, 0, 0])
    matrix = keplerian(probe)
    if ETA_LAMBDA in variants:
        matrix[1] += drift * (2 * eta * p * growth - p * along / eta - 7 * eta * tilt)
    else:
        matrix[1] += drift * ((1 + eta) * p * growth - p * along / eta - (4 + 3 * eta) * tilt)
    sine, cosine = math.sin(q * drift), math.cos(q * drift)
    matrix[2:4, 2:4] = [[cosine, -sine], [sine, cosine]]
    matrix[2:4] += drift * np.outer([-last[1], last[0]], q * growth - 5 * tilt)
    matrix[5] += drift * (2 * math.sin(orbit.i) ** 2 * np.eye(6)[4] - twice * growth)
    return matrix
