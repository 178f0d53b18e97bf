"""What a command returns: rows, one verdict, and enough context to repeat the run."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from cwverify.common.errors import InputError, suggest
from cwverify.results.data import DataTable
from cwverify.results.rows import COLUMNS, Row, all_passed, cells_of, grouped
from cwverify.results.shown import Shown
from cwverify.results.standing import Standing, deciding_row
from cwverify.results.verdict import Verdict

if TYPE_CHECKING:
    import pandas as pd

    from cwverify.results.diff import Diff

SCHEMA = 1


@dataclass(frozen=True)
class BurnRecord:
    """A planned impulse, and where the model puts the chaser at that time."""

    name: str
    time: float
    position: list[float]
    dv: list[float]


@dataclass(frozen=True)
class CaseRecord:
    """A flown case's description, and its paths and model error sampled over time, in SI.

    Positions and burns are in the case's own `axes` and `coordinates`, as its source draws them.
    """

    kind: str
    title: str
    source: str
    display_unit: str
    period: float
    time: list[float]
    position_error: list[float]
    velocity_error: list[float]
    axes: str = "rtn"
    coordinates: str = "rectilinear"
    model_position: list[list[float]] = field(default_factory=list)
    truth_position: list[list[float]] = field(default_factory=list)
    burns: list[BurnRecord] = field(default_factory=list)
    tables: Mapping[str, DataTable] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class Result(Shown):
    """The rows of a run. It is true only if it passed, so `assert result` is safe.

    `baseline` is its difference from a pinned result, if it was held against one. `caveats` say
    what was assumed or left out, and could change the answer.
    """

    command: ClassVar[str] = "run"

    rows: tuple[Row, ...]
    provenance: Mapping[str, Any] = field(default_factory=dict, repr=False)
    cases: Mapping[str, CaseRecord] = field(default_factory=dict, repr=False)
    baseline: "Diff | None" = field(default=None, repr=False, kw_only=True)
    caveats: tuple[str, ...] = field(default=(), repr=False, kw_only=True)

    @property
    def checks(self) -> list[Row]:
        """The rows that have a verdict."""
        return [row for row in self.rows if row.passed is not None]

    @property
    def own_verdict(self) -> Verdict:
        """The verdict of its own checks, without the baseline."""
        return Verdict.of(all_passed(self.rows))

    @property
    def verdict(self) -> Verdict:
        """The one verdict, which every format and the exit code show."""
        if self.baseline is None:
            return self.own_verdict
        if not self.checks:
            return self.baseline.verdict
        return Verdict.gravest([self.baseline.verdict, self.own_verdict])

    @property
    def standings(self) -> dict[str, Standing]:
        """Whether each case fails, meets a limit, matches a stored value, or has neither."""
        by_case = grouped(self.rows, lambda row: row.case)
        return {case: Standing.of(deciding_row(rows)) for case, rows in by_case.items()}

    @property
    def standing(self) -> Standing:
        """The same for the whole result, with its baseline."""
        if self.verdict is not Verdict.PASSED:
            return Standing.FAILED if self.verdict is Verdict.FAILED else Standing.NO_REQUIREMENT
        pinned = [] if self.baseline is None else [Standing.MATCHES]
        return Standing.weightiest([*self.standings.values(), *pinned])

    @property
    def passed(self) -> bool:
        """Whether something was checked and nothing failed."""
        return self.verdict is Verdict.PASSED

    def __bool__(self) -> bool:
        return self.passed

    def row(self, case: str, metric: str) -> Row:
        """The row for one metric of one case."""
        return self._row_among([row for row in self.rows if row.case == case], case, metric)

    def _row_among(self, candidates: list[Row], case: str, metric: str) -> Row:
        rows = {row.metric: row for row in candidates}
        if not rows:
            raise self._no_such_case(case)
        if metric not in rows:
            raise InputError(f'{case} has no metric "{metric}". {suggest(metric, rows)}')
        return rows[metric]

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas table."""
        import pandas as pd

        frame = pd.DataFrame([cells_of(row) for row in self.rows], columns=list(COLUMNS))
        numbers = ("value", "published", "reference", "tolerance", "limit", "noise")
        return frame.astype(dict.fromkeys(numbers, "float64"))

    def error_history(self, case: str) -> "pd.DataFrame":
        """One case's position and velocity error against time, in SI."""
        import pandas as pd

        if case not in self.cases:
            raise self._no_such_case(case)
        columns = ("time", "position_error", "velocity_error")
        return pd.DataFrame({name: getattr(self.cases[case], name) for name in columns})

    def table(self, case: str, name: str) -> "pd.DataFrame":
        """One of a case's data tables, such as a cost map or a matrix, in SI."""
        import pandas as pd

        if case not in self.cases:
            raise self._no_such_case(case)
        tables = self.cases[case].tables
        if name not in tables:
            remedy = suggest(name, tables) if tables else "Its kind and options give none."
            raise InputError(f'{case} has no table "{name}". {remedy}')
        return pd.DataFrame(tables[name])

    def to_json(self) -> str:
        """The stored form, in SI."""
        return json.dumps(self._stored(), indent=1, allow_nan=False) + "\n"

    def _stored(self) -> dict[str, Any]:
        content = {
            "schema": SCHEMA,
            "passed": self.passed,
            "verdict": self.verdict,
            "standing": self.standing,
            "standings": self.standings,
            "provenance": self.provenance,
            "results": [dict(vars(row)) for row in self.rows],
            "cases": {name: asdict(record) for name, record in self.cases.items()},
        }
        content |= {"caveats": self.caveats} if self.caveats else {}
        return content | ({} if self.baseline is None else {"baseline": self.baseline.to_dict()})

    def _no_such_case(self, case: str) -> InputError:
        known = dict.fromkeys(row.case for row in self.rows)
        return InputError(f'This result has no case "{case}". {suggest(case, known)}')
