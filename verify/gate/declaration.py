"""What the user says the candidate is: its signature, form, dynamics, axes, units and planet."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.inputs.units import unit_in_si
from cwverify.frames.axes import RTN
from cwverify.gate import registry
from cwverify.gate.forms.base import Conversion, Form
from cwverify.gate.options import Options
from cwverify.gate.planets import Planet
from cwverify.gate.quantities import table
from cwverify.gate.quantities.layout import FULL_ORDER, Layout, spell_order
from cwverify.gate.quantities.signature import UNCHECKED, Signature
from cwverify.gate.quantities.spaces import Space
from cwverify.gate.quantities.table import COMPONENTS, Quantity
from cwverify.gate.quantities.units import kind_of, size_of
from cwverify.gate.reference import Reference
from cwverify.usercode.interface import Part

_PROBE_MASS = 24.0  # kg


class Slot(NamedTuple):
    """One returned number: its row, its matrix column or None, and any unit of its own."""

    row: int
    column: int | None
    unit: str


@dataclass(frozen=True, repr=False)
class Declaration:
    """A signature, with the layout, unit and constants under which it is read.

    One that is not `is_judged` is only called, as a model is, and need not solve its dynamics.
    """

    signature: Signature
    layout: Layout
    unit_name: str
    options: Options
    earth: Planet
    is_judged: bool = True

    @cached_property
    def form(self) -> Form:
        """What it computes."""
        signature, options = self.signature, self.options
        claiming = (one for one in registry.form_classes() if one.claims(signature, options))
        form: Form = next(claiming)(signature, options)
        return form

    @cached_property
    def reference(self) -> Reference:
        """What it is held to."""
        if isinstance(self.form, Conversion):
            return self.form
        dynamics: Reference = registry.dynamics_class(self._dynamics_name())(self.form)
        return dynamics

    @property
    def converts(self) -> bool:
        """Whether it has no dynamics."""
        return isinstance(self.form, Conversion)

    @cached_property
    def spaces(self) -> tuple[Space, Space]:
        """What goes in, and what comes out. Any companions' rates follow the state's."""
        inputs, outputs = self.reference.spaces
        rows = [row for rows in self.companions.values() for row in rows]
        more = (f"number {self.parts[0].rows.index(row) + 1} of the derivative" for row in rows)
        return inputs, outputs._replace(labels=(*outputs.labels, *more))

    def entry_name(self, row: int, column: int) -> str:
        """Such as Phi[vz, z], in the declared axes."""
        return self.form.entry_name(self.spaces, row, column)

    @cached_property
    def companions(self) -> dict[str, range]:
        """What shares one vector with the state, as in [x, chief], and its rows in the answer."""
        found, first = {}, 6
        for name in self._packed_with_the_state() if self.signature.gives("derivative") else ():
            if name != "x":
                size = len(self.components(name)) or 1
                found[name], first = range(first, first + size), first + size
        return found

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The vectors or matrices of one answer."""
        known = table.outputs() | {UNCHECKED: Quantity()}
        items = self.signature.outputs
        names = [name for item in items for name in known[item.name].parts or [item.name]]
        return tuple(self._part(name, known[name]) for name in names)

    @cached_property
    def slots(self) -> list[Slot]:
        """The numbers of one answer, rows first."""
        units = {item.name: item.unit for item in self.signature.outputs}
        return [
            Slot(row, column, units.get(part.name, ""))
            for part in self.parts
            for row in part.rows
            for column in part.columns or (None,)
        ]

    @cached_property
    def rows(self) -> list[int]:
        """The outputs that can be seen."""
        return sorted({slot.row for slot in self.slots})

    @cached_property
    def columns(self) -> list[int]:
        """The inputs whose effect can be seen."""
        if self.signature.returns_matrices:
            return sorted({column for part in self.parts for column in part.columns})
        return self.held("inputs", "deputy")

    def held(self, *vectors: str) -> list[int]:
        """The components of these vectors of a probe that the arguments hold between them."""
        names = (name for name, one in self.signature.taken.items() if one.holds in vectors)
        return sorted({k for name in names for k in self.components(name)})

    def components(self, name: str) -> tuple[int, ...]:
        """Those of an argument, or none if it is a single number that is no part of a state."""
        return self.layout.select(table.arguments()[name].rows)

    @property
    def takes_orbit(self) -> bool:
        """Whether the orbit's size can be chosen from outside."""
        return any(quantity.sizes_orbit for quantity in self.signature.taken.values())

    @property
    def lacks_orbit(self) -> bool:
        """Whether the orbit is built in and has not been stated."""
        is_known = self.takes_orbit or self.options.stated_orbit
        return self.reference.needs_orbit_size and not is_known

    @property
    def lacks_step(self) -> bool:
        """Whether nothing says how long the flight is."""
        takes = self.signature.takes
        by_anomalies = takes("nu", "mean") and (takes("nu0", "mean0") or not takes("t"))
        return self.form.has_span and not (takes("t", "clock") or by_anomalies or self.options.step)

    @property
    def lacks_mass(self) -> bool:
        """Whether `u` is in a unit of force, and there is no mass to divide it by."""
        has_mass = self.options.mass or self.signature.takes("mass")
        return kind_of(self.signature.unit_of("u")) == "force" and not has_mass

    @property
    def mass(self) -> float:
        """What turns an acceleration into the candidate's `u`, on most probes."""
        return self.options.mass or (_PROBE_MASS if self.signature.takes("mass") else 1.0)

    def masses(self, passed: Mapping[str, Array], count: int) -> Array:
        """What `u` is divided by, in each of `count` calls with these arguments."""
        if kind_of(self.signature.unit_of("u")) == "acceleration":
            return np.ones(count)
        mass = passed["mass"] * self.size("mass") if "mass" in passed else self.mass
        return np.ones(count) * mass

    @property
    def time_is_angle(self) -> bool:
        """Whether t is given as nt, or in orbits."""
        return kind_of(self.signature.unit_of("t")) == "angle"

    def mean_motion(self, si: Mapping[str, Array]) -> Any:
        """n on a circle, from these arguments in SI, or else from the orbit that is stated."""
        options = self.options
        if "n" in si or "period" in si:
            return si["n"] if "n" in si else math.tau / si["period"]
        if options.mean_motion or options.period:
            return options.mean_motion or math.tau / (options.period or 1.0)
        # With no orbit at all this is only a first guess, from which to ask for the right one.
        altitude = si.get("altitude", options.altitude or 5e5)
        surface = si.get("body_radius", self.earth.radius)
        radius = si.get("radius", options.radius or surface + altitude)
        return np.sqrt(si.get("mu", self.earth.mu) / radius**3)

    @cached_property
    def unit(self) -> float:
        """The candidate's unit of length, in m."""
        return unit_in_si(self.unit_name)[0]

    @cached_property
    def scales(self) -> Array:
        """Its unit for each of the nine inputs, in SI. That of `u` is a force if it has a mass."""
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

    def size(self, name: str) -> Any:
        """Its unit for an argument, in SI: one number, or one for each component."""
        quantity, unit = table.arguments()[name], self.signature.unit_of(name)
        if quantity.holds == "inputs" or (quantity.holds == "goal" and not unit):
            sizes = self.scales[list(self.components(name))]
            return sizes if len(sizes) > 1 else sizes[0]
        if name == "t0":
            unit = unit or self.signature.unit_of("t")
        return size_of(unit) if unit else self.unit**quantity.lengths

    def sizes_in(self, space: Space, a: Array) -> Array:
        """Its unit for each component (P, k), in SI, on orbits of these sizes.

        Pure numbers that are given a unit of length, as in roe[m], are those numbers times a.
        """
        if space.measured_like:
            return np.tile(self.scales[list(space.measured_like)], (len(a), 1))
        items = (*self.signature.items, *self.signature.outputs)
        units = [i.unit for i in items if i.unit and i.name in ("roe", "to_roe", "to_rtn")]
        sizes = size_of(units[0]) / a if units else np.ones(len(a))
        return np.outer(sizes, np.ones(len(space.powers)))

    def flags(self) -> str:
        """The command-line options that declare it."""
        words, options = [f'--signature "{self.signature}"'], self.options
        if self.layout.axes != RTN:
            words.append(f"--axes {self.layout.axes}")
        if self.layout.order != FULL_ORDER:
            words.append(f"--order {spell_order(self.layout.order)}")
        if self.unit_name != "m":
            words.append(f"--length-unit {shlex.quote(self.unit_name)}")
        if self.is_judged:
            words += self.reference.flags()
        if options.coordinates != "rectilinear":
            words.append(f"--coordinates {options.coordinates}")
        return " ".join([*words, *(f"--variant {name}" for name in options.variant)])

    def _dynamics_name(self) -> str:
        """The one that is stated, or else the plainest that has a use for the whole signature."""
        signature, options = self.signature, self.options
        if options.coordinates == "curvilinear":
            raise InputError(
                "coordinates curvilinear applies to conversions. Linear models are the same in "
                "both. Drop it."
            )
        if options.dynamics:
            return options.dynamics
        if signature.takes("roe") or signature.gives("roe"):
            raise InputError(
                "it moves relative elements. Say --dynamics roe, or --dynamics roe-j2."
            )
        is_elliptic = signature.is_beyond_cw or options.coordinates == "scaled"
        return "elliptic" if is_elliptic else registry.DEFAULT_DYNAMICS

    def _packed_with_the_state(self) -> list[str]:
        packed = next((item.packed for item in self.signature.inputs if item.holds("x")), ())
        return [item.name for item in packed]

    def _part(self, name: str, quantity: Quantity) -> Part:
        rows, columns = self.layout.select(quantity.rows), self.layout.select(quantity.columns)
        if name == "derivative" and self.companions:
            packed = self._packed_with_the_state()
            rows = tuple(row for one in packed for row in self.companions.get(one, rows))
        fields = tuple(quantity.fields.split()) or (name.lower(),)
        return Part(name, rows, columns, fields, tuple(self.layout.axes.directions))
