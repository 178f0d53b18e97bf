"""Add targets to the end of `pyproject.toml`. Every byte that was there stays."""

import json
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cwverify.ci.onboarding.proposals import Proposal
from cwverify.common.errors import InputError
from cwverify.common.inputs.files import read_toml
from cwverify.common.text import printable
from cwverify.gate.project.config import configured_jobs, name_of
from cwverify.usercode.targets import split_target


class Settings:
    """The file as it stands, which need not exist."""

    def __init__(self, path: Path) -> None:
        self.path, self._old = path, path.read_bytes() if path.exists() else b""
        content = read_toml(path, exact=True) if self._old.strip() else {}
        self._own = content.get("tool", {}).get("cwverify", {})
        jobs = configured_jobs(path, {}) if {"target", "targets", "exec"} & {*self._own} else []
        self.ignored = [*self._own.get("ignore", ())]
        self.targets = {job.options.target for job in jobs}
        self._names = {name_of(job.options) for job in jobs} | {
            *map(str, self._own.get("targets", ()))
        }

    def append(self, proposals: Sequence[Proposal]) -> None:
        """InputError is raised, with the text to add by hand, where appending would do harm."""
        text = "\n".join(line for one in proposals for line in ("", *self._table(one))) + "\n"
        line_end = "" if self._old.endswith(b"\n") else "\n"
        added = line_end + text if self._old else text[1:]
        data = added.replace("\n", "\r\n" if b"\r\n" in self._old else "\n").encode()
        if obstacle := self._obstacle(self._old + data):
            raise InputError(f"{self.path.name} was left as it is: {obstacle}, and run this again.")
        try:
            with self.path.open("ab") as file:  # which keeps its permissions, and any link to it
                file.write(data)
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}. Make it writable.") from None

    def _obstacle(self, whole: bytes) -> str:
        if self.targets and "targets" not in self._own:
            return "it has one unnamed target. Move that to [tool.cwverify.targets.NAME]"
        try:
            tomllib.loads(whole.decode("utf-8-sig"))
        except ValueError:
            return "no table can be added to it. Save it as UTF-8, with each target in a table"
        return ""

    def _table(self, proposal: Proposal) -> Iterator[str]:
        name = self._free_name(proposal.target)
        if isinstance(self._own.get("targets"), list):
            yield from ("[[tool.cwverify.targets]]", *_lines({"name": name}))
        else:
            yield f"[tool.cwverify.targets.{name}]"
        yield from _lines(proposal.settings)
        for question, answer in proposal.questions:
            advice = " To confirm, remove the # below." if answer else ""
            yield from (f"# {line}" for line in textwrap.wrap(printable(question + advice), 96))
            yield from (f"# {line}" for line in _lines(answer))

    def _free_name(self, target: str) -> str:
        where, name = split_target(target)
        plain = re.sub(r"[^A-Za-z0-9_]+", "-", name or Path(where).name.removesuffix(".m"))
        numbered = (f"{plain}-{number}" for number in range(2, len(self._names) + 3))
        free = next(one for one in (plain, *numbered) if one not in self._names)
        self._names.add(free)
        return free


def _lines(settings: Mapping[str, Any]) -> Iterator[str]:
    """JSON's strings, numbers and lists are also TOML's."""
    for key, value in settings.items():
        yield f"{key.replace('_', '-')} = {json.dumps(value, ensure_ascii=False)}"
