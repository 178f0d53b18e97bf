"""Search for the signature of CW code, by what it says of itself and the shape of its answer.

Whether a reading makes the code right never brings it in. That only chooses among readings that
the code leaves open, and the choice is then reported as a guess.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cwverify.common.errors import InputError
from cwverify.gate.declaration import Declaration
from cwverify.gate.exchange import Exchange, exchange
from cwverify.gate.options import Options
from cwverify.gate.quantities import table
from cwverify.gate.quantities.layout import planar_order
from cwverify.gate.quantities.signature import UNCHECKED, Item, Signature
from cwverify.gate.quantities.table import BLOCKS, GOALS
from cwverify.gate.reading.argument_lists import (
    ArgumentList,
    Passed,
    argument_lists,
    suited_to,
    with_keywords,
)
from cwverify.gate.reading.declare import Reading
from cwverify.gate.reading.function_names import hinted_outputs, stated_outputs
from cwverify.gate.reading.misfit import misfit
from cwverify.gate.reading.parameter_names import (
    component_parameters,
    is_duration,
    is_initial,
    is_step,
)
from cwverify.gate.reading.stated_units import split_unit
from cwverify.gate.reading.trial_calls import AbsurdTrialError, under_a_guess
from cwverify.gate.registry import DEFAULT_DYNAMICS
from cwverify.gate.suites import suite_for
from cwverify.usercode.answers.shapes import describe_shape, is_flat
from cwverify.usercode.base import BreakdownError, Description, UserCode

_ADVICE = 'State it, as in --signature "x, n, t -> state".'
_RETURNS = (
    *("stm", "blocks", "Ad, Bd", "r, v", "state", "position", "derivative", "acceleration", "A"),
    *("A, B", "dv1, dv2", "v0", "dv1", *BLOCKS, "Bd", "B", "state, stm", "stm, state", "r, v, stm"),
    "_, dv1, dv2",
)


class _Fit(NamedTuple):
    """A reading whose shape a trial call has."""

    reading: Reading
    passed: Sequence[Passed]
    trial: Exchange

    @property
    def main(self) -> Declaration:
        return self.reading.main

    @property
    def lacks_all(self) -> bool:
        """Whether it would need both its orbit and its time built in, which is the least likely."""
        return self.main.lacks_orbit and self.main.lacks_step and self.main.signature.takes(*GOALS)

    @property
    def numbers(self) -> int:
        """How many of the answer's it reads."""
        return _rows(self) * sum(len(one.slots) for one in self.reading.declarations)

    @property
    def meaning(self) -> tuple[object, ...]:
        """What tells it from a rival. Two names for the same numbers are one reading."""
        main = self.main
        is_burn = main.signature.gives("dv1") and max(main.columns) > 2
        return main.signature.inputs, main.form.name, is_burn, (*(s[:2] for s in main.slots),)


def search_about_circles(candidate: UserCode, about: Description, options: Options) -> Reading:
    """The reading that the code states, or else the best guess."""
    if about.parameters is None:
        raise InputError(f"its signature cannot be worked out without parameter names. {_ADVICE}")
    options = options.changed(dynamics=DEFAULT_DYNAMICS)
    trials, nearest = _TrialCalls(candidate, about, options), list[tuple[float, _Fit, list[_Fit]]]()
    for arguments in argument_lists(about.parameters, about.doc, options.length_unit or ""):
        if any(one.parameter.name in arguments.scalars for _, f, _ in nearest for one in f.passed):
            continue
        try:
            with under_a_guess(candidate, options, arguments.guessed):
                fits = _allowed([*trials.fits(arguments)], about)
                for fit in fits:
                    nearest.append((misfit(candidate, fit.main), fit, fits))
                    if nearest[-1][0] == 0:
                        return _with_its_guess(fit, fits, about)
        except AbsurdTrialError:
            if not nearest:
                raise
            break
    if not nearest:
        raise trials.failure()
    stated = stated_outputs(about.name)
    named = [entry for entry in nearest if set(entry[1].reading.signature.returns) <= stated]
    _, best, fits = min(named or nearest, key=lambda one: (one[1].lacks_all, round(one[0], 3)))
    # Right code that fits none of them could have been meant in any of these ways.
    others = [fit for _, fit, _ in nearest if not fit.reading.guessed and fit.passed != best.passed]
    return _with_its_guess(best, [*fits, *others], about)


