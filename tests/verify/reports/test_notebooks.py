"""Results in Python and in a notebook."""

import re
import warnings
from dataclasses import replace

import nbclient
import nbformat
import numpy as np
import pytest
from astropy import units

import cwverify
from cwverify.frames import Orbit
from support.runs import AWKWARD, result, row
from support.texts import EXAMPLES

HOLD = {"duration": "1 orbit", "tolerance": "1 m", "family": "hold", "truth": "kepler"}
POINT = {"altitude": "500 km", "separation": "1 km", "duration": "1 orbit", "family": "hold"}
LIMITS = {
    "orbit": "geo",
    "model": "cw",
    "tolerance": "1 m",
    "duration": "1 orbit",
    "family": "hold",
}
RESULTS = {
    "run": lambda: cwverify.run("castello-a", "hohmann-cw", cross_check=False),
    "check": lambda: cwverify.check(f"{EXAMPLES}/gate/cw.py:misprinted"),
    "limit": lambda: cwverify.limit(orbit="iss", **HOLD),
    "budget": lambda: cwverify.budget(EXAMPLES / "eccentric.toml"),
    "study": lambda: cwverify.study(EXAMPLES / "study.toml"),
    "one point": lambda: cwverify.study({"grid": POINT}),
    "limits": lambda: cwverify.study({"limits": LIMITS}),
    "compare": lambda: cwverify.compare(*sorted(EXAMPLES.glob("ephemerides/*.oem")), model="cw"),
    "diff": lambda: cwverify.diff(result(), result(row(0.3))),
    "rows": result,
}


@pytest.mark.parametrize("kind", RESULTS)
def test_every_result_is_short_has_html_and_plots(kind):
    found = RESULTS[kind]()
    assert repr(found).startswith(f"<{type(found).__name__} ")
    assert len(repr(found)) < 260
    assert len(str(found)) > 60
    assert "<table>" in found._repr_html_() or "<pre" in found._repr_html_()
    assert found.plot()._repr_png_()[0].startswith(b"\x89PNG")
    assert found.plot(columns=1).get_figwidth() < 3.2
    assert found.figures()._repr_html_().count("<img") == len(found.figures()) > 0


def test_a_figure_is_chosen_by_the_start_of_its_name():
    found = RESULTS["run"]()
    assert found.plot("hohmann-cw-error").axes[0].get_xlabel() == "Time (s)"
    with pytest.raises(cwverify.InputError, match='Did you mean "hohmann-cw-error"'):
        found.plot("hohman-cw-error")


def test_users_text_stays_text():
    found = replace(result(row(case=f"{AWKWARD}$x$")), caveats=(AWKWARD,))
    assert "<script" not in found._repr_html_()
    assert "$x$" not in found._repr_html_()
    assert found.plot()._repr_png_()


def test_a_limits_curve_passes_through_the_tolerance():
    found = RESULTS["limit"]()
    curve = dict(found.curves["kepler"])
    assert curve[found.value] == pytest.approx(1, rel=1e-3)
    assert curve[min(curve)] == pytest.approx(1e-4, rel=1e-2)  # a hundredth as far, squared


def test_an_altitude_that_was_meant_in_km_warns_at_the_users_line():
    for call in (lambda: cwverify.limit(altitude=420, **HOLD), lambda: Orbit.around("earth", 420)):
        with pytest.warns(UserWarning, match="altitude=420 is 420 m") as caught:
            call()
        assert [one.filename for one in caught] == [__file__]
    with pytest.warns(UserWarning, match="true_anomaly=90 is 90 rad"):
        cwverify.limit(orbit="iss", true_anomaly=90, **HOLD)


@pytest.mark.parametrize("altitude", [420e3, "420 m", 420 * units.m])
def test_a_likely_or_explicit_altitude_does_not(altitude):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cwverify.limit(altitude=altitude, **HOLD).value > 500


def test_the_example_notebook_runs_and_shows_tables_and_figures(tmp_path):
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    assert kinds.count("image/png") >= 3
    assert kinds.count("text/html") >= 4


def test_a_dict_may_hold_arrays_quantities_and_si_numbers():
    text = {"separation": ["10 m", "100 m"], "eccentricity": [0, 1e-3], "duration": "600 s"}
    given = {"separation": [0.01, 0.1] * units.km, "eccentricity": np.array([0, 1e-3])}
    given |= {"duration": np.int64(600), "altitude": 5e5}
    ours = cwverify.study({"tolerance": 1, "grid": POINT | given})
    assert ours.rows == cwverify.study({"tolerance": "1 m", "grid": POINT | text}).rows


def test_a_model_of_ones_own_has_its_name_in_the_tables():
    target = f"{EXAMPLES}/gate/cw.py"
    grid = POINT | {"model": ["cw", f"{target}:stm", f"{target}:misprinted"]}
    found = cwverify.study({"grid": grid, "models": [{"target": f"{target}:stm", "name": "Ours"}]})
    assert re.search(r"CW \(m\) +Ours \(m\) +misprinted \(m\)", str(found))


def test_a_short_logarithmic_axis_can_be_read():
    grid = POINT | {"separation": ["10 m", "1 km"], "duration": ["15 min", "30 min", "2 h"]}
    figure = cwverify.study({"tolerance": "1 m", "grid": grid}).plot()
    low, high = figure.axes[0].get_xlim()
    assert [tick for tick in figure.axes[0].get_xticks() if low <= tick <= high] == [1e3, 2e3, 5e3]


def test_a_limit_says_at_once_if_what_it_left_out_is_larger():
    second = str(cwverify.limit(orbit="geo", **HOLD)).splitlines()[1]
    assert "may pass the tolerance by itself: J2 and sunlight" in second
