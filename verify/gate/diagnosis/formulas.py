"""Write a sampled matrix entry as a formula in 1, nt, (nt)², sin nt, cos nt and powers of n."""

from itertools import combinations
from typing import TypeAlias

import numpy as np

from cwverify.common.arrays import Array

# (function, power of n) -> coefficient
Coefficients: TypeAlias = dict[tuple[str, int], float]

_FUNCTIONS = ("1", "nt", "(nt)^2", "sin(nt)", "cos(nt)")
_POWERS = (0, -1, 1, -2, 2, -3, 3, -4, 4)
_FIT = 2e-9  # of the entry's size: far above rounding, and far below one part in a million
_DIGITS = 8


def fit_terms(n: Array, angles: Array | None, values: Array, power: int) -> Coefficients | None:
    """The formula of an entry that equals `values` times n to this `power`, if there is one.

    With no `angles` the entry is taken to be constant in time.
    """
    rates = np.unique(n)
    fits = [
        _fit_in_time(None if angles is None else angles[n == rate], values[n == rate])
        for rate in rates
    ]
    if any(fit is None for fit in fits):
        return None
    sizes = np.array([max(1.0, np.abs(values[n == rate]).max()) for rate in rates])
    terms: Coefficients = {}
    for function, coefficients in zip(_FUNCTIONS, np.array(fits).T, strict=False):
        parts = _fit_in_n(rates, coefficients, sizes)
        if parts is None:
            return None
        terms |= {
            (function, power + extra): float(f"{c:.{_DIGITS}g}") for extra, c in parts.items()
        }
    return terms


def spell(terms: Coefficients) -> str:
    """Such as "-3 t + 4 sin(nt)/n"."""
    words = [f"{'-' if c < 0 else '+'} {_term(abs(c), *key)}" for key, c in terms.items()]
    return f"{words[0].replace(' ', '', 1)} {' '.join(words[1:])}".strip() if words else "0"


def has_sine_and_cosine_swapped(got: Coefficients, wanted: Coefficients) -> bool:
    """Whether exchanging the two turns one formula into the other."""
    swap = {"sin(nt)": "cos(nt)", "cos(nt)": "sin(nt)"}
    return {
        (swap.get(function, function), power): c for (function, power), c in got.items()
    } == wanted


def _fit_in_time(angles: Array | None, values: Array) -> Array | None:
    basis = np.ones((len(values), 1))
    if angles is not None:
        basis = np.column_stack([basis, angles, angles**2, np.sin(angles), np.cos(angles)])
        if len(values) <= len(_FUNCTIONS) or np.ptp(angles) < 2:  # a short arc fits anything
            return None
    coefficients = np.linalg.lstsq(basis, values, rcond=None)[0]
    fits = np.abs(basis @ coefficients - values).max() <= _FIT * max(1.0, np.abs(values).max())
    return np.asarray(coefficients) if fits else None


def _fit_in_n(rates: Array, coefficients: Array, sizes: Array) -> dict[int, float] | None:
    """The fewest powers of n that give this coefficient on every orbit."""
    if (np.abs(coefficients) <= _FIT * sizes).all():
        return {}
    if len(rates) == 1:
        return _guess_power(float(rates[0]), float(coefficients[0]))
    for count in range(1, min(3, len(rates))):
        for powers in combinations(_POWERS, count):
            basis = rates[:, None] ** np.array(powers) / sizes[:, None]
            scale = np.abs(basis).max(axis=0)
            weights = np.linalg.lstsq(basis / scale, coefficients / sizes, rcond=None)[0] / scale
            if np.abs(basis @ weights - coefficients / sizes).max() <= _FIT:
                return dict(zip(powers, weights.tolist(), strict=True))
    return None


def _guess_power(n: float, coefficient: float) -> dict[int, float]:
    """One orbit cannot show a power of n, but a round number beside one is no accident."""
    for power in _POWERS:
        halves = 2 * coefficient / n**power
        if 1 <= abs(round(halves)) <= 24 and abs(halves - round(halves)) < 1e-7:
            return {power: round(halves) / 2}
    return {0: coefficient}


def _term(size: float, function: str, power: int) -> str:
    if function in ("nt", "(nt)^2") and power < 0:
        function, power = ("t", power + 1) if function == "nt" else ("t^2", power + 2)
    factor = "n" if abs(power) == 1 else f"n^{abs(power)}"
    above = [f"{size:.{_DIGITS}g}"] if size != 1 else []
    if power > 0:
        above.append(factor)
    if function != "1":
        above.append(function)
    numerator = " ".join(above) or "1"
    return f"{numerator}/{factor}" if power < 0 else numerator
