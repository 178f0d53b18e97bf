"""A program that answers the gate's probes, in which the user writes only the call.

Each language is one template, and one entry that says how it declares, reads and prints an array.
"""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from string import Template
from typing import NamedTuple

import numpy as np

from cwverify.common.errors import InputError, suggest
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import Options
from cwverify.gate.reading.declare import Reading
from cwverify.gate.suites import suite_for


class Variable(NamedTuple):
    """`start` is an argument's place among the numbers of a probe, counted from zero."""

    name: str
    shape: tuple[int, ...]
    start: int = 0

    @property
    def size(self) -> int:
        """How many numbers it holds."""
        return math.prod(self.shape)

    def items(self, pattern: str, first: int = 0) -> str:
        """Its numbers in the probe, each spelled by the pattern."""
        return ", ".join(pattern.format(self.start + first + k) for k in range(self.size))


class Language(NamedTuple):
    """Its statements: to declare an argument and an output, to print one, and between two."""

    template: str
    argument: Callable[[Variable], str]
    output: Callable[[Variable], str]
    printing: Callable[[Variable], str]
    comma: str


def _c_shape(one: Variable) -> str:
    return "".join(f"[{size}]" for size in one.shape)


def _rust_blank(shape: tuple[int, ...]) -> str:
    return f"[{_rust_blank(shape[1:])}; {shape[0]}]" if shape else "f64::NAN"


def _cpp_type(shape: tuple[int, ...]) -> str:
    return f"std::array<{_cpp_type(shape[1:])}, {shape[0]}>" if shape else "double"


def _wrapped(one: Variable, opening: str, pattern: str, closing: str, first: int = 0) -> str:
    items = one.items(pattern, first)
    return f"{opening}{items}{closing}" if one.shape else items


def _fortran_span(one: Variable) -> str:
    return f"{one.start + 1}:{one.start + one.size}" if one.shape else f"{one.start + 1}"


def _fortran_shape(one: Variable) -> str:
    return f"({', '.join(map(str, one.shape))})" if one.shape else ""


LANGUAGES = {
    "c": Language(
        "driver.c",
        lambda v: f"double {v.name}{_c_shape(v)} = {_wrapped(v, '{', 'given[{}]', '}')};",
        lambda v: f"double {v.name}{_c_shape(v)};\nblank((double *){v.name}, {v.size});",
        lambda v: f"print((double *){v.name}, {v.size});",
        "putchar(',');",
    ),
    "cpp": Language(
        "driver.cpp",
        lambda v: f"[[maybe_unused]] {_cpp_type(v.shape)} {v.name}{{{v.items('given[{}]')}}};",
        lambda v: f"{_cpp_type(v.shape)} {v.name};\nblank({v.name});",
        lambda v: f"print({v.name});",
        "std::cout << ',';",
    ),
    "fortran": Language(
        "driver.f90",
        lambda v: f"real(dp) :: {v.name}{_fortran_shape(v)}\n{v.name} = given({_fortran_span(v)})",
        lambda v: f"real(dp) :: {v.name}{_fortran_shape(v)}\n{v.name} = blank",
        lambda v: f"call put([{f'transpose({v.name})' if len(v.shape) > 1 else v.name}])",
        "write (*, '(a)', advance='no') ','",
    ),
    "rust": Language(
        "driver.rs",
        lambda v: f"let mut {v.name} = {_wrapped(v, '[', 'given[{}]', ']')};",
        lambda v: f"let mut {v.name} = {_rust_blank(v.shape)};",
        lambda v: f'print!("{{:?}}", {v.name});',
        'print!(",");',
    ),
    "julia": Language(
        "driver.jl",
        lambda v: f"{v.name} = {_wrapped(v, '[', 'given[{}]', ']', 1)}",
        lambda v: f"{v.name} = fill(NaN, {', '.join(map(str, v.shape))})",
        lambda v: f"put({v.name})",
        "print(',')",
    ),
}


def driver(name: str, options: Options) -> str:
    """The source, for code of this signature."""
    if name not in LANGUAGES:
        raise InputError(f'There is no driver for "{name}". {suggest(name, LANGUAGES)}')
    language, declaration = LANGUAGES[name], _declaration(options)
    arguments, outputs = [*_arguments(declaration)], [*_outputs(declaration)]
    statements = [*map(language.argument, arguments), *map(language.output, outputs)]
    lines = [line for statement in statements for line in statement.splitlines()]
    printing = [line for one in outputs for line in (language.comma, language.printing(one))]
    # Fortran wants every declaration first.
    blocks = {"variables": sorted(lines, key=lambda line: not line.startswith("real(dp)"))}
    text = (Path(__file__).with_name("templates") / language.template).read_text("utf-8")
    for key, block in (blocks | {"printing": printing[1:]}).items():
        indent = text.partition(f"${key}")[0].rpartition("\n")[2]
        text = text.replace(f"${key}", f"\n{indent}".join(block))
    return Template(text).substitute(
        flags=declaration.flags(),
        count=max(1, sum(one.size for one in arguments)),
        inputs=", ".join(one.name for one in arguments),
        outputs=", ".join(one.name for one in outputs),
    )


def _declaration(options: Options) -> Declaration:
    signature = options.signature
    if signature is None:
        raise InputError('A driver needs a signature, such as --signature "n, t -> stm".')
    if len(signature.split()) > 1 or signature.gives("trajectory", "steps"):
        raise InputError("A driver answers with one state or matrix. Leave out the other outputs.")
    if len(signature.returns) < len(signature.outputs) or signature.side_by_side:
        raise InputError("A driver prints only what is checked. Name each output, and drop any _.")
    if any(item.name in ("", "out") for item in signature.inputs):
        raise InputError("A literal or out belongs in your own call. Take it out of the signature.")
    return Reading.of(signature, options).main


def _arguments(declaration: Declaration) -> Iterator[Variable]:
    start, suite = 0, suite_for(declaration)
    for name, values in suite.encode([next(suite.probes())]).items():
        yield Variable(name, np.shape(values[0]), start)
        start += np.size(values[0])


def _outputs(declaration: Declaration) -> Iterator[Variable]:
    """Fortran cannot tell A from a, and r may be both an argument and an output."""
    taken = [item.name.lower() for item in declaration.signature.inputs]
    for part in declaration.parts:
        yield Variable(f"{part.name}_out" if part.name.lower() in taken else part.name, part.shape)
