"""Put probes in the candidate's own terms: its arguments, axes, order and units."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.probe import Probe, Refusal
from cwverify.gate.quantities.signature import Item
from cwverify.usercode.interface import Argument, Call, Interface

# Each argument's values for all probes, as the candidate gets them: (P,) or (P, k).
Passed: TypeAlias = Mapping[str, Array]


def encode(declaration: Declaration, probes: Sequence[Probe], known: Mapping[str, Array]) -> Passed:
    """The arguments for these probes. `known` has the SI values of those that the suite sets."""
    known = {**known, "mass": declaration.mass * np.array([p.mass_factor for p in probes])}
    vectors = _vectors(declaration, probes, known["mass"])

    def values(item: Item) -> Array:
        if item.packed:
            return np.column_stack([values(one) for one in item.packed])
        if (holds := declaration.signature.taken[item.name].holds) in vectors:
            return _cut_from(vectors[holds], declaration, item.name, probes)
        if item.name in known:
            return np.asarray(known[item.name] / declaration.size(item.name))
        return _worked_out(declaration, item.name, probes)

    def is_chosen(item: Item) -> bool:
        """What is worked out from the orbit would no longer agree with it, once rounded."""
        return item.name in known or declaration.signature.taken[item.name].holds in vectors

    passed, integers = {}, [probe.integers for probe in probes]
    for item in declaration.signature.inputs:
        if item.name not in ("", "out"):
            passed[item.name] = numbers = values(item) + 0.0  # no negative zeros
            if not item.packed and declaration.components(item.name) and is_chosen(item):
                numbers[integers] = np.round(numbers[integers]) + 0.0
    return passed


def call_for(declaration: Declaration, probe: Probe, passed: Passed, index: int) -> Call:
    """One probe's call, with its arguments as plain numbers and lists."""
    arguments = {name: values[index].tolist() for name, values in passed.items()}
    may_refuse = probe.refusal is not Refusal.NEVER or bool(probe.beyond)
    return Call(probe.id, arguments, time_in(declaration, arguments), may_refuse, probe.integers)


def time_in(declaration: Declaration, arguments: Mapping[str, Any]) -> float | None:
    """The time at which a call's answer holds, if it is one that could be a trajectory."""
    return arguments.get("t", declaration.options.step) if declaration.form.coasts else None


def interface_of(declaration: Declaration) -> Interface:
    """How the candidate is called, and what is expected back."""
    signature = declaration.signature
    arguments = tuple(_argument(declaration, item) for item in signature.inputs)
    return Interface(arguments, declaration.parts, signature.side_by_side, declaration.unit_name)


def vectors_of(declaration: Declaration, probes: Sequence[Probe]) -> tuple[Array, Array]:
    """The inputs and the goals of these probes, in SI and the declared axes."""
    layout, space = declaration.layout, declaration.spaces[0]
    inputs = np.reshape([probe.inputs for probe in probes], (-1, 9))[:, : len(space.labels)]
    goals = np.reshape([np.zeros(6) if p.goal is None else p.goal for p in probes], (-1, 6))
    return inputs @ layout.turn(space).T, goals @ layout.rotation[:6, :6].T


def _vectors(declaration: Declaration, probes: Sequence[Probe], masses: Array) -> dict[str, Array]:
    """The same, with the thrust as a force if the candidate has a mass."""
    inputs, goals = vectors_of(declaration, probes)
    passed = {"mass": masses / declaration.size("mass")}
    inputs[:, 6:] *= declaration.masses(passed, len(probes))[:, None]
    return {"inputs": inputs, "goal": goals}


def _cut_from(
    vectors: Array, declaration: Declaration, name: str, probes: Sequence[Probe]
) -> Array:
    components, space = list(declaration.components(name)), declaration.spaces[0]
    sizes = declaration.size(name)
    if not space.measured_like:
        sizes = declaration.sizes_in(space, np.array([p.orbit.a for p in probes]))[:, components]
    values = np.asarray(vectors[:, components] / sizes)
    return values if len(components) > 1 else values[:, 0]


def _worked_out(declaration: Declaration, name: str, probes: Sequence[Probe]) -> Array:
    quantity = declaration.signature.taken[name]
    is_at_the_end = quantity.is_current and declaration.form.gives_rates

    def in_si(probe: Probe) -> Any:
        assert quantity.value is not None
        return quantity.value(probe.at_its_end() if is_at_the_end else probe) * quantity.in_si(
            probe
        )

    return np.asarray(np.array([in_si(probe) for probe in probes]) / declaration.size(name))


def _argument(declaration: Declaration, item: Item) -> Argument:
    if item.literal:
        return Argument("", item.keyword, item.value)
    if item.packed or item.name == "out":
        return Argument(item.name, item.keyword, size=2)
    quantity, components = declaration.signature.taken[item.name], declaration.components(item.name)
    unit = _unit_of(item, components, quantity.units, declaration.unit_name)
    if isinstance(quantity.rows, str):  # a part of the relative state, whose components have names
        return Argument(item.name, item.keyword, None, len(components), components, unit)
    return Argument(item.name, item.keyword, size=2 if len(components) > 1 else 1, unit=unit)


def _unit_of(item: Item, components: tuple[int, ...], kinds: tuple[str, ...], length: str) -> str:
    """For code that takes quantities. A vector of positions and velocities has no one unit."""
    halves = {component // 3 for component in components}
    if len(halves) > 1 or not kinds:
        return ""
    if halves:
        return item.unit or length + ("", "/s", "/s2")[halves.pop()]
    usual = {"length": length, "speed": f"{length}/s", "mu": f"{length}3/s2"}
    usual |= {"time": "s", "rate": "rad/s", "mass": "kg", "angle": "rad"}
    return item.unit or usual[kinds[0]]
