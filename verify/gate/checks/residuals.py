"""What is left of each error about a circle, beyond rounding and any known integrator."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.common.numerics.matrix_functions import taylor
from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.scheme_names import NOISE, SHORT, Stepping, recognised_steps
from cwverify.gate.checks.schemes import EXACT, SCHEMES, nearest_polynomial, with_plain_thrust
from cwverify.gate.checks.wrong_entries import WIDESPREAD, by_entry
from cwverify.gate.comparison import SINGLE, Comparison, Precision
from cwverify.gate.dynamics.cw import system_powers
from cwverify.gate.options import TOLERANCE

_UNEVEN = 100.0
_UNKNOWN_SCHEME = (
    "its equations are CW's to first order, but its errors are those of no known integrator, so a "
    "wrong term could hide in them. Check its derivative itself."
)
_HIDDEN = "its answers have too few digits to show every term of the equations. Write 17 digits."


class Residuals:
    """For answers of one precision. `order` is that of the integrator which the code says it is.

    As it finds them, it notes the `steps` of an integrator, and why the errors may be `undecided`.
    """

    def __init__(
        self, seen: Comparison, digits: Digits, precision: Precision, allowed: float, order: int
    ) -> None:
        self.seen, self.allowed, self.order = seen, allowed, order
        self.steps: list[Stepping] = []
        self.undecided, self.is_unusual = "", False
        self._lost = digits.lost(seen)
        self._rounding = seen.scale.rounding(precision) + self._lost
        self._is_single = precision is SINGLE
        self._is_timed = seen.declaration.signature.takes("t")
        self._everything = np.ones(len(seen), bool)
        self._sizes = seen.scale.sizes(True) * np.ones(6)
        self._noise = np.zeros((len(seen), 6))

    def of_a_closed_form(self) -> Array:
        """Equations, conversions and burns have no step to blame: only rounding explains them."""
        errors = self._unexplained(self.seen.expected)
        is_even = self._share_off(self.seen.expected, self._everything) >= WIDESPREAD
        if self.seen.declaration.form.gives_burns and is_even and errors.max() > self.allowed:
            self.undecided = (
                "every entry is slightly off, which a wrong term could also do. Tighten it."
            )
        return errors

    def of_a_coast(self) -> Array:
        """A closed form is held to the exact matrix, and an integrator to its own scheme."""
        seen, angles = self.seen, np.abs(self.seen.angles)
        own = self._series(1, 4, lambda k: 1 / math.factorial(k), np.minimum(angles, 2.0))
        whole = np.minimum(angles, 1.0)[:, None] * np.abs(seen.inputs).max(axis=1, keepdims=True)
        self._sizes = np.maximum(own, whole * (self._is_timed | (own == 0))) + 1e-300
        self._noise = NOISE * np.abs(seen.inputs).max(axis=1, keepdims=True) * np.ones(6)
        if not self._is_timed:  # a small entry is the only sight of its term, so its sign must show
            is_noisy = self._share_off(seen.expected, self._everything) >= WIDESPREAD
            self._noise = self._noise if is_noisy else np.minimum(self._noise, self._sizes / 2)
        errors, long = self._unexplained(seen.expected), angles > SHORT
        if TOLERANCE < errors.max() <= self.allowed and not (long & seen.alone).any():
            # The tolerance is in use, and no longer flight shows the small terms at full size.
            self._sizes = np.where((own > 0) & seen.alone[:, None], own, self._sizes)
            errors = self._unexplained(seen.expected)
            if self._is_timed and errors.max() > self.allowed:
                errors = self._as_series(errors)
        if errors.max() <= self.allowed:
            if self._is_single:  # whose rounding can hide a short step's truncation
                self._name_scheme()
            return errors
        if not (self._is_timed and (long & seen.alone).any()):
            return self._by_scheme(errors, whole)
        if self._share_off(seen.expected, long & seen.alone, _UNEVEN) < 0.5:
            return np.where(long[:, None], errors, self._as_series(errors))
        self._name_scheme()
        self.steps = self.steps or [Stepping("an adaptive integrator, or one of no usual scheme")]
        return np.where(long[:, None], errors * self._uneven(long), self._past_truncation())

    def is_of_lower_order(self) -> bool:
        """Whether it is a known scheme, but not as good a one as the code says."""
        if self.order > 1 and not self.steps:
            self._name_scheme()
        return any(0 < one.order < self.order for one in self.steps)

    def hidden(self) -> str:
        """With one time only, a term that the printed digits round away is never seen."""
        seen, form = self.seen, self.seen.declaration.form
        if not ((form.coasts or form.gives_rates) and self._lost.any()):
            return ""
        first = seen.apply_sizes(seen.in_own_axes(system_powers(1)[1]))
        if form.coasts:
            first = first * np.minimum(np.abs(seen.angles), 1.0)[:, None]
        needed = by_entry(seen, seen.shown & (first > 0), seen.alone)
        resolved = by_entry(seen, self._lost <= 0.01 * first, seen.alone)
        return _HIDDEN if (needed > resolved).any() else ""

    def _unexplained(self, predicted: Array, chosen: Mask | None = None) -> Array:
        gaps = np.nan_to_num(np.abs(self.seen.outputs - predicted), nan=np.inf, posinf=np.inf)
        gaps = np.where(self.seen.shown & (True if chosen is None else chosen[:, None]), gaps, 0.0)
        return np.asarray(np.maximum(gaps - self._rounding - self._noise, 0.0) / self._sizes)

    def _share_off(self, predicted: Array, chosen: Mask, factor: float = 1.0) -> float:
        """Of the entries that are not zero, those that are off by more than rounding."""
        live = self.seen.shown & (chosen & self.seen.alone)[:, None] & (predicted != 0)
        floor = self._rounding * (1.0 if self._is_single else factor)
        return (
            float((np.abs(self.seen.outputs - predicted) > floor)[live].mean())
            if live.any()
            else 0.0
        )

    def _series(
        self, first: int, last: int, weight: Callable[[int], float], angles: Array
    ) -> Array:
        """Σ weight(k)·(|M| nt)ᵏ·|inputs|, which bounds those orders of any scheme."""
        powers = np.abs(self.seen.in_own_axes(system_powers(last, absolute=True)))
        terms = (
            weight(k) * angles[:, None] ** k * self.seen.apply_sizes(powers[k])
            for k in range(first, last + 1)
        )
        return np.asarray(sum(terms))

    def _past_truncation(self) -> Array:
        """The error beyond what any integrator of the stated order could make."""
        angles = np.abs(self.seen.angles)
        weight = (lambda k: 1.05) if self.order == 1 else (lambda k: 3 / math.factorial(k))
        bound = self._series(self.order + 1, 7, weight, angles)
        gaps = np.nan_to_num(self.seen.outputs - self.seen.expected)
        return self._unexplained(
            self.seen.outputs - np.sign(gaps) * np.maximum(np.abs(gaps) - bound, 0.0)
        )

    def _as_series(self, errors: Array) -> Array:
        """A closed form may give way to the start of its series at small angles, entry by entry."""
        seen, powers = self.seen, self.seen.in_own_axes(system_powers(3))
        total = seen.apply(powers[0])
        for k in (1, 2, 3):
            total = total + seen.angles[:, None] ** k / math.factorial(k) * seen.apply(powers[k])
            errors = np.minimum(errors, self._unexplained(total))
        return np.where(seen.alone[:, None], errors, self._past_truncation())

    def _uneven(self, long: Mask) -> Mask:
        """The outputs whose error stands out from the others of the same input."""
        seen = self.seen
        chosen, columns = long & seen.alone, seen.input_columns
        ratios = np.nan_to_num(np.abs(seen.outputs - seen.expected)) / self._sizes
        worst, live = np.zeros((9, 6)), np.zeros((9, 6), bool)
        np.maximum.at(worst, columns[chosen], ratios[chosen])
        np.logical_or.at(live, columns[chosen], (self.seen.shown & (seen.expected != 0))[chosen])
        least = np.where(live, worst, np.inf).min(axis=1, keepdims=True)
        stands_out = (
            (worst > _UNEVEN * least)
            | ~live
            | (live.sum(axis=1, keepdims=True) == 1) & _is_still(seen)
        )
        return np.asarray(stands_out[columns] & chosen[:, None])

    def _by_scheme(self, exact: Array, whole: Array) -> Array:
        """Each step that is seen whole must be that of some scheme. The rest get a bound."""
        seen, bounded = self.seen, self._past_truncation()
        errors, found = bounded.copy(), seen.recovered
        for n, angle, matrix in zip(found.n, found.angles, found.matrices, strict=True):
            chosen = (seen.n == n) & (seen.angles == angle)
            if exact[chosen].max() > self.allowed and bounded[chosen].max() <= self.allowed:
                errors[chosen] = self._nearest_scheme(n, angle, matrix, chosen)[chosen]
        if errors.max() <= self.allowed or bounded.max() > self.allowed:
            return errors
        if self._share_off(seen.expected, self._everything) < WIDESPREAD / 2:
            return exact  # a closed form with a wrong entry
        if (adaptive := self._as_adaptive(exact * self._sizes, whole)).max() <= self.allowed:
            self.steps = [Stepping("an adaptive integrator")]
            return adaptive
        self.undecided = _UNKNOWN_SCHEME
        return errors

    def _as_adaptive(self, gaps: Array, whole: Array) -> Array:
        """Its steps depend on the state, so its answers are not quite linear, by about its error.

        Wrong equations are exactly linear, and real nonlinearity grows with the state.
        """
        seen, sizes, scatter = self.seen, np.maximum(self._sizes, whole), 0.0
        matrix = seen.recovered.at("entries/1")
        is_sum = seen.whose(lambda probe: probe.group == "scales")
        if matrix is not None and any(is_sum):
            off = np.nan_to_num(np.abs(seen.outputs - seen.inputs @ np.nan_to_num(matrix).T))
            relative = (off / sizes).max(axis=1)[is_sum]
            largest = relative[np.abs(seen.inputs[is_sum]).max(axis=1).argmax()]
            scatter = float(np.median(relative)) if largest < 30 * np.median(relative) else 0.0
        return np.asarray(
            np.maximum(gaps / sizes - min(30 * scatter, 1e-3), 0.0) * seen.alone[:, None]
        )

    def _nearest_scheme(self, n: float, angle: float, matrix: Array, chosen: Mask) -> Array:
        best = np.full((len(self.seen), 6), np.inf)
        for name, order, count, stepped in self._explanations(angle, self.seen.in_rtn(matrix)):
            errors = self._unexplained(self.seen.apply(self.seen.in_own_axes(stepped)), chosen)
            if errors.max() <= self.allowed:
                self.steps.append(Stepping(name, order, count, abs(angle / n) / max(count, 1)))
                self.is_unusual |= not count
                return errors
            best = errors if errors.max() < best.max() else best
        return best

    def _explanations(self, angle: float, found: Array) -> Iterator[tuple[str, int, int, Array]]:
        """The plainest first."""
        change = system_powers(1)[1] * angle
        yield from ((one.name, one.order, 1, one.matrix(change, 1)) for one in SCHEMES)
        counted = [(one, one.count_for(change, found)) for one in SCHEMES]
        yield from ((one.name, one.order, k, one.matrix(change, k)) for one, k in counted if k > 1)
        envelope = taylor(np.abs(change), 4)[:6]
        weights = 1 / np.where(envelope > 0, envelope, 1.0)
        if self._share_off(self.seen.expected, self._everything) >= WIDESPREAD / 2:
            yield "a Runge-Kutta method", 0, 0, nearest_polynomial(change, found, weights)
        for one in (EXACT, *SCHEMES) if not np.isnan(found[:, 6:]).all() else ():
            for plain in with_plain_thrust(one.matrix(change, 1), change):
                yield f"{one.name}, with an approximate response to thrust", 0, 0, plain

    def _name_scheme(self) -> None:
        self.steps = recognised_steps(self.seen, self._is_single) or self.steps


def _is_still(seen: Comparison) -> Mask:
    """For each input (9, 1), whether it is the along-track position, which no scheme moves."""
    return np.asarray(np.abs(seen.declaration.layout.rotation[:, 1:2]) > 0)
