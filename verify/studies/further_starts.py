"""Starts that a search of smooth hills would step over, for code that may branch.

A limit speaks for every start below it, and a worst start for every other direction and angle.
"""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from cwverify.common.arrays import Array, norm, state_units
from cwverify.frames.coordinates import Coordinates
from cwverify.models.thresholds import NUDGE, Thresholds, just_below
from cwverify.studies.worst_start import Setting, Starts, random_directions

# Of the separation: from the start that sets the limit, and in each other direction.
_FINE_SHARES = np.union1d(np.geomspace(1e-6, 1e-2, 14), np.geomspace(1e-2, 1, 40)[:-1])
_COARSE_SHARES = np.geomspace(1e-3, 0.8, 8)
_MOST_EDGES = 6  # of the thresholds that a component can reach, the largest are paired
_AXES, _RANDOM = np.vstack([np.eye(6), -np.eye(6)]), 16


def beside(starts: Starts, setting: Setting, place: Array, thresholds: Thresholds) -> Array:
    """Places (N, D) at the same separation: `place`, and others of those that were left open."""
    found = [place[None]]
    if starts.direction is None and setting.separation:
        directions = np.vstack(
            [_AXES, random_directions(_RANDOM), *_at_thresholds(setting, thresholds)]
        )
        found.append(_on_the_orbit_of(place, directions))
    if getattr(starts.model, "knows_the_phase", True) or not starts.model.two_body:
        for column, angle in product(range(6, len(place)), thresholds.angles()):
            found.append(np.where(np.arange(len(place)) == column, angle, place)[None])
    return np.vstack(found)


def below(
    starts: Starts, setting: Setting, place: Array, thresholds: Thresholds
) -> tuple[Array, Array]:
    """Shares (N,) of the separation, rising and less than one, and the place (N, D) of each."""
    units = setting.separation * state_units(setting.orbit.mean_motion)

    def steered(direction: Array, usual: Array) -> Array:
        shares = thresholds.shares(direction * units)
        if (
            starts.coordinates is not Coordinates.RECTILINEAR
        ):  # the code gets a slightly other start
            shares = np.append(shares, (shares[:-1] + shares[1:]) / 2)
        return np.union1d(usual, shares)

    rays = [(place[:6], steered(place[:6], _FINE_SHARES))]
    if starts.direction is None:
        rays += [(axis, steered(axis, _COARSE_SHARES)) for axis in _AXES]
        rays += [(other, _COARSE_SHARES) for other in random_directions(_RANDOM)]
    pairs = [(share, direction) for direction, shares in rays for share in shares]
    if starts.direction is None:
        nearer = _nearer(place[:6], units, thresholds) if starts.model.is_slow else ()
        others = [*_corners(units, thresholds), *nearer]
        pairs += [(size, one / size) for one in others if (size := float(norm(one)))]
    pairs = sorted((pair for pair in pairs if pair[0] < 1), key=lambda pair: pair[0])
    shares, directions = map(np.array, zip(*pairs, strict=True))
    return shares, _on_the_orbit_of(place, directions)


def _at_thresholds(setting: Setting, thresholds: Thresholds) -> Iterator[Array]:
    """Directions with one component next to a threshold, and the rest of it in the other half."""
    units = setting.separation * state_units(setting.orbit.mean_motion)
    for k, size, sign in product(range(6), just_below(thresholds.sizes()), (1, -1)):
        if (part := size / units[k]) < 1:
            yield sign * part * np.eye(6)[k] + np.sqrt(1 - part**2) * np.eye(6)[(k + 3) % 6]


def _corners(units: Array, thresholds: Thresholds) -> Iterator[Array]:
    """Starts with two components just past a threshold each, where a box may begin."""
    parts = np.outer(1 / units, thresholds.plain_sizes() * (1 + NUDGE))
    signed = [np.outer([1, -1], own[own < 1][-_MOST_EDGES:]).ravel() for own in parts]
    for j, k in combinations(range(6), 2):
        for first, second in product(signed[j], signed[k]):
            yield first * np.eye(6)[j] + second * np.eye(6)[k]


def _nearer(direction: Array, units: Array, thresholds: Thresholds) -> Iterator[Array]:
    """The start just past the limit, with one component less. It leads to a zone's corner."""
    past, sizes = (
        direction * (1 + 1e-6),
        np.outer(thresholds.sizes(), [1 - NUDGE, 1 + NUDGE]).ravel(),
    )
    for k in range(6):
        for part in (0.0, abs(past[k]) / 2, *sizes / units[k]):
            if part < 0.999 * abs(past[k]):
                yield np.where(np.arange(6) == k, np.sign(past[k]) * part, past)


def _on_the_orbit_of(place: Array, directions: Array) -> Array:
    return np.hstack([directions, np.tile(place[6:], (len(directions), 1))])
