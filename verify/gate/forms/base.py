"""What every form says about itself."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.options import Options
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.quantities.spaces import Space
from cwverify.gate.quantities.table import Quantity
from cwverify.gate.reference import Reference


class Form:
    """How an answer follows from the matrices of any dynamics. It is made for one signature."""

    name: ClassVar[str]
    symbol: ClassVar[str] = "C"  # of its matrix, where an entry is blamed
    new_arguments: ClassVar[Mapping[str, Quantity]] = {}  # what it adds to the table of quantities
    new_outputs: ClassVar[Mapping[str, Quantity]] = {}
    # The searches over names do not know it. Code that is right under one of these is told so.
    usual_signatures: ClassVar[tuple[str, ...]] = ()

    has_span: ClassVar[bool] = False  # its answer is for a flight of some length
    coasts: ClassVar[bool] = False  # its answer is where that flight ends
    gives_burns: ClassVar[bool] = False
    gives_rates: ClassVar[bool] = False  # it comes from the equations, and not from their solution

    def __init__(self, signature: Signature, options: Options) -> None:
        self.signature, self.options = signature, options

    @classmethod
    def claims(cls, signature: Signature, options: Options) -> bool:
        """Whether code of this signature has this form."""
        return signature.output_form == cls.name

    def output_space(self, state: Space, rates: Space) -> Space:
        """What comes out, under dynamics that have this state."""
        return state

    def derived(self, matrices: Array) -> Array:
        """Its own matrices, from those of the dynamics. Both are in `rtn`, with n = 1."""
        return matrices

    def aimed(self, matrices: Array, goals: Array) -> Array:
        """What each aim point (O, 6) adds to the answer."""
        return np.zeros(matrices.shape[:2])

    def magnification(self, matrices: Array) -> Array:
        """How many times (O,) it magnifies the rounding of those matrices."""
        return np.ones(len(matrices))

    def entry_name(self, spaces: tuple[Space, Space], row: int, column: int) -> str:
        """Such as Phi[vz, z], the effect of the input z on the output vz."""
        return spell_entry(self.symbol, spaces, row, column)


class Conversion(Form, Reference):
    """A form that needs no dynamics, and so is its own reference."""


def spell_entry(symbol: str, spaces: tuple[Space, Space], row: int, column: int) -> str:
    """The name of an entry of a matrix that maps between these spaces."""
    inputs, outputs = spaces
    return f"{symbol}[{outputs.labels[row]}, {inputs.labels[column]}]"
