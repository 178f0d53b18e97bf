"""Gauss-Legendre collocation of a target and many chasers under J2 and drag, compiled.

The units make the target's a, n and μ all 1, and the frame is inertial with z along the pole. An
array of vectors holds three rows of `WIDTH` lanes. Lane 0 is the target. The others are chasers'
gaps from it, whose forces are differenced so that nothing large cancels. All lanes share their
steps, so the loops over them become vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask
from cwverify.common.numerics.compilation import helper, kernel

WIDTH = 64
_Y, _Z, _ROW = WIDTH, 2 * WIDTH, 3 * WIDTH
_STAGES = 12
_MIDDLE, _LAST = _STAGES // 2 * _ROW, (_STAGES - 1) * _ROW
_ROOTS = legendre.leggauss(_STAGES)[0]
_NODES = (1 + _ROOTS) / 2
_TO_SERIES = np.linalg.inv(legendre.legvander(_ROOTS, _STAGES - 1))
# From a step's Legendre polynomials to the weights of its stages, in velocity and then in position.
_INTEGRALS = np.zeros((_STAGES + 2, 2 * _STAGES))
_INTEGRALS[:-1, :_STAGES] = legendre.legint(_TO_SERIES, 1, lbnd=-1, scl=0.5)
_INTEGRALS[:, _STAGES:] = legendre.legint(_TO_SERIES, 2, lbnd=-1, scl=0.5)

# Both are relative to each lane's own size. A sweep leaves under 0.1% of the change that it makes,
# and the error between stages is about 1% of the tail.
_SETTLED, _TAIL = 2e-12, 2e-12
_MAX_SWEEPS = 12
_LONGEST, _SHORTEST, _GRAZING_STEP = 1.5, 1e-6, 1e-3


def _foresight(growth: float) -> Array:
    """The weights of a first sweep, in a step that is `growth` times as long as the last.

    Stages that the sweep has yet to reach still hold the last step's forces, so it takes them at
    their own times. That makes it a multistep method, and leaves the next sweep little to do.
    """
    rule = np.empty((_STAGES, 2 * _STAGES))
    for i, node in enumerate(_NODES):
        known = np.append(_NODES[:i], (_NODES[i:] - 1) / growth)
        gaps = (node * _NODES)[:, None, None] - known
        basis = np.prod(gaps / (known[:, None] - known + np.eye(_STAGES)), 2, where=_OTHERS)
        rule[i] = np.append(node * _SHARES @ basis, node**2 * (_SHARES * (1 - _NODES)) @ basis)
    return rule


# Steps grow and shrink by whole rungs, so that a few of those rules will do.
_OCTAVE, _RUNGS = 16, 8  # the rungs that double a step; the most that it moves at once
_SHARES, _OTHERS = legendre.leggauss(_STAGES)[1] / 2, ~np.eye(_STAGES, dtype=bool)
_FORESIGHT = np.array([_foresight(2 ** (k / _OCTAVE)) for k in range(-_RUNGS, _RUNGS + 1)])


class Forces(NamedTuple):
    """The planet and its air. A spacecraft's drag is `air`·exp((`base` - r)/`scale_height`)·v²."""

    surface: float
    bulge: float  # 1.5·J2·R²
    target_air: float = 0.0
    chaser_air: float = 0.0
    base: float = 0.0
    scale_height: float = 1.0
    wind: float = 0.0  # the rate at which the air turns
    roll: float = 0.0  # J2·R², if relative velocities include the frame's roll


@helper
def _gravity(bulge: float, position: Array, lanes: int, out: Array) -> None:
    """a = -pull·r - 2·bulge·z/r⁵ along the pole. u is 1/r, and a leading d marks a gap."""
    x, y, z = position[0], position[_Y], position[_Z]
    square = x * x + y * y + z * z
    r = math.sqrt(square)
    u, u3, u5 = 1 / r, 1 / (r * square), 1 / (r * square * square)
    pull = u3 + bulge * u5 * (1 - 5 * z * z / square)
    for k in range(lanes):
        dx, dy, dz = position[k], position[_Y + k], position[_Z + k]
        dsquare = dx * (2 * x + dx) + dy * (2 * y + dy) + dz * (2 * z + dz)
        rc = math.sqrt(square + dsquare)
        shared = 1 / (rc * (rc + r))
        uc, du = shared * (rc + r), -dsquare * u * shared
        uc2, du2 = uc * uc, du * (uc + u)
        du3 = du * uc2 + u * du2
        du5 = du3 * uc2 + u3 * du2
        uc5, du7 = uc2 * uc2 * uc, du5 * uc2 + u5 * du2
        dpull = du3 + bulge * (du5 - 5 * (dz * (2 * z + dz) * uc5 * uc2 + z * z * du7))
        out[k] = -dx * (pull + dpull) - x * dpull
        out[_Y + k] = -dy * (pull + dpull) - y * dpull
        out[_Z + k] = -dz * (pull + dpull) - z * dpull - 2 * bulge * (dz * uc5 + z * du5)
    out[0], out[_Y], out[_Z] = -x * pull, -y * pull, -z * (pull + 2 * bulge * u5)


