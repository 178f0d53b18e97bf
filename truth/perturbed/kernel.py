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
_ROOTS = legendre.leggauss(_STAGES)[0]
_NODES = (1 + _ROOTS) / 2
_TO_SERIES = np.linalg.inv(legendre.legvander(_ROOTS, _STAGES - 1))
# From a step's Legendre polynomials to the weights of its stages, in velocity and then in position.
_INTEGRALS = np.zeros((_STAGES + 2, 2 * _STAGES))
_INTEGRALS[:-1, :_STAGES] = legendre.legint(_TO_SERIES, 1, lbnd=-1, scl=0.5)
_INTEGRALS[:, _STAGES:] = legendre.legint(_TO_SERIES, 2, lbnd=-1, scl=0.5)

# Both are relative to each lane's own size. The error between stages is about 1% of the tail.
_SETTLED, _TAIL = 2e-14, 2e-12
_MAX_SWEEPS = 12
_LONGEST, _SHORTEST, _GRAZING_STEP = 1.5, 1e-6, 1e-3


class Forces(NamedTuple):
    """The planet and its air. A craft's drag is `air`·exp((`base` - r)/`scale_height`)·v²."""

    surface: float
    bulge: float  # 1.5·J2·R²
    target_air: float = 0.0
    chaser_air: float = 0.0
    base: float = 0.0
    scale_height: float = 1.0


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
    """The target's acceleration, and each chaser's gap from it."""
    _gravity(forces.bulge, position, lanes, out)
    if not forces.target_air:
        return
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
def _weigh(share: float, weights: Array) -> None:
    """The stages' weights in velocity and in position, at this share of a step."""
    x, before, now = 2 * share - 1, 0.0, 1.0
    weights[:] = 0.0
    for k in range(_STAGES + 2):
        for j in range(2 * _STAGES):
            weights[j] += now * _INTEGRALS[k, j]
        before, now = now, ((2 * k + 1) * x * now - k * before) * (1 / (k + 1))


@kernel
def _combine(weights: Array, stages: Array, factor: float, lanes: int, out: Array) -> None:
    """`factor` times a weighted sum of the stages."""
    for row in range(3):
        source, sums = stages[row * WIDTH :], out[row * WIDTH :]
        for k in range(lanes):
            total = 0.0
            for j in range(_STAGES):
                total += weights[j] * source[j * _ROW + k]
            sums[k] = factor * total


@kernel
def _advance(
    state: Array, stages: Array, weights: Array, step: float, share: float, lanes: int, out: Array
) -> None:
    """Positions and velocities (2, 3·WIDTH) at a share of the step."""
    _combine(weights[_STAGES:], stages, step * step, lanes, out[0])
    _combine(weights, stages, step, lanes, out[1])
    for k in range(_ROW):
        out[0, k] = state[0, k] + (share * step * state[1, k] + out[0, k])
        out[1, k] += state[1, k]


@helper
def _square(vectors: Array, k: int) -> float:
    return float(vectors[k] ** 2 + vectors[_Y + k] ** 2 + vectors[_Z + k] ** 2)


@kernel
def _lower(position: Array, lanes: int, lowest: Array) -> None:
    """Keep each craft's least squared distance from the centre."""
    x, y, z, target = position[0], position[_Y], position[_Z], min(lowest[0], _square(position, 0))
    for k in range(lanes):
        square = (x + position[k]) ** 2 + (y + position[_Y + k]) ** 2 + (z + position[_Z + k]) ** 2
        lowest[k] = min(lowest[k], square)
    lowest[0] = target


