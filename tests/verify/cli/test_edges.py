"""Full disks, caches, permissions, and odd numbers in what is stored."""

import errno
import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from cwverify import InputError
from cwverify.common.inputs.sheets import find_sheet
from cwverify.common.inputs.size_limits import LimitError
from cwverify.common.writing import write_whole
from cwverify.regression.timings import parse_any

needs_a_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


@needs_a_full_device
@pytest.mark.parametrize("command", ["models", "cases dannemiller", "models --format json"])
def test_output_to_a_full_disk(command):
    with Path("/dev/full").open("w") as full:
        arguments = [sys.executable, "-m", "cwverify", *command.split()]
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True, timeout=60)
    assert done.returncode == 2
    assert done.stderr == "No space left on device. Free some space, or write to another disk.\n"


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (path := tmp_path / "baseline.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="Free some space"):
        write_whole(path, "new")
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_permissions_and_links(tmp_path, mode):
    (path := tmp_path / "a").write_text("old")
    path.chmod(mode)
    (link := tmp_path / "link").symlink_to(path)
    write_whole(link, "new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)
    assert link.is_symlink()


KERNEL = """
from cwverify.common.numerics.compilation import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_the_compile_cache_is_used_but_never_needed(tmp_path):
    (script := tmp_path / "job.py").write_text(KERNEL)

    def run(before=""):
        code = f"{before}\nimport job"
        options = {"cwd": script.parent, "capture_output": True, "text": True, "timeout": 120}
        done = subprocess.run([sys.executable, "-B", "-c", code], **options)
        return done.stdout + done.stderr

    assert run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9))") == "42 0\n"
    assert (run(), run()) == ("42 0\n", "42 1\n")
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert (run(), run()) == ("42 0\n", "42 1\n")


def test_too_many_rows_are_refused_before_any_is_split(monkeypatch):
    monkeypatch.setenv("CWVERIFY_MAX_SAMPLES", "1000")
    text = "Run 7\nt,x\n# 1 remark\n" + "1,2\n" * 1000
    assert len(find_sheet(text, "f", lambda cells: "x" in cells).rows) == 1000
    monkeypatch.setattr("cwverify.common.inputs.sheets._sheet", None)
    with pytest.raises(LimitError, match="CWVERIFY_MAX_SAMPLES"):
        find_sheet(f"{text}1,2", "f", lambda cells: "x" in cells)


def report(median):
    benchmark = {"name": "f[inf]", "params": {"t": float("inf")}, "stats": {"median": median}}
    return json.dumps({"benchmarks": [benchmark]}).encode()


def test_a_benchmark_may_have_an_infinite_parameter_but_no_such_time():
    assert parse_any(report(0.5), "f").rows[0].value == 0.5
    with pytest.raises(InputError, match="median: input should be a finite number"):
        parse_any(report(float("inf")), "f")