def _with_its_guess(best: _Fit, fits: Sequence[_Fit], about: Description) -> Reading:
    keys = [*value] if isinstance(value := best.trial.reply.value, dict) else []
    hinted, signature = hinted_outputs(about.name, keys or about.returned), best.reading.signature
    whole = [fit for fit in fits if not (fit.main.lacks_step and not best.main.lacks_step)]
    if set(signature.returns) <= hinted:
        whole = [fit for fit in whole if set(fit.reading.signature.returns) <= hinted]
    elif _is_one_vector(best.trial.reply.value):  # two burns, or four blocks, come apart
        whole = [
            fit for fit in whole if fit.main.signature.returns not in (("dv1", "dv2"), ("blocks",))
        ]
    rivals = [fit for fit in whole if fit.meaning != best.meaning]
    is_open = len(best.reading.declarations) > 1 or best not in whole or rivals
    of_arguments = any(fit.meaning[0] != best.meaning[0] for fit in rivals)
    guessed = "what it returns" if is_open else ""
    if of_arguments:
        guessed = "the meaning of its arguments"
    return best.reading._replace(guessed=best.reading.guessed or guessed)


def _allowed(fits: list[_Fit], about: Description) -> list[_Fit]:
    """Those that read all of the answer, and that nothing in the code contradicts."""
    fits = [fit for fit in fits if not _is_no_matrix(fit, fits)]
    fits = [fit for fit in fits if _rows(fit) == 1] or fits
    most = max((fit.numbers for fit in fits), default=0)
    stated, kept = stated_outputs(about.name), list[_Fit]()
    # A slip turns a matrix into its equations, or a burn into a velocity, but never a coast into a
    # burn. So a name decides only within those groups, and only if it favours one of this shape.
    for targets in (False, True):
        group = [f for f in fits if f.numbers == most and f.main.form.gives_burns == targets]
        kept += [fit for fit in group if set(fit.reading.signature.returns) <= stated] or group
    return [fit for fit in kept if _uses_its_arguments(fit, about)]


def _is_no_matrix(fit: _Fit, fits: Sequence[_Fit]) -> bool:
    """A matrix does not change with the state, and a trajectory of the same shape does."""
    signature = fit.reading.signature
    return all(one.columns for one in signature.given.values()) and any(
        other.main.signature.inputs == signature.inputs
        and not other.main.signature.returns_matrices
        and other.trial.reply.value != fit.trial.reply.value
        for other in fits
    )


def _is_one_vector(value: object) -> bool:
    """Also as a row or a column."""
    if not isinstance(value, list):
        return False
    is_column = all(isinstance(row, list) and len(row) == 1 for row in value)
    return is_flat(value) or is_column or (len(value) == 1 and is_flat(value[0]))


def _is_in_halves(value: object) -> bool:
    return not is_flat(value) and (not isinstance(value, list) or len(value) in (2, 3))


def _rows(fit: _Fit) -> int:
    values = fit.trial.read_as(fit.main).answer.values
    return 0 if values is None else len(values)


def _uses_its_arguments(fit: _Fit, about: Description) -> bool:
    """A reading under which an argument makes no difference is one under which it was forgotten."""
    signature, names = fit.main.signature, {one.item.name: one.parameter.name for one in fit.passed}
    stated, hinted = stated_outputs(about.name), hinted_outputs(about.name, about.returned)
    if signature.gives("v0") and signature.takes("v", "x", "x1"):
        says_burn = "dv1" in stated_outputs("_".join(about.returned))
        says_velocity = "v0" in stated | stated_outputs("_".join(about.returned))
        return says_velocity or not (signature.takes("v") or says_burn)
    if fit.main.form.gives_rates and signature.takes("t"):
        # An integrator passes the time to the equations, first or second, whether they need it or
        # not.
        is_for_a_solver = "t" in signature.arguments[:2] and not signature.returns_matrices
        starts = any(is_initial(names.get(name, "")) for name in ("x", "r"))
        is_named = "A" in stated or ("A" in hinted and not starts)
        return not is_duration(names["t"]) and (is_named or (is_for_a_solver and not starts))
    unnamed = [
        one
        for one in fit.passed
        if one.item.name and one.parameter.name in fit.reading.guessed.replace(",", "").split()
    ]
    return not (
        signature.returns_matrices and any(one.item.name in ("x", "r", "v", "u") for one in unnamed)
    )


