"""Other ways to put the questions that code has answered rightly, one at a time."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.asking import answers_to, changed
from cwverify.gate.options import TOLERANCE
from cwverify.gate.reading import offers
from cwverify.gate.reading.argument_lists import passed_to
from cwverify.usercode.base import Parameter
from cwverify.usercode.interface import Call
from cwverify.usercode.worker.results import kept_rows

_EPOCH = 1.4e9  # s, as on the GPS clock
_SIX = 6  # as many as a state has numbers, so that the shape does not show the layout
_LARGE_BATCH = 1031  # a prime, so that code which works in chunks has one left over
_UNEVEN = (0, 0.1, 0.4, 0.6, 1)
_NEARLY_EVEN = (0, 0.25, 0.5004, 0.7501, 1)
_LATE = (0.2, 0.4, 0.6, 0.8, 1)
_OUT_OF_ORDER = (0, -0.25, -0.5, 0.5, 1)
_COMMANDS = np.array(
    [[1, 1, 1], [-0.6, 0.9, 0.3], [0.2, -1, 0.8], [0.9, 0.1, -0.7], [-0.3, -0.5, 1]]
)


class Use(NamedTuple):
    """One `call`, and the rows that it may rightly give: any one of the `expected` arrays.

    A row of NaN there is not compared. `is_offered` says that the code offers this use.
    """

    words: str
    call: Call
    expected: Sequence[Array]
    is_offered: bool = False
    layout: str = ""  # of a batch, if the code does not say which it takes
    is_by_rows: bool = False  # a square answer has a row for each state, and may not be turned


class Uses:
    """Those that apply to one function, made from its `usual` call."""

    def __init__(self, examination: Examination, usual: Call) -> None:
        self._examination, self._declaration = examination, examination.declaration
        self._usual, self._about = usual, examination.candidate.describe()
        passed = passed_to(self._about, self._declaration)
        self._parameters = {item.name: parameter for parameter, item in passed}

    def __iter__(self) -> Iterator[Use]:
        arguments, form = self._usual.arguments, self._declaration.form
        (answer,) = answers_to(self._examination, [self._usual])
        if self._examination.candidate.takes_many_times():
            yield from self._grids_of_times()
        elif answer is not None and len(answer) == 1:  # and so is no trajectory of its own
            yield from self._batches()
            if "t" in arguments and form.coasts:
                is_offered = offers.offers_many_times(self._about, self._parameter("t"))
                for shares in ((0.25, 0.5, 1, 1.5, 2), np.linspace(0.5, 1, _SIX).tolist()):
                    yield self._at_times("an array of times", shares, is_offered)
        if "u" in arguments and form.coasts and not self._declaration.signature.returns_matrices:
            yield from self._sequence_of_commands()
        if answer is not None:
            yield from self._equivalents(answer)

    def _parameter(self, argument: str) -> Parameter:
        return self._parameters.get(argument, Parameter(argument))

    def _last_rows(self, calls: Sequence[Call]) -> Array:
        """What each call gives alone, or NaN."""
        unanswered = np.full(len(self._declaration.slots), np.nan)
        answers = answers_to(self._examination, calls)
        return np.array([unanswered if one is None else one[-1] for one in answers])

    def _times(self, shares: Sequence[float]) -> list[float]:
        start, end = self._usual.arguments.get("t0", 0.0), self._usual.arguments["t"]
        return [start + share * (end - start) for share in shares]

    def _one_time_each(self, shares: Sequence[float]) -> Array:
        return self._last_rows([changed(self._usual, t=time) for time in self._times(shares)])

    def _at_times(self, words: str, shares: Sequence[float], is_offered: bool) -> Use:
        call = changed(self._usual, t=self._times(shares))
        return Use(words, call, [self._one_time_each(shares)], is_offered)

    def _grids_of_times(self) -> Iterator[Use]:
        """To take an array of times is to offer any, unless the code says otherwise."""
        about = self._about
        if not offers.asks_for_even_times(about):
            yield self._at_times("times that are unevenly spaced", _UNEVEN, True)
            yield self._at_times("times that are not quite evenly spaced", _NEARLY_EVEN, True)
            yield self._at_times(
                "times of both signs", _OUT_OF_ORDER, offers.offers_any_order(about)
            )
        yield self._at_times("six times", np.linspace(0, 1, _SIX).tolist(), True)
        starts_at_first = offers.says_it_starts_at_the_first_time(about)
        late = self._at_times(
            "times that do not begin at the start", _LATE, starts_at_first is False
        )
        if starts_at_first and self._declaration.reference.is_time_invariant:
            from_the_first = self._one_time_each([share - _LATE[0] for share in _LATE])
            yield late._replace(expected=[*late.expected, from_the_first], is_offered=True)
        elif not starts_at_first:
            yield late
        # Only its end is compared, since a long trajectory comes back thinned.
        many = changed(self._usual, t=self._times(np.linspace(0, 1, 1001).tolist()))
        yield Use("a thousand times", many, [self._one_time_each([1.0])], True)

    def _batches(self) -> Iterator[Use]:
        taken = self._declaration.signature.taken
        vectors = [name for name in self._usual.arguments if name in taken and name != "u"]
        vectors = [name for name in vectors if len(self._declaration.components(name)) > 1]
        of_chaser = [name for name in vectors if taken[name].holds in ("inputs", "deputy")]
        of_both = [name for name in vectors if taken[name].holds != "goal"]
        for names in dict.fromkeys(map(tuple, (of_both, of_chaser))):
            if names and not (of_chaser and self._declaration.signature.returns_matrices):
                yield from self._batches_of(names)

    def _batches_of(self, names: Sequence[str]) -> Iterator[Use]:
        parameters = [self._parameter(name) for name in names]
        is_offered = offers.offers_a_batch(self._about, parameters)
        stated = {one for p in parameters for one in offers.stated_layouts(self._about, p)}
        singles = self._different_calls(names)
        expected = self._last_rows(singles)
        counts = {"five": 5, "six": _SIX} if len(stated) == 1 else {"five": 5}
        if is_offered and self._declaration.options.tolerance <= TOLERANCE:  # and so is quick
            counts["a thousand"] = _LARGE_BATCH
        for layout, (number, count) in product(
            sorted(stated) or (offers.ROWS, offers.COLUMNS), counts.items()
        ):
            chosen = np.arange(count) % _SIX
            stacks = {k: np.array([one.arguments[k] for one in singles])[chosen] for k in names}
            stacks = {k: one if layout == offers.ROWS else one.T for k, one in stacks.items()}
            yield Use(
                f"{number} states at once, one a {layout}",
                changed(self._usual, **{k: one.tolist() for k, one in stacks.items()}),
                [expected[chosen[kept_rows(count)]]],
                is_offered,
                "" if stated else layout,
                layout == offers.ROWS,
            )

    def _different_calls(self, names: Sequence[str]) -> list[Call]:
        """The usual call, with these arguments from six probes that differ as much as may be."""
        answered = [one for one in self._examination.exchanges if one.answer.status == "ok"]
        if (
            self._declaration.converts
            and {"deputy", "rd"} & {*names}
            and not {"chief", "rc"} & {*names}
        ):
            answered = [one for one in answered if _share_a_chief(one.call, self._usual)]
        chosen = [one.call for one in answered if not one.probe.integers]
        places = np.linspace(0, len(chosen) - 1, _SIX + 2)[1:-1].astype(int)
        return [
            changed(self._usual, **{k: chosen[at].arguments[k] for k in names}) for at in places
        ]

    def _sequence_of_commands(self) -> Iterator[Use]:
        """Its time may be that of each step or of all, or each command may be a flight apart."""
        with_thrust = (one.call for one in self._examination.exchanges if one.probe.inputs.all())
        call = next(with_thrust, self._usual)
        commands = (_COMMANDS[:, : len(call.arguments["u"])] * call.arguments["u"]).tolist()
        expected = [self._last_rows([changed(call, u=command) for command in commands])]
        for share in (1.0, 1 / len(commands)) if "t" in call.arguments else (1.0,):
            chain = self._chained(call, commands, share)
            expected += [chain, chain[1:], chain[-1:]]
        is_offered = offers.offers_a_sequence(self._about, self._parameter("u"))
        if is_offered or self._examination.candidate.shares_memory:
            yield Use("a sequence of commands", changed(call, u=commands), expected, is_offered)

    def _chained(self, call: Call, commands: Sequence[list[float]], share: float) -> Array:
        """The start, and the state after each command. NaN, if one answer is no next start."""
        held = [name for name in ("x", "r", "v") if name in call.arguments]
        states = [np.hstack([call.arguments[name] for name in held] or [np.zeros(0)])]
        can_chain = len(states[0]) == len(self._declaration.slots) and "t0" not in call.arguments
        if not (can_chain and self._declaration.reference.is_time_invariant):
            return np.full((len(commands) + 1, len(self._declaration.slots)), np.nan)
        time = {"t": share * call.arguments["t"]} if "t" in call.arguments else {}
        for command in commands:
            parts = dict(
                zip(held, (one.tolist() for one in np.split(states[-1], len(held))), strict=True)
            )
            is_known = np.isfinite(states[-1]).all()
            step = changed(call, u=command, **parts, **time)
            states.append(self._last_rows([step])[0] if is_known else states[-1])
        return np.array(states)

    def _equivalents(self, answer: Array) -> Iterator[Use]:
        """Calls that should give the very same answer."""
        declaration, arguments = self._declaration, self._usual.arguments
        if any(item.name == "out" for item in declaration.signature.inputs):
            used = np.ones(declaration.parts[0].shape).tolist()
            yield Use("an out array that is not zero", changed(self._usual, out=used), [answer])
        if "t0" in arguments and declaration.reference.is_time_invariant:
            shift = _EPOCH / declaration.size("t0")
            late = changed(self._usual, t0=arguments["t0"] + shift, t=arguments["t"] + shift)
            yield Use("a start time of 1.4e9 s", late, [answer])


def _share_a_chief(first: Call, second: Call) -> bool:
    return all(first.arguments.get(name) == second.arguments.get(name) for name in ("chief", "rc"))
