"""Causes that are not in the numbers: answers that cannot be read, and side effects."""

from collections.abc import Iterator, Sequence

from cwverify.common.text import excerpt
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import interface_of
from cwverify.gate.exchange import Exchange
from cwverify.results.gate import Cause
from cwverify.usercode.answers.reading import Answer
from cwverify.usercode.base import UserCode

_SIDE_EFFECTS = {
    "overwrites": "It overwrites its argument {}, beside returning its answer. Work on a copy.",
    "reuses": "It returns an array that its next call overwrites. Return a copy.",
    "stale": "An object that was used before answers otherwise than a new one. Look for "
    "what it keeps from one call to the next.",
}


def unusable_causes(
    candidate: UserCode, declaration: Declaration, exchanges: Sequence[Exchange]
) -> Iterator[Cause]:
    """One cause for each way in which answers were unusable."""
    for status in dict.fromkeys(exchange.answer.status for exchange in exchanges):
        alike = [exchange for exchange in exchanges if exchange.answer.status == status]
        _, call, _, answer = alike[0]
        checks = ", ".join(dict.fromkeys(exchange.probe.check for exchange in alike))
        where = "for ordinary inputs" if "entries" in checks else f"on probes of {checks}"
        kind, message = _explain(answer, where, declaration)
        yield Cause(kind, message, candidate.quote(interface_of(declaration), call))


def side_effect_causes(
    candidate: UserCode, declaration: Declaration, exchanges: Sequence[Exchange]
) -> Iterator[Cause]:
    """One cause for each kind of harm that a call did."""
    by_kind = {one.reply.effect.split()[0]: one for one in reversed(exchanges)}
    for kind, one in by_kind.items():
        message = _SIDE_EFFECTS[kind].format(one.reply.effect.split()[-1])
        call = candidate.quote(interface_of(declaration), one.call)
        yield Cause(
            "side-effect", message, call if kind != "stale" else ""
        )  # one call cannot show it


def _explain(answer: Answer, where: str, declaration: Declaration) -> tuple[str, str]:
    detail = answer.detail if answer.status in ("error", "crash") else excerpt(answer.detail)
    if answer.status == "nothing" and detail:
        return "printing", f"It printed {detail!r} and returned nothing. Return the answer."
    return "error" if answer.status == "crash" else answer.status, {
        "crash": f"It crashed {where}: {detail}",
        "error": f"It raised an error {where}: {detail}",
        "nothing": f"It returned nothing {where}. Return the answer.",
        "shape": f"Its answer has the wrong shape {where}: {detail}. {_wanted(declaration)}",
        "not-finite": f"It gave NaN or infinity {where}. Give finite numbers, or an error.",
    }[answer.status]


def _wanted(declaration: Declaration) -> str:
    shapes = " and ".join(f"{part.name} {part.shape}" for part in declaration.parts if part.rows)
    count = len(declaration.slots)
    return f"The signature calls for {count} numbers: {shapes}. Check --signature and --order."