@helper
def _length_gap(vectors: Array, k: int) -> tuple[float, float]:
    """The length of the target's vector, and how much longer that of chaser k is."""
    square = dsquare = 0.0
    for row in (0, _Y, _Z):
        square += vectors[row] ** 2
        dsquare += vectors[row + k] * (2 * vectors[row] + vectors[row + k])
    return math.sqrt(square), dsquare / (math.sqrt(square) + math.sqrt(square + dsquare))


@kernel
def accelerate(forces: Forces, position: Array, velocity: Array, lanes: int, out: Array) -> None:
    """The target's acceleration, and each chaser's gap from it. `velocity` becomes airspeed."""
    _gravity(forces.bulge, position, lanes, out)
    if not forces.target_air:
        return
    for k in range(lanes):
        velocity[k] += forces.wind * position[_Y + k]
        velocity[_Y + k] -= forces.wind * position[k]
    thinning = math.exp((forces.base - _length_gap(position, 0)[0]) / forces.scale_height)
    speed = _length_gap(velocity, 0)[0]
    brake = thinning * forces.target_air * speed
    for k in range(1, lanes):
        dspeed = _length_gap(velocity, k)[1]
        thicker = math.expm1(-_length_gap(position, k)[1] / forces.scale_height)
        dbrake = forces.chaser_air * (thicker * (speed + dspeed) + dspeed)
        dbrake = thinning * (dbrake + (forces.chaser_air - forces.target_air) * speed)
        for row in (0, _Y, _Z):
            out[row + k] -= (brake + dbrake) * velocity[row + k] + dbrake * velocity[row]
    for row in (0, _Y, _Z):
        out[row] -= brake * velocity[row]


@helper
def _sum_series(x: float, table: Array, out: Array) -> None:
    """The rows of `table`, weighted by the Legendre polynomials at x."""
    before, now = 0.0, 1.0
    out[:] = 0.0
    for k in range(len(table)):
        for j in range(len(out)):
            out[j] += now * table[k, j]
        before, now = now, ((2 * k + 1) * x * now - k * before) * (1 / (k + 1))


@helper
def _weigh(share: float, step: float, weights: Array) -> None:
    """The stages' weights in velocity and in position, at this share of a step."""
    _sum_series(2 * share - 1, _INTEGRALS, weights)
    for j in range(_STAGES):
        weights[j] *= step
        weights[_STAGES + j] *= step * step


@helper
def _weighted(weights: Array, stages: Array, k: int) -> float:
    total = 0.0
    for j in range(_STAGES):
        total += weights[j] * stages[j * _ROW + k]
    return total


@kernel
def _combine(weights: Array, stages: Array, factor: float, lanes: int, out: Array) -> None:
    """`factor` times a weighted sum of the stages."""
    for row in range(3):
        source, sums = stages[row * WIDTH :], out[row * WIDTH :]
        for k in range(lanes):
            sums[k] = factor * _weighted(weights, source, k)


@kernel
def _reach(
    start: Array, rate: Array, time: float, stages: Array, weights: Array, lanes: int, out: Array
) -> None:
    """`start`, moved on at `rate` for `time`, and by a weighted sum of the stages."""
    if lanes == WIDTH:  # one loop of a known length
        for k in range(_ROW):
            out[k] = start[k] + (time * rate[k] + _weighted(weights, stages, k))
        return
    for row in range(3):
        first, speed = start[row * WIDTH :], rate[row * WIDTH :]
        source, sums = stages[row * WIDTH :], out[row * WIDTH :]
        for k in range(lanes):
            sums[k] = first[k] + (time * speed[k] + _weighted(weights, source, k))


@helper
def _advance(
    state: Array, stages: Array, weights: Array, time: float, lanes: int, out: Array
) -> None:
    """Positions and velocities (2, 3·WIDTH) at `time` into the step."""
    _reach(state[0], state[1], time, stages, weights[_STAGES:], lanes, out[0])
    _reach(state[1], state[1], 0.0, stages, weights, lanes, out[1])


