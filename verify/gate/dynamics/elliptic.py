"""Linear motion about an ellipse: Tschauner and Hempel's equations, and their solution."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit, PolarMotion
from cwverify.gate.dynamics.base import Dynamics, short_arcs, with_thrust
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import (
    SCALED_STATE,
    Space,
)
from cwverify.gate.reference import (
    Formula,
    Mistake,
    is_told_eccentricity,
)
from cwverify.models.dynamics.yamanaka_ankersen import YamanakaAnkersen

_MODEL = YamanakaAnkersen()
_SCALED_ONLY = "If its state is meant to be the scaled one, say so with --coordinates scaled."


class Elliptic(Dynamics):
    """Its transition matrix is Yamanaka and Ankersen's."""

    name = "elliptic"
    title = "the Tschauner-Hempel equations"
    outputs = (
        *("stm", "blocks", "rr", "rv", "vr", "vv", "fundamental", "state", "r", "v", "position"),
        *("trajectory", "Ad", "Bd", "A", "B", "derivative", "acceleration", "v0", "dv1", "dv2"),
    )
    coordinates = ("rectilinear", "scaled")

    @property
    def is_scaled(self) -> bool:
        """Whether the state is the position times 1 + e cos ν, and its derivative by ν."""
        return self.options.coordinates == "scaled"

    @property
    def spaces(self) -> tuple[Space, Space]:
        """The rates of a scaled state are by ν, and so have no time in their unit either."""
        return (SCALED_STATE, SCALED_STATE) if self.is_scaled else super().spaces

    @property
    def needs_orbit_size(self) -> bool:
        """Scaled coordinates need none, unless there is a time."""
        return not self.is_scaled or self.signature.takes("t")

    def formulas(self) -> list[Formula]:
        """The equations, or their solution."""
        if self.is_scaled:
            return [_scaled_system if self.form.gives_rates else scaled_transition]
        if self.holds_thrust:
            return [thrusting_transition]
        return [system if self.form.gives_rates else transition]

    def problem(self) -> str:
        """A circle would show nothing that CW's probes do not."""
        if not is_told_eccentricity(self.signature):
            return "elliptic dynamics need the eccentricity. Add e, or the target's state as chief."
        has_thrust = self.signature.takes("u") or self.signature.gives("B", "Bd")
        if self.is_scaled and (self.form.gives_burns or has_thrust):
            return "scaled coordinates have no burns and no thrust here. Leave those out."
        return ""

    def mistakes(self) -> Iterator[Mistake]:
        """Each is exact at e = 0."""
        (right,) = self.formulas()
        yield Mistake(
            "It ignores the eccentricity: it is CW.", lambda probe: right(probe.on(e=0.0))
        )
        yield Mistake(
            "It takes the true anomaly where the mean one is meant, or the other way round.",
            lambda probe: right(probe.on(nu0=probe.orbit.mean0)),
        )
        yield Mistake(
            "It ignores the anomaly, and always starts at periapsis.",
            lambda probe: right(probe.on(nu0=0.0)),
        )
        if self.is_scaled:
            return
        if self.form.gives_rates:
            yield from _wrong_systems()
        else:
            yield from _wrong_scalings()


def system(probe: Probe) -> Array:
    """[A, B] at the time t."""
    return with_thrust(_MODEL.system(probe.orbit.unit, probe.angle))


def transition(probe: Probe) -> Array:
    """Φ from the start to t."""
    return _transition(probe.orbit.unit, probe.angle)


@lru_cache(maxsize=256)
def _transition(orbit: Orbit, angle: float) -> Array:
    return _MODEL.transition(orbit, angle)


def thrusting_transition(probe: Probe) -> Array:
    """[Φ, Γ] from the start to t."""
    return np.hstack([transition(probe), _thrust_response(probe.orbit.unit, probe.angle)])


@lru_cache(maxsize=256)
def _thrust_response(orbit: Orbit, angle: float) -> Array:
    """Γ = Φ(t) ∫ Φ(s)⁻¹ B ds, by Gauss's rule on each arc."""
    edges = short_arcs(orbit, angle)
    roots, weights = np.polynomial.legendre.leggauss(12)
    halves = np.diff(edges)[:, None] / 2
    times = (edges[:-1, None] + halves * (1 + roots)).ravel()
    at_the_start = np.linalg.inv(_MODEL.transition(orbit, times))[..., 3:]
    return _transition(orbit, angle) @ np.tensordot((halves * weights).ravel(), at_the_start, 1)


def scaled_transition(probe: Probe) -> Array:
    """Φ for the scaled state."""
    first, last = (_scaling(probe.orbit.e, place) for place in (probe.first, probe.now))
    return np.asarray(last @ transition(probe) @ np.linalg.inv(first))


def _scaled_system(probe: Probe) -> Array:
    matrix = np.eye(6, k=3)
    matrix[3, [0, 4]] = 3 / (1 + probe.orbit.e * math.cos(probe.now.true_anomaly)), 2
    matrix[4, 3], matrix[5, 2] = -2, -1
    return matrix


def _scaling(e: float, place: PolarMotion, slope: float = 1.0, closeness: bool = True) -> Array:
    """From a state to the scaled one. The last two leave out its parts, as mistakes do."""
    rho = 1 + e * math.cos(place.true_anomaly) * closeness
    rows = [[rho, 0], [-slope * e * math.sin(place.true_anomaly), rho / place.angular_rate]]
    return np.kron(np.array(rows, dtype=float), np.eye(3))


def _scaled_as_si(probe: Probe) -> Array:
    """Its derivatives by ν are taken for velocities."""
    units = np.repeat([1.0, probe.orbit.n], 3)
    return np.asarray(scaled_transition(probe) * units / units[:, None])


def _wrong_scalings() -> Iterator[Mistake]:
    def rescaled(first: Formula, last: Formula) -> Formula:
        return lambda probe: np.asarray(
            np.linalg.solve(last(probe), scaled_transition(probe) @ first(probe))
        )

    def at(end: str, slope: float = 1.0, closeness: bool = True) -> Formula:
        return lambda probe: _scaling(probe.orbit.e, getattr(probe, end), slope, closeness)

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
        def formula(probe: Probe) -> Array:
            matrix = system(probe)
            matrix[3:, :3] += np.diag([2.0, -1.0, -1.0]) * (pull(probe) - probe.now.radius**-3)
            matrix[[3, 4], [1, 0]] *= rate_change
            return matrix

        return formula

    upside_down = (
        "The gravity gradient is upside down: it has n²(r/a)³ where μ/r³ = n²(a/r)³ belongs."
    )
    yield Mistake(upside_down, with_terms(lambda probe: probe.now.radius**3, 1))
    yield Mistake(
        "It has the frame's rate squared for μ/r³.",
        with_terms(lambda probe: probe.now.angular_rate**2, 1),
    )
    for factor, words in ((0, "is left out"), (-1, "has the wrong sign")):
        message = f"The frame's angular acceleration {words}."
        yield Mistake(message, with_terms(lambda probe: probe.now.radius**-3, factor))
