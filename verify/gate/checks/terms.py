"""The check that no tolerance can loosen: each term of the physics, on its own scale.

The other checks bound the whole error, in which a short step's orbital terms are lost beside the
identity. This one lets an error pass only if it is explained: by the arithmetic, by the digits that
were printed, or by an integrator of the right equations.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.common.numerics.matrix_functions import taylor
from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.schemes import (
    EXACT,
    SCHEMES,
    Scheme,
    nearest_polynomial,
    with_plain_thrust,
)
from cwverify.gate.comparison import Comparison
from cwverify.gate.forms.base import DOUBLE, SINGLE, Precision, system_powers
from cwverify.gate.options import TOLERANCE
from cwverify.gate.suites.suite_two import DAY

# The most that a stated tolerance can let a term be off. J2 changes them by a hundred times this.
LOOSEST = 1e-5
_SHORT, _LONG = 0.1, 7.0  # rad; a longer flight shows no term that a shorter one does not
_NOISE = 2e-14  # left by right code that takes a difference of numbers near 1, as Φ(t)·Φ(0)⁻¹ does
_WIDESPREAD = 0.6  # of the entries; an approximation touches nearly all, and a mistake few
_UNEVEN, _CEILING = 100.0, 1e9
_UNKNOWN_SCHEME = (
    "its equations are CW's to first order, but its errors are those of no known integrator, so a "
    "wrong term could hide in them. Check its derivative itself."
)
_HIDDEN = "its answers have too few digits to show every term of the equations. Write 17 digits."


class Terms(NamedTuple):
    """`errors` (O, 6) is what is left unexplained, relative to the term that it is in.

    `integrator` names the scheme, if one was needed. `undecided` says why the errors prove nothing.
    """

    errors: Array
    allowed: float
    integrator: str = ""
    undecided: str = ""
    is_unusual: bool = False  # its step is sound, but of no usual scheme, so perhaps mistyped
    is_of_lower_order: bool = False  # than its name says

    @property
    def error(self) -> float:
        """The largest. A term that should be zero has no scale, so there is a ceiling."""
        return min(float(np.nan_to_num(self.errors, nan=np.inf).max(initial=0.0)), _CEILING)

    @property
    def are_right(self) -> bool:
        """Whether every term was shown to be right."""
        return self.error <= self.allowed and not self.undecided


def judge_terms(seen: Comparison, tolerance: float, order: int = 1) -> Terms:
    """`order` is that of the integrator which the code says it is."""
    beyond = np.array([bool(p.beyond) and abs(p.time) >= DAY for p in seen.probes], dtype=bool)
    judged = ~np.isin(seen.checks, [*seen.declaration.options.known_failures, "integers"])
    form = seen.declaration.signature.form
    if form in ("transition", "targeting"):
        judged &= ~beyond & (
            (np.abs(seen.angles) <= _LONG) | (not seen.declaration.signature.takes("t"))
        )
        judged &= (seen.checks != "singular-times") | (form == "transition")
    errors, allowed = np.zeros((len(seen), 6)), min(tolerance, LOOSEST)
    if not judged.any():
        return Terms(errors, allowed)
    chosen = seen.where(judged)
    digits = Digits.of(chosen)
    # Single precision excuses nothing unless the answers show it, or are too short to.
    for precision in [DOUBLE] * (not digits.is_single) + [SINGLE] * digits.may_be_single:
        judge = _Judge(chosen, digits, precision, allowed, order)
        errors[judged] = judge.transition() if form == "transition" else judge.closed_form()
        if errors.max() <= allowed:
            break
    if is_lower := form == "transition" and judge.is_of_lower_order():
        errors[judged] += 2 * allowed
    return Terms(
        errors,
        allowed,
        judge.scheme_in_words(),
        judge.undecided or judge.hidden(),
        judge.is_unusual,
        is_lower,
    )


class _Judge:
    def __init__(
        self, seen: Comparison, digits: Digits, precision: Precision, allowed: float, order: int
    ) -> None:
        self.seen, self.allowed, self.order, self.undecided = seen, allowed, order, ""
        self._lost, self._shown = digits.lost(seen), ~np.isnan(seen.outputs)
        self._rounding, self._is_single = (
            seen.form.rounding(seen, precision) + self._lost,
            precision is SINGLE,
        )
        self._is_timed, self._everything = (
            seen.declaration.signature.takes("t"),
            np.ones(len(seen), bool),
        )
        self._sizes, self._noise = (
            seen.form.sizes(seen, True) * np.ones(6),
            np.zeros((len(seen), 6)),
        )
        self._steps: list[tuple[str, int, int, float]] = []
        self.is_unusual = False

    def closed_form(self) -> Array:
        """Equations, conversions and burns have no step to blame: only rounding explains them."""
        errors = self._unexplained(self.seen.expected)
        is_even = self._share_off(self.seen.expected, self._everything) >= _WIDESPREAD
        if (
            self.seen.declaration.signature.form == "targeting"
            and is_even
            and errors.max() > self.allowed
        ):
            self.undecided = (
                "every entry is slightly off, which a wrong term could also do. Tighten it."
            )
        return errors

    def transition(self) -> Array:
        """A closed form is held to the exact matrix, and an integrator to its own scheme."""
        seen, angles = self.seen, np.abs(self.seen.angles)
        own = self._series(1, 4, lambda k: 1 / math.factorial(k), np.minimum(angles, 2.0))
        whole = np.minimum(angles, 1.0)[:, None] * np.abs(seen.inputs).max(axis=1, keepdims=True)
        self._sizes = np.maximum(own, whole * (self._is_timed | (own == 0))) + 1e-300
        self._noise = _NOISE * np.abs(seen.inputs).max(axis=1, keepdims=True) * np.ones(6)
        if not self._is_timed:  # a small entry is the only sight of its term, so its sign must show
            is_noisy = self._share_off(seen.expected, self._everything) >= _WIDESPREAD
            self._noise = self._noise if is_noisy else np.minimum(self._noise, self._sizes / 2)
        errors, long = self._unexplained(seen.expected), angles > _SHORT
        if TOLERANCE < errors.max() <= self.allowed and not (long & seen.alone).any():
            # The tolerance is in use, and no longer flight shows the small terms at full size.
            self._sizes = np.where((own > 0) & seen.alone[:, None], own, self._sizes)
            errors = self._unexplained(seen.expected)
            errors = (
                self._as_series(errors)
                if self._is_timed and errors.max() > self.allowed
                else errors
            )
        if errors.max() <= self.allowed:
            if self._is_single:  # whose rounding can hide a short step's truncation
                self._name_scheme()
            return errors
        if not (self._is_timed and (long & seen.alone).any()):
            return self._by_scheme(errors, whole)
        if self._share_off(seen.expected, long & seen.alone, _UNEVEN) < 0.5:
            return np.where(long[:, None], errors, self._as_series(errors))
        self._name_scheme()
        self._steps = self._steps or [
            ("an adaptive integrator, or one of no usual scheme", 0, 0, 0.0)
        ]
        return np.where(long[:, None], errors * self._uneven(long), self._past_truncation())

    def is_of_lower_order(self) -> bool:
        """Whether it is a known scheme, but not as good a one as the code says."""
        if self.order > 1 and not self._steps:
            self._name_scheme()
        return any(0 < order < self.order for _, order, *_ in self._steps)

    def hidden(self) -> str:
        """With one time only, a term that the printed digits round away is never seen."""
        seen = self.seen
        if seen.declaration.signature.form not in ("transition", "system") or not self._lost.any():
            return ""
        first = seen.apply_sizes(seen.in_own_axes(system_powers(1)[1]))
        if seen.declaration.signature.form == "transition":
            first = first * np.minimum(np.abs(seen.angles), 1.0)[:, None]
        columns, resolved = np.abs(seen.inputs).argmax(axis=1), np.zeros((9, 6), bool)
        needed = resolved.copy()
        np.logical_or.at(needed, columns[seen.alone], (self._shown & (first > 0))[seen.alone])
        np.logical_or.at(resolved, columns[seen.alone], (self._lost <= 0.01 * first)[seen.alone])
        return _HIDDEN * bool((needed & ~resolved).any())

    def scheme_in_words(self) -> str:
        """Such as "Euler (order 1), in one step"."""
        if not self._steps:
            return ""
        name, order, count, _ = self._steps[0]
        counts, lengths = ([step[k] for step in self._steps if step[0] == name] for k in (2, 3))
        stepping = "in one step" if count == 1 else f"in {count} equal steps"
        if len(set(counts)) > 1:
            stepping = f"with steps of about {lengths[-1]:.2g} s"
        return f"{name} (order {order}), {stepping}" if count else name

    def _unexplained(self, predicted: Array, chosen: Mask | None = None) -> Array:
        gaps = np.nan_to_num(np.abs(self.seen.outputs - predicted), nan=np.inf, posinf=np.inf)
        gaps = np.where(self._shown & (True if chosen is None else chosen[:, None]), gaps, 0.0)
        return np.asarray(np.maximum(gaps - self._rounding - self._noise, 0.0) / self._sizes)

    def _share_off(self, predicted: Array, chosen: Mask, factor: float = 1.0) -> float:
        """Of the entries that are not zero, those that are off by more than rounding."""
        live = self._shown & (chosen & self.seen.alone)[:, None] & (predicted != 0)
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
        chosen, columns = long & seen.alone, np.abs(seen.inputs).argmax(axis=1)
        ratios = np.nan_to_num(np.abs(seen.outputs - seen.expected)) / self._sizes
        worst, live = np.zeros((9, 6)), np.zeros((9, 6), bool)
        np.maximum.at(worst, columns[chosen], ratios[chosen])
        np.logical_or.at(live, columns[chosen], (self._shown & (seen.expected != 0))[chosen])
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
        if self._share_off(seen.expected, self._everything) < _WIDESPREAD / 2:
            return exact  # a closed form with a wrong entry
        if (adaptive := self._as_adaptive(exact * self._sizes, whole)).max() <= self.allowed:
            self._steps = [("an adaptive integrator", 0, 0, 0.0)]
            return adaptive
        self.undecided = _UNKNOWN_SCHEME
        return errors

    def _as_adaptive(self, gaps: Array, whole: Array) -> Array:
        """Its steps depend on the state, so its answers are not quite linear, by about its error.

        Wrong equations are exactly linear, and real nonlinearity grows with the state.
        """
        seen, sizes, scatter = self.seen, np.maximum(self._sizes, whole), 0.0
        matrix, is_sum = (
            seen.recovered.at("entries/1"),
            [p.setting.startswith("scales") for p in seen.probes],
        )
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
                self._steps.append((name, order, count, abs(angle / n) / max(count, 1)))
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
        if self._share_off(self.seen.expected, self._everything) >= _WIDESPREAD / 2:
            yield "a Runge-Kutta method", 0, 0, nearest_polynomial(change, found, weights)
        for one in (EXACT, *SCHEMES) if not np.isnan(found[:, 6:]).all() else ():
            for plain in with_plain_thrust(one.matrix(change, 1), change):
                yield f"{one.name}, with an approximate response to thrust", 0, 0, plain

    def _name_scheme(self) -> None:
        """For the report alone. Each scheme's error has its own pattern and sign."""
        found, identity = self.seen.recovered, np.eye(6, 9, dtype=bool) & self._is_single
        matrices = np.where(identity, np.nan, found.matrices)  # a float32 near 1 shows nothing
        gaps = np.nan_to_num(np.abs(matrices - self.seen.exact_at(found.angles))).max(axis=(1, 2))
        least = _SHORT / 3 if found.angles.max(initial=0.0) > _SHORT else 0.0
        floor = np.maximum((1e-6 if self._is_single else 1e-11) * found.angles, 10 * _NOISE)
        visible = (gaps > floor) & (found.angles > least)
        chosen = sorted(np.flatnonzero(visible), key=lambda k: (-found.n[k], found.angles[k]))[:3]
        for scheme in SCHEMES if chosen else ():
            counts = [
                _steps_taken(scheme, found.angles[k], self.seen.in_rtn(matrices[k])) for k in chosen
            ]
            lengths = found.angles[chosen] / found.n[chosen] / np.maximum(counts, 1)
            if all(counts) and (len(set(counts)) == 1 or np.ptp(lengths) < 0.3 * lengths.max()):
                self._steps = [
                    (scheme.name, scheme.order, *pair) for pair in zip(counts, lengths, strict=True)
                ]
                return


def _is_still(seen: Comparison) -> Mask:
    """For each input (9, 1), whether it is the along-track position, which no scheme moves."""
    return np.asarray(np.abs(seen.declaration.layout.rotation[:, 1:2]) > 0)


def _steps_taken(scheme: Scheme, angle: float, found: Array) -> int:
    """How many of this scheme's steps give the matrix, or 0 if none do."""
    change, shown = system_powers(1)[1] * angle, ~np.isnan(found)
    count, exact = scheme.count_for(change, found), EXACT.matrix(change, 1)[:6]
    miss = np.linalg.norm((scheme.matrix(change, count)[:6] - found)[shown])
    return count if miss < 0.05 * np.linalg.norm((found - exact)[shown]) else 0
