"""The gate's result as CI systems read it: JUnit XML, and GitHub's annotations and step summary."""

import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.etree import ElementTree

from cwverify.frames.errors import InputError
from cwverify.gate.report import explain, render
from cwverify.gate.result import GateResult, TargetReport
from cwverify.reports.output import write_whole
from cwverify.reports.terminal import printable


def publish(result: GateResult, junit: Path | None, environment: Mapping[str, str]) -> None:
    """Write what was asked for, and what GitHub Actions can show if this runs there."""
    if junit:
        write_whole(junit, junit_xml(result))
    if environment.get("GITHUB_ACTIONS") != "true":
        return
    for line in annotations(result, Path(environment.get("GITHUB_WORKSPACE", "."))):
        print(line, file=sys.stderr)  # standard output may be JSON; GitHub reads both
    if summary := environment.get("GITHUB_STEP_SUMMARY"):
        try:
            with Path(summary).open("a", encoding="utf-8") as file:
                file.write(step_summary(result))
        except OSError as error:
            raise InputError(f"{summary}: {error.strerror}. Mend GITHUB_STEP_SUMMARY.") from None


def junit_xml(result: GateResult) -> str:
    """One test suite a target, and one test a check or limit."""
    root = ElementTree.Element("testsuites", name="cwverify")
    for target in result.targets:
        suite = ElementTree.SubElement(root, "testsuite", name=printable(target.name))
        for name, tag, message in _tests(target):
            case = ElementTree.SubElement(
                suite, "testcase", classname=printable(target.name), name=printable(name)
            )
            if tag:
                detail = ElementTree.SubElement(case, tag, message=printable(message))
                detail.text = "\n".join(explain(target)) if tag != "skipped" else None
        counts = {
            "tests": "testcase",
            "failures": "*/failure",
            "errors": "*/error",
            "skipped": "*/skipped",
        }
        suite.attrib |= {key: str(len(suite.findall(path))) for key, path in counts.items()}
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _tests(target: TargetReport) -> Iterator[tuple[str, str, str]]:
    """Each test's name, its JUnit element if it did not pass, and the message."""
    reason = target.causes[0].message if target.causes else ""
    if target.error or not (target.is_right or any(o.passed is False for o in target.outcomes)):
        yield "answers", "error", target.error or reason
    for outcome in target.outcomes:
        tag = {True: "", False: "failure", None: "skipped"}[outcome.passed]
        yield outcome.check, tag, reason if tag == "failure" else outcome.status
    for name, passed, message in _limits(target):
        yield name, "" if passed else "failure", message


def _limits(target: TargetReport) -> Iterator[tuple[str, bool, str]]:
    for row in target.flights:
        if row.passed is not None:
            value = "has no value" if row.value is None else f"is {row.value:.6g} {row.unit}"
            name = f"{row.case} {row.metric}"
            yield name, row.passed, f"{name} {value}; the limit is {row.limit:.6g} {row.unit}."


def annotations(result: GateResult, workspace: Path) -> Iterator[str]:
    """Workflow commands that put each fault on the line where its function starts."""
    for target in result.targets:
        place = {"title": f"cwverify: {target.name}"}
        if target.file and Path(target.file).resolve().is_relative_to(workspace.resolve()):
            file = Path(os.path.relpath(Path(target.file).resolve(), workspace.resolve()))
            place = {"file": file.as_posix(), "line": str(target.line or 1)} | place
        errors = [target.error] * bool(target.error)
        errors += [
            "\n".join(filter(None, (c.message, c.option, c.reproduce))) for c in target.causes
        ]
        errors += [message for _, passed, message in _limits(target) if not passed]
        surprises = [o.check for o in target.outcomes if o.status == "unexpected-pass"]
        yield from (_command("error", place, message) for message in errors)
        yield from (
            _command("warning", place, f"The known failure {c} now passes.") for c in surprises
        )


def _command(level: str, properties: Mapping[str, str], message: str) -> str:
    def escaped(text: str, special: str) -> str:
        return re.sub(f"[%\r\n{special}]", lambda match: f"%{ord(match[0]):02X}", text)

    place = ",".join(
        f"{key}={escaped(printable(value), ':,')}" for key, value in properties.items()
    )
    return f"::{level} {place}::{escaped(chr(10).join(map(printable, message.splitlines())), '')}"


def step_summary(result: GateResult) -> str:
    """The report in a code block, whose fence no text in it can close."""
    report = render(result)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", report))])
    return (
        f"### cwverify: {'passed' if result.passed else 'failed'}\n\n{fence}text\n{report}{fence}\n"
    )
