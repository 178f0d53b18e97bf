"""What `--baseline` and `--record` do with a command's result."""

import json
import os
from pathlib import Path

from cwverify.common import git
from cwverify.common.errors import InputError
from cwverify.common.writing import write_whole
from cwverify.regression import history, remote
from cwverify.regression.changes import diff
from cwverify.regression.database import transaction
from cwverify.regression.stored import read_result, results_file
from cwverify.results import Result
from cwverify.results.diff import Diff
from cwverify.results.history import Run

_DESCRIBE = ("describe", "--tags", "--always", "--dirty")


class Baseline:
    """A pinned results file. It is read at once, before any work can be lost or overwrite it."""

    def __init__(self, path: Path, update: bool) -> None:
        self.path, self.update = results_file(path), update
        exists = os.path.lexists(self.path)
        if not exists and not update:
            raise InputError(f"{self.path}: there is no such baseline. Add --update-baseline once.")
        try:
            self._pinned = read_result(self.path) if exists else None
        except InputError as error:
            remedy = " It was left as it is: to start afresh, delete it." if update else ""
            raise InputError(f"{error}{remedy}") from None

    def compare(self, result: Result) -> Diff:
        """What became of each pinned metric."""
        return diff(Result(()) if self._pinned is None else self._pinned, result)

    def pin(self, result: Result) -> None:
        """Replace the file, whole. Curves would swamp a review, so they stay only if it had any."""
        content = json.loads(result.to_json())
        if self._pinned is None or not self._pinned.cases:
            content["cases"] = {}
        write_whole(self.path.resolve(), json.dumps(content, indent=1) + "\n")


class Recorder:
    """A history file or a service. Whatever can be checked before the work is."""

    def __init__(self, destination: str, project: str | None, version: str | None) -> None:
        self.destination, self._is_remote = destination, "://" in destination
        self._project = _default_project() if project is None else project
        self._version = version
        history.require_names(self._project, version or "")
        if self._is_remote:
            remote.require_address(destination)
            remote.read_token()
        elif not destination.strip():
            raise InputError("The history's name is empty. Give a file or a URL.")
        elif os.path.lexists(destination):
            with transaction(Path(destination), write=True):
                pass

    def record(self, result: Result, *, made_here: bool = True) -> Run:
        """Store it. Only a result that was `made_here` has the working folder's version."""
        version = self._version or (git.answer(*_DESCRIBE) if made_here else "")
        if self._is_remote:
            return remote.post(self.destination, result, self._project, version)
        return history.record(Path(self.destination), result, self._project, version)


def _default_project() -> str:
    """The name of the repository's folder, or else of the working folder."""
    return Path(git.answer("rev-parse", "--show-toplevel") or Path.cwd()).name or "project"
