"""A signature: the arguments in order, then what comes back, as in "r, v, altitude, t -> r, v"."""

import ast
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from cwverify.common.errors import InputError, suggest
from cwverify.gate.quantities import table
from cwverify.gate.quantities.table import COMPONENTS, GOALS, INERTIAL, Quantity
from cwverify.gate.quantities.units import kind_of

UNCHECKED = "_"
_EXAMPLE = 'Write it like "n, t -> stm" or "r, v, altitude, t -> r, v".'
_ITEM = re.compile(r"""(?:"[^"]*"|'[^']*'|\[(?:\[[^]]*]|[^][])*]|[^,])+""")
_NAMED = re.compile(r"(\w+) *(?:\[ *([^]]*?) *])?")


class Item(NamedTuple):
    """An argument or an output. An argument with no `name` is the `literal`, as Python spells it.

    `keyword` is the parameter to pass it by. With no `unit` it is in SI, or the length unit.
    """

    name: str
    keyword: str = ""
    unit: str = ""
    literal: str = ""
    packed: tuple["Item", ...] = ()

    @classmethod
    def packing(cls, items: Iterable["Item"], keyword: str = "") -> "Item":
        """Several arguments in one vector, as in [a, e, i]."""
        packed = tuple(items)
        return cls("_".join(item.name for item in packed), keyword, packed=packed)

    def holds(self, name: str) -> bool:
        """Whether it is a vector with this argument in it."""
        return any(item.name == name for item in self.packed)

    @property
    def value(self) -> Any:
        """The literal."""
        return ast.literal_eval(self.literal)

    def __str__(self) -> str:
        text = f"{self.name}[{self.unit}]" if self.unit else self.literal or self.name
        text = f"[{', '.join(map(str, self.packed))}]" if self.packed else text
        return f"{self.keyword}={text}" if self.keyword else text


@dataclass(frozen=True)
class Signature:
    """`side_by_side` says that two matrices come back joined, as in [Ad Bd]."""

    inputs: tuple[Item, ...]
    outputs: tuple[Item, ...]
    side_by_side: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a signature. An error's message continues a sentence about that text."""
        left, arrow, right = text.replace("\N{RIGHTWARDS ARROW}", "->").rpartition("->")
        if not arrow:
            raise InputError(f'has no "->". {_EXAMPLE}')
        joined = re.fullmatch(r" *\[ *(\w+)[ ,]+(\w+) *] *", right)
        outputs = tuple(map(_output, joined.groups() if joined else _items(right)))
        signature = cls(tuple(map(_argument, _items(left))), outputs, bool(joined))
        for part in signature.split():
            if problem := part.problem():
                raise InputError(problem)
        return signature

    def __str__(self) -> str:
        outputs = [*map(str, self.outputs)]
        right = f"[{' '.join(outputs)}]" if self.side_by_side else ", ".join(outputs)
        return f"{', '.join(map(str, self.inputs))} -> {right}".strip()

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        """The names of the arguments that hold a probe's numbers."""
        return tuple(item.name for item in self.items if item.name not in ("", "out"))

    @cached_property
    def items(self) -> tuple[Item, ...]:
        """The inputs, with each vector of several arguments taken apart."""
        return tuple(item for one in self.inputs for item in one.packed or [one])

    @cached_property
    def taken(self) -> dict[str, Quantity]:
        """What each of those arguments means."""
        return {name: table.arguments()[name] for name in self.arguments}

    @cached_property
    def given(self) -> dict[str, Quantity]:
        """What each checked output means."""
        return {name: table.outputs()[name] for name in self.returns}

    @cached_property
    def is_beyond_cw(self) -> bool:
        """Whether it has more than CW, or than the conversion to a relative state, can use."""
        is_about_a_chief = self.takes("chief", "rc") and not self.takes("deputy", "rd")
        is_packed = any(item.packed for item in self.inputs)
        quantities = (*self.taken.values(), *self.given.values())
        return is_about_a_chief or is_packed or any(one.is_beyond_cw for one in quantities)

    @cached_property
    def returns(self) -> tuple[str, ...]:
        """The names of the outputs that are checked."""
        return tuple(item.name for item in self.outputs if item.name != UNCHECKED)

    def takes(self, *names: str) -> bool:
        """Whether any of these is an argument."""
        return any(name in self.arguments for name in names)

    def gives(self, *names: str) -> bool:
        """Whether any of these is an output."""
        return any(name in self.returns for name in names)

    def unit_of(self, *names: str) -> str:
        """The first unit that is stated for one of these arguments."""
        return next((item.unit for item in self.items if item.name in names and item.unit), "")

    @property
    def output_form(self) -> str:
        """The name of the form that its outputs belong to."""
        return self.given[self.returns[0]].form

    @cached_property
    def returns_matrices(self) -> bool:
        """Whether the linear map itself comes back, rather than its effect on a state."""
        return bool(self.given[self.returns[0]].columns)

    @property
    def components(self) -> int:
        """How many of x1 … x6 there are."""
        return sum(name in COMPONENTS for name in self.arguments)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """With some arguments read as others."""
        inputs = (item._replace(name=names.get(item.name, item.name)) for item in self.inputs)
        return replace(self, inputs=tuple(inputs))

    def split(self) -> list[Self]:
        """One signature for each form of output, as for a state that comes with its matrix."""
        kinds = {name: (one.form, bool(one.columns)) for name, one in self.given.items()}
        separate = []
        for kind in dict.fromkeys(kinds.values()):
            kept = (o if kinds.get(o.name) == kind else Item(UNCHECKED) for o in self.outputs)
            separate.append(replace(self, outputs=tuple(kept)))
        return separate or [self]

    def problem(self) -> str:
        """Why no function could have this signature, or nothing."""
        if not self.returns:
            return f"has no output to check. {_EXAMPLE}"
        if len(set(self.arguments)) < len(self.arguments):
            return "names an argument twice. Give each once."
        if len(set(self.returns)) < len(self.returns):
            return "names an output twice. Give each once."
        if self.side_by_side and self.returns not in (("Ad", "Bd"), ("stm", "Bd"), ("A", "B")):
            return "joins outputs that are not [Ad Bd] or [A B]. Drop the brackets."
        if self.is_beyond_cw:  # the rest depends on the dynamics
            return ""
        if self.takes("a") and self.takes("radius"):
            return "has both a and radius, which are the same on a circle. Keep one."
        if self.takes(*INERTIAL):
            return self._conversion_problem()
        return self._state_problem() or self._extras_problem()

    def _state_problem(self) -> str:
        gives_burns = self.output_form == "targeting"
        sizes = (0, 3, 4, 6) if gives_burns else (0, 4, 6)
        if set(COMPONENTS[: self.components]) - set(self.arguments) or self.components not in sizes:
            return "has only some components. Give x1 to x6, or x1 to x4 for a planar state."
        ways = [self.takes("x"), self.takes("r", "v"), self.components > 0]
        if sum(ways) > 1:
            return "gives the state twice. Use x, or r and v, or x1 to x6."
        enough = ways[0] or ways[2] or {"r", "v"} <= set(self.arguments)
        if not (enough or self.returns_matrices or (gives_burns and self.takes("r"))):
            return f"returns {self.returns[0]} but takes no whole state. Add x, or r and v."
        return ""

    def _extras_problem(self) -> str:
        gives_burns = self.output_form == "targeting"
        if self.takes("u") and gives_burns:
            return "has u, but two-impulse targeting takes no thrust. Leave it out."
        if self.takes(*GOALS) and not gives_burns:
            return "has an aim point, but returns no burn. Leave it out, or return dv1."
        if self.takes("xf") and self.takes("rf", "vf"):
            return "gives the aim point twice. Use xf, or rf and vf."
        if self.gives("v0") and self.gives("dv1"):
            return "returns both v0 and dv1. Write _ for one of them."
        if self.takes("t0") and not self.takes("t"):
            return "has a start time, t0, but no end time. Add t."
        return ""

    def _conversion_problem(self) -> str:
        given = set(self.arguments) - {"mu"}
        chiefs, deputies = ({"chief"}, {"rc", "vc"}), ({"deputy"}, {"rd", "vd"}, {"rd"})
        if not any(given == chief | deputy for chief in chiefs for deputy in deputies):
            return "is no conversion. It takes chief and deputy, or rc, vc, rd and vd."
        allowed = ["r", "position"]
        if self.takes("deputy", "vd"):
            allowed += ["state", "v"]
        if set(self.returns) - set(allowed):
            return f"is a conversion, so it returns one of: {', '.join(allowed)}."
        return ""


