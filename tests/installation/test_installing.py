"""Each way of installing gives a whole product, which runs away from the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
from functools import partial

import pytest

from support.texts import ROOT
from support.tools import require

FOLDERS = {
    "verify": "",
    **{name: f"{name}/" for name in ("common", "frames", "models", "truth", "cases", "ci")},
}


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def files_in(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path.as_posix() for path in paths if "__pycache__" not in path.parts}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy, so that building leaves nothing in the real one."""
    litter = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    return shutil.copytree(ROOT, tmp_path_factory.mktemp("source") / "checkout", ignore=litter)


def built(checkout, kind):
    call(sys.executable, "-m", "build", "--no-isolation", kind, "--outdir", kind[2:], cwd=checkout)
    (path,) = (checkout / kind[2:]).iterdir()
    return path


def repository(checkout):
    git = [require("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (
        ["init"],
        ["add", *FOLDERS, "pyproject.toml", "README.md", "LICENSE"],
        ["commit", "-m", "all"],
    ):
        call(*git, *step, cwd=checkout)
    return f"git+{checkout.as_uri()}"


def install(what, site):
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--no-cache-dir"]
    call(sys.executable, "-m", "pip", "install", *flags, "--target", site, what)
    return site


def cwverify_from(site, folder, *arguments, prefix=(), **variables):
    """Run it beside a user's own `models` and `cases`."""
    for name in FOLDERS:
        (folder / name).mkdir(parents=True)
        (folder / name / "__init__.py").write_text("raise SystemExit(9)")
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(site), **variables}
    python = partial(call, *prefix, sys.executable, cwd=folder, env=environment)
    assert str(site) in python("-c", "from cwverify import truth; print(truth)").stdout
    return python("-m", "cwverify", *arguments).stdout


@pytest.mark.parametrize("way", ["--wheel", "--sdist", "git"])
def test_an_install_has_every_file_and_runs_the_main_job(checkout, tmp_path, way):
    site = install(
        repository(checkout) if way == "git" else built(checkout, way), tmp_path / "site"
    )
    shipped = {
        place + name for folder, place in FOLDERS.items() for name in files_in(ROOT / folder)
    }
    assert files_in(site / "cwverify") == shipped
    assert "418.9 m" in cwverify_from(site, tmp_path / "mine", "run", "--no-cross-check")


def test_the_sdist_can_be_tested(checkout):
    with tarfile.open(built(checkout, "--sdist")) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    for folder in ("tests", "docs", "examples"):
        assert {f"{folder}/{name}" for name in files_in(ROOT / folder)} <= names
    assert {"tox.ini", "LICENSE"} <= names


@pytest.mark.skipif(sys.platform != "linux", reason="it relies on Linux's permissions")
def test_a_read_only_install_with_no_home(checkout, tmp_path):
    """Nothing can be cached, so numba compiles in memory and matplotlib uses a temporary folder."""
    site = install(built(checkout, "--wheel"), tmp_path / "site")
    before = sorted(site.rglob("*"))
    # Root ignores permissions unless it gives up that power.
    drop = [require("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    call("chmod", "-R", "a-w", site)
    try:
        arguments = ["run", "castello-e", "--out", "report"]
        output = cwverify_from(site, tmp_path / "mine", *arguments, prefix=drop, HOME=str(site))
    finally:
        call("chmod", "-R", "u+w", site)
    assert "546.9 m" in output
    assert (tmp_path / "mine/report/index.html").is_file()
    assert sorted(site.rglob("*")) == before
