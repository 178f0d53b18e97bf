"""What `history` returns: recorded runs, and each metric's trend over them."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from cwverify.results.diff import Change, Key
from cwverify.results.metrics import Role
from cwverify.results.rows import EXACT

_OTHERS = 12


@dataclass(frozen=True)
class Run:
    """A recorded run. `recorded` is UTC, and `passed` is None if it checked nothing.

    `previous` is the latest earlier run that has one of its metrics.
    """

    id: int
    project: str
    version: str
    commit: str
    recorded: str
    passed: bool | None
    previous: int | None


@dataclass(frozen=True)
class Project:
    """`passed` is the verdict on the latest version, or None if that checked nothing.

    `judged` is whether a limit or a stored value was among those checks.
    """

    name: str
    version: str
    commit: str
    runs: int
    passed: bool | None
    judged: bool = True


class Version(NamedTuple):
    """One step of a trend."""

    name: str
    commit: str


class Point(NamedTuple):
    """A metric at the version with this `place` in the trend."""

    place: int
    value: float | None
    passed: bool | None


@dataclass(frozen=True)
class Series:
    """One metric over the versions. Shifts within `noise` mean nothing.

    `compared` is whether one version was ever held against another of the same definition.
    """

    key: Key
    unit: str
    noise: float
    points: list[Point]
    first_move: Run | None
    compared: bool
    role: str

    @property
    def is_headline(self) -> bool:
        """Whether it is shown unasked."""
        return self.key.is_speed or self.role == Role.HEADLINE or self.key[2:] == (EXACT, "entries")


class Move(NamedTuple):
    """A run, and the metrics that moved in it."""

    run: Run
    changes: list[Change]


@dataclass(frozen=True)
class Trends:
    """The latest versions and moves, oldest first. First regressions are of the whole history."""

    project: Project
    versions: list[Version]
    series: list[Series]
    moves: list[Move]
    first_accuracy_slip: Run | None
    first_speed_slip: Run | None

    @property
    def highlights(self) -> list[Series]:
        """The headline metrics, and then a few others that moved. Failing both, all."""
        others = [one for one in self.series if one.first_move and not one.is_headline]
        return [one for one in self.series if one.is_headline] + others[:_OTHERS] or self.series

    def to_dict(self) -> dict[str, Any]:
        """Each series has one value for each of `versions`, or null."""
        return asdict(self.project) | {
            "first_accuracy_slip": _run_dict(self.first_accuracy_slip),
            "first_speed_slip": _run_dict(self.first_speed_slip),
            "versions": [version._asdict() for version in self.versions],
            "series": [
                series.key._asdict()
                | {"unit": series.unit, "values": _padded(series, len(self.versions))}
                | {"first_move": _run_dict(series.first_move), "compared": series.compared}
                for series in self.series
            ],
            "moves": [
                {"run": asdict(move.run), "changes": [*map(asdict, move.changes)]}
                for move in self.moves
            ],
        }


def _padded(series: Series, length: int) -> list[float | None]:
    values = {point.place: point.value for point in series.points}
    return [values.get(place) for place in range(length)]


def _run_dict(run: Run | None) -> dict[str, Any] | None:
    return asdict(run) if run else None
