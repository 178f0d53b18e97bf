"""A log of relative states, as two ephemerides that are both tabulated at the log's times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.errors import InputError, look_up
from cwverify.common.numbers import show
from cwverify.frames import Orbit
from cwverify.frames.axes import Axes
from cwverify.truth.ephemeris.log_conventions import INERTIAL, ROTATING, Convention, ConventionFit
from cwverify.truth.ephemeris.pair import Pair, require_one_clock
from cwverify.truth.ephemeris.reference_frames import RELATIVE, UNSTATED, to_gcrf
from cwverify.truth.ephemeris.segments import Ephemeris, Propagated, Tabulated

_NEAR = 0.5  # of the chief's radius
_TWO_BODY = "Its one state is carried to the log's times by two-body motion."


@dataclass(frozen=True, kw_only=True)
class Coast(Propagated):
    """The two-body motion of an `orbit`, from its one epoch."""

    orbit: Orbit

    def states_at(self, times: Array) -> tuple[Array, Array]:
        """Nothing is interpolated."""
        return self.orbit.inertial_state(times - self.times[0]), np.zeros((len(times), 6))


class Logged(NamedTuple):
    """The pair, how the log was read, and sentences on what stays in doubt."""

    chief: Ephemeris
    deputy: Ephemeris
    convention: Convention
    doubts: list[str]


def on_orbit(orbit: Orbit, log: Ephemeris) -> Ephemeris:
    """A chief that is at the start of this orbit at the log's first row."""
    first = log.segments[0]
    coast = Coast(frame=UNSTATED, origin=first.origin, epochs=first.epochs[:1], orbit=orbit)
    return Ephemeris("the orbit given", log.centre, log.time_system, [coast])


def about(chief: Ephemeris, log: Ephemeris, mu: float, axes: str, velocity: str) -> Logged:
    """`axes` and `velocity` are as the user states them, or empty."""
    require_one_clock(chief, log)
    taken, assumed = _convention(log, axes, velocity)
    chief = _coasting(chief, mu) if chief.is_one_state else chief
    alone = Pair(chief, chief).without_holes(mu)
    frame = UNSTATED if chief.frames == [UNSTATED] else "GCRF"
    parts = [part for table in _tables(log) for part in _beside(alone, table, taken, frame)]
    if not parts:
        raise InputError(
            f"{chief.label} covers no two rows of {log.label}. Export the same interval."
        )
    ours, logged = max(parts, key=lambda part: np.ptp(part[0].times))
    try:
        _require_near(ours.states, logged.states)
        trial = ConventionFit(ours.times, ours.states, logged.states, mu)
        doubts = [*trial.doubts(taken, "--axes" not in assumed)]
    except InputError as error:
        raise InputError(f"{log.label}: {error}") from None
    if assumed:
        doubts.append(f"it was read with {taken}. To confirm that, give {' and '.join(assumed)}.")
    deputy = [replace(b, frame=frame, states=taken.deputy(a.states, b.states)) for a, b in parts]
    return Logged(
        replace(chief, segments=[part[0] for part in parts]),
        replace(log, centre=chief.centre, segments=deputy),
        taken,
        [f"{log.label}: {doubt}" for doubt in doubts],
    )


def _convention(log: Ephemeris, axes: str, velocity: str) -> tuple[Convention, list[str]]:
    """Also the flags that had to be assumed. Programs differ on what LVLH means."""
    frame, *others = log.frames
    own = {"RTN": "rtn", "LVLH": "", UNSTATED: ""}.get(frame, INERTIAL)
    name = axes.strip().lower() or own or frame.lower() or "rtn"
    found = None if name == INERTIAL else Axes.parse(name)
    if others or (own and own != str(found or INERTIAL)):
        problem = "Export it in one" if others else f"Drop --axes {axes}, or correct the file"
        raise InputError(f"{log.label} is in {' and '.join(log.frames)}. {problem}.")
    kinds = {kind: kind for kind in (ROTATING, INERTIAL)}
    usual = ROTATING if found else INERTIAL
    kind = look_up(kinds, velocity.strip().lower() or usual, "velocity frame")
    assumed = [] if axes or own else ["--axes"]
    if found and not velocity:
        assumed.append("--velocity-frame")
    return Convention(found, kind), assumed


def _coasting(chief: Ephemeris, mu: float) -> Ephemeris:
    one = chief.segments[0]
    state = to_gcrf(one.frame, one.states_at(one.times)[0], one.origin, one.times)[0]
    orbit = Orbit.from_state(state, mu)
    coast = Coast(frame="GCRF", origin=one.origin, epochs=one.epochs, orbit=orbit)
    return replace(chief, segments=[coast], notes=[*chief.notes, _TWO_BODY])


def _tables(log: Ephemeris) -> Iterator[Tabulated]:
    """Rows that were out of order are refused: nothing shows that they are of one run."""
    for part in log.segments:
        if type(part) is not Tabulated:
            raise InputError(f"{log.label} is no log of relative states. Drop --relative.")
        if part.disorder:
            raise InputError(f"{log.label}: {part.disorder}")
        yield part


def _beside(
    chief: Pair, log: Tabulated, taken: Convention, frame: str
) -> Iterator[tuple[Tabulated, Tabulated]]:
    """The chief and the log, in each run of the log's rows that the chief covers."""
    times = log.epochs.since(chief.origin)
    for rows in _runs(chief.covers(times)):
        part = replace(log, epochs=log.epochs[rows], states=log.states[rows])
        if not taken.axes and log.frame not in RELATIVE:
            own = log.frame or chief.chief.frames[0]
            if (own == UNSTATED) != (frame == UNSTATED):
                raise InputError(f"The log is in {own}, and the chief in no frame. Give --frame.")
            part = replace(part, states=to_gcrf(own, part.states, chief.origin, times[rows]))
        if part.span[0] < part.span[1]:
            states = chief.at(times[rows]).chief
            yield replace(part, frame=frame, states=states, rounding=(0.0, 0.0)), part


def _runs(covered: Mask) -> list[slice]:
    edges = np.flatnonzero(np.diff(covered, prepend=False, append=False)).reshape(-1, 2)
    return [slice(first, last) for first, last in edges]


def _require_near(chief: Array, logged: Array) -> None:
    distance = float(np.median(norm(logged[:, :3])))
    if distance > _NEAR * np.median(norm(chief[:, :3])):
        raise InputError(
            f"It is {show(distance, 'm', 4)} from the chief. If it is measured from the planet's "
            "centre, drop --relative; if not, check its units."
        )
