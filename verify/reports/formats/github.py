"""A document as GitHub Actions shows it: annotations, and a step summary."""

import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from cwverify.common.errors import InputError
from cwverify.common.text import printable
from cwverify.reports.document import Document


def announce(document: Document, environment: Mapping[str, str]) -> None:
    """Write both, where the runner's `environment` says."""
    for line in _annotations(document, Path(environment.get("GITHUB_WORKSPACE", ".")).resolve()):
        print(line, file=sys.stderr)  # standard output may be JSON; GitHub reads both
    if summary := environment.get("GITHUB_STEP_SUMMARY"):
        try:
            with Path(summary).open("a", encoding="utf-8") as file:
                file.write(_step_summary(document))
        except OSError as error:
            raise InputError(f"{summary}: {error.strerror}. Mend GITHUB_STEP_SUMMARY.") from None


def _annotations(document: Document, workspace: Path) -> Iterator[str]:
    """Workflow commands that put each fault on the line where its function starts."""
    for suite in document.suites:
        place = {"title": f"cwverify: {suite.name}"}
        if suite.file and Path(suite.file).resolve().is_relative_to(workspace):
            file = Path(os.path.relpath(Path(suite.file).resolve(), workspace))
            place = {"file": file.as_posix(), "line": str(suite.line or 1)} | place
        yield from (_command("error", place, message) for message in suite.errors)
        yield from (_command("warning", place, message) for message in suite.warnings)


def _command(level: str, properties: Mapping[str, str], message: str) -> str:
    def escaped(text: str, special: str) -> str:
        return re.sub(f"[%\r\n{special}]", lambda match: f"%{ord(match[0]):02X}", text)

    place = ",".join(
        f"{key}={escaped(printable(value), ':,')}" for key, value in properties.items()
    )
    return f"::{level} {place}::{escaped(chr(10).join(map(printable, message.splitlines())), '')}"


def _step_summary(document: Document) -> str:
    """The report in a code block, whose fence no text in it can close."""
    report = document.text(verbosity=1)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", report))])
    return f"### cwverify: {document.word}\n\n{fence}text\n{report}{fence}\n"
