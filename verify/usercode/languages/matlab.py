"""A MATLAB function, run by MATLAB or by Octave.

MATLAB reads no standard input in batch mode, so each request is a file that the worker waits for.
"""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from cwverify.common.errors import InputError
from cwverify.usercode.answers.shapes import count_numbers
from cwverify.usercode.base import Location, Parameter
from cwverify.usercode.languages.foreign import LONGEST_ANSWER, WORKERS, Foreign
from cwverify.usercode.languages.matlab_source import Header, code_in, headers_in, kind_of_file
from cwverify.usercode.languages.source_numbers import numbers_in
from cwverify.usercode.processes.child import Child
from cwverify.usercode.processes.programs import first_installed

_LOCAL = "cwverify_local"


class Matlab(Foreign):
    """With no `name`, it is the file's main function, which is called by the file's name."""

    shares_memory = False
    styles = ("columns", "arrays", "times", "span")

    def __init__(self, file: str, name: str, location: Location) -> None:
        super().__init__(file, location)
        self._text = read_matlab(self._file)
        self._header = _header(self._text, name, self._file.stem)
        self._is_local = kind_of_file(self._text) == "script"
        self._name = self._header.name if self._is_local else self._file.stem
        programs = "matlab", "octave-cli", "octave"
        self._program = location.interpreter or first_installed("a .m target", *programs)
        self._post = Path(tempfile.mkdtemp(prefix="cwverify-"))

    def close(self) -> None:
        """End the process, and remove its requests."""
        super().close()
        shutil.rmtree(self._post, ignore_errors=True)

    def constants(self) -> tuple[float, ...]:
        """From its file, and from the files beside it that it names."""
        return tuple(numbers_in(self._file, _code_and_callees))

    def _start(self) -> Child:
        (self._post / "request").unlink(missing_ok=True)
        if self._is_local:  # the script's functions, on their own lines, without the script
            first = headers_in(self._text)[0].line - 1
            lines = [f"function f = {_LOCAL}(), f = @{self._name}; end", *[""] * (first - 1)]
            text = "\n".join([*lines, *self._text.split("\n")[first:]])
            (self._post / f"{_LOCAL}.m").write_text(text, "utf-8")
        subject = _LOCAL if self._is_local else self._name
        given = [str(self._post), str(self._file), subject, max(len(self._header.outputs), 1)]
        code = f"addpath({_literal(str(WORKERS))}); cwverify_serve({_listed(given)});"
        is_matlab = "matlab" in Path(self._program).stem.lower()
        flags = ["-batch"] if is_matlab else ["--quiet", "--no-history", "-W", "--eval"]
        return Child([self._program, *flags, code], self._folder, self.limit, LONGEST_ANSWER)

    def _load(self) -> dict[str, Any]:
        super()._load()
        header = self._header
        # An integrator passes the time, which the equations of motion often ignore as ~.
        names = ["t" if name == "~" and not k else name for k, name in enumerate(header.inputs)]
        parameters = [Parameter(name) for name in names if name != "varargin"]
        return {
            "name": self._name,
            "parameters": None if names == ["varargin"] else parameters,
            "file": str(self._file),
            "line": header.line,
            "doc": header.doc,
            "returned": header.outputs,
            "loading": "Only the script's functions were run." if self._is_local else "",
            "more": "varargin" if "varargin" in names else "",
        }

    def _send(self, child: Child, request: dict[str, Any]) -> None:
        draft = self._post / "draft"
        draft.write_text("".join(f"{{{_listed(call)}}}\n" for call in request["calls"]), "utf-8")
        draft.replace(self._post / "request")

    def _choose_style(self, request: dict[str, Any]) -> str:
        """A column added to a row is a matrix, and no error, so the smaller answer is right."""
        style = super()._choose_style(request)
        if style != "columns" or all(spec["size"] == 1 for spec in request["specs"]):
            return style
        columns, rows = (
            count_numbers(self._replies(request | {"style": one})[0].value)
            for one in self.styles[:2]
        )
        return "arrays" if 0 < rows < columns else style

    def _argument(self, value: Any, spec: dict[str, Any], style: str, start: float) -> Any:
        is_stack = isinstance(value, list) and any(isinstance(item, list) for item in value)
        if spec["name"] == "t" or is_stack:  # times are a row
            return super()._argument(value, spec, style.replace("columns", "arrays"), start)
        return super()._argument(value, spec, style if style == "arrays" else "columns", start)

    def _spelled(self, arguments: list[Any], pick: str) -> str:
        outputs, call = self._header.outputs or ["answer"], f"{self._name}({_listed(arguments)})"
        keys = re.findall(r"\[(\d+|'[^']*')]", pick)
        if not keys:
            return call
        chosen = outputs[int(keys.pop(0)) if len(outputs) > 1 else 0]
        fields = "".join(key[1:-1] if "{" in key else f".{key[1:-1]}" for key in keys if "'" in key)
        indices = [str(int(key) + 1) for key in keys if key.isdigit()]
        place = ", ".join([*indices[-2:], *indices[:-2]])
        picked = f"[{', '.join(outputs)}] = {call}; {chosen}{fields}"
        return f"{picked}({place})" if place else picked


def read_matlab(path: Path) -> str:
    """Its text. Only comments are likely to be in another encoding."""
    return path.read_text("utf-8-sig", "replace")


def _code_and_callees(file: Path) -> tuple[str, list[Path]]:
    code = code_in(read_matlab(file))
    names, folders = sorted({*re.findall(r"[A-Za-z]\w{,62}", code)}), (".", "private")
    return code, [file.parent / folder / f"{name}.m" for name in names for folder in folders]


def _header(text: str, name: str, stem: str) -> Header:
    headers, kind = headers_in(text), kind_of_file(text)
    if kind == "classdef" or not headers:
        raise InputError(f"it is a {kind} with no function to call. Put the model in a function.")
    if kind == "function" and name not in ("", stem, headers[0].name):
        raise InputError(f'only its first function can be called. Give "{name}" a file of its own.')
    found = [one for one in headers if kind == "function" or one.name == name]
    if not found:
        names = ", ".join(one.name for one in headers)
        raise InputError(f'there is no "{name}" in it. It has: {names}.')
    return found[0]


def _listed(values: list[Any]) -> str:
    return ", ".join(map(_literal, values))


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return "'{}'".format(" ".join(value.replace("'", "''").splitlines()))
    if isinstance(value, list):
        rows = value if value and isinstance(value[0], list) else [value]
        return f"[{'; '.join(map(_listed, rows))}]"
    return "[]" if value is None else repr(value).lower()
