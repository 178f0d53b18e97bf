"""The difference formulas of `kepler`, expanded by hand and compiled for large batches.

Units and frame are those of `kepler`. The target's part is tabulated once. For each chaser, loops
without branches then run over a tile of times, so that they become vector instructions. A name that
starts with d is a gap, chaser less target; one that ends in c is the chaser's own value.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.common.numerics.compilation import helper, kernel

# The target at t = 0: radius, radial speed and sideways speed.
Start: TypeAlias = tuple[float, float, float]

_TILE = 256  # times at once, so that a tile of the table stays in the first cache
_LANES = 8  # the widest vector; the solver's loops run to a multiple of it
# Where each quantity starts in a tile of the table, and in the scratch array.
_TIME, _SIN, _VERS, _NEARNESS, _F, _G, _F_RATE, _G_RATE, _COS_TURN, _SIN_TURN, _SPIN = range(
    0, 11 * _TILE, _TILE
)
_GAP_SIN, _GAP_VERS, _GAP = range(0, 3 * _TILE, _TILE)

_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(11)))
_VERSINE = tuple((-1) ** k / math.factorial(2 * k + 2) for k in reversed(range(11)))
_SHORT_SINE, _SHORT_VERSINE = _SINE[-6:], _VERSINE[-6:]
_CLOSE_SINE, _CLOSE_VERSINE = _SINE[-3:], _VERSINE[-3:]
_SHORT_REACH, _CLOSE_REACH = 0.25, 8e-3  # those series are exact to rounding up to these angles
# A bound on the fifth coefficient of δ's series, over w, as a polynomial in w = e/(1 - e).
_NEGLECTED, _ROUNDING = (0.875, 0.875, 0.21, 1 / 120), 1e-16
_LAST_STEP = 4e-6  # the methods cube the error, so a step this small leaves only rounding
_MAX_PASSES = 12
_UNLIKE_ENERGY = 0.5
_MOST_ECCENTRIC = 0.95  # beyond it, a last step may leave more than rounding


class _Chaser(NamedTuple):
    dn: float  # mean motion
    de_cos: float
    de_sin: float
    e_cosc: float
    e_sinc: float
    # f = 1 - k·vers, g = p·sin + s·vers and f' = -j·sin·a/r.
    dk: float
    kc: float
    dp: float
    pc: float
    ds: float
    sc: float
    dj: float
    jc: float
    offset: tuple[float, float, float]
    drift: tuple[float, float, float]  # inertial velocity gap


def target_table(radius: float, climb: float, speed: float, times: Array, swept: Array) -> Array:
    """The target's part at each time, in tiles, from the eccentric anomaly that it has swept."""
    times, swept = (np.pad(part, (0, -len(part) % _TILE)) for part in (times, swept))
    sine, versine, e_sin = np.sin(swept), 2 * np.sin(swept / 2) ** 2, radius * climb
    nearness = 1 / (radius + (1 - radius) * versine + e_sin * sine)
    f, g = 1 - versine / radius, radius * sine + e_sin * versine
    x, y = f * radius + g * climb, g * speed
    rates = -sine * nearness / radius, 1 - versine * nearness
    frame = x / np.hypot(x, y), y / np.hypot(x, y), radius * speed * nearness**2
    rows = np.array([times, sine, versine, nearness, f, g, *rates, *frame])
    tiles = rows.reshape(len(rows), -1, _TILE).swapaxes(0, 1)
    return np.ascontiguousarray(tiles).reshape(len(tiles), -1)


@helper
def _chaser(target: Start, state: Array, scales: Array) -> tuple[_Chaser, bool]:
    """The constants of one chaser's orbit, and whether the kernel is good for it."""
    r, climb, speed = target
    x, y, z, spin = state[0] * scales[0], state[1] * scales[0], state[2] * scales[0], speed / r
    u, v = state[3] * scales[3] - spin * y, state[4] * scales[3] + spin * x
    w = state[5] * scales[3]
    dsquare = x * (2 * r + x) + y * y + z * z
    rc = math.sqrt(r * r + dsquare)
    dr = dsquare / (r + rc)
    dalpha = -2 * dr / (r * rc) - (u * (2 * climb + u) + v * (2 * speed + v) + w * w)  # 1/a
    root = math.sqrt(1 + dalpha)
    droot = dalpha / (1 + root)
    dn = droot + dalpha * root
    drho = r * dalpha + dr * (1 + dalpha)  # r/a
    e_sin, dsigma = r * climb, r * u + x * (climb + u) + y * (speed + v) + z * w
    de_sin = e_sin * droot + dsigma * root
    kc, slowness = 1 / (r + drho), 1 / (1 + dn)
    dk, dp, ds = -drho * kc / r, (drho - r * dn) * slowness, (de_sin - e_sin * dn) * slowness
    e_cosc, e_sinc = (1 - r) - drho, e_sin + de_sin
    good = abs(dalpha) < _UNLIKE_ENERGY and e_cosc**2 + e_sinc**2 < _MOST_ECCENTRIC**2
    return _Chaser(
        dn, -drho, de_sin, e_cosc, e_sinc,
        dk, kc, dp, r + dp, ds, e_sin + ds, dk + dn * kc, (1 + dn) * kc,
        (x, y, z), (u, v, w),
    ), good  # fmt: skip


