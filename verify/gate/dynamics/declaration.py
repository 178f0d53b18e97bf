"""A declaration for other dynamics: its probes, its arguments, and what its outputs mean."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.frames.inertial import relative_to_inertial
from cwverify.gate.declaration import Calls, Declaration
from cwverify.gate.dynamics.kinds import KINDS
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.quantities.layout import FULL_ORDER, NAMES
from cwverify.gate.quantities.signature import COMPONENTS, GOALS, ORBIT_SIZES, OUTPUTS, Item
from cwverify.gate.quantities.table import HALVES, MOVING, QUANTITIES, mean_anomaly
from cwverify.gate.quantities.units import size_of
from cwverify.gate.reading.dynamics_names import kind_for
from cwverify.gate.reference import MIXED, Dynamics, natural_rate
from cwverify.gate.suites.ellipses import Scene, settings, target_state
from cwverify.usercode.interface import Part

_ELEMENTS = ("da", "dlambda", "dex", "dey", "dix", "diy")
_INERTIAL = ("X", "Y", "Z", "VX", "VY", "VZ")
_DEPUTY = {"deputy": slice(6), "rd": slice(3), "vd": slice(3, 6)}
_POWERS = np.repeat([0, 1, 2], 3)
_START = 640.0  # s


class Places(NamedTuple):
    """For each returned number: its row and column in `rtn`, and what an exact 1 there gives."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    factors: Array


