"""The entry point, and what makes `check` quick enough for a commit hook."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from cwverify.cli.console import prepare_streams


def main() -> None:
    """Run the command that `sys.argv` names."""
    gc.set_threshold(100_000)  # imports make many objects and no garbage, so collect less often
    atexit.register(gc.freeze)  # nor is any worth collecting at the end
    prepare_streams()
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # finding them reads every package
    if is_gate := sys.argv[1:2] == ["check"]:
        _hurry_the_gate()
    from cwverify.cli.app import app

    try:
        app(prog_name="cwverify")
    except SystemExit as end:
        if is_gate and isinstance(end.code, int):
            _leave_at_once(end.code)
        raise


def _leave_at_once(code: int) -> None:
    """Taking every module apart is a twentieth of the gate's time. Exit handlers still run."""
    atexit._run_exitfuncs()
    with suppress(OSError, ValueError):  # which Python's own exit then reports
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)


def _hurry_the_gate() -> None:
    """Most of its time goes to imports. No result depends on any of this."""
    from cwverify.gate.spare import start_spare

    start_spare()
    gc.set_threshold(1_000_000)
    import_when_used("importlib.metadata", "entry_points")  # pydantic imports it all the same
    if "OPENBLAS_NUM_THREADS" not in os.environ:  # its matrices are tiny, but a target's may not be
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import_module("numpy")
        del os.environ["OPENBLAS_NUM_THREADS"]


def import_when_used(name: str, function: str) -> None:
    """Put off a module's import until `function` is called, or another name is asked for.

    `importlib.util.LazyLoader` would not do, since a second `import` statement sets it off.
    """
    stand_in = ModuleType(name)

    def attribute(wanted: str) -> Any:
        if wanted == "__path__":  # which every `from` statement asks for
            raise AttributeError(wanted)
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), wanted)

    def call(*arguments: Any, **keywords: Any) -> Any:
        return attribute(function)(*arguments, **keywords)

    vars(stand_in).update({"__getattr__": attribute, function: call})
    sys.modules.setdefault(name, stand_in)
