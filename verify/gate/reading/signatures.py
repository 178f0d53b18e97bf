"""From a target's options, and what its code says, to a declaration of the right kind."""

from cwverify.gate.declaration import Declaration
from cwverify.gate.forms import form_of
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.reading.circular_search import Reading, infer
from cwverify.gate.reading.dynamics_names import CW, is_said_to_be_cw, kind_for
from cwverify.usercode.base import UserCode


def read(candidate: UserCode, options: Options) -> Reading:
    """The stated signature, or else the one that is inferred."""
    if options.signature:
        return stated(options.signature, options)
    if is_said_to_be_cw(candidate.describe(), options):
        return infer(candidate, options)
    from cwverify.gate.reading.elliptic_search import infer_other

    return infer_other(candidate, options)


def stated(signature: Signature, options: Options) -> Reading:
    """On a circle, `a` is the radius."""
    if kind_for(signature, options) == CW:
        return Reading.of(signature.for_a_circle(), options)
    from cwverify.gate.dynamics.declaration import OtherDeclaration

    return Reading([OtherDeclaration.of(signature, options)], signature)


def probes_of(declaration: Declaration) -> list[Probe]:
    """Those of its suite."""
    return declaration.own_probes() or [*form_of(declaration).probes(declaration)]
