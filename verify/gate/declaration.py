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
from cwverify.gate.planets import MUS, RADII, USUAL_MUS, USUAL_RADII, Planet
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.layout import (
    FULL_ORDER,
    Layout,
    Slot,
    planar_order,
    spell_order,
)
from cwverify.gate.quantities.signature import (
    ARGUMENTS,
    COMPONENTS,
    GOALS,
    INERTIAL,
    ORBIT_SIZES,
    Item,
    Signature,
)
from cwverify.gate.quantities.units import kind_of, size_of
from cwverify.usercode.interface import Argument, Call, Interface, Part

# Each argument's values for all probes, as the candidate gets them: (P,) or (P, k).
Calls: TypeAlias = Mapping[str, Array]

_PROBE_MASS, _LOW_ORBIT = 24.0, 1e-3  # kg; rad/s
_START, _SHORTEST_WITH_START = 640.0, 10.0  # s; a start would round away a shorter time's digits


class Physics(NamedTuple):
    """What calls mean, in SI and the declared axes. A conversion's `n` is its frame's rate."""

    n: Array
    time: Array
    inputs: Array
    goals: Array
    chiefs: Array


@dataclass(frozen=True, repr=False)
class Declaration:
    """A signature, with the layout, unit and constants under which it is read."""

    signature: Signature
    layout: Layout
    unit_name: str
    options: Options
    earth: Planet

    is_cw = True

    @classmethod
    def of(cls, signature: Signature, options: Options) -> Self:
        """The declaration that these options make. They must fit the signature."""
        planar = signature.components == 4
        order = options.order or (planar_order(options.axes) if planar else FULL_ORDER)
        earth = Planet(options.mu or EARTH.mu, options.body_radius or EARTH.radius)
        layout = Layout(options.axes, order)
        made = cls(signature, layout, options.length_unit or "m", options, earth)
        if problem := made._layout_problem() or made._constants_problem():
            raise InputError(problem)
        return made

    @cached_property
    def form(self) -> str:
        """`transition`, `system`, `targeting` or `conversion`."""
        return self.signature.form

    @cached_property
    def unit(self) -> float:
        """The candidate's unit of length, in m."""
        return unit_in_si(self.unit_name)[0]

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The vectors or matrices of one answer."""
        return self.layout.parts(self.signature.outputs)

    @cached_property
    def slots(self) -> list[Slot]:
        """The numbers of one answer."""
        units = {item.name: item.unit for item in self.signature.outputs}
        return [
            Slot(row, column, units.get(part.name, ""))
            for part in self.parts
            for row in part.rows
            for column in part.columns or (None,)
        ]

    @cached_property
    def interface(self) -> Interface:
        """How it is called, and what is expected back."""
        arguments = tuple(_argument(self, item) for item in self.signature.inputs)
        return Interface(arguments, self.parts, self.signature.side_by_side, self.unit_name)

    def call(self, probe: Probe, arguments: dict[str, Any]) -> Call:
        """One probe's call."""
        may_refuse = probe.may_refuse or bool(probe.beyond)
        return Call(probe.id, arguments, self.time_in(arguments), may_refuse, probe.integers)

    def calls(self, probes: Sequence[Probe]) -> list[Call]:
        """The calls that put these probes."""
        encoded = self.encode(probes)
        return [self.call(probe, call_at(encoded, k)) for k, probe in enumerate(probes)]

    @cached_property
    def rows(self) -> list[int]:
        """The outputs that can be seen."""
        return sorted({slot.row for slot in self.slots})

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
        """What turns an acceleration into the candidate's `u`, on most probes."""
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

    @property
    def lacks_mass(self) -> bool:
        """Whether `u` is in a unit of force, and there is no mass to divide it by."""
        has_mass = self.options.mass or self.signature.takes("mass")
        return kind_of(self.signature.unit_of("u")) == "force" and not has_mass

    def earths(self, usual_only: bool = False) -> list[Planet]:
        """The recognised constants that the code may hold, where they matter and are not stated."""
        given = {*self.signature.arguments, *self.options.stated_orbit}
        size = next((name for name in ("mean_motion", *ORBIT_SIZES) if name in given), "")
        own_mu = size in ("radius", "altitude") and "mu" not in given and not self.options.mu
        own_radius = (
            size == "altitude" and "body_radius" not in given and not self.options.body_radius
        )
        mus = [*MUS][: USUAL_MUS if usual_only else None] if own_mu else [self.earth.mu]
        radii = (
            [*RADII][: USUAL_RADII if usual_only else None] if own_radius else [self.earth.radius]
        )
        return [Planet(mu, radius) for mu, radius in product(mus, radii)]

    def size(self, name: str) -> Any:
        """The candidate's unit for an argument, in SI: one number, or one for each component."""
        if components := [*self.layout.carried_by(name), *self.layout.aimed_by(name)]:
            own = name in GOALS and self.signature.unit_of(name)
            sizes = size_of(own) if own else self.scales[components]
            return sizes if len(components) > 1 else self.scales[components[0]]
        if unit := self.signature.unit_of(name) or (name == "t0" and self.signature.unit_of("t")):
            return size_of(unit)
        lengths = {"length": 1, "speed": 1, "mu": 3}.get(
            "".join(ARGUMENTS[name]), 2 * (name == "h")
        )
        return self.unit**lengths

    @cached_property
    def scales(self) -> Array:
        """The same for each of the nine inputs. That of `u` is a force if there is a mass."""
        names: list[list[str]] = [[], []]
        for name, component in zip(COMPONENTS, self.layout.order, strict=False):
            names[component // 3].append(name)
        groups = [
            ("x", "curvilinear", "r", "rd", "deputy", *names[0]),
            ("x", "curvilinear", "v", "vd", "deputy", *names[1]),
            ("u",),
        ]
        units = [self.signature.unit_of(*group) for group in groups]
        return np.repeat([size_of(unit) if unit else self.unit for unit in units], 3)

    def masses(self, calls: Calls, count: int) -> Array:
        """What `u` is divided by in each call."""
        if kind_of(self.signature.unit_of("u")) == "acceleration":
            return np.ones(count)
        return np.ones(count) * (
            calls["mass"] * self.size("mass") if "mass" in calls else self.mass
        )

    def own_probes(self) -> list[Probe]:
        """None for CW, whose forms hold its probes."""
        return []

    def encode(self, probes: Sequence[Probe]) -> Calls:
        """The arguments for these probes."""
        others = self._orbits(probes) | self._times(probes) | self._inertial_states(probes)
        others["mass"] = self.mass * np.array([probe.mass_factor for probe in probes])
        inputs = np.array([probe.inputs for probe in probes]) @ self.layout.rotation.T
        inputs[:, 6:] *= self.masses({"mass": others["mass"] / self.size("mass")}, len(probes))[
            :, None
        ]
        goals = np.array([np.zeros(6) if p.goal is None else p.goal for p in probes])
        goals = goals @ self.layout.rotation[:6, :6].T
        calls, whole = {}, [probe.integers for probe in probes]
        for name in self.signature.arguments:
            carried, aimed = list(self.layout.carried_by(name)), list(self.layout.aimed_by(name))
            values = inputs[:, carried] if carried else goals[:, aimed] if aimed else others[name]
            values = (values[:, 0] if len(carried) == 1 else values) / self.size(name)
            if self.signature.form == "conversion":  # so that a sheet's fifteen digits hold them
                values = np.reshape([float(f"{x:.15g}") for x in values.flat], values.shape)
            if carried or values.ndim > 1:
                values[whole] = np.round(values[whole])
            calls[name] = values + 0.0  # no negative zeros
        return calls

    def decode(self, calls: Calls, count: int) -> Physics:
        """What `count` calls mean to code of this declaration."""
        si = {name: values * self.size(name) for name, values in calls.items()}
        inputs, goals = np.zeros((count, 9)), np.zeros((count, 6))
        if self.signature.form == "conversion":
            return self._from_inertial(si, goals)
        for name, values in si.items():
            for vectors, held in ((inputs, self.layout.carried_by), (goals, self.layout.aimed_by)):
                if components := list(held(name)):
                    vectors[:, components] = values.reshape(count, len(components))
        inputs[:, 6:] /= self.masses(calls, count)[:, None]
        n = self.mean_motion(si) * np.ones(count)
        end = si["t"] - si.get("t0", 0.0) if "t" in si else self.options.step or 1.0
        return Physics(
            n, end / (n if self.time_is_angle else np.ones(count)), inputs, goals, 0 * goals
        )

    def time_in(self, call: Mapping[str, Any]) -> float | None:
        """The time at which a call's answer holds, if it is one that could be a trajectory."""
        return call.get("t", self.options.step) if self.signature.form == "transition" else None

    @property
    def time_is_angle(self) -> bool:
        """Whether t is given as nt, or in orbits."""
        return kind_of(self.signature.unit_of("t")) == "angle"

    def mean_motion(self, si: Calls) -> Any:
        """n from the arguments in SI, or else from the orbit that is stated."""
        options = self.options
        if "n" in si or "period" in si:
            return si["n"] if "n" in si else math.tau / si["period"]
        if options.mean_motion or options.period:
            return options.mean_motion or math.tau / (options.period or 1.0)
        # With no orbit at all this is only a first guess, from which to ask for the right one.
        altitude = si.get("altitude", options.altitude or 5e5)
        radius = si.get(
            "radius", options.radius or si.get("body_radius", self.earth.radius) + altitude
        )
        return np.sqrt(si.get("mu", self.earth.mu) / radius**3)

    def flags(self) -> str:
        """The command-line options that declare the signature, axes, order and unit."""
        words = ["--signature", f'"{self.signature}"']
        words += ["--axes", str(self.layout.axes)] * (self.layout.axes != RTN)
        words += ["--order", spell_order(self.layout.order)] * (self.layout.order != FULL_ORDER)
        words += ["--length-unit", shlex.quote(self.unit_name)] * (self.unit_name != "m")
        return " ".join(words)

    def _orbits(self, probes: Sequence[Probe]) -> dict[str, Array]:
        n, mu = np.array([probe.site for probe in probes]).T
        radius = np.cbrt(mu / n**2)
        # Another planet has another size too, which shows whether that argument is used.
        is_other = (mu != self.earth.mu) if self.signature.takes("mu") else (n < _LOW_ORBIT)
        surface = self.earth.radius - 5e4 * is_other * self.signature.takes("body_radius")
        lengths = {"radius": radius, "altitude": radius - surface, "body_radius": surface}
        tidy = {name: np.round(value, 6) for name, value in lengths.items()}
        return tidy | {"n": n, "period": np.round(math.tau / n, 11), "mu": mu}

    def _times(self, probes: Sequence[Probe]) -> dict[str, Array]:
        time = np.array([probe.time for probe in probes])
        usual = _START * (np.abs(time) >= _SHORTEST_WITH_START)
        start = np.array(
            [u if p.start is None else p.start for p, u in zip(probes, usual, strict=True)]
        )
        start = start * self.signature.takes("t0")
        rate = np.array([probe.site.n for probe in probes]) if self.time_is_angle else 1.0
        return {"t0": start * rate, "t": (start + time) * rate}

    def _inertial_states(self, probes: Sequence[Probe]) -> dict[str, Array]:
        if self.signature.form != "conversion":
            return {}
        chief = np.array([probe.chief for probe in probes])
        gaps = np.array([probe.inputs[:6].reshape(2, 3) for probe in probes]) @ rtn_frame(chief)[0]
        deputy = chief + gaps.reshape(-1, 6)
        halves = zip(
            ("rc", "vc", "rd", "vd"), np.hsplit(np.hstack([chief, deputy]), 4), strict=True
        )
        return {"chief": chief, "deputy": deputy, **dict(halves)}

    def _from_inertial(self, si: Calls, zeros: Array) -> Physics:
        """The inputs are the inertial differences, along the chief's declared axes."""
        chief = si["chief"] if "chief" in si else np.hstack([si["rc"], si["vc"]])
        deputy = (
            si["deputy"] if "deputy" in si else np.hstack([si["rd"], si.get("vd", chief[:, 3:])])
        )
        axes, spin = rtn_frame(chief)
        gaps = (deputy - chief).reshape(-1, 2, 3) @ axes.swapaxes(1, 2)
        inputs = np.pad(gaps.reshape(-1, 6), [(0, 0), (0, 3)]) @ self.layout.rotation.T
        return Physics(norm(spin), zeros[:, 0], inputs, zeros, chief)

    def _layout_problem(self) -> str:
        signature, axes, order = self.signature, self.options.axes, self.layout.order
        converts = signature.form == "conversion"
        if not self.layout.is_closed or (converts and len(order) < 6):
            plane = "all six" if converts else spell_order(planar_order(axes))
            return f"order {spell_order(order)} does not fit the axes {axes}. Give {plane}."
        if signature.components not in (0, len(order), len(order) / 2):
            return f"The signature has {signature.components} components. Make order list as many."
        return ""

    def _constants_problem(self) -> str:
        signature, options = self.signature, self.options
        if options.variant or options.coordinates != "rectilinear":
            return "CW has no variant and no other coordinates. Drop that, or give --dynamics."
        if signature.is_beyond_cw:
            return "the signature has more than CW does. Correct it, or drop --dynamics cw."
        if options.stated_orbit and (self.takes_orbit or signature.form == "conversion"):
            stated = options.stated_orbit[0].replace("_", "-")
            return f"{stated} states a built-in orbit, but the signature passes one. Drop either."
        if options.step and (signature.takes("t") or signature.form in ("system", "conversion")):
            return "step states a built-in time step, which this signature has no use for. Drop it."
        if (options.mass or signature.takes("mass")) and max(self.columns) < 6:
            return "mass turns u into a force, but this signature has no u or B. Drop it."
        if options.mass == 1 and signature.takes("mass"):
            return "a mass of 1 kg cannot show whether the mass that is passed is used. Drop it."
        ranged = {"t": signature.takes("t"), "u": signature.takes("u"), "separation": True}
        for name in options.range:
            if not ranged.get(name, self.takes_orbit):
                return f"range limits {name}, which this signature does not take. Drop it."
        return ""


def call_at(calls: Calls, index: int) -> dict[str, Any]:
    """One call's arguments, as plain numbers and lists."""
    return {name: values[index].tolist() for name, values in calls.items()}


def _argument(declaration: Declaration, item: Item) -> Argument:
    """What the worker must know of one argument to pass it in any style."""
    layout, length = declaration.layout, declaration.unit_name
    components = [*layout.carried_by(item.name), *layout.aimed_by(item.name)]
    kind = next(iter(ARGUMENTS.get(item.name, ())), "")
    if kind in ("length", "speed") and components:
        kind = (
            ""
            if min(components) < 3 <= max(components)
            else ("length", "speed")[components[0] // 3]
        )
    usual = {
        "length": length,
        "speed": f"{length}/s",
        "acceleration": f"{length}/s2",
        "mu": f"{length}3/s2",
    }
    usual |= {"time": "s", "rate": "rad/s", "mass": "kg", "angle": "rad"}
    is_vector = len(components) > 1 or item.name in (*INERTIAL, "out", "roe") or bool(item.packed)
    unit = "" if item.name in ("x", "xf", "chief", "deputy") else item.unit or usual.get(kind, "")
    literal = item.value if item.literal else None
    size = max(len(components), 1 + is_vector)
    return Argument(
        item.name, item.keyword, literal, size, (*components,) if len(components) > 1 else (), unit
    )
