"""What `--out` writes: whole, repeatable, readable offline, and with users' text kept as text."""

import csv
import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import cwverify
from cwverify.reports.builders import document_of
from cwverify.reports.figures import run as figures
from cwverify.reports.formats.html import render
from cwverify.reports.formats.latex import latex_number, latex_text
from cwverify.reports.values import value_text
from cwverify.results import Result, Row
from support.browser import browser  # noqa: F401
from support.texts import EXAMPLES
from support.tools import require

HOSTILE = "=1+1<script>_%&"
AWKWARD = r"$\x{}#^~|--> \input{x} [a](b) é Δρ 交会"


@pytest.fixture(scope="module")
def result():
    return cwverify.run("dannemiller", "castello-b", cross_check=False)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return cwverify.publish(result, tmp_path_factory.mktemp("out") / "new").parent


@pytest.fixture(scope="module")
def hostile(result, tmp_path_factory):
    """Every text that a user can choose is hostile."""
    text, record = f"{HOSTILE} {AWKWARD}", result.cases["dannemiller"]
    rows = [replace(r, case=HOSTILE, model=text, note=text) for r in result.rows[:12]]
    burns = [replace(burn, name=f"${HOSTILE}\x01$") for burn in record.burns]
    record = replace(record, title=text, source=text, burns=burns, tables={"../t": {text: [text]}})
    root = tmp_path_factory.mktemp("hostile")
    return cwverify.publish(Result(tuple(rows), {}, {HOSTILE: record}), root / "out").parent


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def compiled(folder, tmp_path):
    """A PDF that has all the tables, and a figure."""
    inputs = [rf"\input{{{path}}}\par" for path in sorted(folder.glob("*.tex"))]
    picture = rf"\includegraphics{{{next(folder.glob('figures/*.pdf'))}}}"
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        + "".join([*inputs, picture])
        + r"\end{document}"
    )
    command = [require("pdflatex"), "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, input=b"", capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
    return (tmp_path / "paper.pdf").read_bytes()


def test_the_files(folder):
    tables = {
        f"{stem}.{kind}" for stem in ("results", "summary", "published") for kind in ("md", "tex")
    }
    pictures = {
        f"figures/{case}-{what}.{kind}"
        for case in ("dannemiller", "castello-b")
        for what in ("trajectory", "error")
        for kind in ("svg", "pdf")
    }
    assert contents(folder).keys() >= {
        "index.html",
        "results.json",
        "results.csv",
        *tables,
        *pictures,
    }
    for link in re.findall(r'href="(?!#|data:)(.*?)"', (folder / "index.html").read_text("utf-8")):
        assert (folder / link).is_file()


def test_the_same_input_gives_the_same_bytes_whatever_the_users_settings(folder, tmp_path):
    again = cwverify.run("dannemiller", "castello-b", cross_check=False)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "svg.fonttype": "none"}):
        cwverify.publish(again, tmp_path)
    assert contents(tmp_path) == contents(folder)


def test_the_latex_compiles(folder, hostile, tmp_path):
    assert compiled(folder, tmp_path).startswith(b"%PDF")
    assert compiled(hostile, tmp_path).startswith(b"%PDF")
    assert r"$419$" in (folder / "summary.tex").read_text()


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_opens_offline(browser, folder, width):  # noqa: F811
    browser.open(folder / "index.html", width)
    text = browser.text
    assert re.match(r"Linear models against truth\s+MATCH 2 cases match", text)
    assert text.index("419") < text.index("Source: Dannemiller")
    assert re.search("NC x \u221218.96 ft/s \u221218.962\\d+ ft/s reproduced", text)
    assert "residual_TPF_z" in text
    assert [image.get_property("naturalWidth") > 0 for image in browser.find("img")] == [True] * 5
    assert (browser.console_errors, browser.outside_requests) == ([], [])
    assert not browser.scrolls_sideways


def test_hostile_text_stays_text_on_the_page(browser, hostile):  # noqa: F811
    browser.open(hostile / "index.html", 360)
    assert browser.find("h2")[0].text.startswith(f"{HOSTILE}: {HOSTILE} {AWKWARD}")
    assert browser.find("script") == browser.console_errors == []
    assert all(image.get_property("naturalWidth") for image in browser.find("img"))
    assert not browser.scrolls_sideways


