"""An orbit, a step or a mass that is built into the code, and that the user must state."""

import numpy as np

from cwverify.common.errors import InputError
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import examine
from cwverify.gate.implied_rate import describe_orbit, implied_factor
from cwverify.gate.suites import suite_for
from cwverify.usercode.base import UserCode


def require_stated_constants(declaration: Declaration, candidate: UserCode | None = None) -> None:
    """A built-in orbit or step is never fitted: a wrong constant would then pass."""
    if declaration.lacks_mass:
        raise InputError(f"as {declaration.signature}, u is a force. State the mass with --mass.")
    if not (declaration.lacks_orbit or declaration.lacks_step):
        return
    if declaration.lacks_orbit:
        flags = "--mean-motion, --altitude, --radius or --period"
        problem = f"its orbit is built in. State the intended one with {flags}."
    else:
        problem = "its time step is built in. State the intended one with --step."
    if candidate and (implied := implied_constant(candidate, declaration)):
        problem += f" The code behaves as {implied[1]}."
    raise InputError(f"as {declaration.signature}, {problem}")


def implied_constant(candidate: UserCode, declaration: Declaration) -> tuple[float, str] | None:
    """The one built-in mean motion or step that the answers imply, and the same in words."""
    if not (suite := suite_for(declaration)).is_fitted:
        return None
    if not candidate.can_be_asked_anything or declaration.lacks_orbit == declaration.lacks_step:
        return None
    seen = examine(candidate, declaration, suite.first_group()).seen
    settings = np.ones(len(seen.recovered.settings), dtype=bool)
    of_n = declaration.lacks_orbit
    if not settings.size or not (
        factor := implied_factor(seen, settings, of_n=of_n, coasting=True)
    ):
        return None
    n = factor * seen.n[0]
    return (n, describe_orbit(seen, n)) if of_n else (factor, f"a step of {factor:.9g} s")
