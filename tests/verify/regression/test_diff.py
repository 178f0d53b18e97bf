"""Diffs and baselines."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import cwverify
from cwverify import diff
from support.runs import AWKWARD, STM, result, row, saved
from support.texts import DRIFT, changed

GATE = {"truth": "exact", "metric": "entries", "unit": "", "noise": None}
CLOCK = {"truth": "clock", "metric": "time", "unit": "s", "passed": None, "noise": 0.01}
RATIO = CLOCK | {"metric": "relative_time", "unit": ""}


@pytest.fixture(scope="module")
def core():
    return cwverify.run(cross_check=False)


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        (row(0.25), row(0.25025), "worse"),
        (row(0.25), row(0.24975), "better"),
        (row(0.25), row(0.25 + 1e-10), "same"),
        (row(2e-13), row(9e-12), "same"),  # both are noise
        (row(2e-13), row(1e-9), "worse"),
        (row(0.25), row(0.3, noise=1.0), "worse"),  # a noisier truth is no excuse
        (row(6.2, "total_dv"), row(6.19, "total_dv"), "changed"),  # cheaper is not more right
        (row(90.0, "max_position_error_time"), row(80.0, "max_position_error_time"), "changed"),
        (row(-0.5, "residual_x"), row(-0.6, "residual_x"), "worse"),
        (row(-0.5, "residual_x"), row(0.4, "residual_x"), "changed"),
        (row(0.0, "dv_z", noise=None), row(1e-17, "dv_z", noise=None), "same"),
        (row(0.25), row(None), "worse"),
        (row(None), row(0.25), "better"),
        (row(0.25), row(0.25, passed=False), "worse"),
        (row(0.25), row(0.25, passed=None), "changed"),
        (row(0.25, passed=False), row(0.25), "changed"),  # the limit was loosened
        (row(0.25, passed=False), row(0.1), "better"),
        (row(0.25), row(0.25, unit="km"), "changed"),
        (row(1e-16, **GATE), row(3e-14, **GATE), "same"),
        (row(1e-6, **GATE), row(1.001e-6, **GATE), "worse"),
        (row(1.0, **CLOCK), row(1.1, **CLOCK), "same"),
        (row(1.0, **CLOCK), row(1.3, **CLOCK), "worse"),
        (row(1.0, **RATIO), row(1.3, **RATIO), "same"),
        (row(1.0, **RATIO), row(1.6, **RATIO), "worse"),
        (row(1.0, **CLOCK), row(0.7, **CLOCK), "better"),
        (row(1.0, **CLOCK), row(1.3, **CLOCK | {"noise": 0.4}), "same"),
    ],
)
def test_status(old, new, status):
    (change,) = diff(result(old), result(new)).changes
    assert change.status == status


@pytest.mark.parametrize(
    ("vector", "shift", "status"),
    [("dv", 1e-6, "same"), ("dv", 1e-4, "changed"), ("residual", 2e-7, "worse")],
)
def test_a_small_component_is_judged_by_its_vector_unless_it_is_an_error(vector, shift, status):
    old, new = (
        result(row(x, f"{vector}_x"), row(0.07, f"{vector}_y")) for x in (2e-4, 2e-4 + shift)
    )
    assert diff(old, new).changes[0].status == status


@pytest.mark.parametrize("factor", [1.001, 0.999])
def test_a_thousandth_is_caught_in_every_core_error_above_noise(core, factor):
    errors = [
        one
        for one in core.rows
        if ("miss" in one.metric or one.metric.endswith("error")) and not one.noise_limited
    ]
    assert {one.case for one in errors} == set(core.cases)
    shifted = replace(core, rows=tuple(replace(one, value=one.value * factor) for one in errors))
    found = diff(replace(core, rows=tuple(errors)), shifted)
    assert found.counts["worse" if factor > 1 else "better"] == len(errors)


def test_another_processors_last_digits_are_no_change(core, tmp_path):
    """Other BLAS kernels and no vector instructions stand in for another machine."""
    older = {"OPENBLAS_CORETYPE": "Nehalem", "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4"}
    older["GLIBC_TUNABLES"] = "glibc.cpu.hwcaps=-AVX2,-FMA"
    command = [sys.executable, "-m", "cwverify", "run", "--no-cross-check", "--format", "json"]
    (tmp_path / "results.json").write_bytes(
        subprocess.check_output(command, env=os.environ | older)
    )
    found = diff(core, tmp_path)
    assert found.counts["same"] == len(core.rows)
    if all(change.old == change.new for change in found.changes):
        pytest.skip("this machine computes alike either way")


@pytest.mark.parametrize(
    ("rows", "code", "line"),
    [
        ([row(), row(case="b")], 0, "MATCH  against the baseline: 2 same"),
        (
            [row(0.2), row(case="b")],
            0,
            "better    hop max_position_error [cw against kepler]: 0.25 m -> 0.2 m",
        ),
        (
            [row(), row(case="b"), row(case="c")],
            0,
            "new       c max_position_error [cw against kepler]: 0.25 m",
        ),
        ([row(0.26), row(case="b")], 1, "0.25 m -> 0.26 m, +4%"),
        ([row()], 1, "missing   b max_position_error [cw against kepler]: was 0.25 m"),
    ],
)
def test_exit_code_and_report(cli, tmp_path, rows, code, line):
    old = saved(tmp_path / "old.json", row(), row(case="b"))
    outcome = cli("diff", old, saved(tmp_path / "new.json", *rows))
    assert outcome.code == code
    assert line in outcome.out


def test_a_redefined_case_neither_fails_nor_counts_as_compared(cli, tmp_path):
    old = result(row(), row(metric="dv_first"), row(case="b"))
    new = result(row(9.0), row(metric="dv_renamed"), row(case="b"))
    new.provenance["case_hashes"]["hop"] = "second"
    assert diff(old, new).passed
    assert diff(old, new).counts["redefined"] == 3

    alone = cli("diff", saved(tmp_path / "a.json"), saved(tmp_path / "b.json", definition="second"))
    assert alone.code == 2
    assert "NOT VERIFIED" in alone.out


def test_awkward_names_stay_text(cli, tmp_path):
    files = [saved(tmp_path / f"{v}.json", row(v, case=AWKWARD)) for v in (1.0, 2.0)]
    shown = {
        s: cli("diff", *files, "--format", s).out for s in ("json", "csv", "markdown", "latex")
    }
    assert json.loads(shown["json"])["changes"][0]["case"] == AWKWARD
    assert next(csv.DictReader(io.StringIO(shown["csv"])))["case"] == f"'{AWKWARD}"
    assert r"=1+1\<script\>\_%\&" in shown["markdown"]
    assert r"=1+1\textless{}script\textgreater{}\_\%\&" in shown["latex"]


GOOD = result().to_json()
BAD_FILES = {
    "not valid JSON": GOOD[:-40],
    "empty": "",
    "Upgrade cwverify": changed(GOOD, '"schema": 1', '"schema": 2'),
    "not a results file": "[1]",
    "results[0].value": changed(GOOD, "0.25", '"0.25"'),
    "results[0].passed": changed(GOOD, '   "passed": true', '   "passed": "no"'),
    "not a finite number": changed(GOOD, "0.25", "NaN"),
    "2 rows": result(row(), row()).to_json(),
    "not valid Unicode": changed(GOOD, '"cw"', r'"\ud800"'),
    "cases.hop": changed(GOOD, '"cases": {}', '"cases": {"hop": {"time": "soon"}}'),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_named_and_left_alone(cli, tmp_path, cause):
    bad = tmp_path / "bad.json"
    bad.write_text(BAD_FILES[cause])
    for outcome in (
        cli("diff", bad, saved(tmp_path / "good.json")),
        cli("run", "--baseline", bad, "--update-baseline"),
    ):
        assert (outcome.code, outcome.out) == (2, "")
        assert outcome.err.startswith(f"{bad}: ")
        assert cause in outcome.err
    assert bad.read_text() == BAD_FILES[cause]


def test_a_file_saved_by_powershell_reads_alike(tmp_path):
    (tmp_path / "wide.json").write_bytes(GOOD.replace("\n", "\r\n").encode("utf-16"))
    assert diff(tmp_path / "wide.json", result()).passed


def test_pin_compare_and_refresh(cli, write_case, tmp_path):
    pinned = tmp_path / "pins" / "baseline.json"
    run = ["run", write_case(DRIFT), "--no-cross-check", "--baseline", pinned]
    assert "Add --update-baseline" in cli(*run).err
    assert "Pinned" in cli(*run, "--update-baseline").err
    assert json.loads(pinned.read_text())["cases"] == {}
    assert cli(*run).code == 0  # the case has no limits, but the baseline is a check

    content = json.loads(pinned.read_text())
    content["results"][0]["value"] /= 1.001
    pinned.write_text(json.dumps(content))
    outcome = cli(*run, "--format", "json")
    assert (outcome.code, json.loads(outcome.out)["schema"]) == (1, 1)
    assert "worse     approach max_position_error" in outcome.err

    assert "1 worse" in cli(*run, "--update-baseline").err
    assert cli(*run).code == 0
    write_case(changed(DRIFT, "2 orbit", "3 orbit"))
    assert cli(*run).code == 2


def test_a_baseline_cannot_excuse_a_failed_check(cli, tmp_path):
    (tmp_path / "cw.py").write_text(changed(STM, "-n * s", "n * s"))
    check = ["check", f"{tmp_path}/cw.py:stm", "--baseline", tmp_path / "baseline.json"]
    assert cli(*check, "--update-baseline").code == 1
    outcome = cli(*check)
    assert outcome.code == 1
    assert re.search(r"\nFAIL .*; against the baseline: \d+ same\n$", outcome.out)


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [(["--update-baseline"], "Add --baseline"), (["--project", "a"], "Add --record")],
)
def test_a_flag_that_would_do_nothing_is_refused(cli, flags, remedy):
    outcome = cli("run", *flags)
    assert outcome.code == 2
    assert remedy in outcome.err
