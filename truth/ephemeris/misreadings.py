"""The usual ways in which a file is misread. Each is tested, by whether it gives free flight."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.bodies import EARTH, MARS, MOON, body_with_mu
from cwverify.truth.ephemeris.free_flight import Steps, misfit

_FITS, _BETTER = 0.01, 5.0  # a cause leaves no more misfit than this, and this many times less
_BEYOND_HOVERING = 0.02  # of gravity. Steady radial thrust would look like another μ
_SERIAL_DATES = 15_000, 80_000
_LENGTHS = {"m": 1.0, "km": 1e3, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
_UNIT_FACTORS = {
    _LENGTHS[real] / _LENGTHS[read]: f"{real}, and were read as {read}"
    for read in ("ft", "km", "m")
    for real in _LENGTHS
    if real != read and "mi" not in (real if read != "km" else "")
}
_SPEED_FACTORS = {f: f"{words.replace(',', '/s,')}/s" for f, words in _UNIT_FACTORS.items()} | {
    0.1: "dm/s, and were read as m/s",
    1e-4: "dm/s, and were read as km/s",
    1 / 60: "units per minute",
    1 / 3600: "units per hour",
    1 / 86400: "units per day",
}
_TIME_UNITS = {60: "min", 3600: "h", 86400: "d", 1e-3: "ms", 1e-6: "us", 1e-9: "ns"}


class FileReading(NamedTuple):
    """How the numbers are taken. `spins` are those of the axes, and of the velocities' frame."""

    mu: float
    spins: tuple[float, float] = (0.0, 0.0)
    length: float = 1.0
    speed: float = 1.0
    time: float = 1.0

    def inertial(self, written: Steps) -> Steps:
        """Each step, on the axes that the frame has at its start."""
        scale, seconds = np.repeat([self.length, self.speed], 3), written.seconds * self.time
        before, after = (self._released(states * scale) for states in written[:2])
        turn = np.exp(1j * self.spins[0] * seconds)[:, None]
        plane = turn * (after[:, ::3] + 1j * after[:, 1::3])
        after[:, ::3], after[:, 1::3] = plane.real, plane.imag
        return Steps(before, after, seconds)

    def misfit(self, written: Steps) -> float:
        """Infinite if no step can be tested, or if the flight is inside the planet."""
        body = body_with_mu(self.mu)
        if body and np.median(norm(written.before[:, :3])) * self.length < 0.99 * body.radius:
            return math.inf
        return misfit(self.inertial(written), self.mu).size

    def _released(self, states: Array) -> Array:
        states[:, 3:] += np.cross([0.0, 0.0, self.spins[1]], states[:, :3])
        return states


def likely_cause(written: Steps, stated: FileReading, first_time: float | None) -> str:
    """Sentences on the misreading that explains the motion, or none. A table has a `first_time`."""
    bar = min(_FITS, (own := stated.misfit(written)) / _BETTER)
    others = [*_units(stated, first_time), *_centres(stated)]
    turned = [*_frames(stated, first_time is not None)]
    both = [
        (other._replace(spins=frame.spins), f"{first} {second}")
        for frame, first in turned[:1]
        for other, second in others
    ]
    fitted = _fitted_gravity(written, stated) if own > _BEYOND_HOVERING else ()
    for group in ([*turned, *others], both, fitted):
        fits = [(size, text) for one, text in group if (size := one.misfit(written)) < bar]
        if fits:
            return min(fits)[1]
    return ""


def _frames(stated: FileReading, is_table: bool) -> Iterator[tuple[FileReading, str]]:
    if not (body := body_with_mu(stated.mu)):
        return
    spin, name = body.spin, body.name.removeprefix("the ")
    if stated.spins[0]:
        yield (
            stated._replace(spins=(0, 0)),
            "It looks inertial, not Earth-fixed: correct its frame.",
        )
    else:
        remedy = "give --frame ITRF, or say so in the file" if is_table else "correct its frame"
        remedy = remedy if body is EARTH else "export it in an inertial frame"
        yield stated._replace(spins=(spin, spin)), f"It looks {name}-fixed: {remedy}."
    mixed = f"Its axes look {name}-fixed, but its velocities inertial: export both in one frame."
    yield stated._replace(spins=(spin, 0)), mixed
    yield stated._replace(spins=(-spin, -spin)), f"It looks {name}-fixed, with x and y swapped."


def _units(stated: FileReading, first_time: float | None) -> Iterator[tuple[FileReading, str]]:
    remedy = "correct the file" if first_time is None else "say so in the headings"
    for factor, words in _UNIT_FACTORS.items():
        both = stated._replace(length=factor, speed=factor)
        yield both, f"Its lengths look as if they are in {words}: {remedy}."
        yield both._replace(speed=1), f"Its positions look as if they are in {words}: {remedy}."
    for factor, words in _SPEED_FACTORS.items():
        text = f"Its velocities look as if they are in {words}: {remedy}."
        yield stated._replace(speed=factor), text
    for factor, unit in _TIME_UNITS.items():
        text = f'Its times look as if they are in {unit}: head them "time [{unit}]".'
        if unit == "d" and _SERIAL_DATES[0] < (first_time or 0) < _SERIAL_DATES[1]:
            text = (
                "Its times look like days. If they are spreadsheet dates, format them as "
                'yyyy-mm-dd hh:mm:ss.000 and save it again; if they are MJD, head them "MJD".'
            )
        yield stated._replace(time=factor), text


def _centres(stated: FileReading) -> Iterator[tuple[FileReading, str]]:
    for body in (EARTH, MOON, MARS):
        flag = f"--center {body.name.removeprefix('the ')}"
        if stated.mu not in (EARTH.mu, MOON.mu, MARS.mu):
            flag += ", and no --mu"
        yield stated._replace(mu=body.mu), f"It looks like an orbit about {body.name}: give {flag}."


def _fitted_gravity(written: Steps, stated: FileReading) -> Iterator[tuple[FileReading, str]]:
    before, after, seconds = stated.inertial(written)
    with np.errstate(all="ignore"):
        angle = norm(after[:, :3] - before[:, :3]) / norm(before[:, :3])
        turn = norm(after[:, 3:] - before[:, 3:]) / seconds / np.sqrt(1 - angle**2 / 12)
        mu = float(np.median(turn * norm(before[:, :3]) * norm(after[:, :3])))
    if 0 < mu < math.inf:
        text = f"It moves as if mu were {mu / 1e9:.4g} km3/s2: check its centre, units and --mu."
        yield stated._replace(mu=mu), text