@helper
def _square(vectors: Array, k: int) -> float:
    return float(vectors[k] ** 2 + vectors[_Y + k] ** 2 + vectors[_Z + k] ** 2)


@kernel
def _lower(position: Array, lanes: int, lowest: Array) -> None:
    """Keep each spacecraft's least squared distance from the centre."""
    x, y, z, target = position[0], position[_Y], position[_Z], min(lowest[0], _square(position, 0))
    for k in range(lanes):
        square = (x + position[k]) ** 2 + (y + position[_Y + k]) ** 2 + (z + position[_Z + k]) ** 2
        lowest[k] = min(lowest[k], square)
    lowest[0] = target


@kernel
def _sweep(
    forces: Forces, state: Array, step: float, lanes: int, rule: Array, stages: Array, places: Array
) -> None:
    """Work out each stage's place and force again, from the latest of the others."""
    weights, velocity = np.empty(2 * _STAGES), np.zeros(_ROW)
    for i in range(_STAGES):
        for j in range(_STAGES):
            weights[j], weights[_STAGES + j] = step * rule[i, j], step**2 * rule[i, _STAGES + j]
        _reach(state[0], state[1], step * _NODES[i], stages, weights[_STAGES:], lanes, places[i])
        if forces.target_air:
            _reach(state[1], state[1], 0.0, stages, weights, lanes, velocity)
        accelerate(forces, places[i], velocity, lanes, stages[i * _ROW :])


@kernel
def _attempt(
    forces: Forces, state: Array, step: float, lanes: int, rules: Array, stages: Array, log: Array
) -> None:
    """Solve for a step's stages, by one sweep with the first of `rules` and more with the second.

    `log` gets each lane's error over its allowance, and its lowest r².
    """
    # Unpacking an array would hide from the compiler that its rows are contiguous.
    places, new, other = np.empty((_STAGES, _ROW)), np.empty(_ROW), np.empty(_ROW)
    size, error, lowest = np.empty(WIDTH), log[0], log[1]
    _sweep(forces, state, step, lanes, rules[0], stages, places)
    for k in range(lanes):
        gained = step * step * _square(stages[_LAST:], k)  # all there is, for a start from rest
        size[k] = max(_square(state[0], k) + _square(state[1], k), gained) + 1e-200
    for _ in range(_MAX_SWEEPS):
        for k in range(_ROW):
            new[k], other[k] = stages[_LAST + k], stages[_MIDDLE + k]
        _sweep(forces, state, step, lanes, rules[1], stages, places)
        for k in range(_ROW):
            new[k], other[k] = new[k] - stages[_LAST + k], other[k] - stages[_MIDDLE + k]
        unsettled = False
        for k in range(lanes):
            error[k] = (_square(new, k) + _square(other, k)) * (step / _SETTLED) ** 2 / size[k]
            unsettled |= error[k] > 1
        if not unsettled:
            break
    lowest[:] = np.inf
    for i in range(_STAGES):
        _lower(places[i], lanes, lowest)
    _combine(_TO_SERIES[-1].copy(), stages, step / _TAIL, lanes, new)
    _combine(_TO_SERIES[-2].copy(), stages, 0.05 * step / _TAIL, lanes, other)
    for k in range(lanes):
        tail = math.sqrt((_square(new, k) + _square(other, k)) / size[k])
        error[k] = tail if error[k] <= 1 and tail < 1e6 else 1e6  # NaN is too large as well


@helper
def _record(now: Array, tilt: float, units: Array, out: Array, slot: int) -> None:
    """The gaps in the target's rotating frame, in SI."""
    (x, y, z), (u, v, w) = (now[0, 0], now[0, _Y], now[0, _Z]), (now[1, 0], now[1, _Y], now[1, _Z])
    nx, ny, nz = y * w - z * v, z * u - x * w, x * v - y * u
    radius, momentum = math.sqrt(x * x + y * y + z * z), math.sqrt(nx * nx + ny * ny + nz * nz)
    x, y, z, spin = x / radius, y / radius, z / radius, momentum / radius**2
    nx, ny, nz, length, pace = nx / momentum, ny / momentum, nz / momentum, units[0], units[3]
    tx, ty, tz = ny * z - nz * y, nz * x - nx * z, nx * y - ny * x
    roll = -3 * tilt * z * nz / (radius**3 * momentum)
    for row in range(len(out)):
        dx, dy, dz = now[0, row + 1], now[0, _Y + row + 1], now[0, _Z + row + 1]
        du, dv, dw = now[1, row + 1], now[1, _Y + row + 1], now[1, _Z + row + 1]
        up, along = x * dx + y * dy + z * dz, tx * dx + ty * dy + tz * dz
        across = nx * dx + ny * dy + nz * dz
        out[row, slot, 0], out[row, slot, 1] = length * up, length * along
        out[row, slot, 2] = length * across
        out[row, slot, 3] = pace * (x * du + y * dv + z * dw + spin * along)
        out[row, slot, 4] = pace * (tx * du + ty * dv + tz * dw - spin * up + roll * across)
        out[row, slot, 5] = pace * (nx * du + ny * dv + nz * dw - roll * along)


