"""Between the quasi-nonsingular relative elements and a relative or an inertial state.

They are δa = Δa/a, δλ = Δu + ΔΩ cos i with u = M + ω, Δ(e cos ω), Δ(e sin ω), Δi and ΔΩ sin i.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.inertial import gap_matrix
from cwverify.frames.orbit import Orbit
from cwverify.gate.declaration import Declaration
from cwverify.gate.dynamics.roe_j2 import ETA_LAMBDA, NEAR_CIRCULAR, OblateElements
from cwverify.gate.quantities.table import mean_anomaly
from cwverify.gate.reference import Dynamics, Formula, Mistake, Space, widened
from cwverify.gate.suites.ellipses import Scene, is_told_eccentricity, target_state

_STEP = 1e-30  # imaginary, so that a derivative takes no difference


class RelativeElements(Dynamics):
    """Code may be the linear map or the exact one."""

    name = "relative-elements"
    title = "the conversion of relative elements"
    outputs = ("roe", "state", "r", "v", "position", "deputy", "rd", "vd", "to_rtn", "to_roe")
    variants: ClassVar[dict[str, str]] = {
        NEAR_CIRCULAR: "It is the map for a circle, at the target's mean argument of latitude.",
        ETA_LAMBDA: OblateElements.variants[ETA_LAMBDA],
    }
    is_conversion = True

    def spaces(self, declaration: Declaration) -> tuple[Space, Space]:
        """From the signature."""
        gives = declaration.signature.gives
        if gives("roe", "to_roe"):
            return "state", "roe"
        return "roe", "inertial" if gives("deputy", "rd", "vd") else "state"

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """A variant or a matrix can only be linear."""
        linear = self._linear(declaration, declaration.options.variant)
        if declaration.options.variant or declaration.signature.returns_matrices:
            return [linear]
        source, result = self.spaces(declaration)
        if source == "state":
            return [linear, _exact_elements]
        to_result = _frame if result == "state" else lambda scene: np.eye(6)
        return [linear, lambda s: np.linalg.solve(to_result(s), _gap(s.orbit, s.inputs[:6]))]

    def problem(self, declaration: Declaration) -> str:
        """About an ellipse, the node's place matters."""
        takes, is_circular = (
            declaration.signature.takes,
            NEAR_CIRCULAR in declaration.options.variant,
        )
        if is_told_eccentricity(declaration) and not (takes("i", "chief", "rc") or is_circular):
            return f"about an ellipse the map needs i. Add it, or say --variant {NEAR_CIRCULAR}."
        return ""

    def rounding(self, scene: Scene) -> float:
        """Right code may go by way of classical elements, which are blurred near a circle."""
        return 100 * super().rounding(scene)

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """It is easy to pass the wrong angle."""
        right = self._linear(declaration, declaration.options.variant)
        yield Mistake("It ignores the argument of perigee.", lambda s: right(replace(s, argp=0.0)))

    def _linear(self, declaration: Declaration, variants: tuple[str, ...]) -> Formula:
        source, result = self.spaces(declaration)

        def formula(scene: Scene) -> Array:
            frame = _frame(scene)
            if NEAR_CIRCULAR in variants:
                scene = replace(scene, e=0.0, nu0=mean_anomaly(scene.e, scene.nu0))
            to_rtn = np.linalg.solve(_frame(scene), _slope(scene.orbit))
            if ETA_LAMBDA in variants:
                to_rtn = to_rtn @ np.linalg.inv(_to_eta_lambda(scene))
            if source == "state":
                return widened(np.linalg.inv(to_rtn))
            return widened(frame @ to_rtn if result == "inertial" else to_rtn)

        return formula


def _frame(scene: Scene) -> Array:
    return gap_matrix(target_state(scene.orbit))


def _to_eta_lambda(scene: Scene) -> Array:
    """It adds (η - 1)(δω + δΩ cos i), where e² δω = ex δey - ey δex."""
    matrix, share = np.eye(6), -scene.e / (1 + math.sqrt(1 - scene.e**2))
    matrix[1, 2:4] = -share * math.sin(scene.argp), share * math.cos(scene.argp)
    matrix[1, 5] = share * scene.e / math.tan(scene.i)
    return matrix


def _exact_elements(scene: Scene) -> Array:
    """The chord method, which gains as many digits a step as the separation is small."""
    wanted, elements = _frame(scene) @ scene.inputs[:6], np.zeros(6)
    for _ in range(12):
        miss = wanted - _gap(scene.orbit, elements)
        elements = elements + np.linalg.solve(_slope(scene.orbit), miss)
    return elements


@lru_cache(maxsize=128)
def _slope(orbit: Orbit) -> Array:
    return np.transpose([_deputy(orbit, 1j * _STEP * unit).imag / _STEP for unit in np.eye(6)])


def _gap(orbit: Orbit, elements: Array) -> Array:
    return np.asarray(_deputy(orbit, elements) - _deputy(orbit, np.zeros(6)))


def _deputy(orbit: Orbit, elements: Any) -> Any:
    """The inertial state of a chaser with these relative elements, which may be complex."""
    e, argp, tilt = orbit.eccentricity, orbit.argument_of_periapsis, orbit.inclination
    size, turn = 1 + elements[0], elements[5] / math.sin(tilt)
    latitude = argp + mean_anomaly(e, orbit.true_anomaly) + elements[1] - turn * math.cos(tilt)
    ex, ey = e * math.cos(argp) + elements[2], e * math.sin(argp) + elements[3]
    position, velocity = _in_its_plane(ex, ey, latitude)
    node, tilt = orbit.raan + turn, tilt + elements[4]
    axes = np.array(
        [
            [np.cos(node), np.sin(node), 0],
            [-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)],
        ]
    )
    return np.concatenate([size * position @ axes, velocity @ axes / np.sqrt(size)])


def _in_its_plane(ex: Any, ey: Any, latitude: Any) -> tuple[Any, Any]:
    """From the node, with a = n = 1. `angle` is the eccentric anomaly plus ω."""
    angle = latitude + 0.85 * np.hypot(ex.real, ey.real) * np.sign(
        (ex * np.sin(latitude) - ey * np.cos(latitude)).real
    )
    for _ in range(12):
        sine, cosine = np.sin(angle), np.cos(angle)
        radius = 1 - ex * cosine - ey * sine
        angle = angle - (angle - ex * sine + ey * cosine - latitude) / radius
    beta = 1 / (1 + np.sqrt(1 - ex**2 - ey**2))
    shape = np.array([[1 - beta * ey**2, beta * ex * ey], [beta * ex * ey, 1 - beta * ex**2]])
    return shape @ [cosine, sine] - [ex, ey], shape @ [-sine, cosine] / radius
