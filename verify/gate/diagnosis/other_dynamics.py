"""Right code for other equations, or of another form, is not called wrong. It is told its flag."""

from cwverify.common.errors import InputError
from cwverify.gate.checks.judgement import judge_in_full
from cwverify.gate.examination import examine
from cwverify.gate.options import Options
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.reading.declare import declare
from cwverify.gate.reading.dynamics_names import dynamics_named
from cwverify.gate.reading.signatures import read
from cwverify.gate.registry import DEFAULT_DYNAMICS, DYNAMICS, dynamics_class, form_classes
from cwverify.gate.suites import suite_for
from cwverify.usercode.base import BreakdownError, UserCode


def require_no_other_dynamics(
    candidate: UserCode, options: Options, tried: str, by_name: bool
) -> None:
    """`tried` names those that it failed under. With `by_name`, its own name is ground enough."""
    for name in (name for name in DYNAMICS if name not in (tried, DEFAULT_DYNAMICS)):
        if _is_right_under(candidate, options.changed(dynamics=name)):
            raise InputError(
                f"it is not {tried.replace('cw', 'CW')}, but it agrees with "
                f"{dynamics_class(name).title}. If that is meant, say: --dynamics {name}"
            )
    if by_name and (named := dynamics_named(candidate.describe().name)):
        raise InputError(
            f"its name says that it is not CW. Say --dynamics {named}, or else --dynamics {tried}."
        )


def require_no_other_form(candidate: UserCode, options: Options) -> None:
    """For code whose signature could not be worked out."""
    required = sum(parameter.required for parameter in candidate.describe().parameters or ())
    for signature in (Signature.parse(s) for form in form_classes() for s in form.usual_signatures):
        fits = len(signature.inputs) == required
        if fits and _is_right_under(candidate, options.changed(signature=signature)):
            raise InputError(f'it is right as --signature "{signature}". If that is meant, say so.')


def _is_right_under(candidate: UserCode, options: Options) -> bool:
    """Whether it passes, or would with a tolerance."""
    try:
        main = read(candidate, options).main
        if main.lacks_orbit or main.lacks_step or (main.converts and options.dynamics):
            return False
        if examine(candidate, main, suite_for(main).first_setting()).seen.worst > 1e-3:
            return False
        loose = main.options.changed(tolerance=max(options.tolerance, main.reference.term_limit))
        return judge_in_full(candidate, declare(main.signature, loose)).passed
    except (InputError, BreakdownError):
        return False
