"""A function in a language whose worker only makes calls. The rest is done on this side."""

from abc import abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cwverify.common.errors import InputError
from cwverify.usercode.base import Location
from cwverify.usercode.languages.function import InChild
from cwverify.usercode.processes.child import Child
from cwverify.usercode.worker.arguments import prepare
from cwverify.usercode.worker.results import Reader

WORKERS = Path(__file__).parent / "workers"
LONGEST_ANSWER = 1 << 25  # bytes; a trajectory comes whole, and is thinned here
_MARK = "cwverify-reply "  # the function's own printing shares the stream


class Foreign(InChild):
    """Arguments go by position, with None for an optional one that is skipped."""

    def __init__(self, file: str, location: Location) -> None:
        super().__init__(location)
        self._file = (location.folder / file).absolute()
        if not self._file.is_file():
            raise InputError(f"there is no file {file}. Check the path.")

    @abstractmethod
    def _spelled(self, arguments: list[Any], pick: str) -> str:
        """A call in its language. `pick` is such as [1]['r'][0], counted from zero."""

    def _serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        calls = [self._arguments(values, request) for values in request["calls"]]
        if "path" in request:
            replies = [*super()._serve({"calls": calls})] if request["path"] else [{}]
            value = replies[0].get("value")
            pick = "" if value is None else Reader().accessor(value, request["path"])
            yield {"value": self._spelled(calls[0], pick)}
            return
        for reply in super()._serve({"calls": calls}):
            reader = Reader()
            yield reply | {"value": reader.plain(reply.get("value")), "rows": reader.rows}

    def _arguments(self, values: list[Any], request: dict[str, Any]) -> list[Any]:
        names = [parameter.name for parameter in self.describe().parameters or ()]
        pairs = list(zip(request["specs"], values, strict=True))
        start = next((value for spec, value in pairs if spec["name"] == "t0"), 0.0)
        placed = {}
        for place, (spec, value) in enumerate(pairs):
            if spec["keyword"] not in ("", *names):
                raise InputError(f"it has no parameter {spec['keyword']}. Correct the signature.")
            place = names.index(spec["keyword"]) if spec["keyword"] else place
            placed[place] = self._argument(value, spec, request["style"], start)
        return [placed.get(place) for place in range(max(placed, default=-1) + 1)]

    def _argument(self, value: Any, spec: dict[str, Any], style: str, start: float) -> Any:
        made = prepare(value, spec, style, None, start)
        return made.tolist() if isinstance(made, np.ndarray) else made

    def _line(self, child: Child) -> str | None:
        while (line := child.line()) is not None:
            if _MARK in line:
                return line.partition(_MARK)[2]
        return None