@helper
def _series(coefficients: tuple[float, ...], square: float) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * square + coefficient
    return total


@helper
def _equation(one: _Chaser, tile: Array, m: int) -> tuple[float, float, float]:
    """a, b and c of the differenced Kepler equation: δ - a·sin δ + b·vers δ = c."""
    sine, versine = tile[_SIN + m], tile[_VERS + m]
    return (
        one.e_cosc * (1 - versine) - one.e_sinc * sine,
        one.e_cosc * sine + one.e_sinc * (1 - versine),
        one.dn * tile[_TIME + m] + one.de_cos * sine - one.de_sin * versine,
    )


@helper
def _keep(scratch: Array, m: int, sine: float, versine: float, step: float) -> None:
    """Store sin and vers of an angle that is one last step further on."""
    cosine, half = 1 - versine, step / 2
    scratch[_GAP_SIN + m] = sine + step * (cosine - half * sine)
    scratch[_GAP_VERS + m] = versine + step * (sine + half * cosine)


@helper
def _solve_close(one: _Chaser, tile: Array, count: int, longest: float, scratch: Array) -> bool:
    """A series for δ alone. False, and nothing done, if its first neglected term could show."""
    eccentricity = math.sqrt(one.e_cosc**2 + one.e_sinc**2)
    w = eccentricity / (1 - eccentricity)
    most = (1 + w) * (abs(one.dn) * longest + abs(one.de_cos) + 2 * abs(one.de_sin))
    if not (most <= _CLOSE_REACH and most**4 * w * _series(_NEGLECTED, w) <= _ROUNDING):
        return False
    for m in range(count):
        a, b, c = _equation(one, tile, m)
        gain = 1 / (1 - a)
        first, second, third = c * gain, b * gain * 0.5, a * gain * (1 / 6)
        cubic = 2 * second * second - third
        quartic = second * (5 * (third - second * second) + 1 / 12)
        gap = first + first * first * (first * (cubic + first * quartic) - second)
        scratch[_GAP_SIN + m] = gap * _series(_CLOSE_SINE, gap * gap)
        scratch[_GAP_VERS + m] = gap * gap * _series(_CLOSE_VERSINE, gap * gap)
    return True


@helper
def _solve_near(one: _Chaser, tile: Array, count: int, scratch: Array) -> bool:
    """A series for δ and one step of Halley's method. False if that is not enough."""
    for m in range(count):  # a loop of its own, so that the processor can overlap its divisions
        a, b, c = _equation(one, tile, m)
        gain = 1 / (1 - a)
        first = c * gain
        scratch[_GAP + m] = first - first * first * gain * (b / 2 + a * first * (1 / 6))
    failed = False
    for m in range(count):
        (a, b, c), gap = _equation(one, tile, m), scratch[_GAP + m]
        sine = gap * _series(_SHORT_SINE, gap * gap)
        versine = gap * gap * _series(_SHORT_VERSINE, gap * gap)
        value = (gap - c) - a * sine + b * versine
        slope, bend = 1 - a * (1 - versine) + b * sine, a * sine + b * (1 - versine)
        step = value * slope / (value * bend / 2 - slope * slope)
        _keep(scratch, m, sine, versine, step)
        failed |= not ((abs(gap) <= _SHORT_REACH) & (abs(step) <= _LAST_STEP * abs(gap)))
    return not failed


@helper
def _solve_far(one: _Chaser, tile: Array, count: int, scratch: Array) -> bool:
    """Any δ, by the Laguerre-Conway iteration. False if it does not converge."""
    for m in range(count):
        scratch[_GAP + m] = _equation(one, tile, m)[2]
    for _ in range(_MAX_PASSES):
        failed = False
        for m in range(count):
            a, b, c = _equation(one, tile, m)
            gap = scratch[_GAP + m]
            half = gap / 2 - math.pi * np.rint(gap * (1 / math.tau))
            half_sine = half * _series(_SINE, half * half)
            sine = 2 * half_sine * (1 - half * half * _series(_VERSINE, half * half))
            versine = 2 * half_sine * half_sine
            value = (gap - c) - a * sine + b * versine
            slope, bend = 1 - a * (1 - versine) + b * sine, a * sine + b * (1 - versine)
            step = -5 * value / (slope + math.sqrt(abs(16 * slope * slope - 20 * value * bend)))
            scratch[_GAP + m] = gap + step
            _keep(scratch, m, sine, versine, step)
            failed |= not abs(step) <= _LAST_STEP * slope * min(1.0, abs(gap))
        if not failed:
            return True
    return False


