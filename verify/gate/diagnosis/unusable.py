"""Causes for probes that got no numbers to judge."""

import math
from collections.abc import Iterator, Sequence

from cwverify.common.text import excerpt
from cwverify.gate.answers import Answer
from cwverify.gate.candidates.base import Candidate
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import Exchange
from cwverify.results.gate import Cause


def unusable_causes(
    candidate: Candidate, declaration: Declaration, exchanges: Sequence[Exchange]
) -> Iterator[Cause]:
    """One cause for each way in which answers were unusable."""
    for status in dict.fromkeys(exchange.answer.status for exchange in exchanges):
        alike = [exchange for exchange in exchanges if exchange.answer.status == status]
        probe, call, answer = alike[0]
        checks = ", ".join(dict.fromkeys(exchange.check for exchange in alike))
        where = "for ordinary inputs" if "entries" in checks else f"on probes of {checks}"
        kind, message = _explain(answer, where, declaration)
        yield Cause(kind, message, candidate.quote(declaration, probe, call, None))


def _explain(answer: Answer, where: str, declaration: Declaration) -> tuple[str, str]:
    detail = excerpt(answer.detail)
    if answer.status == "nothing" and detail:
        return "printing", f"It printed {detail!r} and returned nothing. Return the answer."
    return answer.status, {
        "error": f"It raised an error {where}: {detail}",
        "nothing": f"It returned nothing {where}. Return the answer.",
        "shape": f"Its answer has the wrong shape {where}: {detail}. {_wanted(declaration)}",
        "not-finite": f"It gave NaN or infinity {where}. Give finite numbers, or an error.",
    }[answer.status]


def _wanted(declaration: Declaration) -> str:
    shapes = " and ".join(f"{part.name} {part.shape}" for part in declaration.parts)
    count = sum(math.prod(part.shape) for part in declaration.parts)
    return f"The signature calls for {count} numbers: {shapes}. Check --signature and --order."
