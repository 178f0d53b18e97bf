"""One flat list of two matrices may hold them one after the other, or side by side."""

from dataclasses import replace

from cwverify.gate.declaration import Declaration
from cwverify.gate.exchange import exchange, transcript_of
from cwverify.gate.reading.declare import Reading
from cwverify.gate.suites import suite_for
from cwverify.usercode.answers.shapes import is_flat
from cwverify.usercode.base import UserCode


def with_its_layout(candidate: UserCode, reading: Reading) -> Reading:
    """The one under which more of its zeros are where they belong."""
    main = reading.main
    joined = replace(main, signature=replace(main.signature, side_by_side=True))
    if candidate.keeps_shapes or main.signature.side_by_side or joined.signature.problem():
        return reading
    (trial,) = exchange(candidate, main, [next(suite_for(main).probes())])
    if trial.answer.status != "ok" or not is_flat(trial.reply.value):
        return reading

    def agreeing(layout: Declaration) -> int:
        seen = suite_for(layout).compare(transcript_of(layout, [trial.read_as(layout)]))
        return int(((seen.outputs == 0) == (seen.expected == 0)).sum())

    if agreeing(joined) <= agreeing(main):
        return reading
    candidate.warnings.append(
        f'Its matrices come side by side, as in --signature "{joined.signature}".'
    )
    return reading._replace(declarations=[joined], signature=joined.signature)