@helper
def _review(surface: float, step: float, lanes: int, log: Array) -> tuple[bool, float]:
    """Whether a step is good, and the length of the next. Near the surface, steps are so short
    that a spacecraft cannot dip below it unseen between two stages.
    """
    worst, lowest = 1e-4, np.inf
    for k in range(lanes):
        worst = max(worst, log[0, k])
        lowest = min(lowest, log[1, k] if log[1, k] > surface**2 else np.inf)
    radius = math.sqrt(lowest)
    cautious = max(16 * radius * math.sqrt(radius - surface), _GRAZING_STEP)
    length = min(0.9 * abs(step) * worst ** (-1 / _STAGES), 0.9 * cautious, _LONGEST)
    return worst <= 1 and abs(step) <= cautious, length


@kernel
def _retire(surface: float, state: Array, lanes: int, lowest: Array, lost: Mask) -> None:
    """Give up on the spacecraft that have been below the surface. Their lanes follow the target."""
    _lower(state[0], lanes, lowest)
    for k in range(lanes):
        lost[k] |= lowest[k] <= surface**2
        for row in range(k, _ROW if lost[k] and k else 0, WIDTH):
            state[0, row] = state[1, row] = 0.0


@kernel
def fly(
    forces: Forces, state: Array, times: Array, slots: NDArray[np.intp], units: Array, out: Array
) -> Mask:
    """Fly `state` (2, 3·WIDTH) in place to the last of `times[slots]`, which lead away from zero.

    It fills those slots of `out` (chasers, M, 6), and says which lanes have no answer.
    """
    lanes, end, time, length, filled = (len(out) // 8 + 1) * 8, times[slots[-1]], 0.0, 0.5, 0
    rules, weights = np.empty((2, _STAGES, 2 * _STAGES)), np.empty(2 * _STAGES)
    stages, last = np.zeros(_STAGES * _ROW), 0.0
    now, log, lost = np.zeros((2, _ROW)), np.full((2, WIDTH), np.inf), np.zeros(WIDTH, np.bool_)
    for i in range(_STAGES):
        _weigh(_NODES[i], 1.0, rules[1][i])
    _retire(forces.surface, state, lanes, log[1], lost)
    while filled < len(slots) and not lost[0]:
        rung = min(math.floor(math.log2(length / last) * _OCTAVE), _RUNGS) if last else -_OCTAVE
        length = last * 2 ** (rung / _OCTAVE) if rung >= -_RUNGS else length
        following = end if length >= abs(end - time) else time + math.copysign(length, end)
        step = following - time
        if rung >= -_RUNGS and following != end:
            rules[0] = _FORESIGHT[_RUNGS + rung]
        else:
            rules[0], stages[:] = rules[1], 0.0
        _attempt(forces, state, step, lanes, rules, stages, log)
        good, length = _review(forces.surface, step, lanes, log)
        if not good and length < _SHORTEST:
            for k in range(lanes):
                log[1, k] = 0.0 if log[0, k] > 1 else np.inf
            _retire(forces.surface, state, lanes, log[1], lost)
            length = _GRAZING_STEP
        if not good:
            last = 0.0
            continue
        while filled < len(slots) and abs(times[slots[filled]]) <= abs(following):
            share = (times[slots[filled]] - time) / step if step else 0.0
            _weigh(share, step, weights)
            _advance(state, stages, weights, share * step, lanes, now)
            _record(now, forces.roll, units, out, slots[filled])
            filled += 1
        _weigh(1.0, step, weights)
        _advance(state, stages, weights, step, lanes, now)
        for k in range(_ROW):
            state[0, k], state[1, k] = now[0, k], now[1, k]
        time, length, last = following, max(length, _SHORTEST), abs(step)
        _retire(forces.surface, state, lanes, log[1], lost)
    return lost
