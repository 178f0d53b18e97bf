"""What `compare` returns: the common rows, and the motion and errors over time."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from cwverify.frames import Orbit
from cwverify.frames.arrays import Array
from cwverify.frames.errors import InputError, suggest
from cwverify.results import Result, Row

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cwverify.reports.document import Document

CASE, EPHEMERIS = "compare", "ephemeris"
_STATE = ("x", "y", "z", "vx", "vy", "vz")
_STORED_SAMPLES = 2001


@dataclass(frozen=True)
class Source:
    """How one file was read. Text is empty for what it does not state."""

    file: str
    format: str
    center: str
    frame: str
    time_system: str
    states: int
    segments: int
    interpolation: str


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(Result):
    """`states` are the deputy's, in `rtn` and SI, at `times` in s after `start`.

    `errors` has each model's position and velocity error (M, 2). It prints as the command's report.
    """

    sources: tuple[Source, Source]
    start: str
    orbit: Orbit
    times: Array
    states: Array
    errors: Mapping[str, Array] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def row(self, case: str, metric: str) -> Row:
        """One metric of one model, of `kepler` or `j2`, or of the `ephemeris` itself.

        There is only one case, so a model's name takes its place; `compare` stands for `cw`.
        """
        names = ("cw", EPHEMERIS) if case == CASE else (case,)
        rows = {row.metric: row for row in self.rows if row.model in names}
        if not rows:
            raise self._no_such_case(case)
        if metric not in rows:
            raise InputError(f'{case} has no metric "{metric}". {suggest(metric, rows)}')
        return rows[metric]

    def error_history(self, case: str = "cw") -> "pd.DataFrame":
        """One model's position and velocity error at every time, in SI."""
        import pandas as pd

        if (errors := self.errors.get("cw" if case == CASE else case)) is None:
            raise self._no_such_case(case)
        columns = {"position_error": errors[:, 0], "velocity_error": errors[:, 1]}
        return pd.DataFrame({"time": self.times} | columns)

    def relative_states(self) -> "pd.DataFrame":
        """The deputy's `rtn` state at every time, in SI."""
        import pandas as pd

        return pd.DataFrame({"time": self.times} | dict(zip(_STATE, self.states.T, strict=True)))

    def figures(self) -> "dict[str, Figure]":
        """The errors over time, and the relative motion."""
        from cwverify.comparison import figures

        return {"errors": figures.errors(self), "relative-motion": figures.motion(self)}

    def outline(self) -> "Document":
        """Its published report."""
        from cwverify.comparison.page import outline

        return outline(self)

    def to_json(self) -> str:
        """The common format, with a `comparison` key. A long history is thinned evenly."""
        count = len(self.times)
        kept = np.linspace(0, count - 1, min(count, _STORED_SAMPLES)).round().astype(int)
        content = json.loads(super().to_json())
        content["comparison"] = {
            "chief": asdict(self.sources[0]),
            "deputy": asdict(self.sources[1]),
            "start": self.start,
            "period": self.orbit.period,
            "notes": self.notes,
            "time": self.times[kept].tolist(),
            "relative_state": self.states[kept].tolist(),
            "position_error": {name: e[kept, 0].tolist() for name, e in self.errors.items()},
            "velocity_error": {name: e[kept, 1].tolist() for name, e in self.errors.items()},
        }
        return json.dumps(content, indent=1, allow_nan=False) + "\n"

    def _no_such_case(self, case: str) -> InputError:
        return InputError(f'This result has no model "{case}". {suggest(case, self.errors)}')

    def __repr__(self) -> str:
        from cwverify.comparison.report import render

        return render(self)
