"""Right code for other equations is not called wrong. It is told which flag it needs."""

from cwverify.common.errors import InputError
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.dynamics.judging import LOOSEST, Trial, sample_of, tried_in_full
from cwverify.gate.dynamics.kinds import KINDS
from cwverify.gate.options import Options
from cwverify.gate.reading.dynamics_names import dynamics_named
from cwverify.gate.reading.signatures import read
from cwverify.usercode.base import BreakdownError, UserCode


def require_no_other_kind(candidate: UserCode, options: Options, tried: str, by_name: bool) -> None:
    """`tried` is the kind that it failed as. With `by_name`, its name is ground enough."""
    for kind in (one for one in KINDS.values() if not one.is_conversion and one.name != tried):
        if flags := _right_as(candidate, options.changed(dynamics=kind.name)):
            raise InputError(
                f"it is not {tried.replace('cw', 'CW')}, but it agrees with {kind.title}. "
                f"If that is meant, say: {flags}"
            )
    if by_name and (named := dynamics_named(candidate.describe().name)):
        raise InputError(
            f"its name says that it is not CW. Say --dynamics {named}, or else --dynamics {tried}."
        )


def _right_as(candidate: UserCode, options: Options) -> str:
    """The flags under which it passes, or would with a tolerance, or nothing."""
    try:
        (declaration,) = read(candidate, options).declarations
        assert isinstance(declaration, OtherDeclaration)
        is_known = not (
            declaration.lacks_orbit or declaration.lacks_step or declaration.kind.is_conversion
        )
        if (
            not is_known
            or Trial.of(candidate, declaration, sample_of(declaration)).comparison.worst > 1e-3
        ):
            return ""
        loose = OtherDeclaration.of(
            declaration.signature,
            declaration.options.changed(tolerance=max(options.tolerance, LOOSEST)),
        )
        return f"--dynamics {options.dynamics}" * tried_in_full(candidate, loose).passed
    except (InputError, BreakdownError):
        return ""