@kernel
def _attempt(
    forces: Forces, state: Array, step: float, lanes: int, weights: Array, stages: Array, log: Array
) -> None:
    """Solve for a step's stages. `log` gets each lane's error over its allowance, and lowest r²."""
    node, new, size, (error, lowest) = np.zeros((2, _ROW)), np.zeros(_ROW), np.empty(WIDTH), log
    position, velocity = node[0], node[1]
    stages[:] = 0.0
    for _ in range(_MAX_SWEEPS):
        error[:], lowest[:] = 0.0, np.inf
        for i in range(_STAGES):
            _advance(state, stages, weights[i], step, _NODES[i], lanes, node)
            accelerate(forces, position, velocity, lanes, new)
            _lower(position, lanes, lowest)
            old = stages[i * _ROW :]
            for k in range(_ROW):
                old[k], new[k] = new[k], new[k] - old[k]
            for k in range(lanes):
                error[k] += _square(new, k)
        unsettled = False
        for k in range(lanes):
            size[k] = _square(position, k) + _square(velocity, k) + 1e-200
            error[k] *= (step / _SETTLED) ** 2 / (_STAGES * size[k])
            unsettled |= error[k] > 1
        if not unsettled:
            break
    _combine(_TO_SERIES[-1].copy(), stages, step / _TAIL, lanes, new)
    _combine(_TO_SERIES[-2].copy(), stages, 0.05 * step / _TAIL, lanes, position)
    for k in range(lanes):
        tail = math.sqrt((_square(new, k) + _square(position, k)) / size[k])
        error[k] = tail if error[k] <= 1 and tail < 1e6 else 1e6  # NaN is too large as well


@helper
def _record(now: Array, units: Array, out: Array, slot: int) -> None:
    """The gaps in the target's rotating frame, in SI."""
    (x, y, z), (u, v, w) = (now[0, 0], now[0, _Y], now[0, _Z]), (now[1, 0], now[1, _Y], now[1, _Z])
    nx, ny, nz = y * w - z * v, z * u - x * w, x * v - y * u
    radius, momentum = math.sqrt(x * x + y * y + z * z), math.sqrt(nx * nx + ny * ny + nz * nz)
    x, y, z, spin = x / radius, y / radius, z / radius, momentum / radius**2
    nx, ny, nz, length, pace = nx / momentum, ny / momentum, nz / momentum, units[0], units[3]
    tx, ty, tz = ny * z - nz * y, nz * x - nx * z, nx * y - ny * x
    for row in range(len(out)):
        dx, dy, dz = now[0, row + 1], now[0, _Y + row + 1], now[0, _Z + row + 1]
        du, dv, dw = now[1, row + 1], now[1, _Y + row + 1], now[1, _Z + row + 1]
        up, along = x * dx + y * dy + z * dz, tx * dx + ty * dy + tz * dz
        out[row, slot, 0], out[row, slot, 1] = length * up, length * along
        out[row, slot, 2] = length * (nx * dx + ny * dy + nz * dz)
        out[row, slot, 3] = pace * (x * du + y * dv + z * dw + spin * along)
        out[row, slot, 4] = pace * (tx * du + ty * dv + tz * dw - spin * up)
        out[row, slot, 5] = pace * (nx * du + ny * dv + nz * dw)


@helper
def _review(surface: float, step: float, lanes: int, log: Array) -> tuple[bool, float]:
    """Whether a step is good, and the length of the next. Near the surface, steps are so short
    that a craft cannot dip below it unseen between two stages.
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
    """Give up on the craft that have been below the surface. Their lanes follow the target."""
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
    weights, stages = np.empty((_STAGES + 1, 2 * _STAGES)), np.zeros(_STAGES * _ROW)
    now, log, lost = np.zeros((2, _ROW)), np.full((2, WIDTH), np.inf), np.zeros(WIDTH, np.bool_)
    for i in range(_STAGES):
        _weigh(_NODES[i], weights[i])
    _retire(forces.surface, state, lanes, log[1], lost)
    while filled < len(slots) and not lost[0]:
        following = end if length >= abs(end - time) else time + math.copysign(length, end)
        step = following - time
        _attempt(forces, state, step, lanes, weights, stages, log)
        good, length = _review(forces.surface, step, lanes, log)
        if not good and length < _SHORTEST:
            for k in range(lanes):
                log[1, k] = 0.0 if log[0, k] > 1 else np.inf
            _retire(forces.surface, state, lanes, log[1], lost)
            length = _GRAZING_STEP
        if not good:
            continue
        while filled < len(slots) and abs(times[slots[filled]]) <= abs(following):
            share = (times[slots[filled]] - time) / step if step else 0.0
            _weigh(share, weights[-1])
            _advance(state, stages, weights[-1], step, share, lanes, now)
            _record(now, units, out, slots[filled])
            filled += 1
        _weigh(1.0, weights[-1])
        _advance(state, stages, weights[-1], step, 1.0, lanes, now)
        for k in range(_ROW):
            state[0, k], state[1, k] = now[0, k], now[1, k]
        time, length = following, max(length, _SHORTEST)
        _retire(forces.surface, state, lanes, log[1], lost)
    return lost
