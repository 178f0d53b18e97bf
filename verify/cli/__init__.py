"""The command line. A command's module is imported only when it is called."""

from cwverify.cli.app import main

__all__ = ["main"]
