"""The command line. Commands import their work when called, so that `--help` is quick."""

from cwverify.cli.app import main

__all__ = ["main"]
