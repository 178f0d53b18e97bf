"""The command line. A command's module is imported only when it is called."""

from cwverify.cli.startup import main

__all__ = ["main"]
