"""Work out a signature from parameter names and from what comes back.

Names fix an argument's meaning wherever they can, and the axes are never guessed. So a guess can
choose between readings of right code, but cannot turn wrong code into right code.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import permutations, takewhile

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.text import excerpt
from cwverify.gate.answers import Reply, describe_shape, read_reply
from cwverify.gate.candidates.base import BreakdownError, Candidate
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import examine
from cwverify.gate.forms import form_of
from cwverify.gate.options import TOLERANCE, Options
from cwverify.gate.signatures.layout import planar_order, slots_of
from cwverify.gate.signatures.parameter_names import argument_lists, component_parameters
from cwverify.gate.signatures.signature import RETURNS, Signature

_ADVICE = 'State it, as in --signature "x, n, t -> state".'
_MOST_PERMUTED = 5


def infer(candidate: Candidate, options: Options) -> Declaration:
    """The declaration that fits the candidate best."""
    if candidate.describe().parameters is None:
        raise InputError(f"its signature cannot be worked out without parameter names. {_ADVICE}")
    search = _Search(candidate)
    best = search.best(_guesses(candidate, options))
    if best is None and search.obstacles and not search.first_reply():
        raise search.obstacles[0]
    if best is None:
        raise InputError(f"its signature could not be worked out{search.first_reply()}. {_ADVICE}")
    return best


def exact_under_another_signature(candidate: Candidate, stated: Declaration) -> Declaration | None:
    """A reordering of the stated arguments, or a guess from the names, under which it is right."""
    if candidate.describe().parameters is None or not candidate.can_be_asked_anything:
        return None
    signature, search = stated.signature, _Search(candidate)
    orders = permutations(signature.arguments) if len(signature.arguments) <= _MOST_PERMUTED else ()
    guesses = [replace(stated, signature=replace(signature, arguments=order)) for order in orders]
    try:
        best = search.best([*guesses, *_guesses(candidate, stated.options)])
    except BreakdownError:
        return None
    return best if search.is_exact and best and best.flags() != stated.flags() else None


def _guesses(candidate: Candidate, options: Options) -> Iterator[Declaration]:
    parameters = candidate.describe().parameters or ()
    named_order = tuple(component_parameters(parameters).values())
    orders = [options.order or named_order or None]
    orders += [] if options.order or named_order else [planar_order(options.axes)]
    for arguments, keywords in argument_lists(parameters):
        sized = {"radius", "altitude"} & set(arguments) and not options.length_unit
        for returns in RETURNS:
            signature = Signature(arguments, returns, keywords)
            for order in () if signature.problem() else orders:
                for unit in ("m", "km") if sized else (options.length_unit,):
                    try:
                        yield Declaration.of(
                            signature,
                            options.model_copy(update={"order": order, "length_unit": unit}),
                        )
                    except InputError:
                        continue


def _leaves_some_unread(guess: Declaration, reply: Reply) -> bool:
    """Whether more of the reply could be read. Else a right Ad would pass for a wrong Ad and Bd."""
    fuller = (
        guess.layout.parts(returns)
        for returns in RETURNS
        if not replace(guess.signature, returns=returns).problem()
    )
    return any(
        len(slots_of(parts)) > len(guess.slots) and read_reply(reply, parts).values is not None
        for parts in fuller
    )


class _Search:
    """Tries declarations on the probes of one setting."""

    def __init__(self, candidate: Candidate) -> None:
        self._candidate, self.is_exact = candidate, False
        self._samples: dict[object, Reply] = {}
        self.obstacles: list[Exception] = []

    def best(self, guesses: Iterable[Declaration]) -> Declaration | None:
        """The first exact one, or else the one whose answers are nearest to right."""
        scored: list[tuple[float, int, Declaration]] = []
        for guess in guesses:
            try:
                misfit = self._misfit(guess)
            except (InputError, BreakdownError) as error:
                if self._candidate.can_be_asked_anything:
                    raise
                self.obstacles.append(error)  # the sheet may be meant for another signature
                continue
            if misfit == 0:
                self.is_exact = True
                return guess
            scored += [] if misfit is None else [(round(misfit, 3), len(scored), guess)]
        return min(scored)[2] if scored else None

    def first_reply(self) -> str:
        """What happened on the likeliest guess."""
        for reply in self._samples.values():
            if reply.error:
                return f": a trial call raised {excerpt(reply.error)}"
            if reply.value is None:
                return f": a trial call {'printed, but ' * bool(reply.printed)}returned nothing"
            return f": a trial call returned {describe_shape(reply.value)}"
        return ""

    def _misfit(self, guess: Declaration) -> float | None:
        """0 if exact, up to 1 if unrelated, and None if the answers have another shape."""
        every = form_of(guess).probes(guess)
        first = next(every)
        key = guess.signature.arguments, guess.layout.order, guess.unit_name, first.id
        if key not in self._samples:
            (self._samples[key],) = self._candidate.ask(guess, [first], guess.encode([first]))
        status = read_reply(self._samples[key], guess.parts).status
        if _leaves_some_unread(guess, self._samples[key]):
            return None
        if status != "ok":
            return 1.0 if status == "not-finite" else None
        probes = [first, *takewhile(lambda probe: probe.setting == first.setting, every)]
        examination = examine(self._candidate, guess, probes)
        seen = examination.seen
        if examination.unusable:
            return 1.0
        if seen.errors(TOLERANCE).max() <= TOLERANCE:
            return 0.0
        sizes = np.abs(seen.outputs) + np.abs(seen.expected) + 1e-6 * seen.form.sizes(seen, False)
        return 1e-3 + float(np.nanmean(np.abs(seen.outputs - seen.expected) / sizes))
