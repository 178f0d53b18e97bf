"""Stage 4: put probes to a candidate, and lay its answers out as a transcript."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import interface_of, time_in
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_for
from cwverify.gate.transcript import Transcript
from cwverify.usercode.answers.reading import Answer, read_reply
from cwverify.usercode.base import BreakdownError, UserCode
from cwverify.usercode.interface import Call, Reply
from cwverify.usercode.worker.results import kept_rows

_NEAR_THE_END = 0.2  # of t; a trajectory that is made with arange may stop a step short of it


class Exchange(NamedTuple):
    """A probe, the call that put it, and what came back."""

    probe: Probe
    call: Call
    reply: Reply
    answer: Answer

    def read_as(self, declaration: Declaration) -> "Exchange":
        """The same reply, under a declaration that makes the same call."""
        time = time_in(declaration, self.call.arguments)
        return self._replace(answer=read_reply(self.reply, interface_of(declaration), time))


def exchange(
    candidate: UserCode, declaration: Declaration, probes: Sequence[Probe]
) -> list[Exchange]:
    """Ask, and read. BreakdownError is raised if the candidate stops answering."""
    if not probes:
        return []
    calls = suite_for(declaration).calls(probes)
    interface = interface_of(declaration)
    try:
        replies = candidate.ask(interface, calls)
    except BreakdownError as error:
        if error.call is not None:
            error.reproduce = candidate.quote(interface, calls[error.call])
        raise
    candidate.has_answered = candidate.can_be_asked_anything
    return [
        Exchange(probe, call, reply, read_reply(reply, interface, call.time))
        for probe, call, reply in zip(probes, calls, replies, strict=True)
    ]


def with_short_trajectories_refused(
    declaration: Declaration, exchanges: Sequence[Exchange]
) -> list[Exchange]:
    """A trajectory that brings its own times is judged at those, so they must reach the end."""

    def checked(one: Exchange) -> Exchange:
        if one.probe.group != "entries" or not one.answer.times or len(one.answer.times) < 2:
            return one
        if abs(_shares(declaration, one, True)[-1] - 1) < _NEAR_THE_END:
            return one
        detail = f"a trajectory that ends at the time {one.answer.times[-1]:.6g}"
        return one._replace(answer=Answer("shape", detail=detail))

    return [one if declaration.signature.gives("steps") else checked(one) for one in exchanges]


def _turned_alike(exchanges: Sequence[Exchange]) -> list[Exchange]:
    """Six states look the same by rows and by columns. Its other answers show which it gives."""
    shapes = [_values(one).shape if one.answer.by_columns else () for one in exchanges]
    if not any(len(set(shape)) == 2 for shape in shapes):
        return list(exchanges)
    return [
        one._replace(answer=one.answer._replace(values=_values(one).T))
        if len(set(shape)) == 1
        else one
        for one, shape in zip(exchanges, shapes, strict=True)
    ]


def transcript_of(declaration: Declaration, exchanges: Sequence[Exchange]) -> Transcript:
    """The usable answers. A trajectory gives one for each row, on the probes of a whole state."""
    usable = _turned_alike([one for one in exchanges if one.answer.status == "ok"])
    entries = [(one, *entry) for one in usable for entry in _entries(declaration, one, usable[0])]
    shapes = {name: np.shape(value) for name, value in exchanges[0].call.arguments.items()}
    passed = {
        name: np.array([entry[0].call.arguments[name] for entry in entries]).reshape(
            len(entries), *shape
        )
        for name, shape in shapes.items()
    }
    values = np.array([entry[2] for entry in entries]).reshape(len(entries), len(declaration.slots))
    probes, shares = [entry[1] for entry in entries], np.array([entry[3] for entry in entries])
    transcript = Transcript(probes, passed, values, shares)
    return _from_the_start(transcript) if declaration.signature.gives("fundamental") else transcript


def _from_the_start(transcript: Transcript) -> Transcript:
    """A fundamental matrix counts only as Ψ(t)·Ψ(0)⁻¹."""
    pairs = zip(transcript.probes, transcript.values, strict=True)
    starts = {probe.setting: values for probe, values in pairs if probe.label == "start"}
    ends = transcript.where([p.alone and p.setting in starts for p in transcript.probes])
    size, products = math.isqrt(ends.values.shape[1]), np.zeros_like(ends.values)
    for k, probe in enumerate(ends.probes):
        first, last = starts[probe.setting].reshape(size, size), ends.values[k].reshape(size, size)
        with suppress(np.linalg.LinAlgError):  # it is then zero, and so wrong
            products[k] = np.linalg.solve(first.T, last.T).T.ravel()
    return replace(ends, values=products)


def _entries(
    declaration: Declaration, one: Exchange, first: Exchange
) -> Iterator[tuple[Probe, Array, float]]:
    rows, opening = _values(one), _values(first)
    if len(opening) == len(rows) == 1:
        yield one.probe, rows[0], 1.0
        return
    shares = _shares(declaration, one, _is_a_start(declaration, opening[0]))
    main = int(np.abs(shares - 1).argmin())
    yield replace(one.probe, main_row=main), rows[main], shares[main]
    if one is first or not (one.probe.alone or one.probe.group == "flight"):
        others = (k for k in range(len(rows)) if k != main)
        yield from ((replace(one.probe, alone=False, row=k), rows[k], shares[k]) for k in others)


def _values(one: Exchange) -> Array:
    assert one.answer.values is not None
    return one.answer.values


def _is_a_start(declaration: Declaration, row: Array) -> bool:
    """The first probe has one input, which an answer spreads as soon as any time has passed."""
    inputs = len(declaration.layout.order) if declaration.signature.returns_matrices else 1
    return bool((np.abs(row) > 1e-9 * np.abs(row).max()).sum() <= inputs)


def _shares(declaration: Declaration, one: Exchange, has_start: bool) -> Array:
    """Each row's time as a share of t: its own, or else evenly spaced."""
    start, end = one.call.arguments.get("t0", 0.0), one.call.time or 0.0
    if (times := one.answer.times) and end != start:
        is_clock = abs(times[0] - start) < abs(times[0])
        return np.asarray((np.array(times) - (start if is_clock else 0.0)) / (end - start))
    count = one.reply.rows or len(_values(one))
    steps = np.array(kept_rows(count) if one.reply.rows else range(count)) + (not has_start)
    if declaration.signature.gives("steps"):
        return np.asarray(steps, dtype=float)
    return np.asarray(steps / steps[-1]) if steps[-1] else np.ones(1)
