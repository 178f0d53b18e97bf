"""Between the quasi-nonsingular relative elements and a relative or an inertial state.

They are δa = Δa/a, δλ = Δu + ΔΩ cos i with u = M + ω, Δ(e cos ω), Δ(e sin ω), Δi and ΔΩ sin i.
"""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.inertial import gap_matrix
from cwverify.gate.forms.base import Conversion
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.quantities.spaces import (
    ELEMENTS,
    INERTIAL_STATE,
    STATE,
    STATE_AND_THRUST,
    Space,
)
from cwverify.gate.reference import (
    ETA_LAMBDA,
    ETA_LAMBDA_MEANS,
    NEAR_CIRCULAR,
    Formula,
    Mistake,
    is_told_eccentricity,
)

_STEP = 1e-30  # imaginary, so that a derivative takes no difference
_CONVERGED = 1e-14


class RelativeElements(Conversion):
    """Code may be the linear map or the exact one."""

    name = "relative-elements"
    title = "the conversion of relative elements"
    outputs = ("roe", "state", "r", "v", "position", "deputy", "rd", "vd", "to_rtn", "to_roe")
    variants: ClassVar[Mapping[str, str]] = {
        NEAR_CIRCULAR: "It is the map for a circle, at the target's mean argument of latitude.",
        ETA_LAMBDA: ETA_LAMBDA_MEANS,
    }
    depends_on = ("e", "nu0", "argp")
    is_linear = False

    @classmethod
    def claims(cls, signature: Signature, options: Options) -> bool:
        """It has elements on one side only, and nothing says that it moves them through time."""
        has_one_side = signature.takes("roe") != signature.gives("roe")
        moves = signature.takes("t") or options.step or options.dynamics.startswith("roe")
        return signature.gives("to_rtn", "to_roe") or (has_one_side and not moves)

    @property
    def spaces(self) -> tuple[Space, Space]:
        """A returned δλ may be wrapped to one turn."""
        if self.signature.gives("roe"):
            return STATE_AND_THRUST, ELEMENTS._replace(angles=(1,))
        if self.signature.gives("to_roe"):
            return STATE_AND_THRUST, ELEMENTS
        return ELEMENTS, INERTIAL_STATE if self.signature.gives("deputy", "rd", "vd") else STATE

    def formulas(self) -> list[Formula]:
        """A variant or a matrix can only be linear."""
        if self.options.variant or self.signature.returns_matrices:
            return [self._linear]
        return [self._linear, self._exact]

    def problem(self) -> str:
        """About an ellipse, the node's place matters."""
        takes, is_circular = (
            self.signature.takes,
            NEAR_CIRCULAR in self.options.variant,
        )
        if is_told_eccentricity(self.signature) and not (takes("i", "chief", "rc") or is_circular):
            return f"about an ellipse the map needs i. Add it, or say --variant {NEAR_CIRCULAR}."
        return ""

    def rounding(self, probe: Probe) -> float:
        """Right code may go by way of classical elements, which are blurred near a circle."""
        return 100 * super().rounding(probe)

    def mistakes(self) -> Iterator[Mistake]:
        """It is easy to pass the wrong angle."""
        yield Mistake(
            "It ignores the argument of perigee.", lambda probe: self._linear(probe.on(argp=0.0))
        )

    def _linear(self, probe: Probe) -> Array:
        (source, result), frame = self.spaces, _frame(probe)
        if NEAR_CIRCULAR in self.options.variant:
            probe = probe.on(e=0.0, nu0=probe.orbit.mean0)
        to_rtn = np.linalg.solve(_frame(probe), _slope(probe.orbit))
        if ETA_LAMBDA in self.options.variant:
            to_rtn = to_rtn @ np.linalg.inv(_to_eta_lambda(probe))
        if source != ELEMENTS:
            return np.asarray(np.linalg.inv(to_rtn))
        return np.asarray(frame @ to_rtn if result == INERTIAL_STATE else to_rtn)

    def _exact(self, probe: Probe) -> Array:
        source, result = self.spaces
        if source != ELEMENTS:
            return _exact_elements(probe)
        gap = _gap(probe.orbit, probe.inputs[:6])
        return gap if result == INERTIAL_STATE else np.asarray(np.linalg.solve(_frame(probe), gap))


def _frame(probe: Probe) -> Array:
    return gap_matrix(probe.orbit.unit_state)


def _to_eta_lambda(probe: Probe) -> Array:
    """It adds (η - 1)(δω + δΩ cos i), where e² δω = ex δey - ey δex."""
    matrix, share = np.eye(6), -probe.orbit.e / (1 + math.sqrt(1 - probe.orbit.e**2))
    matrix[1, 2:4] = -share * math.sin(probe.orbit.argp), share * math.cos(probe.orbit.argp)
    matrix[1, 5] = share * probe.orbit.e / math.tan(probe.orbit.i)
    return matrix


def _exact_elements(probe: Probe) -> Array:
    """The chord method, which gains as many digits a step as the separation is small."""
    wanted, elements = _frame(probe) @ probe.unit_inputs[:6], np.zeros(6)
    for _ in range(40):
        step = np.linalg.solve(_slope(probe.orbit), wanted - _gap(probe.orbit, elements))
        elements = elements + step
        if np.abs(step).max() < _CONVERGED:
            break
    return elements


@lru_cache(maxsize=128)
def _slope(orbit: TargetOrbit) -> Array:
    return np.transpose([_deputy(orbit, 1j * _STEP * unit).imag / _STEP for unit in np.eye(6)])


def _gap(orbit: TargetOrbit, elements: Array) -> Array:
    return np.asarray(_deputy(orbit, elements) - _deputy(orbit, np.zeros(6)))


def _deputy(orbit: TargetOrbit, elements: Any) -> Any:
    """The inertial state of a chaser with these relative elements, which may be complex."""
    e, argp, tilt = orbit.e, orbit.argp, orbit.i
    size, turn = 1 + elements[0], elements[5] / math.sin(tilt)
    latitude = argp + orbit.mean0 + elements[1] - turn * math.cos(tilt)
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
