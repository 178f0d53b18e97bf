"""Linear motion about an ellipse: Tschauner and Hempel's equations, and their solution."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit, PolarMotion
from cwverify.gate.declaration import Declaration
from cwverify.gate.quantities.table import mean_anomaly
from cwverify.gate.reference import Dynamics, Formula, Mistake, Space, forced, widened
from cwverify.gate.suites.ellipses import Scene, is_told_eccentricity
from cwverify.models.dynamics.yamanaka_ankersen import YamanakaAnkersen

_MODEL = YamanakaAnkersen()
_SCALED_ONLY = "If its state is meant to be the scaled one, say so with --coordinates scaled."


class Elliptic(Dynamics):
    """Its transition matrix is Yamanaka and Ankersen's."""

    name = "elliptic"
    title = "the Tschauner-Hempel equations"
    outputs = (
        *("stm", "blocks", "rr", "rv", "vr", "vv", "fundamental", "state", "r", "v", "position"),
        *("trajectory", "A", "B", "derivative", "acceleration", "v0", "dv1", "dv2"),
    )

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """Targeting is worked out from the transition matrix."""
        if self.spaces(declaration)[0] == "scaled":
            return [_scaled_system if declaration.form == "system" else scaled_transition]
        return [system if declaration.form == "system" else transition]

    def spaces(self, declaration: Declaration) -> tuple[Space, Space]:
        """The same, in and out."""
        space: Space = "scaled" if declaration.options.coordinates == "scaled" else "state"
        return space, space

    def problem(self, declaration: Declaration) -> str:
        """A circle would show nothing that CW's gate does not."""
        if not is_told_eccentricity(declaration):
            return "elliptic dynamics need the eccentricity. Add e, or the target's state as chief."
        if declaration.options.coordinates == "scaled" and (
            declaration.form == "targeting" or max(declaration.columns) > 5
        ):
            return "scaled coordinates have no burns and no thrust here. Leave those out."
        return ""

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """Each is exact at e = 0."""
        (right,) = self.formulas(declaration)
        yield Mistake("It ignores the eccentricity: it is CW.", lambda s: right(replace(s, e=0.0)))
        yield Mistake(
            "It takes the true anomaly where the mean one is meant, or the other way round.",
            lambda s: right(replace(s, nu0=mean_anomaly(s.e, s.nu0))),
        )
        yield Mistake(
            "It ignores the anomaly, and always starts at periapsis.",
            lambda s: right(replace(s, nu0=0.0)),
        )
        if self.spaces(declaration)[0] == "scaled":
            return
        if declaration.form == "system":
            yield from _wrong_systems()
        else:
            yield from _wrong_scalings()


def system(scene: Scene) -> Array:
    """[A, B] at the time t."""
    return forced(_MODEL.system(scene.orbit, scene.angle))


def transition(scene: Scene) -> Array:
    """Φ from the start to t."""
    return _transition(scene.orbit, scene.angle)


@lru_cache(maxsize=256)
def _transition(orbit: Orbit, angle: float) -> Array:
    return widened(_MODEL.transition(orbit, angle))


def scaled_transition(scene: Scene) -> Array:
    """The same for the scaled state."""
    first, last = (_scaling(scene.e, place) for place in (scene.first, scene.now))
    return widened(last @ transition(scene)[:, :6] @ np.linalg.inv(first))


def _scaled_system(scene: Scene) -> Array:
    matrix = np.eye(6, k=3)
    matrix[3, [0, 4]] = 3 / (1 + scene.e * math.cos(scene.now.true_anomaly)), 2
    matrix[4, 3], matrix[5, 2] = -2, -1
    return widened(matrix)


def _scaling(e: float, place: PolarMotion, slope: float = 1.0, closeness: bool = True) -> Array:
    """From a state to the scaled one. The last two leave out its parts, as mistakes do."""
    rho = 1 + e * math.cos(place.true_anomaly) * closeness
    rows = [[rho, 0], [-slope * e * math.sin(place.true_anomaly), rho / place.angular_rate]]
    return np.kron(np.array(rows, dtype=float), np.eye(3))


def _scaled_as_si(scene: Scene) -> Array:
    """Its derivatives by ν are taken for velocities."""
    units = np.repeat([1.0, scene.site.n], 3)
    return widened(scaled_transition(scene)[:, :6] * units / units[:, None])


def _wrong_scalings() -> Iterator[Mistake]:
    def rescaled(first: Formula, last: Formula) -> Formula:
        return lambda s: widened(np.linalg.solve(last(s), scaled_transition(s)[:, :6] @ first(s)))

    def at(end: str, slope: float = 1.0, closeness: bool = True) -> Formula:
        return lambda s: _scaling(s.e, getattr(s, end), slope, closeness)

    unscaled = "The state is never scaled by 1 + e cos ν, nor scaled back."
    yield Mistake(f"{unscaled} {_SCALED_ONLY}", _scaled_as_si)
    yield Mistake(unscaled, rescaled(at("first", 0, False), at("now", 0, False)))
    for first, last, where in (
        (0, 1, "at the start"),
        (1, 0, "at the end"),
        (0, 0, "at both ends"),
    ):
        message = f"The e sin ν term of the scaled velocity is dropped, {where}."
        yield Mistake(message, rescaled(at("first", first), at("now", last)))
    for end, words in (
        ("now", "start is scaled with the final"),
        ("first", "end is scaled back with the initial"),
    ):
        yield Mistake(f"The {words} anomaly.", rescaled(at(end), at(end)))


def _wrong_systems() -> Iterator[Mistake]:
    def with_terms(pull: Formula, rate_change: float) -> Formula:
        def formula(scene: Scene) -> Array:
            matrix = system(scene)
            matrix[3:, :3] += np.diag([2.0, -1.0, -1.0]) * (pull(scene) - scene.now.radius**-3)
            matrix[[3, 4], [1, 0]] *= rate_change
            return matrix

        return formula

    upside_down = (
        "The gravity gradient is upside down: it has n²(r/a)³ where μ/r³ = n²(a/r)³ belongs."
    )
    yield Mistake(upside_down, with_terms(lambda s: s.now.radius**3, 1))
    yield Mistake(
        "It has the frame's rate squared for μ/r³.", with_terms(lambda s: s.now.angular_rate**2, 1)
    )
    for factor, words in ((0, "is left out"), (-1, "has the wrong sign")):
        message = f"The frame's angular acceleration {words}."
        yield Mistake(message, with_terms(lambda s: s.now.radius**-3, factor))
