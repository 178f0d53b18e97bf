"""The build backend of cwverify-gate: setuptools, run on a copy of the repository's sources.

setuptools cannot put files from above a project's folder in an sdist, and would leave its litter
inside the package.
"""

import contextlib
import shutil
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from setuptools import build_meta

_HERE = Path(__file__).resolve().parent


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None
) -> str:
    """As PEP 517 defines it."""
    folder = str(Path(wheel_directory).resolve())
    with _staged():
        return str(build_meta.build_wheel(folder, config_settings))


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    """As PEP 517 defines it."""
    folder = str(Path(sdist_directory).resolve())
    with _staged():
        return str(build_meta.build_sdist(folder, config_settings))


@contextlib.contextmanager
def _staged() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(shutil.copytree(_HERE, Path(folder, "gate")))
        if not (stage / "cwverify").exists():  # an sdist has them already
            _copy_sources(_HERE.parents[1], stage)
        with contextlib.chdir(stage):
            yield


def _copy_sources(root: Path, stage: Path) -> None:
    settings = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))
    litter = shutil.ignore_patterns("__pycache__", "dist")
    for package, folder in settings["tool"]["setuptools"]["package-dir"].items():
        shutil.copytree(root / folder, stage.joinpath(*package.split(".")), ignore=litter)
    shutil.rmtree(stage / "cwverify/ci/gate")
    shutil.copy(root / "LICENSE", stage)
    (stage / "MANIFEST.in").write_text("include staging.py\n", "utf-8")
