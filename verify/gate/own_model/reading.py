"""What the user's code is, and whether that can be a model of the motion."""

from dataclasses import dataclass

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.declaration import Declaration
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.dynamics.parameter_names import roles_for
from cwverify.gate.further_calls import defaults
from cwverify.gate.options import Options
from cwverify.gate.reading.built_in import require_stated_constants, with_its_layout
from cwverify.gate.reading.circular_search import Reading
from cwverify.gate.reading.dynamics_names import CW, kind_for
from cwverify.gate.reading.elliptic_search import infer_other
from cwverify.gate.reading.signatures import read
from cwverify.usercode.base import UserCode


@dataclass(frozen=True)
class _Unjudged(OtherDeclaration):
    """Code that takes more of the orbit than CW does. It need not solve any known equations."""

    def flags(self) -> str:
        """The options that declare it."""
        return Declaration.flags(self)

    def _kind_problem(self) -> str:
        return ""


def read_model(
    name: str, candidate: UserCode, options: Options
) -> tuple[Declaration, list[str], str]:
    """Its declaration, sentences on what that took for granted, and what was only guessed."""
    if not candidate.can_be_asked_anything:
        raise InputError("a sheet answers only the gate's probes. Give the code itself.")
    reading = _reading(candidate, options)
    main = next((one for one in reading.declarations if not _problem(one)), None)
    if main is None:
        raise InputError(f"as {reading.signature}, {_problem(reading.declarations[0])}")
    require_stated_constants(main, candidate)
    remarks = [f"{name} was read as {reading.flags()}."] * (not options.signature)
    if len(main.layout.order) < 6:
        remarks.append(f"{name} is planar, so all cross-track motion counts as its error.")
    if unset := defaults.left_out(candidate.describe(), main):
        remarks.append(f"{name} was called with the defaults of {listed(unset)}.")
    remarks += [f"{name}: {warning}" for warning in candidate.warnings]
    return main, remarks, reading.guessed


def _reading(candidate: UserCode, options: Options) -> Reading:
    if options.signature and kind_for(options.signature, options) != CW:
        return Reading([_Unjudged.of(options.signature, options)], options.signature)
    roles = roles_for(candidate.describe().parameters or (), "")
    if not options.signature and {("i",), ("j2",)} & {*roles}:
        reading = infer_other(candidate, options.changed(dynamics="elliptic"), _Unjudged)
    else:
        reading = read(candidate, options)
    return with_its_layout(candidate, reading) if reading.declarations[0].is_cw else reading


def _problem(declaration: Declaration) -> str:
    signature, layout = declaration.signature, declaration.layout
    if declaration.form not in ("transition", "system"):
        return "it does not propagate a state. Give a propagator, a matrix or the equations."
    is_relative = not isinstance(declaration, OtherDeclaration) or declaration.spaces[0] == "state"
    if not is_relative or signature.gives("fundamental", "steps"):
        return "it does not map a relative state to a later one. Wrap it in a function that does."
    wanted = (
        layout.positions if declaration.form == "transition" else [k + 3 for k in layout.positions]
    )
    if not ({*wanted} <= {*declaration.rows} and {*layout.order} <= {*declaration.columns}):
        return "it gives only a part of the motion. Give a function that returns all of it."
    return ""
