"""Search for the signature of code that takes more of the orbit than CW does, or that converts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple, TypeAlias

from cwverify.common.errors import InputError
from cwverify.common.text import words_in
from cwverify.gate.constants import best_comparison, typical_error
from cwverify.gate.declaration import Declaration
from cwverify.gate.exchange import exchange, transcript_of
from cwverify.gate.options import Options
from cwverify.gate.quantities import table
from cwverify.gate.quantities.layout import planar_order
from cwverify.gate.quantities.signature import Item, Signature
from cwverify.gate.quantities.table import GOALS
from cwverify.gate.quantities.units import length_in
from cwverify.gate.reading.argument_lists import Passed, with_keywords
from cwverify.gate.reading.declare import Reading, declare
from cwverify.gate.reading.dynamics_names import conversion_named
from cwverify.gate.reading.function_names import hinted_outputs, stated_outputs
from cwverify.gate.reading.parameter_names import (
    component_parameters,
    is_acceleration,
    roles_about_an_ellipse,
)
from cwverify.gate.reading.stated_units import unit_said
from cwverify.gate.reading.trial_calls import AbsurdTrialError, under_a_guess
from cwverify.gate.reading.usual_names import ELEMENTS, MEAN, TRUE
from cwverify.gate.suites import suite_for
from cwverify.usercode.answers.shapes import describe_shape, is_flat
from cwverify.usercode.base import Description, Parameter, UserCode

_MOST = 60
_NEAR = 1e-3  # near enough for another Earth or an integrator, and for no other reading
_RETURNS = {
    "": (
        "stm",
        "blocks",
        "state",
        "r, v",
        "position",
        "A",
        "A, B",
        "Ad, Bd",
        "derivative",
        "acceleration",
        "dv1, dv2",
        "v0",
        "dv1",
        "fundamental",
    ),
    "inertial": ("deputy", "rd, vd"),
    "relative": ("state", "r, v", "position", "to_rtn"),
    "curvilinear": ("curvilinear",),
    "roe": ("roe", "to_roe"),
}
_PROPAGATED = ("state", "r, v", "position")
_UNNAMED = ("x", "t", "a", "n", "chief")
_ADVICE = 'State it, as in --signature "a, e, nu0, t -> stm".'

_Reading: TypeAlias = tuple[Signature, Options, tuple[str, ...]]  # the last are its departures


class _Fit(NamedTuple):
    """`departures` says in what it goes beyond the plainest reading of the names."""

    declaration: Declaration
    departures: tuple[str, ...]
    error: float
    typical: float


def search_about_ellipses(
    candidate: UserCode, about: Description, options: Options, is_judged: bool = True
) -> Reading:
    """The reading that the code states, or else the best guess."""
    obstacles: list[str] = []
    if about.parameters is None:
        raise InputError(f"its signature cannot be worked out without parameter names. {_ADVICE}")
    fits = _fits(candidate, _readings(about, options, options.suite > 2), is_judged, obstacles)
    if not fits and options.suite > 2:  # an optional `control` may be a function, and no vector
        fits = _fits(candidate, _readings(about, options, False), is_judged, obstacles)
    if not fits:
        said = next((text for text in obstacles if text.startswith("a trial call raised")), "")
        said = said or next(iter(obstacles), "its parameters are those of no known form")
        raise InputError(f"its signature could not be worked out: {said.rstrip('.')}. {_ADVICE}")
    hinted = hinted_outputs(about.name, about.returned)
    fits = [
        f for f in fits if {*f.declaration.signature.returns} <= hinted or f.declaration.converts
    ] or fits
    fits = _of_the_burns_that_it_states(fits, about.name)
    best = min(fits, key=lambda f: (f.error >= _NEAR, round(f.typical / 3), len(f.departures)))
    rivals = [f.declaration for f in fits if len(f.departures) <= len(best.departures)]
    forms = {"conversion" if one.converts else one.form.name for one in rivals}
    guessed = next(iter(best.departures), "what it returns" if len(forms) > 1 else "")
    return Reading([best.declaration], best.declaration.signature, guessed)


def _of_the_burns_that_it_states(fits: list[_Fit], name: str) -> list[_Fit]:
    """A slip turns a burn into a velocity, so the name decides between those, and not the fit."""
    aiming = [fit for fit in fits if fit.declaration.form.gives_burns]
    named = [fit for fit in aiming if {*fit.declaration.signature.returns} <= stated_outputs(name)]
    return [fit for fit in fits if not fit.declaration.form.gives_burns] + (named or aiming)


def _fits(
    candidate: UserCode, readings: Iterator[_Reading], is_judged: bool, obstacles: list[str]
) -> list[_Fit]:
    """Those under which it answers. What stood in the way of the others is added to `obstacles`."""
    fits: list[_Fit] = []
    for signature, own, departures in islice(readings, 40 * _MOST):
        if any(one.error < _NEAR and len(one.departures) < len(departures) for one in fits):
            break  # a plainer reading fits, so no guess is needed
        try:
            with under_a_guess(candidate, own, next(iter(departures), "")):
                fit = _tried(candidate, declare(signature, own, is_judged), departures)
            fits.append(fit)
        except AbsurdTrialError:
            if not fits:
                raise
            break
        except InputError as error:
            obstacles.append(str(error))
            continue
        if len(fits) > _MOST or (fit.error < _NEAR and fit.departures):
            break
    return fits


def _tried(candidate: UserCode, declaration: Declaration, departures: tuple[str, ...]) -> _Fit:
    """InputError is raised unless the answer has this reading's shape."""
    if declaration.lacks_step and declaration.signature.takes("nu0", "mean0"):
        raise InputError("nothing says how long its flight is")
    if declaration.lacks_step and not declaration.signature.takes("nu", "mean"):
        raise InputError("nothing says how long its flight is. State a built-in step with --step")
    if (suite := suite_for(declaration)).is_fitted:
        raise InputError("its parameters are those of no known form")
    sample = suite.first_setting()
    (first,) = exchange(candidate, declaration, sample[:1])
    is_halved = len(declaration.parts) == 2 and not declaration.signature.returns_matrices
    if (
        first.answer.values is None
        or first.answer.unread
        or (is_halved and is_flat(first.reply.value))
    ):
        what = (
            f"raised {first.reply.error}"
            if first.reply.error
            else f"returned {describe_shape(first.reply.value)}"
        )
        raise InputError(f"a trial call {what}")
    if len(first.answer.values) > 1 and len(declaration.slots) < len(declaration.layout.order):
        raise InputError("it is no trajectory")
    transcript = transcript_of(declaration, exchange(candidate, declaration, sample))
    # An undeclared variant is still a fault, but must not make another reading look likelier.
    variants = [declaration.options.variant, *((name,) for name in declaration.reference.variants)]
    others = (
        replace(declaration, options=declaration.options.changed(variant=v)) for v in variants
    )
    seen = min((best_comparison(one, transcript) for one in others), key=typical_error)
    return _Fit(declaration, departures, seen.worst, typical_error(seen))


