"""Any executable: JSON objects in, one JSON value a line out."""

import json
import re
import shlex
from collections.abc import Sequence

from cwverify.common.commands import join_command
from cwverify.common.text import excerpt
from cwverify.usercode.base import BreakdownError, Location, UserCode
from cwverify.usercode.interface import (
    Call,
    Interface,
    Pick,
    Reply,
)
from cwverify.usercode.processes.child import Child
from cwverify.usercode.processes.crashes import is_a_fault

# As C, Fortran and MATLAB print them, so that they are reported as what they are.
_NOT_FINITE = re.compile(r"[+-]?\b(nan|inf(inity)?)\b", re.IGNORECASE)


class Program(UserCode):
    """It is started once for the ordinary calls, and again for those that it may refuse."""

    def __init__(self, location: Location) -> None:
        super().__init__()
        self._command, self._folder, self.limit = (
            location.command,
            location.folder,
            location.timeout,
        )

    def ask(self, interface: Interface, calls: Sequence[Call]) -> list[Reply]:
        """Ending with an error on a call that may be refused is a refusal."""
        lines = [self._line(interface, call) + "\n" for call in calls]
        replies: dict[int, Reply] = {}
        for refusable in (False, True):
            waiting = [k for k, call in enumerate(calls) if call.may_refuse == refusable]
            while waiting:
                got, ending = self._run([lines[k] for k in waiting])
                if ending and refusable and ending.kind == "exit" and len(got) < len(waiting):
                    # Answers may have died in its buffer, so the next call is put to it alone.
                    alone, ending = self._run([lines[waiting[len(got)]]])
                    if ending and ending.kind == "exit" and not alone:
                        alone, ending = [Reply(error=str(ending))], None
                    got += alone
                if ending:
                    ending.call = waiting[len(got)] if len(got) < len(waiting) else None
                    raise ending
                replies |= zip(waiting, got, strict=False)
                waiting = waiting[len(got) :]
        return [replies[k] for k in range(len(calls))]

    def quote(self, interface: Interface, call: Call, pick: Pick | None = None) -> str:
        """A line for a shell."""
        piped = f"echo {shlex.quote(self._line(interface, call))} | {join_command(self._command)}"
        if pick is None:
            return piped
        row = "" if pick.row < 0 else f" of row {pick.row + 1}"
        return f"number {interface.place_in_flat_answer(pick.slot)}{row} of: {piped}"

    def _line(self, interface: Interface, call: Call) -> str:
        """A literal goes under its keyword, after the numbers."""
        literals = (one for one in interface.arguments if one.keyword and not one.name)
        return json.dumps(call.arguments | {one.keyword: one.literal for one in literals})

    def _run(self, lines: list[str]) -> tuple[list[Reply], BreakdownError | None]:
        """The replies to one start, and what went wrong, if anything did."""
        child = Child(self._command, self._folder, self.limit)
        replies: list[Reply] = []
        try:
            child.send("".join(lines), last=True)
            while (line := child.line()) is not None:
                replies += [_parse(line)] if line.strip() else []
                if len(replies) > len(lines):
                    raise BreakdownError("count", _miscount("more", len(lines)))
            if child.exit_code():
                raise child.ending()
            if len(replies) < len(lines):
                raise BreakdownError("count", _miscount(f"only {len(replies)}", len(lines)))
        except BreakdownError as error:
            return replies, error
        finally:
            child.close()
        return replies, None


def _miscount(answers: str, probes: int) -> str:
    what = "too many" if answers == "more" else "too few"
    return f"It gave {what} answers: {answers} for {probes} probes. Print one line for each."


def _parse(line: str) -> Reply:
    for text in (line, _NOT_FINITE.sub("NaN", line)):
        try:
            value = json.loads(text)
        except (ValueError, RecursionError):
            continue
        if isinstance(value, dict) and value.get("error"):
            return Reply(
                error=excerpt(str(value["error"])), crashed=is_a_fault(str(value["error"]))
            )
        return Reply(value)
    raise BreakdownError(
        "printing",
        f"It printed a line that is not JSON: {excerpt(line)!r}. Standard output is for answers "
        "such as [1.5, 0, 2e-3]; send all else to standard error.",
    )
