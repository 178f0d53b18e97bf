"""A study's tables and figures, in an article of two columns."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import cwverify
from cwverify.common.numbers import significant
from cwverify.reports.builders import document_of
from cwverify.reports.figures.style import figure_of
from cwverify.reports.formats import latex
from cwverify.reports.tables import Table
from support.texts import EXAMPLES, ROOT
from support.tools import require

MODELS = ["cw", "cw-curvilinear", "yamanaka-ankersen"]
GRID = {
    "altitude": "420 km",
    "separation": {"from": "10 m", "to": "10 km", "count": 10, "spacing": "log"},
    "eccentricity": {"from": 1e-5, "to": 0.1, "count": 9, "spacing": "log"},
    "duration": "2 orbit",
    "family": "football",
    "model": MODELS,
}


@pytest.fixture(scope="module")
def study():
    return cwverify.study({"id": "map", "tolerance": "1 m", "grid": GRID})


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    return cwverify.publish(study, tmp_path_factory.mktemp("map")).parent


def compile_article(folder, body):
    """The count of its pages. Nothing may stick out of a column or a page."""
    (folder / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}\begin{document}"
        rf"Text. {body}\end{{document}}"
    )
    command = [require("pdflatex"), "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=folder, input=b"", capture_output=True, check=False)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert not re.findall("Overfull.*|Float too large.*", log)
    return int(re.search(r"\((\d+) pages?", log)[1])


def everything_in(folder):
    tables = [path.stem for path in sorted(folder.glob("*.tex")) if path.stem != "paper"]
    parts = [rf"\input{{{stem}}}\clearpage" for stem in tables]
    for width, kind in (("one", "figure"), ("two", "figure*")):
        for path in folder.glob(f"figures/*-{width}-column.pdf"):
            caption = path.name.replace(f"{width}-column.pdf", "caption")
            picture = rf"\includegraphics{{figures/{path.name}}}\input{{figures/{caption}}}"
            parts.append(rf"\begin{{{kind}}}{picture}\end{{{kind}}}\clearpage")
    return "\n".join(parts)


def test_an_overfull_box_is_noticed(tmp_path):
    with pytest.raises(AssertionError, match="Overfull"):
        compile_article(tmp_path, r"\par\rule{300pt}{1pt}")


def test_every_table_and_figure_of_a_study_fits(folder):
    assert compile_article(folder, everything_in(folder)) > 10
    assert "table*" not in (folder / "limits.tex").read_text().split(r"\fi")[-1]


RESULTS = {
    "run": lambda: cwverify.run("dannemiller", "thesis-150s", cross_check=False),
    "limit": lambda: cwverify.limit(orbit="geo", duration="1 d", tolerance="1 m", family="hold"),
    "budget": lambda: cwverify.budget(EXAMPLES / "eccentric.toml", tolerance="1 m"),
    "compare": lambda: cwverify.compare(*sorted(EXAMPLES.glob("ephemerides/*.oem"))),
    "check": lambda: cwverify.check(f"{EXAMPLES}/gate/cw.py"),
}


@pytest.mark.parametrize("command", RESULTS)
def test_those_of_every_other_command_fit(command, tmp_path):
    folder = cwverify.publish(RESULTS[command](), tmp_path).parent
    assert compile_article(folder, everything_in(folder)) > 3


def test_a_long_and_wide_table_is_cut_and_loses_nothing(tmp_path):
    headings = ["Row", *(f"A heading of column {k} (m)" for k in range(24)), "Note"]
    body = [
        [str(row), *(f"{1000 + row}.{k:02}" for k in range(24)), "a/long_path/" * (row % 7)]
        for row in range(400)
    ]
    text = latex.table(Table("Big", headings, body, headings[:-1]))
    (tmp_path / "big.tex").write_text(text)
    assert compile_article(tmp_path, r"\input{big}") > 20
    assert len(set(re.findall(r"\$1\d{3}\$&\$\.\d\d\$", text))) == 400 * 24


def test_a_table_still_goes_in_a_float_of_the_users_own(folder):
    body = r"\begin{table}\caption{Mine}\input{limits}\end{table}\mbox{}\typeout{Tables: \thetable}"
    assert compile_article(folder, body) == 1
    assert "Tables: 1" in (folder / "paper.log").read_text(errors="replace")


def test_the_grid_has_separation_down_and_models_across(study):
    limits, *grids = (one for one in document_of(study).blocks() if isinstance(one, Table))
    assert len(grids) == len(limits.body) == 9
    table, errors = grids[2], study.values("max_position_error").reshape(9, 3, 10)[2]
    assert table.headings == [
        *("Separation (m)", "CW (m)", "CW, curvilinear (m)", "Yamanaka-Ankersen (m)")
    ]
    cells = np.array(table.body)[:, 1:].T
    assert np.char.rstrip(cells, "*").astype(float) == pytest.approx(errors, rel=5e-3)
    assert (np.char.endswith(cells, "*") == (errors > 1)).all()
    for words in ("420 km", "eccentricity 0.0001", "2 orbits", "football", "two-body", "anomaly 0"):
        assert words in table.caption


@pytest.mark.parametrize(("row", "eccentricity"), [(0, 1e-5), (2, 1e-4)])
def test_each_models_limit_is_the_one_that_limit_finds(study, row, eccentricity):
    """At the first, two effects cancel, and interpolating the grid would give 879 m for 837."""
    asked = {key: GRID[key] for key in ("altitude", "duration", "family")}
    asked |= {"tolerance": 1, "truth": "kepler", "eccentricity": eccentricity, "true_anomaly": 0}
    found = [cwverify.limit(model=model, **asked).value for model in MODELS]
    assert study.limits[3 * row : 3 * row + 3] == pytest.approx(found, rel=1e-3)
    assert [*map(float, document_of(study).summary.body[row][1:])] == pytest.approx(found, rel=5e-3)


def test_a_limit_that_was_not_searched_for_is_only_a_bound(study):
    body = document_of(replace(study, limits=())).summary.body
    assert (body[0][1], body[-1][1]) == ("≥ 464", "< 10.0")


def test_the_map_is_shaded_exactly_where_the_model_holds(study):
    errors = study.values("max_position_error").reshape(9, 3, 10)
    places = [(e, s) for e in study.axes["eccentricity"] for s in study.axes["separation"]]
    inward = np.clip(places, [1.001e-5, 10.01], [0.0999, 9990])
    for model, panel in enumerate(study.plot().axes):
        shaded = sum(patch.get_path().contains_points(inward) for patch in panel.patches)
        assert (shaded == (errors[:, model].ravel() <= 1)).all()


@pytest.mark.parametrize(("columns", "inches"), [(1, 3.17), (2, 6.49)])
def test_type_is_legible_at_both_widths(study, columns, inches):
    from matplotlib.text import Text

    for picture in document_of(study).pictures:
        figure = figure_of(picture, columns)
        assert inches - 0.1 < figure.get_figwidth() <= inches
        assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7


@pytest.mark.parametrize(
    ("value", "text"),
    [(1, "1.00"), (0.025, "0.0250"), (157899, "158000"), (9.996, "10.0"), (1.2e-6, "1.20e-06")],
)
def test_three_significant_digits(value, text):
    assert significant(value, 3) == text


def test_decimal_points_line_up():
    column = ["0.00129", "158000*", "~12.5", "< 3.10", "1.20e-06"]
    _, *lines = Table("", ["a"], [[text] for text in column], ["a"]).in_columns(100)
    assert len({re.search(r"[.*]", line).start() for line in lines}) == 1


def test_an_error_that_passes_the_tolerance_and_comes_back_ends_the_limit():
    """Eccentricity and curvature cancel near 1.2 km. Near 600 m the error is 1.01 m."""
    asked = {"altitude": "420 km", "duration": "2 orbit", "family": "football"}
    asked["eccentricity"] = 2.96e-5
    sizes = {"from": "300 m", "to": "1300 m", "count": 501}
    dense = cwverify.study({"grid": asked | {"separation": sizes}}).values("max_position_error")
    first = 300 + 2 * (dense.ravel() > 1).argmax()
    assert (512 < first < 600, dense.ravel()[-1] < 1) == (True, True)
    coarse = {"tolerance": "1 m", "grid": asked | {"separation": ["100 m", "1 km", "10 km"]}}
    assert cwverify.study(coarse).limits == pytest.approx([first], abs=3)
    found = cwverify.limit(tolerance=1, truth="kepler", true_anomaly=0, **asked)
    assert found.value == pytest.approx(first, abs=3)


def test_the_manuals_article_compiles(folder, tmp_path):
    manual = (ROOT / "docs/walkthroughs.md").read_text("utf-8")
    (tmp_path / "map").symlink_to(folder)
    body = re.search(r"\\begin\{document\}(.*)\\end\{document\}", manual, re.S)[1]
    assert compile_article(tmp_path, body) == 2
