"""Two-impulse targeting: one burn to reach a position at a set time, and one to match velocity."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from cwverify.common.arrays import Array, as_scalar, as_state, norm, state_units
from cwverify.common.errors import InputError, PlanError
from cwverify.frames.orbit import Orbit
from cwverify.models.base import Model, pace
from cwverify.models.registry import linear

TransferKind: TypeAlias = Literal["unique", "non-unique", "ill-conditioned"]

# A gain is arrival displacement per departure velocity, scaled so that about 1 is usual.
_NO_GAIN = 1e-13  # of the largest gain: only rounding in the transfer time
_WEAK_GAIN = 1e-3
_REACHED = 1e-9  # of the distances involved, for inputs that were typed with ten digits
_PARTS = {"in-plane": [0, 1], "cross-track": [2], "arrival": [0, 1, 2]}


@dataclass(frozen=True)
class Transfer:
    """Two burns in m/s, each in the `rtn` axes of its own instant, in the model's coordinates."""

    departure: Array
    arrival: Array
    departure_velocity: Array
    in_plane: TransferKind
    cross_track: TransferKind

    @property
    def total_dv(self) -> float:
        """The sum of both burns' magnitudes."""
        return float(norm(self.departure) + norm(self.arrival))

    @property
    def kind(self) -> TransferKind:
        """The less trustworthy of `in_plane` and `cross_track`."""
        order: list[TransferKind] = ["unique", "non-unique", "ill-conditioned"]
        return max(self.in_plane, self.cross_track, key=order.index)


class _Part(NamedTuple):
    burn: Array
    free_directions: Array  # columns: departure velocities that do not move the arrival point
    kind: TransferKind


def two_impulse(
    orbit: Orbit, state: Any, duration: Any, goal: Any = None, model: str | Model = "cw"
) -> Transfer:
    """The burns that take `state` to `goal` (default: at rest on the target) after `duration`.

    Where many transfers arrive, the result is the cheapest. Where none does, PlanError is raised.
    """
    dynamics, time = linear(model), as_scalar(duration, "s", "duration")
    if time <= 0:
        raise InputError(f"duration = {time:g} s leaves no time to travel. Give a positive time.")
    start = dynamics.coordinates.from_rectilinear(orbit, as_state(state))
    end = np.zeros(6) if goal is None else as_state(goal, "goal")
    end = dynamics.coordinates.from_rectilinear(orbit, end, time)
    phi = dynamics.transition(orbit, time)

    # J2 couples the plane of the orbit to its normal, and then there is only one part.
    is_coupled = phi[:2, 5].any() or phi[2, 3:5].any()
    names = ["arrival"] if is_coupled else ["in-plane", "cross-track"]
    parts = [_solve_part(name, phi, start, end, orbit, time) for name in names]
    departure = np.sum([part.burn for part in parts], axis=0)
    arrival = end[3:] - phi[3:] @ start - phi[3:, 3:] @ departure
    free = np.hstack([part.free_directions for part in parts])
    if free.size:
        departure, arrival = _cheapest(departure, arrival, free, -phi[3:, 3:] @ free)
    return Transfer(departure, arrival, start[3:] + departure, parts[0].kind, parts[-1].kind)


def _solve_part(
    name: str, phi: Array, start: Array, end: Array, orbit: Orbit, time: float
) -> _Part:
    """The smallest departure burn that fixes these components of the arrival position."""
    rows, rate = _PARTS[name], pace(orbit, time)
    needed = end[rows] - phi[rows] @ start
    left, gains, right = np.linalg.svd(rate * phi[:3, 3:][np.ix_(rows, rows)])
    steerable = gains > _NO_GAIN * np.linalg.norm(rate * phi[:3, 3:], 2) + _NO_GAIN * rate * time
    wanted = left.T @ needed

    own = [*rows, *(row + 3 for row in rows)]
    distances = norm(end[rows]) + norm((start / state_units(rate))[own])
    if (miss := norm(wanted[~steerable])) > _REACHED * distances:
        raise PlanError(
            f"The {name} position is unreachable after {time / orbit.period:.9g} orbits: "
            f"every departure burn misses it by {miss:.6g} m or more. Change the duration."
        )
    directions = np.eye(3)[:, rows] @ right.T
    burn = directions[:, steerable] @ (rate * wanted[steerable] / gains[steerable])
    weak = (gains[steerable] < _WEAK_GAIN).any()
    kind: TransferKind = (
        "ill-conditioned" if weak else "unique" if steerable.all() else "non-unique"
    )
    return _Part(burn, directions[:, ~steerable], kind)


def _cheapest(first: Array, second: Array, moves: Array, effects: Array) -> tuple[Array, Array]:
    """Minimise ‖first + moves·p‖ + ‖second + effects·p‖ over p.

    The minimum also minimises a weighted sum of the two squares, at the weight for which both
    weighted norms are equal. Bisection finds it, even where one burn vanishes.
    """
    low, high = 0.0, 1.0
    for _ in range(52):
        weight = (low + high) / 2
        normal = weight * moves.T @ moves + (1 - weight) * effects.T @ effects
        pull = weight * moves.T @ first + (1 - weight) * effects.T @ second
        shift = -np.linalg.lstsq(normal, pull, rcond=None)[0]
        burns = first + moves @ shift, second + effects @ shift
        excess = weight * norm(burns[0]) - (1 - weight) * norm(burns[1])
        if abs(excess) <= 1e-15 * norm(burns[0]):
            break
        low, high = (low, weight) if excess > 0 else (weight, high)
    return burns
