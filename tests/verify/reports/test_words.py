"""PASS only where a requirement was met, in every format; and a terminal that is quiet."""

import json
import re

import pytest

import cwverify
from support.texts import DRIFT, EXAMPLES, changed

LIMIT, REFERENCE = '[limits]\nmax_position_error = "1 m"\n', '[reference]\nmax_separation = "{}"\n'
HOLD = 'kind = "drift"\nposition = "0 100 0 m"\nduration = "1 s"\n[orbit]\naltitude = "500 km"\n'
CASES = {
    "PASS": (HOLD + LIMIT, "meets the limit on largest position error", "meets-limit"),
    "MATCH": (HOLD + REFERENCE.format("100.0 m"), "matches stored value", "matches-stored-value"),
    "MEASURED": (HOLD, "no requirement set", "no-requirement"),
    "FAIL": (HOLD + REFERENCE.format("101.0 m"), "FAIL on largest separation", "failed"),
}


@pytest.mark.parametrize("word", CASES)
def test_each_standing_has_its_own_word_in_every_format(cli, write_case, tmp_path, word):
    text, of_the_case, key = CASES[word]
    outcome = cli("run", write_case(text), "--format", "csv", "--out", tmp_path / "o")
    pages = [(tmp_path / "o" / f).read_text() for f in ("index.html", "results.md", "results.tex")]
    assert outcome.code == (word == "FAIL")
    for page in (outcome.err, cli("run", write_case(text)).out, *pages):
        assert set(re.findall("|".join(CASES), page)) == {word}
    assert all(of_the_case in page for page in pages)
    stored = json.loads((tmp_path / "o/results.json").read_text())
    assert (stored["standing"], stored["standings"]) == (key, {"approach": key})
    assert stored["passed"] == (word != "FAIL")


def test_each_case_keeps_its_own_word(cli, write_case):
    paths = [write_case(CASES[word][0], f"{word.lower()}.toml") for word in CASES]
    lines = cli("run", *paths).out.splitlines()
    assert all(
        words in line for line, (_, words, _) in zip(lines[1:], CASES.values(), strict=False)
    )
    assert "fail: max_separation is 100 m, and should be 101 m" in lines[6]


def test_a_limit_on_something_small_does_not_make_a_large_miss_a_pass():
    result = cwverify.run("dannemiller", cross_check=False)
    assert any(row.limit and row.passed for row in result.rows)
    assert str(result).splitlines()[-1].startswith("MATCH")


MEASUREMENTS = {
    "study": ["study", EXAMPLES / "study.toml"],
    "budget": ["budget", EXAMPLES / "eccentric.toml"],
    "compare": ["compare", *sorted(EXAMPLES.glob("ephemerides/*.oem")), "--model", "cw"],
    "limit": ["limit", "--orbit=geo", "--duration=1d", "--tolerance=1m", "--family=hold"],
}


@pytest.mark.parametrize("command", MEASUREMENTS)
def test_what_only_measures_never_says_pass(cli, tmp_path, command):
    outcome = cli(*MEASUREMENTS[command], "--out", tmp_path, "--record", tmp_path / "h.db")
    page = (tmp_path / "index.html").read_text()
    assert (outcome.code, "PASS" in outcome.out + page) == (0, False)
    assert '<span class="badge plain">MEASURED' in page
    assert len(outcome.out.splitlines()) <= 40
    assert ", measured at" in cli("history", tmp_path / "h.db").out


def test_points_past_the_tolerance_are_counted():
    """A hold at 400 km errs by 3·(θ - sin θ)·s²/a or so: 1 m at 828, 600 and 424 m."""
    result = cwverify.study(EXAMPLES / "study.toml")
    assert "MEASURED  9 of 42 points are past the tolerance of 1 m." in str(result)
    assert json.loads(result.to_json())["past_tolerance"] == {"max_position_error": 9}


def test_several_cases_are_summed_up_and_one_is_told_in_full(cli):
    def out(*arguments):
        return cli("run", "--no-cross-check", *arguments).out

    both = "hohmann-cw", "castello-a"
    assert "dv_departure" not in out(*both)
    assert "dv_departure" in out(*both, "-v")
    assert "dv_departure" in out("hohmann-cw")
    assert out(*both, "-q") == "MATCH  2 cases match their stored values.\n"
    assert not re.search(r"[1-9](\.?\d){3}\.?[1-9]|\b[pf]m\b", out(*both, "-v"))


def test_quiet_keeps_failures_and_notes(cli, write_case):
    assert "Expected 101 m" in cli("run", write_case(CASES["FAIL"][0]), "-q").out
    assert "leaves out J2" in cli("run", write_case(DRIFT), "-q").out
    assert cli("run", "-q", "-v").code == 2


def test_a_failure_shows_the_digits_that_make_it_one(cli, write_case):
    out = cli("run", write_case(HOLD + REFERENCE.format("100.00100 m"))).out
    assert "Expected 100.001 m" in out


def test_a_passing_check_is_three_lines(cli):
    target = f"{EXAMPLES}/gate/cw.py:stm"
    first, second = cli("check", target).out.replace(str(EXAMPLES), "").splitlines()[:2]
    assert len(cli("check", target).out.splitlines()) == 3
    assert (first[:4], second.split(".")[0]) == ("PASS", '  Read as "n, t -> stm"')
    assert "miss_position" in cli("check", target, "-v").out


@pytest.mark.parametrize(("truth", "is_costly"), [("kepler", False), ("j2", True)])
def test_a_correction_across_the_plane_at_half_an_orbit_is_remarked_on(truth, is_costly):
    result = cwverify.run(EXAMPLES / "three-hops.toml", truth=truth, cross_check=False)
    assert ("nearly singular" in result.row("three-hops", "corrected_total_dv").note) == is_costly


def test_a_short_report_of_check_still_gates_a_case(cli, write_case):
    case = write_case(changed((EXAMPLES / "drift.toml").read_text(), "0.5 m", "0.1 m"))
    assert cli("check", f"{EXAMPLES}/gate/cw.py:stm", "--case", case).code == 1
