"""Code that finds the burns to reach the origin, or an aim point, at a set time."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.base import Form, Precision, unit_transition
from cwverify.gate.forms.samples import Samples
from cwverify.gate.planets import Planet
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.layout import NAMES
from cwverify.gate.suites import suite_one, suite_two

_HOP = (0.0, -1000.0, 0.0)
# Orbits and start position. The first four have solutions, and the others have none.
_SINGULAR = {
    "half-hop": (0.5, _HOP),
    "half-in-plane": (0.5, (130.0, -470.0, 0.0)),
    "whole-hop": (1.0, _HOP),
    "three-halves-hop": (1.5, _HOP),
    "half-unreachable": (0.5, (0.0, -1000.0, 10.0)),
    "whole-unreachable": (1.0, (100.0, -1000.0, 0.0)),
    "in-plane-unreachable": (suite_one.IN_PLANE_SINGULAR, _HOP),
}
_NEARLY_SINGULAR = {"before-half": 0.4995, "after-whole": 1.001, "after-in-plane": 1.408}
_SHORT_TIMES = [0.125, 1.0, 8.0], [1.0, 8.0, 128.0]  # s, on the lowest and the highest orbit
_GOAL = np.array([-40.0, 90.0, 25.0, 0.03, -0.05, 0.02])
_RTN_PARTS = ([0, 1, 3, 4], [2, 5])


class Targeting(Form):
    """The departure velocity or burn in rows 0 to 2, and the arrival burn in rows 3 to 5."""

    output_powers = (1,) * 6

    def matrix(self, declaration: Declaration, angles: Array) -> Array:
        """Not finite at singular times, where answers are judged by their miss instead."""
        phi = unit_transition(angles)
        inverse, result = _inverse_of_rv(phi), np.zeros_like(phi)
        result[..., :3, :3] = -inverse @ phi[..., :3, :3]
        result[..., 3:, :3] = -phi[..., 3:, :3] - phi[..., 3:, 3:6] @ result[..., :3, :3]
        result[..., :3, 3:6] = 0 if declaration.signature.gives("v0") else -np.eye(3)
        return result

    def first_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Ordinary transfers on every orbit, then the singular times exactly."""
        timed = declaration.signature.takes("t")
        yield from suite_one.matrix_probes(declaration, timed)
        yield from self._goal_probes(declaration, timed)
        if timed:
            yield from suite_one.at_times(declaration, "tiny-time", [0.004], orbits=True)
            yield from suite_one.at_times(declaration, "fractional-time", [723.375, 1427.984375])
            yield from suite_one.at_times(
                declaration, "many-orbits", [1.21, 3.3, 9.87], orbits=True
            )
            for number, earth in enumerate(declaration.earths(usual_only=True), 1):
                yield from self.singular_probes(declaration, earth, str(number))

    def added_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Aim points, other starts and orbits, and very short or nearly singular transfers."""
        yield from suite_two.of_any_flight(declaration, _SHORT_TIMES, math.inf)
        if declaration.signature.takes("t"):
            site = suite_one.sites(declaration)[0]
            (base,) = suite_one.mixed(
                declaration, "", site, suite_two.first_time(declaration, site)
            )
            for label, orbits in _NEARLY_SINGULAR.items():
                time = round(orbits * math.tau / site.n, 3)
                yield replace(
                    base, setting="singular-times/near", label=label, time=time, may_refuse=True
                )
            yield from (replace(p, may_refuse=True) for p in suite_two.long_times(declaration))

    def aimed(self, seen: Samples) -> Array:
        """The departure changes by Φrv⁻¹·rf, and the arrival must then also reach vf."""
        rotation, effect = seen.declaration.layout.rotation[:6, :6], np.zeros((len(seen), 6))
        if (chosen := seen.goals.any(axis=1)).any():
            phi, goals = unit_transition(seen.angles[chosen]), seen.goals[chosen] @ rotation
            first = np.einsum("oij,oj->oi", _inverse_of_rv(phi), goals[:, :3])
            second = goals[:, 3:] - np.einsum("oij,oj->oi", phi[:, 3:, 3:6], first)
            effect[chosen] = np.hstack([first, second]) @ rotation.T
        return effect

    def rounding(self, seen: Samples, precision: Precision) -> Array:
        """The textbook determinant, 8 (1 - cos nt) - 3 nt sin nt, cancels to (nt)²."""
        cancelling = 4 + 2 / seen.angles[:, None] ** 2
        return np.asarray(precision.rounding * cancelling * self.sizes(seen, True) * np.ones(6))

    def entry_name(self, declaration: Declaration, row: int, column: int) -> str:
        """Such as dv1[x, y], the effect of y on the first burn's x."""
        part = "dv2" if row >= 3 else "v0" if declaration.signature.gives("v0") else "dv1"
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
            shows_departure = seen.declaration.rows[0] < 3
            errors[singular] = self._relative_misses(seen.where(singular)) * shows_departure
        return errors

    def flown(self, seen: Samples) -> tuple[Array, Array]:
        """The state after departure, and where exact CW then ends: (O, 6), declared axes, n = 1."""
        start = seen.inputs[:, :6].copy()
        start[:, 3:] *= not seen.declaration.signature.gives("v0")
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

    def singular_probes(
        self, declaration: Declaration, earth: Planet, name: str
    ) -> Iterator[Probe]:
        """For one Earth that the code may hold, since each has its own period."""
        site = suite_one.sites(declaration)[0]
        base = next(suite_one.mixed(declaration, "", site, 1.0))
        n = float(replace(declaration, earth=earth).decode(declaration.encode([base]), 1).n[0])
        n = site.n if declaration.time_is_angle else n
        for label, (orbits, position) in _SINGULAR.items():
            if position[2] and len(declaration.layout.order) < 6:
                continue
            inputs = np.concatenate([position, base.inputs[3:]])
            setting, time = f"singular-times/{name}", orbits * math.tau / n
            yield Probe(setting, label, site, time, inputs, may_refuse=True, earth=earth)

    def _goal_probes(self, declaration: Declaration, timed: bool) -> Iterator[Probe]:
        """Each part of the aim point alone, and then all of it, from a moving start."""
        layout, every = declaration.layout, suite_one.sites(declaration)
        aimed = [k for name in declaration.signature.arguments for k in layout.aimed_by(name)]
        usable = np.abs(layout.rotation[:6, :6].T) @ np.isin(np.arange(6), aimed)
        for number, site in enumerate(dict.fromkeys((every[0], every[-1])) if aimed else (), 1):
            time = suite_two.first_time(declaration, site)
            (base,) = suite_one.mixed(declaration, f"goal/{number}", site, time)
            for k in np.flatnonzero(usable):
                yield replace(
                    base, label=NAMES[k], inputs=0 * base.inputs, goal=_GOAL * np.eye(6)[k]
                )
            yield replace(base, goal=_GOAL * usable)
            yield replace(base, label="stay", goal=base.inputs[:6] * usable)
            if timed:
                later = suite_one.ordinary_times(declaration, site)["5"]
                yield replace(base, label="later", time=later, goal=-_GOAL * usable)


def _inverse_of_rv(phi: Array) -> Array:
    (a, b), (c, d) = np.moveaxis(phi[..., :2, 3:5], (-2, -1), (0, 1))
    inverse = np.zeros((*a.shape, 3, 3))
    inverse[..., :2, :2] = np.moveaxis(
        np.array([[d, -b], [-c, a]]) / (a * d - b * c), (0, 1), (-2, -1)
    )
    inverse[..., 2, 2] = 1 / phi[..., 2, 5]
    return inverse