def test_hostile_text_stays_text_in_the_files(hostile):
    assert [path.name for path in hostile.parent.iterdir()] == ["out"]
    assert all(re.fullmatch(r"[\w./-]+", name) for name in contents(hostile))
    for path in hostile.glob("figures/*.svg"):
        assert not [item for item in ElementTree.parse(path).iter() if "script" in item.tag]
    for path in hostile.glob("*.csv"):
        cells = [cell for line in csv.reader(path.read_text("utf-8").splitlines()) for cell in line]
        assert not [cell for cell in cells if cell.startswith("=")]
    assert r"=1+1\<script\>\_%\&" in (hostile / "summary.md").read_text("utf-8")
    assert r"=1+1\textless{}script\textgreater{}\_\%\&" in (hostile / "summary.tex").read_text()


def test_the_path_is_drawn_in_the_sources_axes_and_units(result):
    """Dannemiller starts 1,000,000 ft behind, and his last burn is at the target."""
    plane, _ = figures.trajectory(result.cases["dannemiller"], "cw", "kepler", 3).axes
    true, linear, _, _, burns = (np.array(line.get_data()).T for line in plane.get_lines())
    assert true[0] == pytest.approx([-1e6, 0], abs=1e-3)
    assert linear[-1] == pytest.approx([0, 0], abs=1e-3)
    assert true[-1] == pytest.approx(np.array([-47.766, -415.192]) / 0.3048, rel=1e-4)
    assert len(burns) == 5
    assert (plane.get_ylabel(), plane.yaxis_inverted()) == ("z, radial, down (ft)", True)


@pytest.mark.parametrize(
    ("value", "noise", "text"),
    [
        (1.23456789012, 1e-12, "1.23456789 m"),
        (1.23456789012, 2e-4, "1.2346 m"),
        (1.23456789012, 0.2, "~1.2 m"),
        (1.2e-10, 1.5e-8, "< 15 nm"),
        (None, 1.0, "no answer"),
    ],
)
def test_only_supported_digits_are_shown(value, noise, text):
    row = Row("c", "m", "t", "miss", value, "m", noise=noise, noise_limited=noise > 0.1)
    assert value_text(row) == text


@pytest.mark.parametrize(
    ("passed", "words"), [(False, "FAIL</span> 1 of 1 check failed"), (None, "NOT VERIFIED")]
)
def test_the_page_claims_no_pass_that_was_not_earned(passed, words):
    page = render(document_of(Result((Row("c", "m", "t", "miss", 1.0, "m", passed),))))
    assert words in page
    assert "PASS" not in page


def test_a_long_result_keeps_its_failures_on_the_page():
    rows = [Row(f"c{k}", "m", "t", "miss", 1.0, "m", k != 999) for k in range(1000)]
    page = render(document_of(Result(tuple(rows))))
    assert page.count(">c999<") == 2
    assert "400 of 1,000 rows" in page


def test_latex_spelling():
    assert latex_number("~-1.8e-08 m/s2") == r"${\sim}-1.8{\times}10^{-8}$\,m/s$^2$"
    assert latex_text("λé--交") == r"$\lambda$\'{e}-{}-(U+4EA4)"


def test_an_interruption_leaves_each_old_file_whole(result, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "results.json").write_text("old")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        cwverify.publish(result, tmp_path)
    assert contents(tmp_path) == {"results.json": b"old"}


def test_a_folder_that_cannot_be_written_loses_no_result(cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    outcome = cli("run", "castello-b", "--no-cross-check", "--out", tmp_path / "file")
    assert (outcome.code, (tmp_path / "file").read_text()) == (2, "mine")
    assert "0.2597 m" in outcome.out
    assert "Choose a folder" in outcome.err


def test_the_gates_report(browser, cli, tmp_path):  # noqa: F811
    assert cli("check", f"{EXAMPLES}/gate/cw.py:misprinted", "--out", tmp_path).code == 1
    assert json.loads(Path(tmp_path, "results.json").read_text())["targets"][0]["passed"] is False
    browser.open(tmp_path / "index.html", 360)
    assert "FAIL 1 of 1 function failed." in browser.text
    assert "Phi[vz, z] has the wrong sign" in browser.text
    assert not browser.scrolls_sideways
