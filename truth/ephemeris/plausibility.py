"""Whether an ephemeris is an orbit about its centre. What is not was probably misread."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.errors import InputError
from cwverify.common.numbers import show
from cwverify.frames.bodies import EARTH, body_named, body_with_mu
from cwverify.truth.ephemeris.free_flight import Misfit, Steps, misfit, some_steps
from cwverify.truth.ephemeris.misreadings import FileReading, likely_cause
from cwverify.truth.ephemeris.reference_frames import EARTH_FIXED, RELATIVE
from cwverify.truth.ephemeris.segments import Ephemeris, Tabulated, is_hole

_SEGMENTS = 8  # that are flown
_FREE = 1.5e-3  # J2 about another pole leaves about this; Earth's spin at least three times more
_SLIP, _PUSH = 0.02, 0.03
_ALL_THE_FUEL = 0.7  # of the orbital speed
_JUMP = 0.02, 1e-4  # of a step's length, and of the radius
_IN_KILOMETRES = "If it is in km, say so in the file; if it is a log, give --relative."
_AS_A_LOG = "If these are relative states, give --relative. If not, check the units and the centre."


def gravity_of(centre: str, mu: float | None) -> float:
    """As given, or that of a known body."""
    try:
        return mu or body_named(centre).mu
    except InputError:
        raise InputError(
            f'The gravity of the centre "{centre}" is unknown. Give it with --mu, in km3/s2.'
        ) from None


def examine(craft: Ephemeris, mu: float) -> list[str]:
    """Refuse what is no orbit, with its likely cause. Return sentences on what stays in doubt."""
    if frame := next((frame for frame in craft.frames if frame in RELATIVE), None):
        raise InputError(
            f"{craft.label} holds relative states, in {frame}. "
            "Give the chief first, and --relative."
        )
    tables = [segment for segment in craft.segments if isinstance(segment, Tabulated)]
    longest = sorted(tables, key=lambda table: table.times[0] - table.times[-1])[:_SEGMENTS]
    try:
        for table in (table for table in tables if table.disorder):
            _require_one_path(table, mu)
        doubts = [doubt for table in longest for doubt in _doubts(craft, table, mu)]
        for table in tables:
            _require_in_space(table, mu)
            _require_one_path(table, mu)
    except InputError as error:
        centre = craft.centre.title()
        raise InputError(
            f"{craft.label} is no orbit about {centre} as it is read. {error}"
        ) from None
    return [f"{craft.label}: {doubt}" for doubt in doubts[:1]]


def _as_stated(table: Tabulated, mu: float) -> FileReading:
    spin = EARTH.spin if table.frame in EARTH_FIXED else 0.0
    return FileReading(mu, (spin, spin))


def _doubts(craft: Ephemeris, table: Tabulated, mu: float) -> Iterator[str]:
    if len(table.times) < 2:
        return
    stated, written = _as_stated(table, mu), _some_steps(table)
    if stated.misfit(written) < _FREE:
        return
    first = float(table.origin + table.times[0]) if craft.kind == "table" else None
    if cause := likely_cause(written, stated, first):
        raise InputError(cause)
    _require_in_space(table, mu)
    yield from _unexplained(table, written, misfit(stated.inertial(written), mu))


def _unexplained(table: Tabulated, written: Steps, found: Misfit) -> Iterator[str]:
    """Thrust may account for a force, but never for velocities that are not the positions' rate."""
    if math.isinf(push := found.usual(found.push)):
        yield "its steps are too long to confirm that it is an orbit. Check its frame and units."
    elif found.usual(found.slip) > _SLIP:
        speed = np.median(norm(written.before[:, 3:]))
        moved = np.median(norm((written.after - written.before)[:, :3]) / written.seconds)
        raise InputError(
            f"Its velocities, about {speed:.4g} m/s, do not match its positions, which move at "
            f"{moved:.4g} m/s. Check the order of the columns, and their units."
        )
    elif push > _PUSH:
        angle = np.nanmedian(found.angles / written.seconds) * (table.times[-1] - table.times[0])
        problem = f"for most of the time its acceleration is {push:.0%} away from gravity"
        remedy = "check its centre and units, and that its frame does not rotate"
        if push * angle > _ALL_THE_FUEL:
            raise InputError(f"No thrust explains that {problem}: {remedy}.")
        yield f"{problem}. Unless that is thrust, {remedy}."


def _some_steps(table: Tabulated) -> Steps:
    first, last = some_steps(times := table.times, table.states[:, :3])
    return Steps(table.states[first], table.states[last], times[last] - times[first])


def _require_in_space(table: Tabulated, mu: float) -> None:
    """A launch or a landing touches the surface, so it is the usual radius that counts."""
    radius, body = float(np.median(norm(table.states[:, :3]))), body_with_mu(mu)
    if radius <= (0.99 * body.radius if body else 0.0):
        in_km = 0.5 < 1e9 * float(np.median(norm(table.states[:, 3:]))) ** 2 * radius / mu < 2
        remedy = _IN_KILOMETRES if in_km and body and 1e3 * radius > body.radius else _AS_A_LOG
        raise InputError(f"It is only {show(radius, 'm', 4)} from the centre. {remedy}")


def _require_one_path(table: Tabulated, mu: float) -> None:
    """Every sample must follow from the last. Rows that were sorted must, even across a hole."""
    states, seconds = table.states, np.diff(table.times)
    with np.errstate(all="ignore"):
        long = is_hole(table.times, norm(states[:, :3]), mu)
        broken = _jumps(states, seconds) & ~long
    if table.disorder and long.any() and not broken.any():
        steps = Steps(states[:-1][long], states[1:][long], seconds[long])
        found = misfit(_as_stated(table, mu).inertial(steps), mu)
        broken[long] = ~((found.push + found.slip) * np.maximum(found.angles, 1) < _SLIP)
    if broken.any():
        after = show(float(table.times[broken.argmax()] - table.times[0]), "s", 6)
        raise InputError(
            table.disorder
            or f"Its position jumps, {after} after a segment's start. Mend or delete that row."
        )


def _jumps(states: Array, seconds: Array) -> Mask:
    """Whatever the force, a chord is near the mean velocity, by half the change in velocity."""
    chord, change = np.diff(states[:, :3], axis=0), np.diff(states[:, 3:], axis=0)
    mean = (states[:-1, 3:] + change / 2) * seconds[:, None]
    allowed = norm(change) * seconds / 2 + _JUMP[0] * norm(mean) + _JUMP[1] * norm(states[1:, :3])
    return np.asarray(norm(chord - mean) > allowed)
