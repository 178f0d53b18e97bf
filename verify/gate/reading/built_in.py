"""Where there can be no verdict until the user states something. Each ends in exit code 2."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.checks.judgement import Judgement, excess_of
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import examine
from cwverify.gate.exchange import exchange, read_answer, transcript_of
from cwverify.gate.forms import form_of
from cwverify.gate.implied_rate import describe_orbit, implied_factor
from cwverify.gate.reading.circular_search import Reading
from cwverify.usercode.answers.shapes import is_flat
from cwverify.usercode.base import UserCode

_MISFITS = ("TypeError", "AttributeError", "IndexError", "KeyError")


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
    if not declaration.is_cw:
        return None
    if not candidate.can_be_asked_anything or declaration.lacks_orbit == declaration.lacks_step:
        return None
    every = form_of(declaration).probes(declaration)
    seen = examine(candidate, declaration, [*takewhile(lambda p: p.check == "entries", every)]).seen
    settings = np.ones(len(seen.recovered.settings), dtype=bool)
    of_n = declaration.lacks_orbit
    if not settings.size or not (
        factor := implied_factor(seen, settings, of_n=of_n, coasting=True)
    ):
        return None
    n = factor * seen.n[0]
    return (n, describe_orbit(seen, n)) if of_n else (factor, f"a step of {factor:.9g} s")


def require_a_verdict(judgement: Judgement) -> None:
    """Right code must not be called wrong for what the gate could not ask or could not tell."""
    examination, declaration = judgement.examination, judgement.examination.declaration
    failed = {outcome.check for outcome in judgement.outcomes if outcome.passed is False}
    unusable = [one for one in examination.unusable if one.check in failed]
    if not len(examination.seen) and unusable and examination.candidate.keeps_shapes:
        detail, takes_a_state = (
            unusable[0].answer.detail,
            declaration.signature.takes("x", "r", "chief", "rc"),
        )
        if takes_a_state and detail.startswith(_MISFITS) and not _has_another_signature(judgement):
            raise InputError(
                f"it takes the state in none of the forms that were tried: {detail}. Check the "
                "signature's order, or wrap it in a function that takes arrays."
            )
    is_right_so_far = len(examination.seen) and not (excess_of(examination.seen) > 1).any()
    if is_right_so_far and unusable and all(one.answer.status == "error" for one in unusable):
        checks = listed(dict.fromkeys(one.check for one in unusable))
        raise InputError(
            f"it is right where it answers, but it refuses probes of {checks}: "
            f"{unusable[0].answer.detail}. State what it is built for with --range."
        )
    if failed == {"terms"} and judgement.terms.undecided:
        raise InputError(judgement.terms.undecided)


def with_its_layout(candidate: UserCode, reading: Reading) -> Reading:
    """One flat list of two matrices may hold them one after the other, or side by side."""
    main = reading.declarations[0]
    joined = replace(main, signature=replace(main.signature, side_by_side=True))
    if candidate.keeps_shapes or main.signature.side_by_side or joined.signature.problem():
        return reading
    (trial,) = exchange(candidate, main, [next(form_of(main).probes(main))])
    if trial.answer.status != "ok" or not is_flat(trial.reply.value):
        return reading

    def agreeing(layout: Declaration) -> int:
        answer = trial._replace(answer=read_answer(layout, trial.call, trial.reply))
        seen = Comparison.read(layout, transcript_of(layout, [answer]))
        return int(((seen.outputs == 0) == (seen.expected == 0)).sum())

    if agreeing(joined) <= agreeing(main):
        return reading
    candidate.warnings.append(
        f'Its matrices come side by side, as in --signature "{joined.signature}".'
    )
    return reading._replace(declarations=[joined], signature=joined.signature)


def _has_another_signature(judgement: Judgement) -> bool:
    from cwverify.gate.diagnosis.conventions import other_signature

    return bool(other_signature(judgement.examination.candidate, judgement.examination.declaration))
