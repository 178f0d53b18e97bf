"""What the user's code is, and whether that can be a model of the motion."""

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.declaration import Declaration
from cwverify.gate.further_calls import defaults
from cwverify.gate.options import Options
from cwverify.gate.quantities.spaces import STATE_AND_THRUST
from cwverify.gate.reading.built_in import require_stated_constants
from cwverify.gate.reading.declare import Reading
from cwverify.gate.reading.elliptic_search import search_about_ellipses
from cwverify.gate.reading.joined_matrices import with_its_layout
from cwverify.gate.reading.parameter_names import roles_about_an_ellipse
from cwverify.gate.reading.signatures import read
from cwverify.usercode.base import UserCode


def read_model(
    name: str, candidate: UserCode, options: Options
) -> tuple[Declaration, list[str], str]:
    """Its declaration, sentences on what that took for granted, and what was only guessed."""
    if not candidate.can_be_asked_anything:
        raise InputError("a sheet answers only the gate's probes. Give the code itself.")
    reading = with_its_layout(candidate, _reading(candidate, options))
    main = next((one for one in reading.declarations if not _problem(one)), None)
    if main is None:
        raise InputError(f"as {reading.signature}, {_problem(reading.main)}")
    require_stated_constants(main, candidate)
    remarks = [] if options.signature else [f"{name} was read as {reading.flags()}."]
    if len(main.layout.order) < 6:
        remarks.append(f"{name} is planar, so all cross-track motion counts as its error.")
    if unset := defaults.left_out(candidate.describe(), main):
        remarks.append(f"{name} was called with the defaults of {listed(unset)}.")
    remarks += [f"{name}: {warning}" for warning in candidate.warnings]
    return main, remarks, reading.guessed


def _reading(candidate: UserCode, options: Options) -> Reading:
    """A model may take more of the orbit than CW does, without solving any known equations."""
    if options.signature:
        return Reading.of(options.signature, options, is_judged=False)
    if {("i",), ("j2",)} & {*roles_about_an_ellipse(candidate.describe().parameters or (), "")}:
        return search_about_ellipses(
            candidate, candidate.describe(), options.changed(dynamics="elliptic"), is_judged=False
        )
    return read(candidate, options)


def _problem(declaration: Declaration) -> str:
    signature, layout, form = declaration.signature, declaration.layout, declaration.form
    if not (form.coasts or form.gives_rates):
        return "it does not propagate a state. Give a propagator, a matrix or the equations."
    if declaration.spaces[0] != STATE_AND_THRUST or signature.gives("fundamental", "steps"):
        return "it does not map a relative state to a later one. Wrap it in a function that does."
    wanted = layout.positions if form.coasts else layout.velocities
    if not ({*wanted} <= {*declaration.rows} and {*layout.order} <= {*declaration.columns}):
        return "it gives only a part of the motion. Give a function that returns all of it."
    return ""
