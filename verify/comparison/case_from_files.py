"""The text of a case that starts from the first common state of two spacecraft."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.cases import loader
from cwverify.common.numbers import show
from cwverify.common.text import printable
from cwverify.comparison.arc import start_after
from cwverify.comparison.reading import File, Given, read_spacecraft
from cwverify.fidelity.orbit_choice import ANGLES
from cwverify.frames import Orbit
from cwverify.truth.ephemeris import Motion, Pair
from cwverify.truth.ephemeris.likeness import suspicions
from cwverify.truth.ephemeris.sameness import one_spacecraft


def case_text(chief: File, deputy: File | None, options: Given) -> tuple[str, list[str]]:
    """A drift of one orbit, and the notes that it also carries as comments."""
    read = read_spacecraft(chief, deputy, options)
    pair = read.pair.without_holes(read.mu) if read.pair.start < read.pair.stop else read.pair
    start, late = start_after(pair, read.mu, options.get("skip"))
    motion, orbit = pair.at(np.array([start])), pair.orbit_at(start, read.mu)
    doubts = filter(None, [one_spacecraft(pair, motion), *suspicions(motion)])
    notes = [*read.caveats, *doubts, *pair.notes(start, start), *filter(None, [late])]
    lines = [
        *(f"# {printable(line)}" for line in (*_origin(pair, motion), *notes)),
        "schema = 1",
        'kind = "drift"',
        'position = "{!r} {!r} {!r} m"'.format(*motion.relative[0, :3].tolist()),
        'velocity = "{!r} {!r} {!r} m/s"'.format(*motion.relative[0, 3:].tolist()),
        'duration = "1 orbit"',
        "",
        *_orbit_table(orbit),
    ]
    text = "\n".join(lines) + "\n"
    loader.parse(text, label=f"The case from {pair.chief.label}", default_id="case")
    return text, notes


def _origin(pair: Pair, motion: Motion) -> Iterator[str]:
    start = float(motion.times[0])
    position, velocity = (motion.blur[0] + pair.rounding(start)).tolist()
    yield f"Target: {pair.chief.label}. Chaser: {pair.deputy.label}. At {pair.when(start)}."
    yield "The axes are radial, along-track and normal, and the velocity is as seen on them."
    if position or velocity:
        doubt = f"{show(position, 'm', 2)} and {show(velocity, 'm/s', 2)}"
        yield f"Rounding and interpolation leave {doubt} in doubt."


def _orbit_table(orbit: Orbit) -> Iterator[str]:
    yield "[orbit]"
    yield f'mu = "{orbit.mu!r} m3/s2"'
    yield f'semi_major_axis = "{orbit.semi_major_axis!r} m"'
    yield f"eccentricity = {orbit.eccentricity!r}"
    yield from (f'{key} = "{math.degrees(getattr(orbit, key))!r} deg"' for key in ANGLES)
    if orbit.epoch:
        yield f'# epoch = "{orbit.epoch}"  # With this, the truth is full-force.'
