"""Run as a script, it serves one function. Requests and replies are JSON lines."""

from __future__ import annotations

import sys

if __name__ == "__main__":
    del sys.path[0]  # this folder's modules must not shadow the user's

import importlib
import json
import os
import types
from typing import Any

_PACKAGE = "_cwverify_worker"


def sibling(name: str) -> Any:
    """A module of this folder, imported without putting the folder on the path."""
    if _PACKAGE not in sys.modules:
        sys.modules[_PACKAGE] = package = types.ModuleType(_PACKAGE)
        package.__path__ = [os.path.dirname(os.path.abspath(__file__))]  # noqa: PTH100, PTH120
    return importlib.import_module(f"{_PACKAGE}.{name}")


def _serve(arguments: list[str]) -> None:
    # The function may print, or read its input, so the conversation moves to other descriptors.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    loading = sibling("loading")
    if not arguments:  # it was started early, and is told its folder and target when they are known
        importlib.import_module("numpy")
        folder, *arguments = json.loads(requests.readline())
        os.chdir(folder)
    where, name, *flags = arguments
    sys.argv = [where]
    try:
        subject = loading.load(where, name, in_part="--in-part" in flags)
    except loading.LoadError as error:
        print(json.dumps({"unloadable": str(error)}), file=replies, flush=True)
        return
    print(json.dumps(subject.describe()), file=replies, flush=True)
    service = sibling("service").Service(subject)
    for line in requests:
        for reply in service.serve(json.loads(line)):
            print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1:])
