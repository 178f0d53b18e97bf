"""What the user says the candidate is, and so how its numbers map to physics and back."""

import math
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.errors import InputError
from cwverify.common.inputs.units import unit_in_si
from cwverify.frames.axes import RTN
from cwverify.frames.bodies import EARTH
from cwverify.frames.inertial import rtn_frame
from cwverify.gate.options import Options
from cwverify.gate.probe import Earth, Probe
from cwverify.gate.signatures.layout import (
    FULL_ORDER,
    Layout,
    Part,
    Slot,
    planar_order,
    slots_of,
    spell_order,
)
from cwverify.gate.signatures.signature import ORBIT_SIZES, Signature

# Each argument's values for all probes, as the candidate gets them: (P,) or (P, k).
Calls: TypeAlias = Mapping[str, Array]

# Code that takes an altitude or a radius brings its own Earth. These are the ones in common use.
_MUS = (EARTH.mu, 3.986004415e14, 3.986e14)
_RADII = (EARTH.radius, 6378136.3, 6378140.0, 6378000.0)
_PROBE_MASS = 24.0


class Physics(NamedTuple):
    """What calls mean, in SI and the declared axes. A conversion's `n` is its frame's rate."""

    n: Array
    time: Array
    inputs: Array
    chiefs: Array | None = None