class _TrialCalls:
    """One call for each way of passing the arguments."""

    def __init__(self, candidate: UserCode, about: Description, options: Options) -> None:
        self._candidate, self._options, self._about = candidate, options, about
        self._made: dict[object, Exchange | None] = {}
        self._obstacles: list[Exception] = []
        self._unanswered: list[Exception] = []
        named = tuple(component_parameters(self._about.parameters or ()).values())
        named += tuple(k + 3 for k in named if len(named) == 3)
        self._orders = (
            [options.order or named]
            if options.order or named
            else [None, planar_order(options.axes)]
        )

    def fits(self, arguments: ArgumentList) -> Iterator[_Fit]:
        """The readings of these arguments under which the answer has the right shape."""
        for order in self._orders:
            options = self._options.changed(order=order, length_unit=arguments.length_unit)
            found = [fit for returns in _RETURNS if (fit := self._fit(arguments, returns, options))]
            if found:
                yield from found
                return

    def failure(self) -> Exception:
        """Why there is no reading, going by the likeliest trial."""
        reply = next((one.reply for one in self._made.values() if one), None)
        if reply is None and (errors := self._unanswered or self._obstacles[::-1]):
            return errors[0]
        if reply is None:
            names = ", ".join(one.name for one in self._about.parameters or ())
            what = f"its parameters ({names}) are those of no form of CW"
        elif reply.error:
            what = f"a trial call raised {reply.error}"
        elif reply.value is None:
            what = f"a trial call {'printed, but ' if reply.printed else ''}returned nothing"
        else:
            what = (
                f"a trial call returned {describe_shape(reply.value)}, which its names "
                "do not explain"
            )
        return InputError(f"its signature could not be worked out: {what}. {_ADVICE}")

    def _fit(self, arguments: ArgumentList, returns: str, options: Options) -> _Fit | None:
        names, parameters = returns.split(", "), self._about.parameters or ()
        passed = suited_to(
            "state" if "stm" in names and len(names) > 1 else names[-1], arguments.passed
        )
        signature = Signature(with_keywords(passed, parameters), tuple(map(self._output, names)))
        if signature.is_beyond_cw or any(one.problem() for one in signature.split()):
            return None
        try:
            reading = Reading.of(signature, options, arguments.guessed)
        except InputError as error:
            self._obstacles.append(error)
            return None
        trial = self._trial(reading.main)
        if not trial or (returns == "r, v" and not _is_in_halves(trial.reply.value)):
            return None
        rows = [trial.read_as(one).answer.values for one in reading.declarations]
        if any(values is None for values in rows):
            return None
        fit = _Fit(reading, passed, trial)
        is_stepping = any(one.item.name == "t" and is_step(one.parameter.name) for one in passed)
        if names == ["state"] and is_stepping and _rows(fit) > 1:  # each row is one more step on
            steps = replace(signature, outputs=(Item("steps"),))
            return fit._replace(reading=Reading.of(steps, options, arguments.guessed))
        return fit

    def _output(self, name: str) -> Item:
        kinds = table.outputs()[name].units if name != UNCHECKED else ()
        return Item(name, unit=split_unit(self._about.name, kinds)[1] if kinds else "")

    def _trial(self, guess: Declaration) -> Exchange | None:
        first = next(suite_for(guess).probes())
        out = (
            guess.parts[0].shape
            if any(item.name == "out" for item in guess.signature.inputs)
            else ()
        )
        key = guess.signature.inputs, guess.layout.order, guess.unit_name, first.id, out
        if key not in self._made:
            try:
                (self._made[key],) = exchange(self._candidate, guess, [first])
            except (InputError, BreakdownError) as error:
                if self._candidate.can_be_asked_anything:
                    raise
                self._made[key] = None
                self._unanswered.append(error)  # the sheet may be meant for another signature
        return self._made[key]
