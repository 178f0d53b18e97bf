"""Code that finds the burns to reach the origin at a set time."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.gate import suite
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.base import Form, unit_transition
from cwverify.gate.forms.samples import Samples
from cwverify.gate.probe import Probe
from cwverify.gate.signatures.layout import NAMES

_HOP = (0.0, -1000.0, 0.0)
# Orbits and start position. The first four have solutions, and the others have none.
_SINGULAR = {
    "half-hop": (0.5, _HOP),
    "half-in-plane": (0.5, (130.0, -470.0, 0.0)),
    "whole-hop": (1.0, _HOP),
    "three-halves-hop": (1.5, _HOP),
    "half-unreachable": (0.5, (0.0, -1000.0, 10.0)),
    "whole-unreachable": (1.0, (100.0, -1000.0, 0.0)),
    "in-plane-unreachable": (suite.IN_PLANE_SINGULAR, _HOP),
}
_RTN_PARTS = ([0, 1, 3, 4], [2, 5])


class Targeting(Form):
    """The departure velocity or burn in rows 0 to 2, and the arrival burn in rows 3 to 5."""

    output_powers = (1,) * 6

    def matrix(self, declaration: Declaration, angles: Array) -> Array:
        """Not finite at singular times, where answers are judged by their miss instead."""
        phi = unit_transition(angles)
        (a, b), (c, d) = np.moveaxis(phi[..., :2, 3:5], (-2, -1), (0, 1))
        inverse, result = np.zeros((*a.shape, 3, 3)), np.zeros_like(phi)
        inverse[..., :2, :2] = np.moveaxis(
            np.array([[d, -b], [-c, a]]) / (a * d - b * c), (0, 1), (-2, -1)
        )
        inverse[..., 2, 2] = 1 / phi[..., 2, 5]
        result[..., :3, :3] = -inverse @ phi[..., :3, :3]
        result[..., 3:, :3] = -phi[..., 3:, :3] - phi[..., 3:, 3:6] @ result[..., :3, :3]
        result[..., :3, 3:6] = 0 if declaration.signature.returns == "v0" else -np.eye(3)
        return result

    def probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Ordinary transfers on every orbit, then the singular times exactly."""
        timed = declaration.signature.takes("t")
        yield from suite.matrix_probes(declaration, timed)
        if timed:
            yield from suite.at_times(declaration, "tiny-time", [0.004], orbits=True)
            yield from suite.at_times(declaration, "fractional-time", [723.375, 1427.984375])
            yield from suite.at_times(declaration, "many-orbits", [1.21, 3.3, 9.87], orbits=True)
            yield from self._singular_probes(declaration)

    def entry_name(self, declaration: Declaration, row: int, column: int) -> str:
        """Such as dv1[x, y], the effect of y on the first burn's x."""
        part = declaration.signature.returns.split(", ")[row // 3]
        return f"{part}[{NAMES[row % 3]}, {NAMES[column]}]"

    def sizes(self, seen: Samples, strict: bool) -> Array:
        """The answer inherits the transition matrix's rounding, which grows with time."""
        growth = np.maximum(1.0, np.abs(seen.angles))[:, None]
        return super().sizes(seen, strict) * growth

    def errors(self, seen: Samples, strict: bool) -> Array:
        """At a singular time there may be many right answers, so the miss is what counts."""
        errors = super().errors(seen, strict)
        singular = seen.checks == "singular-times"
        if singular.any():
            errors[singular] = self._relative_misses(seen.where(singular))
        return errors

    def flown(self, seen: Samples) -> tuple[Array, Array]:
        """The state after departure, and where exact CW then ends: (O, 6), declared axes, n = 1."""
        start = seen.inputs[:, :6].copy()
        start[:, 3:] *= seen.declaration.signature.returns != "v0"
        start[:, 3:] += np.nan_to_num(seen.outputs[:, :3])
        rotation = seen.declaration.layout.rotation[:6, :6]
        phi = rotation @ unit_transition(seen.angles)[..., :6] @ rotation.T
        end = np.einsum("oij,oj->oi", phi, start)
        end[:, 3:] = np.nan_to_num(end[:, 3:] + seen.outputs[:, 3:])
        return start, end

    def _relative_misses(self, seen: Samples) -> Array:
        """Each part by its own size, so a huge cross-track burn excuses nothing in the plane."""
        rotation = seen.declaration.layout.rotation[:6, :6]
        start, end = (states @ rotation for states in self.flown(seen))
        errors, least = np.zeros_like(end), 1e-3 * norm(seen.inputs)
        for part in _RTN_PARTS:
            size = np.maximum(norm(start[:, part]), least) * np.abs(seen.angles)
            errors[:, part] = np.abs(end[:, part]) / size[:, None]
        return np.asarray(errors @ np.abs(rotation.T))

    def _singular_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Once for each Earth that the code may hold, since each has its own period."""
        site = suite.sites(declaration)[0]
        base = next(suite.mixed(declaration, "", site, 1.0))
        calls = declaration.encode([base])
        for number, earth in enumerate(declaration.earths(), 1):
            n = float(replace(declaration, earth=earth).decode(calls, 1).n[0])
            for label, (orbits, position) in _SINGULAR.items():
                if position[2] and len(declaration.layout.order) < 6:
                    continue
                inputs = np.concatenate([position, base.inputs[3:]])
                setting, time = f"singular-times/{number}", orbits * math.tau / n
                yield Probe(setting, label, site, time, inputs, may_refuse=True, earth=earth)