def _items(text: str) -> list[str]:
    bare = text.strip().removeprefix("(").removesuffix(")")
    return [item.strip() for item in _ITEM.findall(bare) if item.strip()]


def _argument(text: str) -> Item:
    keyword, value = re.fullmatch(r"(?:(\w+) *=)? *(.*)", text, re.S).groups("")  # type: ignore[union-attr]
    if _is_literal(value):
        return Item("", keyword, literal=repr(ast.literal_eval(value)))
    if value.startswith("[") and value.endswith("]"):
        packed = [*map(_argument, _items(value[1:-1]))]
        if any(not item.name or item.packed or item.keyword for item in packed):
            raise InputError(
                "has a vector with more in it than arguments. Write it like [a, e, i]."
            )
        return Item.packing(packed, keyword)
    match = _NAMED.fullmatch(value)
    name, unit = (match[1].lower(), match[2] or "") if match else (value, "")
    if name not in table.arguments():
        raise InputError(f'has the unknown argument "{name}". {suggest(name, table.arguments())}')
    _require_its_unit(name, unit, table.arguments()[name])
    return Item(name, keyword, unit)


def _is_literal(text: str) -> bool:
    try:
        return isinstance(ast.literal_eval(text), str | int | float | list | None)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return False


def _output(text: str) -> Item:
    known, match = table.outputs() | {UNCHECKED: Quantity()}, _NAMED.fullmatch(text)
    spellings = {name.lower(): name for name in known}
    if not match or match[1].lower() not in spellings:
        choices = ", ".join(table.outputs())
        raise InputError(f'returns "{text}", which is unknown. Choose from: {choices}.')
    name, unit = spellings[match[1].lower()], match[2] or ""
    _require_its_unit(name, unit, known[name])
    return Item(name, unit=unit)


def _require_its_unit(name: str, unit: str, quantity: Quantity) -> None:
    if unit and kind_of(unit) not in quantity.units:
        raise InputError(f'gives {name} the unit "{unit}", which it cannot have. Correct it.')