def _readings(about: Description, options: Options, with_forces: bool) -> Iterator[_Reading]:
    """Those with the fewest departures first. `with_forces` passes a mass and held thrust."""
    parameters, (source, result) = about.parameters or (), conversion_named(about.name)
    choices = [
        _choices(one, roles if with_forces else roles and tuple(r for r in roles if r != "mass"))
        for one, roles in zip(parameters, roles_about_an_ellipse(parameters, source), strict=True)
    ]
    if "curvilinear" in (source, result) and "inertial" in (source, result):
        options = options.changed(coordinates="curvilinear")
    order = options.order or tuple(component_parameters(parameters).values()) or None
    returns = [
        one
        for one in _RETURNS[result]
        if one != "fundamental" or {"fundamental", "psi"} & {*words_in(about.name)}
    ]
    found: list[tuple[Signature, str, tuple[str, ...]]] = []
    for roles in islice(product(*choices), 200):
        for output in ["fundamental"] if "fundamental" in returns else returns:
            found += _spelled_out(about, roles, output, options, with_forces)
    plainest = min((len(departures) for *_, departures in found), default=0)
    for order in dict.fromkeys([order, order or planar_order(options.axes)]):  # noqa: B020
        for signature, unit, departures in sorted(found, key=lambda one: len(one[2])):
            said = (
                departures
                if len(departures) > plainest
                else [d for d in departures if not d.startswith("the role")]
            )
            yield signature, options.changed(order=order, length_unit=unit), tuple(said)


