"""How a grid of many dimensions is named and cut into lines, for tables and figures."""

import math
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numbers import MOST_DIGITS, plain, show
from cwverify.common.text import listed
from cwverify.frames.bodies import EARTH, body_with_mu
from cwverify.reports.words import capital, model_heading, start_title, truth_title, with_unit
from cwverify.results.study import NUMERIC_AXES, Place, StudyResult

Choice = dict[str, int]  # an index on some of the axes
_ORDER = ("model", "truth", "family", "altitude", "eccentricity", "inclination")


class Layout:
    """The axes that vary: `numeric` ones, the most telling first, and `named` ones."""

    def __init__(self, result: StudyResult) -> None:
        self.axes, self.time_unit = result.axes, result.study.time_unit
        self.numeric = [axis for axis in NUMERIC_AXES if len(self.axes[axis]) > 1]
        named = ("model", "family", "truth", "phase")
        self.named = [axis for axis in named if len(self.axes.get(axis, ())) > 1]
        self._study, self._provenance = result.study, result.provenance
        self._numbers = {axis: _distinct(self.values(axis)) for axis in NUMERIC_AXES}
        names = result.provenance.get("study", {}).get("model_names", self.axes["model"])
        short = [model_heading(name).rpartition(":")[2] for name in names]
        self._models = short if len(set(short)) == len(short) else [*self.axes["model"]]
        self._columns = {axis: _in_one_notation(texts) for axis, texts in self._numbers.items()}

    def choices(self, axes: Iterable[str]) -> Iterator[Choice]:
        """Every combination on these axes."""
        names = list(axes)
        for indices in product(*(range(len(self.axes[axis])) for axis in names)):
            yield dict(zip(names, indices, strict=True))

    def place(self, choice: Choice, *spanned: str) -> Place:
        """A place in the grid. Axes that are not chosen have their first value."""
        return tuple(None if axis in spanned else choice.get(axis, 0) for axis in self.axes)

    def cut(self, values: Array, choice: Choice, *spanned: str) -> Array:
        """The part of a whole grid's values along the spanned axes, in the order given."""
        part = values[tuple(slice(None) if k is None else k for k in self.place(choice, *spanned))]
        return part if list(spanned) == [axis for axis in self.axes if axis in spanned] else part.T

    def unit(self, axis: str) -> str:
        """The one that a numeric axis is shown in."""
        units = {"altitude": "km", "separation": "m", "inclination": "deg"}
        return (
            self.time_unit.replace("orbit", "orbits") if axis == "duration" else units.get(axis, "")
        )

    def values(self, axis: str) -> Array:
        """A numeric axis, in that unit."""
        size = {"km": 1e3, "deg": math.pi / 180}.get(self.unit(axis), 1.0)
        return np.array([value / size for value in self.axes[axis]])

    def heading(self, axis: str) -> str:
        """Such as "Separation (m)"."""
        name = "start" if axis == "family" else axis
        return with_unit(capital(name), self.unit(axis))

    def cell(self, axis: str, index: int) -> str:
        """One value, under that heading."""
        if axis in NUMERIC_AXES:
            return self._columns[axis][index]
        value: Any = self.axes[axis][index]
        if axis == "phase" and not isinstance(value, str):
            return f"{plain(math.degrees(value), 4)} deg"
        if axis == "truth":
            titles = [*map(truth_title, self.axes[axis])]
            return titles[index] if len(set(titles)) == len(titles) else str(value)
        return self._models[index] if axis == "model" else str(value)

    def label(self, axis: str, index: int) -> str:
        """One value that stands alone, such as "eccentricity 0.001" or "CW"."""
        text = self._numbers[axis][index] if axis in NUMERIC_AXES else self.cell(axis, index)
        unit = self.unit(axis)
        if axis == "family":
            return "random starts" if self._study.samples and text == "any" else start_title(text)
        if (axis, text) == ("phase", "worst"):
            return "the worst phase"
        if axis in ("model", "truth"):
            return f"against {text}" if axis == "truth" else text
        return f"{axis} {text} {'orbit' if (text, unit) == ('1', 'orbits') else unit}".strip()

    def describe(self, choice: Choice) -> str:
        """Such as "a hold start, duration 2 orbits"."""
        return ", ".join(self.label(axis, index) for axis, index in choice.items())

    def conditions(self, choice: Choice | None = None) -> str:
        """All that is held, as a caption ends: "of CW against J2, from a hold start, with …"."""
        held = {axis: 0 for axis, values in self.axes.items() if len(values) == 1} | (choice or {})
        is_two_body = {*map(truth_title, self.axes["truth"])} == {truth_title("kepler")}
        if is_two_body and "inclination" not in self.numeric:
            del held["inclination"]
        said = {axis: self.label(axis, held[axis]) for axis in (*_ORDER, *held) if axis in held}
        lead = " ".join(
            filter(None, [f"of {said.pop('model', 'each model')}", said.pop("truth", "")])
        )
        start = f", from {said.pop('family')}" if "family" in said else ""
        others = [*said.values(), *self._surroundings(is_two_body)]
        return lead + start + (f", with {listed(others)}" if others else "")

    def _surroundings(self, is_two_body: bool) -> Iterator[str]:
        about, study = self._provenance.get("study", {}), self._study
        has_phase = any(self.axes["eccentricity"]) or not is_two_body
        if has_phase and "phase" not in self.axes and "true_anomaly" in about:
            yield f"initial true anomaly {plain(math.degrees(about['true_anomaly']), 4)} deg"
        if about.get("coordinates") == "curvilinear":
            yield "starts in curvilinear coordinates"
        mu = self._provenance.get("constants", {}).get(study.id, {}).get("mu", EARTH.mu)
        if (body := body_with_mu(mu)) is not EARTH:
            yield f"{body.name} as the centre" if body else f"mu {show(mu / 1e9, 'km3/s2', 6)}"
        if study.samples:
            yield f"{study.samples:,} samples at each point (seed {study.seed})"


def _in_one_notation(texts: list[str]) -> list[str]:
    """If one has a power of ten, all have."""
    powers = [f"{float(text):.2e}" if float(text) else "0" for text in texts]
    return powers if "e" in "".join(texts) and len(set(powers)) == len(texts) else texts


def _distinct(values: Array) -> list[str]:
    """To three digits, or as many more as tell them apart. A lone value keeps up to five."""
    for digits in range(3 if len(values) > 1 else 5, MOST_DIGITS + 1):
        texts = [plain(value, digits) for value in values.tolist()]
        if len(set(texts)) == len(texts):
            break
    return texts