@dataclass(frozen=True)
class OtherDeclaration(Declaration):
    """It passes a scene in whichever terms the signature names."""

    is_cw = False

    @cached_property
    def kind(self) -> Dynamics:
        """The dynamics or the conversion."""
        return KINDS[kind_for(self.signature, self.options)]

    @cached_property
    def form(self) -> str:
        """`transition`, `system`, `targeting` or `conversion`."""
        form = OUTPUTS[self.signature.returns[0]]
        return "conversion" if self.kind.is_conversion else form.replace("conversion", "transition")

    @cached_property
    def spaces(self) -> tuple[str, str]:
        """What goes in, and what comes out."""
        return self.kind.spaces(self)

    @cached_property
    def companions(self) -> list[Item]:
        """What shares one vector with the state, and so has a place in its derivative."""
        packed = next((item.packed for item in self.signature.inputs if item.holds("x")), ())
        return [item for item in packed if item.name != "x"]

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The companions' rows are numbered from 6."""
        parts = self.layout.parts(self.signature.outputs)
        if not (self.companions and self.signature.gives("derivative")):
            return parts
        rows, count = list[int](), 6
        for item in next(one.packed for one in self.signature.inputs if one.holds("x")):
            size = 0 if item.name == "x" else {"chief": 6, "rc": 3, "vc": 3}.get(item.name, 1)
            rows += range(count, count + size) if size else self.layout.order
            count += size
        return tuple(p._replace(rows=tuple(rows)) if p.name == "derivative" else p for p in parts)

    @cached_property
    def columns(self) -> list[int]:
        """The inputs whose effect can be seen."""
        if self.signature.returns_matrices:
            return sorted({column for part in self.parts for column in part.columns})
        whole = {"roe": FULL_ORDER, "deputy": FULL_ORDER, "rd": (0, 1, 2), "vd": (3, 4, 5)}
        carried = (
            whole.get(name) or self.layout.carried_by(name) for name in self.signature.arguments
        )
        return sorted({k for components in carried for k in components})

    @property
    def takes_orbit(self) -> bool:
        """Whether the orbit's size can be chosen from outside."""
        return self.signature.takes(*ORBIT_SIZES, "a", "p", "h", "rate", "chief", "rc")

    @property
    def lacks_orbit(self) -> bool:
        """Scaled coordinates need no size, unless there is a time."""
        is_needed = self.spaces[0] != "scaled" or self.signature.takes("t")
        return is_needed and not self.takes_orbit and not self.options.stated_orbit

    @property
    def lacks_step(self) -> bool:
        """Whether nothing says how long the flight is."""
        takes = self.signature.takes
        by_anomalies = takes("nu", "mean") and (takes("nu0", "mean0") or not takes("t"))
        is_told = takes("t", "clock") or by_anomalies or self.options.step
        return self.has_span and not is_told

    @property
    def has_span(self) -> bool:
        """Whether its answer is for the end of a flight."""
        return self.form in ("transition", "targeting")

    def time_in(self, call: Mapping[str, Any]) -> float | None:
        """The time at which a call's answer holds, if it is one that could be a trajectory."""
        return call.get("t") if self.form == "transition" else None

    def flags(self) -> str:
        """The command-line options that declare it."""
        options, words = self.options, [super().flags()]
        words += [f"--dynamics {self.kind.name}"] * (not self.kind.is_conversion)
        words += [f"--coordinates {options.coordinates}"] * (options.coordinates != "rectilinear")
        return " ".join([*words, *(f"--variant {name}" for name in options.variant)])

    def own_probes(self) -> list[Probe]:
        """Each input alone, and then all together, at every setting."""
        scenes = settings(self, self.has_span, self.kind.stretch)
        usable = [s for s in scenes if self.form != "targeting" or not s.may_refuse]
        if self.has_span and not self.signature.takes("nu0", "mean0", "t", "clock", "chief", "rc"):
            usable = [replace(scene, nu0=0.0) for scene in usable]  # it is told only where to end
        return [probe for scene in usable for probe in self._probes_at(scene)]

    def encode(self, probes: Sequence[Probe]) -> Calls:
        """The arguments for these probes."""
        scenes = [probe for probe in probes if isinstance(probe, Scene)]
        inputs = (item for item in self.signature.inputs if item.name not in ("", "out"))
        return {
            item.name: np.array([self._value(item, s) for s in scenes]) + 0.0 for item in inputs
        }

    def places(self, scene: Scene) -> Places:
        """Where each returned number belongs. That depends on the orbit's size alone."""
        if scene.site not in self._places:
            self._places[scene.site] = self._places_at(scene)
        return self._places[scene.site]

    @cached_property
    def _places(self) -> dict[TargetOrbit, Places]:
        return {}

    def _places_at(self, scene: Scene) -> Places:
        rows, signs = self._turn(self.spaces[1], [slot.row for slot in self.slots], 6)
        factors = signs * self._output_units(scene)[[slot.row for slot in self.slots]]
        if not self.signature.returns_matrices:
            return Places(rows, 0 * rows, factors)
        own = [slot.column or 0 for slot in self.slots]
        columns, signs = self._turn(self.spaces[0], own)
        return Places(rows, columns, factors * signs / self._input_units(scene)[own])

    def weights(self, scene: Scene) -> tuple[Array, Array]:
        """The natural size of each output (6,) and each input (9,)."""
        first, last = (
            natural_rate(float(p.radius), float(p.angular_rate)) for p in (scene.first, scene.now)
        )
        first = last if self.form == "system" else first
        inputs = first ** (_POWERS * (self.spaces[0] == "state"))
        powers = {"system": HALVES + 1, "targeting": 0 * HALVES + 1}.get(self.form, HALVES)
        return last ** (powers * (self.spaces[1] in ("state", "inertial"))), inputs

    def companions_change(self, scene: Scene) -> Array:
        """The rows of a derivative that are not the state's."""
        now = scene.at_its_end()
        changes = (QUANTITIES[item.name].change(now) for item in self.companions)
        return np.hstack([np.zeros(0), *changes])

    def label(self, side: int, index: int) -> str:
        """The name of an input (side 0) or an output (side 1) of `rtn`, in the declared axes."""
        if side and index > 5:
            return f"number {self.parts[0].rows.index(index) + 1} of the derivative"
        names = {"roe": _ELEMENTS, "inertial": _INERTIAL}.get(self.spaces[side])
        return names[index] if names else NAMES[np.abs(self.layout.rotation[:, index]).argmax()]

    def _probes_at(self, scene: Scene) -> Iterator[Scene]:
        if self.signature.returns_matrices:
            yield replace(scene, label="matrix", inputs=1e-5 * MIXED, alone=True)
            if self.signature.gives("fundamental"):
                yield replace(scene, label="start", time=0.0, inputs=1e-5 * MIXED)
            return
        usable = np.isin(np.arange(9), self._turn(self.spaces[0], self.columns)[0])
        natural = self.weights(scene)[1] * (1 - scene.e) * usable
        for number, size in enumerate(self.kind.alone):
            for k in np.flatnonzero(usable):
                inputs, label = size * natural * np.eye(9)[k], NAMES[k] + "-far" * number
                yield replace(scene, label=label, inputs=inputs, alone=True)
        for number, size in enumerate(self.kind.sizes, 1):
            yield replace(scene, label=f"mixed{number}", inputs=size * natural * MIXED)
        if aimed := [k for name in self.signature.arguments for k in self.layout.aimed_by(name)]:
            goal = np.isin(np.arange(6), self._turn("state", aimed)[0]) * 1e-5 * MIXED[3:]
            yield replace(scene, label="goal", inputs=2e-5 * natural * MIXED, goal=goal)

    def _value(self, item: Item, scene: Scene) -> Any:
        name = item.name
        if item.packed:
            return np.hstack([self._value(part, scene) for part in item.packed])
        if name in QUANTITIES:
            at = scene.at_its_end() if name in MOVING and self.form == "system" else scene
            quantity = QUANTITIES[name]
            return quantity.value(at) * quantity.in_si(scene) / self.size(name)
        if name in ("t", "t0"):
            return (
                self._time(name, scene)
                * (scene.site.n if self.time_is_angle else 1)
                / self.size(name)
            )
        if name in _DEPUTY:
            deputy = relative_to_inertial(target_state(scene.orbit), scene.inputs[:6])
            return (deputy * scene.a * scene.site.n**HALVES)[_DEPUTY[name]] / self.size(name)
        vector = np.pad(np.zeros(6) if scene.goal is None else scene.goal, (0, 3))
        vector = vector if name in GOALS else scene.inputs
        own = list(
            FULL_ORDER
            if name == "roe"
            else self.layout.carried_by(name) or self.layout.aimed_by(name)
        )
        indices, signs = self._turn(self.spaces[0], own)
        values = signs * vector[indices] * self._input_units(scene)[own]
        return values[0] if name in COMPONENTS else values

    def _time(self, name: str, scene: Scene) -> float:
        """With no anomaly to go by, the clock starts at periapsis."""
        takes = self.signature.takes
        start = _START if takes("nu0", "mean0", "chief", "rc", "rdot", "lat") else None
        start = start or mean_anomaly(scene.e, scene.nu0) / scene.site.n
        return start * takes("t0") + scene.time * (name == "t")

    def _turn(
        self, space: str, own: Sequence[int], size: int = 9
    ) -> tuple[NDArray[np.intp], Array]:
        """The index in `rtn` and the sign of these components. Only the first `size` turn."""
        if space not in ("state", "scaled"):
            return np.array(own), np.ones(len(own))
        rotation = np.eye(max(*own, 8) + 1)
        rotation[:size, :size] = self.layout.rotation[:size, :size]
        return np.abs(rotation[list(own)]).argmax(axis=1), rotation[list(own)].sum(axis=1)

    def _input_units(self, scene: Scene) -> Array:
        return self._units(self.spaces[0], scene)

    def _output_units(self, scene: Scene) -> Array:
        units, n = self._units(self.spaces[1], scene)[:6], scene.site.n
        if self.form == "targeting":
            units = np.tile(units[3:], 2)
        for slot in (slot for slot in self.slots if slot.unit and self.spaces[1] == "state"):
            if not self.signature.returns_matrices:
                own = self.scales[slot.row % 3 + 3 if self.form == "targeting" else slot.row]
                units[slot.row] *= own / size_of(slot.unit)
        more = (
            QUANTITIES[i.name].in_si(scene)
            / self.size(i.name)
            * np.ones(np.size(QUANTITIES[i.name].value(scene)))
            for i in self.companions
        )
        is_per_second = self.form == "system" and self.spaces[1] != "scaled"
        return np.asarray(np.hstack([units, *more]) * (n if is_per_second else 1))

    def _units(self, space: str, scene: Scene) -> Array:
        """The candidate's numbers (9,) for exact values of 1. Elements with a unit are times a."""
        if space == "roe":
            items = (*self.signature.items, *self.signature.outputs)
            unit = next(
                (i.unit for i in items if i.unit and "roe" in i.name.replace("rtn", "roe")), ""
            )
            return np.full(9, scene.a / size_of(unit) if unit else 1.0)
        return np.asarray(scene.a * scene.site.n ** (_POWERS * (space != "scaled")) / self.scales)

    def _layout_problem(self) -> str:
        kind, signature = self.kind, self.signature
        if strange := [name for name in signature.returns if name not in kind.outputs]:
            return (
                f"{kind.name} code cannot return {strange[0]}. Choose from: "
                f"{', '.join(kind.outputs)}."
            )
        if len(signature.split()) > 1 and not kind.is_conversion:
            return "other dynamics are checked one form at a time. Write _ for the other output."
        if self.spaces == ("roe", "roe") and self.layout.order != FULL_ORDER:
            return "relative elements have one order. Drop --order."
        if not signature.returns_matrices and len(self.columns) < len(self.layout.positions):
            return f"the signature returns {signature.returns[0]} but takes no state. Add x."
        is_whole = len(self.columns) >= len(self.layout.order) or self.form in (
            "targeting",
            "conversion",
        )
        if not (is_whole or signature.returns_matrices):
            return "the signature takes only a part of the state. Give x, or r and v."
        return "" if self.layout.is_closed else "order does not fit the axes. Give a whole state."

    def _constants_problem(self) -> str:
        options, takes = self.options, self.signature.takes
        for name in options.variant:
            if name not in self.kind.variants:
                raise InputError(
                    f'{self.kind.name} has no variant "{name}". {suggest(name, self.kind.variants)}'
                )
        problems = {
            "suite 1 has only CW. Use suite 2.": options.suite == 1,
            "only CW code can run cases. Drop --case.": options.cases,
            "a mass is not checked for these dynamics. Wrap it, so that u is an acceleration.": (
                options.mass or takes("mass")
            ),
            "thrust is checked only in these equations of motion. Leave u out.": (
                takes("u") and (self.form != "system" or self.spaces[0] == "roe")
            ),
            "only a derivative may have the target's state in its vector.": (
                self.companions and self.form != "system"
            ),
            "range can limit only t for these dynamics.": options.range.keys() - {"t"},
            "the orbit is stated as built in, but the signature passes one. Drop either.": (
                options.stated_orbit and self.takes_orbit
            ),
            f"coordinates {options.coordinates} do not apply to {self.kind.name} code.": (
                self.kind.name not in _APPLIES.get(options.coordinates, KINDS)
            ),
        }
        return next((text for text, applies in problems.items() if applies), self._kind_problem())

    def _kind_problem(self) -> str:
        return self.kind.problem(self)


_APPLIES = {"scaled": ("elliptic",), "curvilinear": ("curvilinear", "inertial")}
