"""The facts about this installation and these cases that a result needs in order to be repeated."""

import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from cwverify.common import git


def environment(packages: Iterable[str]) -> dict[str, Any]:
    """Versions of cwverify, Python and `packages`, and the commit of the working folder."""
    own = import_module("cwverify").__version__  # either distribution may have installed it
    versions = {"cwverify": own, "python": sys.version.split()[0]}
    return {
        "versions": versions | {name: _version(name) for name in packages},
        "git_commit": git.answer("rev-parse", "--verify", "--quiet", "HEAD") or None,
    }


def _version(package: str) -> str:
    """One that is loaded knows its own, which saves a search of the installed ones."""
    known = getattr(sys.modules.get(package), "__version__", "")
    return str(known or import_module("importlib.metadata").version(package))


def of_cases(*cases: tuple[str, float, float, str]) -> dict[str, Any]:
    """From each case's id, its planet's mu and radius, and a digest of its definition."""
    return {
        "constants": {case: {"mu": mu, "body_radius": r or None} for case, mu, r, _ in cases},
        "case_hashes": {case: digest for case, _, _, digest in cases},
    }
