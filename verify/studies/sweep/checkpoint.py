"""What a study has found so far, kept on disk so that an interrupted one can resume."""

import json
import logging
import math
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from cwverify.cases.fields import names_code
from cwverify.common.errors import InputError
from cwverify.common.writing import write_whole
from cwverify.models import LinearModel
from cwverify.results.metrics import MAX_POSITION_ERROR, Metric
from cwverify.results.study import UNDEFINED
from cwverify.studies.digest import digest
from cwverify.studies.sweep.definition import MonteCarlo, Study
from cwverify.studies.sweep.percentiles import Histogram
from cwverify.studies.sweep.point_metrics import (
    levels,
    percentile,
    sampled,
    share_within,
    unanswered,
    undefined,
)
from cwverify.studies.sweep.tasks import Swept
from cwverify.studies.worst_start import ANGLE_NOISE

_SCHEMA = 2
_LEAST_INTERVAL = 1.0  # seconds between saves
_SAVING_SHARE = 0.02  # of the run's time, at most
_NO_ANSWER = "The model has no answer."
_NOT_LINEAR = "The model is not linear, so it plans no transfer. Drop it, or drop transfer_time."
_SINGULAR = "The transfer time is singular, as each half orbit is for CW. Change transfer_time."

_log = logging.getLogger(__name__)


class PointValue(NamedTuple):
    """One metric, by name, at one point. `note` says why if there is no value."""

    metric: str
    value: float | None
    noise: float | None = None
    note: str = ""


class Progress:
    """The finished points, and the histograms of the one in hand. Tasks are added in order."""

    def __init__(self, study: Study) -> None:
        self.study, self.tasks = study, 0
        self.points: list[list[PointValue]] = []
        self.histograms: dict[str, Histogram] = {}

    def add(self, answer: Swept | dict[str, Histogram]) -> None:
        """Take in the answer to the next task."""
        if isinstance(answer, Swept):
            for k, pair in enumerate(zip(*answer.peaks, strict=True)):
                angles = (PointValue(a, at[k], ANGLE_NOISE) for a, at in answer.angles.items())
                self.points.append([_point_value(*pair), *angles])
        else:
            self._add_histograms(answer)
        self.tasks += 1

    def _add_histograms(self, histograms: dict[str, Histogram]) -> None:
        for metric, histogram in histograms.items():
            self.histograms.setdefault(metric, Histogram()).add(histogram)
        draws = self.study.monte_carlo
        if draws and self.histograms[MAX_POSITION_ERROR.name].total == draws.samples:
            self.points.append(
                [v for metric in sampled(draws) for v in self._summary(metric, draws)]
            )
            self.histograms = {}

    def _summary(self, metric: Metric, draws: MonteCarlo) -> Iterator[PointValue]:
        histogram = self.histograms[metric.name]
        causes = [UNDEFINED] if histogram.undefined else []
        if histogram.unanswered:
            causes.append(self._why_unanswered(metric))
        for level in levels(draws):
            value = histogram.percentile(level)
            note = " ".join(causes) if value is None else ""
            yield PointValue(percentile(metric, level).name, value, histogram.noise, note)
        if self.study.tolerance:
            yield PointValue(share_within(metric).name, histogram.within / histogram.total)
        yield PointValue(undefined(metric).name, float(histogram.undefined))
        yield PointValue(unanswered(metric).name, float(histogram.unanswered))

    def _why_unanswered(self, metric: Metric) -> str:
        """For the point in hand. Models are the grid's last axis but for separation."""
        if metric is MAX_POSITION_ERROR:
            return _NO_ANSWER
        grid = self.study.grid
        name = grid.model[len(self.points) // len(grid.separation) % len(grid.model)]
        return _SINGULAR if isinstance(self.study.model(name), LinearModel) else _NOT_LINEAR


def _point_value(error: float, noise: float) -> PointValue:
    if math.isfinite(error):
        return PointValue(MAX_POSITION_ERROR.name, float(error), float(noise))
    return PointValue(
        MAX_POSITION_ERROR.name, None, note=UNDEFINED if math.isnan(error) else _NO_ANSWER
    )


class Checkpoint:
    """A file named after the study and the software, so that no other run can pick it up.

    The user's own code may have changed between two runs, so a study of it keeps none.
    """

    def __init__(self, study: Study, folder: str | os.PathLike[str] | None) -> None:
        versions = [version(name) for name in ("cwverify", "numpy", "numba")]
        name = digest([_SCHEMA, study.definition_hash(), versions])[:32]
        self.path = Path(folder or _cache_folder()) / f"{name}.json"
        self._study, self._due = study, time.monotonic() + _LEAST_INTERVAL
        self._works = not any(map(names_code, study.grid.model))

    def load(self) -> Progress:
        """The saved progress, or none."""
        progress = Progress(self._study)
        try:
            stored = json.loads(self.path.read_bytes())
            progress.points = [[PointValue(*one) for one in point] for point in stored["points"]]
            progress.histograms = {
                k: Histogram.restored(one) for k, one in stored["histograms"].items()
            }
            progress.tasks = int(stored["tasks"])
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            _log.warning("The checkpoint %s cannot be read, so the study starts again.", self.path)
            return Progress(self._study)
        return progress

    def save_if_due(self, progress: Progress) -> None:
        """Save now and then."""
        if (start := time.monotonic()) >= self._due:
            self.save(progress)
            cost = time.monotonic() - start
            self._due = start + max(_LEAST_INTERVAL, cost / _SAVING_SHARE)

    def save(self, progress: Progress) -> None:
        """A failure to save must not cost the study itself."""
        if not self._works:
            return
        histograms = {metric: vars(histogram) for metric, histogram in progress.histograms.items()}
        stored = {"schema": _SCHEMA, "tasks": progress.tasks, "points": progress.points}
        try:
            write_whole(self.path, json.dumps(stored | {"histograms": histograms}))
        except InputError as error:
            self._works = False
            _log.warning("The study cannot be resumed if it is interrupted. %s", error)

    def discard(self) -> None:
        """Remove the file."""
        with suppress(OSError):
            self.path.unlink()


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "cwverify" / "studies"  # noqa: PTH111