class _Role(NamedTuple):
    name: str
    departure: str = ""


def _choices(parameter: Parameter, roles: tuple[str, ...] | None) -> list[_Role]:
    """An optional parameter with a known meaning is always passed."""
    if roles:
        return [
            _Role(role, f"the role of {parameter.name}" if k else "")
            for k, role in enumerate(roles)
        ]
    guesses = [_Role(role, f"the meaning of {parameter.name}") for role in _UNNAMED]
    return guesses if parameter.required else [_Role("")]


def _spelled_out(
    about: Description, roles: Sequence[_Role], output: str, options: Options, with_forces: bool
) -> Iterator[tuple[Signature, str, tuple[str, ...]]]:
    """With each unit, and each anomaly in a vector of elements, that the code leaves open."""
    names, parameters = output.split(", "), about.parameters or ()
    form, taken = table.outputs()[names[0]].form, [role.name for role in roles]
    has_span = (
        form in ("transition", "targeting")
        and output != "fundamental"
        and not conversion_named(about.name)[0]
    )
    foreign = {""} if form == "targeting" else {"", *GOALS}
    is_pushed = form == "system" or (with_forces and has_span and output in _PROPAGATED)
    if not is_pushed or output == "A":
        foreign.add("u")
    pushes = [one.name for one, role in zip(parameters, taken, strict=True) if role == "u"]
    has_force = "u" not in foreign and not all(map(is_acceleration, pushes))
    if not (has_force or {"B", "Bd"} & {*names}):
        foreign.add("mass")
    departures = tuple(filter(None, (role.departure for role in roles)))
    anomalies = ("nu", "mean") if ELEMENTS in taken else ("nu",)
    for anomaly, scaled in product(anomalies, (False, True)):
        passed = [
            Passed(one, _item(one, _settled(role, taken, has_span, anomaly), about.doc))
            for one, role in zip(parameters, taken, strict=True)
            if one.required or role not in foreign
        ]
        signature = Signature(with_keywords(passed, parameters), tuple(map(Item, names)))
        has_elements = conversion_named(about.name).count("roe") == 1
        if len({*signature.arguments}) < len(signature.arguments) or (scaled and not has_elements):
            continue
        more = [*departures]
        if anomaly == "mean":
            more.append("which anomaly it takes")
        if scaled:
            more.append("whether its elements are times a")
        for number, length in enumerate(_length_units(signature, options)):
            guesses = (*more, "its units") if number else tuple(more)
            yield _times_a(signature, length) if scaled else signature, length, guesses


def _length_units(signature: Signature, options: Options) -> list[str]:
    """The likeliest first. Code that is given μ works in any."""
    said = [length for item in signature.items if (length := length_in(item.unit))]
    if options.length_unit or said:
        return [options.length_unit or said[0]]
    return ["m"] if signature.takes("mu") else ["m", "km"]


def _settled(role: str, taken: Sequence[str], has_span: bool, anomaly: str) -> tuple[str, ...]:
    """The arguments that a role stands for. An anomaly alone is that of a flight's start."""
    start = "0" if has_span and not {"nu0", "mean0"} & {*taken} else ""
    named = {TRUE: ("nu" + start,), MEAN: ("mean" + start,)}
    return named.get(role) or (
        ("a", "e", "i", "raan", "argp", anomaly + start) if role == ELEMENTS else (role,)
    )


def _item(parameter: Parameter, names: tuple[str, ...], doc: str) -> Item:
    if len(names) > 1:
        return Item.packing(map(Item, names))
    kinds = table.arguments()[names[0]].units
    unit = unit_said(parameter, "radius" if names[0] in ("a", "p") else names[0], kinds, doc)
    usual = ("s",) if names[0] == "t" else ("s", "rad", "rad/s")
    return Item(names[0], unit="" if unit in usual else unit)


def _times_a(signature: Signature, unit: str) -> Signature:
    def scaled(items: tuple[Item, ...]) -> tuple[Item, ...]:
        return tuple(
            i._replace(unit=unit) if i.name in ("roe", "to_roe", "to_rtn") else i for i in items
        )

    return Signature(scaled(signature.inputs), scaled(signature.outputs))