@helper
def _assemble(
    one: _Chaser, target: Start, tile: Array, scratch: Array, units: Array, out: Array
) -> None:
    """The gaps in f, g and their rates, then the state as the target sees it, in SI."""
    (x, y, z), (u, v, w), length, pace = one.offset, one.drift, units[0], units[3]
    xc, uc, vc = target[0] + x, target[1] + u, target[2] + v
    for m in range(len(out) // 6):
        sine, versine, nearness = tile[_SIN + m], tile[_VERS + m], tile[_NEARNESS + m]
        dsine = (1 - versine) * scratch[_GAP_SIN + m] - sine * scratch[_GAP_VERS + m]
        dversine = (1 - versine) * scratch[_GAP_VERS + m] + sine * scratch[_GAP_SIN + m]
        dradius = one.de_cos * (versine - 1) + one.de_sin * sine
        growth = nearness * (dradius + one.e_cosc * dversine + one.e_sinc * dsine)
        nearc = nearness / (1 + growth)
        df = -one.kc * dversine - one.dk * versine
        dg = one.pc * dsine + one.dp * sine + one.sc * dversine + one.ds * versine
        df_rate = one.jc * nearc * (sine * growth - dsine) - one.dj * sine * nearness
        dg_rate = nearc * (versine * growth - dversine)
        f, g, f_rate, g_rate = tile[_F + m], tile[_G + m], tile[_F_RATE + m], tile[_G_RATE + m]
        dx, dy = df * xc + dg * uc + f * x + g * u, (f + df) * y + dg * vc + g * v
        du = df_rate * xc + dg_rate * uc + f_rate * x + g_rate * u
        dv = (f_rate + df_rate) * y + dg_rate * vc + g_rate * v
        cos, sin, spin = tile[_COS_TURN + m], tile[_SIN_TURN + m], tile[_SPIN + m]
        up, along = cos * dx + sin * dy, cos * dy - sin * dx
        out[6 * m], out[6 * m + 1] = length * up, length * along
        out[6 * m + 2] = length * ((f + df) * z + (g + dg) * w)
        out[6 * m + 3] = pace * (cos * du + sin * dv + spin * along)
        out[6 * m + 4] = pace * (cos * dv - sin * du - spin * up)
        out[6 * m + 5] = pace * ((f_rate + df_rate) * z + (g_rate + dg_rate) * w)


@helper
def _assemble_round(one: _Chaser, tile: Array, scratch: Array, units: Array, out: Array) -> None:
    """As `_assemble` for a circular target, whose f and g are the cosine and sine of its turn."""
    (x, y, z), (u, v, w), length, pace = one.offset, one.drift, units[0], units[3]
    xc, vc, rate = length * (1 + x), length * (1 + v), pace / length
    x, y, z, u, v, w = length * x, length * y, length * z, length * u, length * v, length * w
    for m in range(len(out) // 6):
        sin, versine = tile[_SIN + m], tile[_VERS + m]
        cos = 1 - versine
        dsine = cos * scratch[_GAP_SIN + m] - sin * scratch[_GAP_VERS + m]
        dversine = cos * scratch[_GAP_VERS + m] + sin * scratch[_GAP_SIN + m]
        sinc, cosc = sin + dsine, cos - dversine
        growth = one.e_sinc * sinc - one.e_cosc * cosc
        nearc = 1 / (1 + growth)
        versc = versine + dversine
        df, dg = -dversine - one.dk * versc, dsine + one.dp * sinc + one.ds * versc
        df_rate = nearc * (sin * growth - dsine - one.dj * sinc)
        dg_rate = nearc * (versine * growth - dversine)
        f, g, f_rate, g_rate = cos + df, sin + dg, df_rate - sin, cos + dg_rate
        dx, dy = df * xc + cos * x + g * u, f * y + dg * vc + sin * v
        du, dv = df_rate * xc - sin * x + g_rate * u, f_rate * y + dg_rate * vc + cos * v
        up, along = cos * dx + sin * dy, cos * dy - sin * dx
        out[6 * m], out[6 * m + 1], out[6 * m + 2] = up, along, f * z + g * w
        out[6 * m + 3] = rate * (along + cos * du + sin * dv)
        out[6 * m + 4] = rate * (cos * dv - up - sin * du)
        out[6 * m + 5] = rate * (f_rate * z + g_rate * w)


@kernel
def fly(target: Start, table: Array, states: Array, units: Array, out: Array, done: Mask) -> None:
    """Fill `out` (N, 6·M) from `states` (N, 6), both in SI. `done` says for which it worked."""
    scratch, scales = np.empty(3 * _TILE), 1 / units
    longest = 0.0
    for tile in table:
        for m in range(_TILE):
            longest = max(longest, abs(tile[_TIME + m]))
    for row in range(len(states)):
        one, good = _chaser(target, states[row], scales)
        for number in range(len(table) if good else 0):
            tile, part = table[number], out[row, 6 * _TILE * number : 6 * _TILE * (number + 1)]
            count = -(-len(part) // (6 * _LANES)) * _LANES
            if not (
                _solve_close(one, tile, count, longest, scratch)
                or _solve_near(one, tile, count, scratch)
                or _solve_far(one, tile, count, scratch)
            ):
                good = False
                break
            if target == (1.0, 0.0, 1.0):
                _assemble_round(one, tile, scratch, units, part)
            else:
                _assemble(one, target, tile, scratch, units, part)
        done[row] = good
