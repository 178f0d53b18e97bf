"""What `compare` returns: the common rows, and the motion and errors over time."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.frames import Orbit
from cwverify.results.metrics import STATE_NAMES
from cwverify.results.result import Result
from cwverify.results.rows import Row

if TYPE_CHECKING:
    import pandas as pd

CASE, EPHEMERIS = "compare", "ephemeris"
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

    `errors` has each model's position and velocity error (M, 2).
    """

    command = "compare"

    sources: tuple[Source, Source]
    start: str
    orbit: Orbit
    times: Array
    states: Array
    errors: Mapping[str, Array] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def position_noise(self) -> float:
        """The most that the files leave in doubt in any model's position error."""
        rows = (row for row in self.rows if row.unit == "m" and row.model != EPHEMERIS)
        return max((row.noise or 0.0 for row in rows), default=0.0)

    def row(self, case: str, metric: str) -> Row:
        """One metric of one model, of `kepler` or `j2`, or of the `ephemeris` itself.

        There is only one case, so a model's name takes its place; `compare` stands for `cw`.
        """
        names = ("cw", EPHEMERIS) if case == CASE else (case,)
        return self._row_among([row for row in self.rows if row.model in names], case, metric)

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

        return pd.DataFrame(
            {"time": self.times} | dict(zip(STATE_NAMES, self.states.T, strict=True))
        )

    def _stored(self) -> dict[str, Any]:
        """The common format, with a `comparison` key. A long history is thinned evenly."""
        count = len(self.times)
        kept = np.linspace(0, count - 1, min(count, _STORED_SAMPLES)).round().astype(int)
        comparison = {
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
        return super()._stored() | {"comparison": comparison}

    def _no_such_case(self, case: str) -> InputError:
        return InputError(f'This result has no model "{case}". {suggest(case, self.errors)}')
