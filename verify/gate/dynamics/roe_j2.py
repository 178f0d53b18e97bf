"""Mean relative elements under J2.

Koenig, Guffanti and D'Amico, New State Transition Matrices for Spacecraft Relative Motion in
Perturbed Orbits (2017), give the matrix of the quasi-nonsingular elements.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.dynamics.roe import KeplerianElements, keplerian
from cwverify.gate.reference import Formula, Mistake, widened
from cwverify.gate.suites.ellipses import Scene, is_told_eccentricity

NEAR_CIRCULAR, ETA_LAMBDA, FROZEN = "near-circular", "eta-lambda", "frozen"


class OblateElements(KeplerianElements):
    """Its J2 terms are a thousandth of the whole, so they are judged on their own scale."""

    name = "roe-j2"
    title = "the J2 matrix of relative elements"
    outputs = ("stm", "roe", "state")
    variants: ClassVar[dict[str, str]] = {
        NEAR_CIRCULAR: "It leaves out the terms in the target's eccentricity vector.",
        ETA_LAMBDA: "Its δλ is δM + η (δω + δΩ cos i).",
        FROZEN: "It holds the target's eccentricity vector at its first value.",
    }
    stretch = 40.0
    has_j2 = True

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """A near-circular form may keep η, or take it as 1."""
        right = partial(oblate, variants=declaration.options.variant)
        circular: Formula = lambda scene: right(replace(scene, e=0.0))  # noqa: E731
        return [right, circular] if NEAR_CIRCULAR in declaration.options.variant else [right]

    def problem(self, declaration: Declaration) -> str:
        """Without e, it can only be the near-circular form."""
        if not declaration.signature.takes("i", "chief", "rc"):
            return "the J2 matrix needs the inclination. Add i to the signature."
        if not (is_told_eccentricity(declaration) or NEAR_CIRCULAR in declaration.options.variant):
            return f"it takes no eccentricity. If that is meant, say --variant {NEAR_CIRCULAR}."
        return ""

    def trivial(self, declaration: Declaration, scene: Scene) -> Array:
        """The Keplerian matrix."""
        return keplerian(scene)

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """Those that change one entry need no name."""
        right = partial(oblate, variants=declaration.options.variant)
        yield Mistake("It has no J2 terms: it is the Keplerian matrix.", keplerian)
        yield Mistake("Its J2 terms have the wrong sign.", lambda s: right(replace(s, j2=-s.j2)))
        yield Mistake("It ignores the argument of perigee.", lambda s: right(replace(s, argp=0.0)))
        yield Mistake(
            "Its final argument of perigee is only the drift. Add the initial one.",
            lambda s: right(s, kept=0.0),
        )
        yield Mistake(
            "Phi[dlambda, da] has 3/2 κ E P, where 7/2 κ E P belongs.",
            lambda s: right(s) + _in_the_drift(-4 / 7 * (right(s) - keplerian(s))[1, 0]),
        )
        yield Mistake(
            "Phi[dlambda, da] has η where the mean motion n belongs.",
            lambda s: right(s) + _in_the_drift(1.5 * (s.angle - math.sqrt(1 - s.e**2) * s.time)),
        )


def _in_the_drift(change: float) -> Array:
    matrix = np.zeros((6, 9))
    matrix[1, 0] = change
    return matrix


def oblate(scene: Scene, variants: tuple[str, ...] = (), kept: float = 1.0) -> Array:
    """Φ from the start to t. `kept` scales the initial argument of perigee in the final one."""
    eta, cos, twice = math.sqrt(1 - scene.e**2), math.cos(scene.i), math.sin(2 * scene.i)
    drift = 0.75 * scene.j2 * (scene.body_radius / scene.a) ** 2 / eta**4 * scene.angle  # κ t
    p, q, e = 3 * cos**2 - 1, 5 * cos**2 - 1, scene.e * (NEAR_CIRCULAR not in variants)
    first, last = (
        e * np.array([math.cos(angle), math.sin(angle)])
        for angle in (scene.argp, kept * scene.argp + q * drift * (FROZEN not in variants))
    )
    growth = np.array([-3.5, 0, *(4 * first / eta**2), 0, 0])  # δκ/κ
    tilt, along = np.eye(6)[4] * twice, np.array([0, 0, *first, 0, 0])
    matrix = keplerian(scene)[:, :6]
    if ETA_LAMBDA in variants:
        matrix[1] += drift * (2 * eta * p * growth - p * along / eta - 7 * eta * tilt)
    else:
        matrix[1] += drift * ((1 + eta) * p * growth - p * along / eta - (4 + 3 * eta) * tilt)
    sine, cosine = math.sin(q * drift), math.cos(q * drift)
    matrix[2:4, 2:4] = [[cosine, -sine], [sine, cosine]]
    matrix[2:4] += drift * np.outer([-last[1], last[0]], q * growth - 5 * tilt)
    matrix[5] += drift * (2 * math.sin(scene.i) ** 2 * np.eye(6)[4] - twice * growth)
    return widened(matrix)