@dataclass(frozen=True)
class Declaration:
    """A signature, with the layout, unit and constants under which it is read."""

    signature: Signature
    layout: Layout
    unit_name: str
    options: Options
    earth: Earth

    @classmethod
    def of(cls, signature: Signature, options: Options) -> Self:
        """The declaration that these options make. They must fit the signature."""
        planar = signature.components == 4
        order = options.order or (planar_order(options.axes) if planar else FULL_ORDER)
        earth = Earth(options.mu or EARTH.mu, options.body_radius or EARTH.radius)
        made = cls(
            signature, Layout(options.axes, order), options.length_unit or "m", options, earth
        )
        if problem := made._problem():
            raise InputError(problem)
        return made

    @cached_property
    def unit(self) -> float:
        """The candidate's unit of length, in m."""
        return unit_in_si(self.unit_name)[0]

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The vectors or matrices of one answer."""
        return self.layout.parts(self.signature.returns)

    @cached_property
    def slots(self) -> list[Slot]:
        """The numbers of one answer."""
        return slots_of(self.parts)

    @cached_property
    def columns(self) -> list[int]:
        """The inputs whose effect can be seen."""
        if self.signature.returns_matrices:
            return sorted({column for part in self.parts for column in part.columns})
        if self.signature.form == "conversion":
            return list(range(6 if self.signature.takes("deputy", "vd") else 3))
        return sorted(k for name in self.signature.arguments for k in self.layout.carried_by(name))

    @property
    def mass(self) -> float:
        """What turns an acceleration into the candidate's `u`."""
        return self.options.mass or (_PROBE_MASS if self.signature.takes("mass") else 1.0)

    @property
    def takes_orbit(self) -> bool:
        """Whether the orbit can be chosen from outside."""
        return self.signature.takes(*ORBIT_SIZES)

    @property
    def lacks_orbit(self) -> bool:
        """Whether the orbit is built in and has not been stated."""
        needed = self.signature.form != "conversion"
        return needed and not self.takes_orbit and not self.options.stated_orbit

    @property
    def lacks_step(self) -> bool:
        """Whether the time is built in and has not been stated."""
        needed = self.signature.form in ("transition", "targeting")
        return needed and not self.signature.takes("t") and not self.options.step

    def earths(self) -> list[Earth]:
        """The recognised constants that the code may hold, where they matter and are not stated."""
        given = {*self.signature.arguments, *self.options.stated_orbit}
        size = next((name for name in ("mean_motion", *ORBIT_SIZES) if name in given), "")
        own_mu = size in ("radius", "altitude") and "mu" not in given and not self.options.mu
        own_radius = size == "altitude" and not self.options.body_radius
        mus, radii = (
            _MUS if own_mu else [self.earth.mu],
            _RADII if own_radius else [self.earth.radius],
        )
        return [Earth(mu, radius) for mu, radius in product(mus, radii)]

    def encode(self, probes: Sequence[Probe]) -> Calls:
        """The arguments for these probes."""
        inputs = np.array([probe.inputs for probe in probes]) @ self.layout.rotation.T / self.unit
        inputs[:, 6:] *= self.mass
        others = self._encode_orbit(probes) | self._encode_inertial(probes)
        others |= {"t": np.array([p.time for p in probes]), "mass": np.full(len(probes), self.mass)}
        calls = {}
        for name in self.signature.arguments:
            carried = list(self.layout.carried_by(name))
            calls[name] = (
                inputs[:, carried if len(carried) > 1 else carried[0]] if carried else others[name]
            )
        return {name: values + 0.0 for name, values in calls.items()}  # no negative zeros

    def decode(self, calls: Calls, count: int) -> Physics:
        """What `count` calls mean to code of this declaration."""
        if self.signature.form == "conversion":
            return self._decode_inertial(calls)
        inputs = np.zeros((count, 9))
        for name, values in calls.items():
            if carried := list(self.layout.carried_by(name)):
                inputs[:, carried] = values.reshape(count, len(carried)) * self.unit
        inputs[:, 6:] /= self.mass
        time = calls.get("t", self.options.step or 1.0)
        return Physics(self.mean_motion(calls) * np.ones(count), time * np.ones(count), inputs)

    def mean_motion(self, calls: Calls) -> Any:
        """n from the arguments, or else from the orbit that is stated."""
        options, unit = self.options, self.unit
        if "n" in calls or "period" in calls:
            return calls["n"] if "n" in calls else math.tau / calls["period"]
        if options.mean_motion or options.period:
            return options.mean_motion or math.tau / (options.period or 1.0)
        mu = calls["mu"] * unit**3 if "mu" in calls else self.earth.mu
        if "radius" in calls or options.radius:
            return np.sqrt(mu / (options.radius or calls["radius"] * unit) ** 3)
        # With no orbit at all this is only a first guess, from which to ask for the right one.
        altitude = calls["altitude"] * unit if "altitude" in calls else options.altitude or 5e5
        return np.sqrt(mu / (self.earth.radius + altitude) ** 3)

    def flags(self) -> str:
        """The command-line options that declare the signature, axes, order and unit."""
        words = ["--signature", f'"{self.signature}"']
        words += ["--axes", str(self.layout.axes)] * (self.layout.axes != RTN)
        words += ["--order", spell_order(self.layout.order)] * (self.layout.order != FULL_ORDER)
        words += ["--length-unit", shlex.quote(self.unit_name)] * (self.unit_name != "m")
        return " ".join(words)

    def _encode_orbit(self, probes: Sequence[Probe]) -> dict[str, Array]:
        n, mu = np.array([probe.site for probe in probes]).T
        radius = np.cbrt(mu / n**2)
        lengths = {"radius": radius, "altitude": radius - self.earth.radius}
        tidy = {name: np.round(value, 6) / self.unit for name, value in lengths.items()}
        return tidy | {"n": n, "period": np.round(math.tau / n, 11), "mu": mu / self.unit**3}

    def _encode_inertial(self, probes: Sequence[Probe]) -> dict[str, Array]:
        if self.signature.form != "conversion":
            return {}
        chief = np.array([probe.chief for probe in probes])
        gaps = np.array([probe.inputs[:6].reshape(2, 3) for probe in probes]) @ rtn_frame(chief)[0]
        # Rounded so that a spreadsheet's fifteen digits hold them exactly.
        both = np.array([chief, chief + gaps.reshape(-1, 6)]) / self.unit
        chief, deputy = np.array([float(f"{value:.15g}") for value in both.flat]).reshape(
            both.shape
        )
        halves = zip(
            ("rc", "vc", "rd", "vd"), np.hsplit(np.hstack([chief, deputy]), 4), strict=True
        )
        return {"chief": chief, "deputy": deputy, **dict(halves)}

    def _decode_inertial(self, calls: Calls) -> Physics:
        """The inputs are the inertial differences, along the chief's declared axes."""
        chief = calls["chief"] if "chief" in calls else np.hstack([calls["rc"], calls["vc"]])
        deputy = calls.get("deputy")
        if deputy is None:
            deputy = np.hstack([calls["rd"], calls.get("vd", chief[:, 3:])])
        axes, spin = rtn_frame(chief)
        gaps = (deputy - chief).reshape(-1, 2, 3) @ axes.swapaxes(1, 2) * self.unit
        inputs = np.pad(gaps.reshape(-1, 6), [(0, 0), (0, 3)]) @ self.layout.rotation.T
        return Physics(norm(spin), np.zeros(len(chief)), inputs, chief * self.unit)

    def _problem(self) -> str:
        signature, options, order = self.signature, self.options, self.layout.order
        converts = signature.form == "conversion"
        if not self.layout.is_closed or (converts and len(order) < 6):
            plane = "all six" if converts else spell_order(planar_order(options.axes))
            return f"order {spell_order(order)} does not fit the axes {options.axes}. Give {plane}."
        if signature.components not in (0, len(order)):
            return f"The signature has {signature.components} components. Make order list as many."
        if options.stated_orbit and (self.takes_orbit or converts):
            stated = options.stated_orbit[0].replace("_", "-")
            return f"{stated} states a built-in orbit, but the signature passes one. Drop either."
        if options.step and (signature.takes("t") or signature.form in ("system", "conversion")):
            return "step states a built-in time step, which this signature has no use for. Drop it."
        if (options.mass or signature.takes("mass")) and max(self.columns) < 6:
            return "mass turns u into a force, but this signature has no u or B. Drop it."
        return ""


def call_at(calls: Calls, index: int) -> dict[str, Any]:
    """One call's arguments, as plain numbers and lists."""
    return {name: values[index].tolist() for name, values in calls.items()}
