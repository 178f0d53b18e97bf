"""Code typed faithfully from a misprinted page fails, and exactly the misprints are named."""

from math import cos, sin

import numpy as np
import pytest

import cwverify
from support.candidates import FLOW, PHI, blocks, evaluate, in_axes, stm

pytestmark = pytest.mark.usefixtures("no_flights")


def diagnose(code, signature, **options):
    result = cwverify.check(code, signature, **options)
    assert not result.passed
    causes = result.targets[0].causes
    return {entry for cause in causes for entry in cause.entries}, " ".join(str(result).split())


HOHMANN_PAPER = {
    "48, a lost dot": (
        {(0, 1): PHI[0, 4], (0, 4): []},
        {"Phi[x, y]", "Phi[x, vy]"},
        "Phi[x, vy] is missing",
    ),
    "54 (2,5)": (
        {(1, 4): [(-4, "sin", -1), (3, "nt", -1)]},
        {"Phi[y, vy]"},
        "has the wrong sign",
    ),
    "45 and 54 (6,3)": (
        {(5, 2): [(1, "sin", 1)]},
        {"Phi[vz, z]"},
        "has the wrong sign: it behaves as +n sin(nt), and should be -n sin(nt)",
    ),
    "60, a copy of 59": (
        {(0, 4): [], (1, 3): PHI[1, 0], (1, 4): PHI[1, 1], (2, 5): PHI[2, 2]},
        {"Phi[x, vy]", "Phi[y, vx]", "Phi[y, vy]", "Phi[z, vz]"},
        "behaves as +cos(nt), and should be +sin(nt)/n",
    ),
    "62, a term in the next cell": (
        {(4, 4): [(4, "cos", 0)], (4, 5): [(-3, "1", 0)]},
        {"Phi[vy, vy]", "Phi[vy, vz]"},
        "behaves as -3, and should be 0",
    ),
}


@pytest.mark.parametrize("equation", HOHMANN_PAPER)
@pytest.mark.parametrize("signature", ["n, t -> stm", "n, t -> blocks", "x, n, t -> state"])
def test_the_hohmann_papers_matrices(equation, signature):
    misprints, entries, words = HOHMANN_PAPER[equation]
    code = {
        "stm": lambda n, t: stm(n, t, PHI | misprints),
        "blocks": lambda n, t: blocks(stm(n, t, PHI | misprints)),
        "state": lambda x, n, t: stm(n, t, PHI | misprints) @ x,
    }[signature.split()[-1]]
    blamed, report = diagnose(code, signature)
    assert blamed == entries
    assert words in report


def castello(x, n, t, misprinted):
    (x0, y0, _, vx0, vy0, _), s, c = x, sin(n * t), cos(n * t)
    position, drift = stm(n, t)[:3] @ x, -3 * (vy0 + 2 * n * x0)
    if misprinted == "x":
        position[0] = (4 * x0 + 2 * vy0 / n) * c + (-3 * x0 - 2 * vy0 / n) * s
    else:
        position[1] = y0 - 2 * vx0 / n * drift * t + (6 * x0 + 4 * vy0 / n) * s + 2 * vx0 / n * c
    return position


def test_castellos_radial_solution():
    blamed, report = diagnose(lambda x, n, t: castello(x, n, t, "x"), "x, n, t -> position")
    assert blamed == {"Phi[x, x]", "Phi[x, vx]", "Phi[x, vy]"}
    assert "Phi[x, vx] is missing" in report


def test_castellos_along_track_solution_lacks_a_plus_sign():
    blamed, report = diagnose(lambda x, n, t: castello(x, n, t, "y"), "x, n, t -> position")
    assert "answer for y is not linear" in report
    assert "product of two inputs" in report
    assert all(entry.startswith("Phi[y") for entry in blamed)


def rules_of_thumb(x, u, n, t, misprint):
    """The constant-thrust solution in lvlh, plus what the misprint adds."""
    return in_axes(evaluate(FLOW, n, t), "+t,-n,-r") @ np.r_[x, u] + misprint(*u, n, t)


RULES_OF_THUMB = {
    "A.2, +1.5 ax t^2 and +3 ax t": (
        lambda ax, ay, az, n, t: np.array([3 * ax * t * t, 0, 0, 6 * ax * t, 0, 0]),
        {"Gamma[x, ux]", "Gamma[vx, ux]"},
    ),
    "case 4, ax for az": (
        lambda ax, ay, az, n, t: np.array([0, 0, (ax - az) / n**2, 0, 0, 0]),
        {"Gamma[z, ux]", "Gamma[z, uz]"},
    ),
    "case 6, a squared rate": (
        lambda ax, ay, az, n, t: np.array([0, 0, 2 * ax * t * (1 / n - 1 / n**2), 0, 0, 0]),
        {"Gamma[z, ux]"},
    ),
}


@pytest.mark.parametrize("place", RULES_OF_THUMB)
def test_the_rules_of_thumb_under_thrust(place):
    misprint, entries = RULES_OF_THUMB[place]
    blamed, _ = diagnose(
        lambda x, u, n, t: rules_of_thumb(x, u, n, t, misprint), "x, u, n, t -> state", axes="lvlh"
    )
    assert blamed == entries


def thesis_a(n):
    lower = [[3 * n * n, 0, 0, 2 * n, 0, 0], [0, 0, -2 * n, 0, 0, 0], [0, 0, -n * n, 0, 0, 0]]
    return np.vstack([np.eye(3, 6, k=2), lower])


def test_the_thesis_misplaced_entries_of_a():
    blamed, _ = diagnose(thesis_a, "n -> A")
    kinematic = {f"A[{a}, {b}]" for a, b in [("x", "z"), ("y", "vx"), ("z", "vy")]}
    kinematic |= {f"A[{a}, v{a}]" for a in "xyz"}
    assert blamed == kinematic | {"A[vx, vx]", "A[vx, vy]", "A[vy, z]", "A[vy, vx]"}


def test_the_thesis_five_rows_of_b():
    _, report = diagnose(lambda n: (thesis_a(n), np.eye(5, 3, k=-2)), "n -> A, B")
    assert "wrong shape" in report
    assert "(5, 3)" in report


def test_the_thesis_planar_matrix_lost_a_division():
    def planar(n, t):
        whole = stm(n, t, PHI | {(1, 4): [(4, "sin", 0), (-3, "nt", -1)]})
        return whole[np.ix_([0, 1, 3, 4], [0, 1, 3, 4])]

    blamed, report = diagnose(planar, "n, t -> stm", order="x,y,vx,vy")
    assert blamed == {"Phi[y, vy]"}
    assert "behaves as -3 t + 4 sin(nt)," in report
