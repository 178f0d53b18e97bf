"""From a signature and the options to declarations, provided that they fit each other."""

from typing import NamedTuple, Self

from cwverify.common.errors import InputError, suggest
from cwverify.frames.bodies import EARTH
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import Options
from cwverify.gate.planets import Planet
from cwverify.gate.quantities.layout import FULL_ORDER, Layout, planar_order, spell_order
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.suites import suite_for


class Reading(NamedTuple):
    """One declaration for each form of output, as for a state that comes with its matrix.

    `guessed` says what the code left open, if anything.
    """

    declarations: list[Declaration]
    signature: Signature
    guessed: str = ""

    @classmethod
    def of(
        cls, signature: Signature, options: Options, guessed: str = "", is_judged: bool = True
    ) -> Self:
        """The reading that a signature gives. InputError is raised if the options do not fit it."""
        signature = signature.renamed(_as_stated(signature, options).reference.synonyms)
        declarations = [declare(one, options, is_judged) for one in signature.split()]
        return cls(declarations, signature, guessed)

    @property
    def main(self) -> Declaration:
        """That of the first output."""
        return self.declarations[0]

    def flags(self) -> str:
        """The options that would state it."""
        return self.main.flags().replace(str(self.main.signature), str(self.signature), 1)


def declare(signature: Signature, options: Options, is_judged: bool = True) -> Declaration:
    """For a signature with one form of output."""
    made = _as_stated(signature, options, is_judged)
    problem = _layout_problem(made) or _options_problem(made) or suite_for(made).problem()
    if is_judged:
        problem = problem or made.reference.problem()
    if problem:
        raise InputError(problem)
    return made


def _as_stated(signature: Signature, options: Options, is_judged: bool = True) -> Declaration:
    usual = planar_order(options.axes) if signature.components == 4 else FULL_ORDER
    layout = Layout(options.axes, options.order or usual)
    earth = Planet(options.mu or EARTH.mu, options.body_radius or EARTH.radius)
    return Declaration(signature, layout, options.length_unit or "m", options, earth, is_judged)


def _layout_problem(declaration: Declaration) -> str:
    signature, layout, reference = declaration.signature, declaration.layout, declaration.reference
    if strange := [name for name in signature.returns if name not in reference.outputs]:
        choices = ", ".join(reference.outputs)
        return f"{reference.name} code cannot return {strange[0]}. Choose from: {choices}."
    if not any(space.follows_axes for space in reference.spaces) and layout.order != FULL_ORDER:
        return "relative elements have one order. Drop --order."
    if not layout.is_closed:
        order, plane = spell_order(layout.order), spell_order(planar_order(layout.axes))
        return f"order {order} does not fit the axes {layout.axes}. Give all six, or {plane}."
    if signature.components not in (0, len(layout.order), len(layout.positions)):
        return f"The signature has {signature.components} components. Make order list as many."
    return "" if signature.returns_matrices else _state_problem(declaration)


def _state_problem(declaration: Declaration) -> str:
    signature, layout, taken = declaration.signature, declaration.layout, len(declaration.columns)
    if taken < len(layout.positions):
        return f"the signature returns {signature.returns[0]} but takes no state. Add x."
    if taken < len(layout.order) and not (declaration.form.gives_burns or declaration.converts):
        return "the signature takes only a part of the state. Give x, or r and v."
    is_shared = any(item.holds("x") and len(item.packed) > 1 for item in signature.inputs)
    if is_shared and not declaration.form.gives_rates:
        return "only a derivative may have the target's state in its vector."
    return ""


def _options_problem(declaration: Declaration) -> str:
    options, reference = declaration.options, declaration.reference
    for name in (name for name in options.variant if name not in reference.variants):
        advice = (
            suggest(name, reference.variants)
            if reference.variants
            else "Drop it, or give other --dynamics."
        )
        return f'{reference.name} has no variant "{name}". {advice}'
    if options.coordinates not in reference.coordinates:
        return (
            f"coordinates {options.coordinates} do not apply to {reference.name} code. Drop that."
        )
    if options.stated_orbit and declaration.takes_orbit:
        stated = options.stated_orbit[0].replace("_", "-")
        return f"{stated} states a built-in orbit, but the signature passes one. Drop either."
    return ""
