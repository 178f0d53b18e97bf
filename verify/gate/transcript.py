"""The numbers that went in and came out, and what they mean as physics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import Passed
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import Space
from cwverify.gate.quantities.units import size_of


@dataclass(frozen=True, eq=False, repr=False)
class Transcript:
    """The probes that were answered, with the raw numbers that went in and came out (P, K).

    It holds no interpretation, so it can be read again under another declaration.
    """

    probes: Sequence[Probe]
    passed: Passed
    values: Array
    shares: Array  # of the time that was passed; only a trajectory's rows have other than 1

    def where(self, keep: Sequence[bool] | Mask) -> Self:
        """Only some of the probes."""
        chosen = np.flatnonzero(keep).tolist()
        passed = {name: values[chosen] for name, values in self.passed.items()}
        probes = [self.probes[k] for k in chosen]
        return type(self)(probes, passed, self.values[chosen], self.shares[chosen])


class Questions(NamedTuple):
    """What each call of a transcript asked, in SI and the declared axes."""

    n: Array
    a: Array
    time: Array
    inputs: Array
    goals: Array
    chiefs: Array  # the target's inertial state, where a probe gives one


class Observations(NamedTuple):
    """One row for each returned vector, and one for each column of a returned matrix.

    So all forms are compared alike. Every input and output is made a length: it is divided by n
    for each time in its unit, and multiplied by a if it is a pure number.
    """

    probe_index: NDArray[np.intp]
    n: Array
    a: Array
    angles: Array
    inputs: Array
    goals: Array
    chiefs: Array
    raw: Array  # the outputs as they came, or NaN for one that is not returned
    units: Array  # the length that a raw 1 stands for


def observations_in(
    transcript: Transcript, declaration: Declaration, asked: Questions
) -> Observations:
    """The answers as physics, in the declared axes."""
    source, result = declaration.spaces
    if declaration.signature.returns_matrices:
        index, inputs, raw, sizes = _by_columns(transcript, declaration, asked.a)
    else:
        index, inputs = np.arange(len(asked.n)), asked.inputs
        raw, sizes = _as_vectors(transcript, declaration, asked.a)
    n, a = asked.n[index], asked.a[index]
    units = np.hstack([_as_lengths(sizes, result, n, a), *_of_companions(declaration, n, a)])
    return Observations(
        index,
        n,
        a,
        angles=n * (asked.time * transcript.shares)[index],
        inputs=_as_lengths(inputs, source, n, a),
        goals=asked.goals[index] / n[:, None] ** np.repeat([0, 1], 3),
        chiefs=asked.chiefs[index],
        raw=raw,
        units=units,
    )


def _as_lengths(values: Array, space: Space, n: Array, a: Array) -> Array:
    lengths = values if space.measured_like else values * a[:, None]
    return np.asarray(lengths / n[:, None] ** np.array(space.powers))


def _as_vectors(transcript: Transcript, declaration: Declaration, a: Array) -> tuple[Array, Array]:
    """The outputs in their rows, and the SI size of each row's unit."""
    space = declaration.spaces[1]
    raw, sizes = np.full((len(a), len(space.labels)), np.nan), declaration.sizes_in(space, a)
    raw[:, [slot.row for slot in declaration.slots]] = transcript.values
    for slot in declaration.slots:
        if slot.unit and space.measured_like:
            sizes[:, slot.row] = size_of(slot.unit)
    return raw, sizes


def _by_columns(
    transcript: Transcript, declaration: Declaration, a: Array
) -> tuple[NDArray[np.intp], Array, Array, Array]:
    """The same for each column, as the answer to an input of 1 in SI, with its probe's number."""
    slots, columns, count = declaration.slots, declaration.columns, len(a)
    of_inputs, of_outputs = (declaration.sizes_in(space, a) for space in declaration.spaces)
    sizes = of_outputs[:, None, :] / of_inputs[:, :, None]
    sizes[:, 6:] *= declaration.masses(transcript.passed, count)[:, None, None]
    matrices, (width, height) = np.full(sizes.shape, np.nan), sizes.shape[1:]
    matrices[:, [s.column or 0 for s in slots], [s.row for s in slots]] = transcript.values
    return (
        np.repeat(np.arange(count), len(columns)),
        np.tile(np.eye(width)[columns], (count, 1)),
        matrices[:, columns].reshape(-1, height),
        sizes[:, columns].reshape(-1, height),
    )


def _of_companions(declaration: Declaration, n: Array, a: Array) -> list[Array]:
    """The units of the rates of what shares a vector with the state."""
    found = []
    for name, rows in declaration.companions.items():
        quantity = declaration.signature.taken[name]
        lengths = declaration.size(name) * a[:, None] ** (1 - quantity.lengths)
        found.append(lengths / n[:, None] ** (quantity.rates + np.ones(len(rows))))
    return found
