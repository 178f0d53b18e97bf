"""Coast from one impulse to the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator


class Impulse(NamedTuple):
    """A velocity `change` in m/s, along the burn axes of these `coordinates`."""

    name: str
    time: float
    change: Array
    coordinates: Coordinates


def fly_impulses(
    truth: Propagator,
    orbit: Orbit,
    state: Array,
    impulses: Sequence[Impulse],
    times: Array,
    after_burn: Mask | bool = True,
) -> Array:
    """States at `times`. At a burn's own time, `after_burn` says which side is meant."""
    burn_times = [impulse.time for impulse in impulses]
    legs = np.where(
        after_burn, np.searchsorted(burn_times, times, "right"), np.searchsorted(burn_times, times)
    )
    states = np.empty((len(times), 6))
    starts, ends = [0.0, *burn_times], [*burn_times, burn_times[-1]]
    for leg, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if leg:
            *_, change, coordinates = impulses[leg - 1]
            axes = coordinates.burn_axes(orbit, state, start)
            state = state + np.concatenate([np.zeros(3), change @ axes])
        spans = np.append(times[legs == leg], end) - start
        if not spans.any():  # such as before a burn at the start, or after the last one
            states[legs == leg] = state
            continue
        arc = truth.propagate(orbit.after(start), state, spans)
        states[legs == leg], state = arc[:-1], arc[-1]
    return states
