"""The entry point of the `cwverify` command."""

import atexit
import gc
import os
import sys
from importlib import import_module

from cwverify.cli.console import prepare_streams


def main() -> None:
    """Run the command that `sys.argv` names."""
    gc.set_threshold(100_000)  # imports make many objects and no garbage, so collect less often
    atexit.register(gc.freeze)  # nor is any worth collecting at the end
    prepare_streams()
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # finding them reads every package
    if sys.argv[1:2] == ["check"]:
        _prepare_for_the_gate()
    from cwverify.cli.app import app

    app(prog_name="cwverify")


def _prepare_for_the_gate() -> None:
    """Let the worker load numpy while this process does. No result depends on it."""
    from cwverify.usercode.processes.launch import start_worker_early

    start_worker_early()
    if "OPENBLAS_NUM_THREADS" not in os.environ:  # its matrices are tiny, but a user's may not be
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import_module("numpy")
        del os.environ["OPENBLAS_NUM_THREADS"]
