"""The scale on which errors about ellipses are judged."""

import math
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.frames.orbit import PolarMotion
from cwverify.gate.comparison import DOUBLE, SINGLE, Precision, Scale
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.quantities.spaces import INERTIAL_STATE, Space
from cwverify.gate.suites.seams import BLUR, SEAMS
from cwverify.gate.suites.transfers import with_misses

_MARGIN = 30.0  # in the rounding that a reference states, which float32 is not given
_ILL_CONDITIONED = 1e6
_SMALLEST_INPUT = 1e-6  # of a; gives the zero state a size to be judged by
_ORDINARY_INPUT = 1e-4  # of a
_GROSS = 0.05  # of an answer, which no integrator misses by


def natural_sizes(declaration: Declaration, probe: Probe) -> tuple[Array, Array]:
    """The size of each input and of each output, with a = n = 1, where a position's is 1.

    Near periapsis the same separation goes with much larger velocities than near apoapsis.
    """
    source, result = declaration.reference.spaces
    start = probe.now if declaration.form.gives_rates else probe.first
    return _natural_sizes(source, start), _natural_sizes(result, probe.now)


def usable_inputs(declaration: Declaration, components: list[int] | None = None) -> Array:
    """1 for each of the nine inputs of `rtn` that the code takes, or is in `components`."""
    declared = np.isin(np.arange(9), components or declaration.columns).astype(float)
    if not declaration.spaces[0].follows_axes:
        return declared
    return np.asarray(np.abs(declaration.layout.rotation.T) @ declared)


def si_units(declaration: Declaration, orbit: TargetOrbit) -> Array:
    """What an input of 1 with a = n = 1 is in SI, for each of the nine."""
    space, units = declaration.spaces[0], np.ones(9)
    if space.measured_like:
        units[: len(space.powers)] = orbit.a * orbit.n ** np.array(space.powers)
    return units


def _natural_sizes(space: Space, target: PolarMotion) -> Array:
    rate = max(float(target.angular_rate), 1 / math.sqrt(float(target.radius) ** 3))
    return rate ** np.array(space.powers) if space.measured_like else np.ones(len(space.powers))


class EllipticScale(Scale):
    """Each error is what is left beyond the rounding of right code, beside the largest output."""

    def sizes(self, strict: bool) -> Array:
        """The same in any precision."""
        return (self._whole * self._enlargement)[:, None] * self._row_sizes

    def errors(self, strict: bool) -> Array:
        """Beside the whole answer. A singular transfer is judged by its miss."""
        return with_misses(self.seen, self._beside(self.sizes(strict)))

    def term_sizes(self) -> Array:
        """That of what is left of the answer without the reference's baseline."""
        seen = self.seen
        baseline = seen.in_own_axes(seen.each(seen.declaration.reference.baseline))
        if seen.has_matrices:
            own = np.maximum(self._largest(seen.exact - baseline), 1e-6 * self._whole)
        else:
            own = np.maximum(
                self._largest(seen.exact_outputs - seen.apply(baseline)), 1e-4 * self._whole
            )
        return np.asarray((own * self._enlargement)[:, None] * self._row_sizes)

    def term_errors(self) -> Array:
        """Beside that. A singular transfer shows no term."""
        return np.where(self._are_singular[:, None], 0.0, self._beside(self.term_sizes()))

    def rounding(self, precision: Precision) -> Array:
        """What the reference states, in proportion to the answer."""
        seen, size, blur = self.seen, self._whole, 3 * BLUR
        if self._is_rounded_beside_the_orbit():
            blur = _MARGIN / 2 * BLUR  # which comes to BLUR times a
            size = (
                size + seen.a * (1 + size / np.maximum(self._input_sizes, 1e-9 * seen.a)) / _MARGIN
            )
        share = seen.each(seen.declaration.reference.rounding) * self._magnification
        if precision is SINGLE:
            share = share * SINGLE.unit / DOUBLE.unit / _MARGIN
        share = share + np.where(seen.checks == SEAMS, blur, 0.0)
        return np.asarray((share * size)[:, None] * self._row_sizes)

    def are_telling(self) -> Mask:
        """A transfer that is nearly singular shows nothing, unless it is judged by its miss."""
        return (self._magnification < _ILL_CONDITIONED) | self._are_singular

    @cached_property
    def _are_singular(self) -> Mask:
        return np.asarray(self.seen.checks == "singular-times")

    @cached_property
    def _enlargement(self) -> Array:
        """A small state may be off by as much as an ordinary one, short of a gross error.

        An integrator's tolerance, or that on Kepler's equation, does not shrink with the state.
        """
        seen = self.seen
        most = max(1.0, _GROSS / seen.declaration.options.tolerance)
        factors = np.clip(_ORDINARY_INPUT * seen.a / self._input_sizes, 1.0, most)
        has_state = not seen.declaration.signature.returns_matrices
        return np.where(seen.whose(lambda probe: probe.added and has_state), factors, 1.0)

    @cached_property
    def _natural(self) -> list[Array]:
        """The natural sizes of the inputs (O, C) and of the outputs (O, R)."""
        seen, width = self.seen, self.seen.inputs.shape[1]
        return np.hsplit(
            seen.each(lambda p: np.hstack(natural_sizes(seen.declaration, p))), [width]
        )

    @cached_property
    def _input_sizes(self) -> Array:
        sizes = np.abs(self.seen.inputs / self._natural[0]).max(axis=1)
        return np.where(sizes > 0, sizes, _SMALLEST_INPUT * self.seen.a)

    @cached_property
    def _whole(self) -> Array:
        if self.seen.has_matrices:
            return self._largest(self.seen.exact)
        return np.asarray(np.maximum(self._largest(self.seen.exact_outputs), self._input_sizes))

    @cached_property
    def _row_sizes(self) -> Array:
        """The rate of a companion of the state is judged by its own size."""
        seen, rows = self.seen, self._natural[1]
        companions = seen.a[:, None] + np.abs(seen.expected[:, rows.shape[1] :])
        return np.hstack([rows, companions / self._whole[:, None]])

    @cached_property
    def _magnification(self) -> Array:
        seen = self.seen
        return seen.declaration.form.magnification(seen.sources)

    def _largest(self, exact: Array) -> Array:
        """The largest of these outputs, or that these matrices give to inputs of this size."""
        columns, rows = self._natural
        if exact.ndim == 2:
            return np.asarray(np.abs(exact / rows).max(axis=1))
        entries = np.abs(exact * columns[:, None, :] / rows[:, :, None])
        return np.asarray(entries.max(axis=(1, 2)) * self._input_sizes)

    def _beside(self, sizes: Array) -> Array:
        return np.where(self.seen.shown, np.nan_to_num(self._unexplained / sizes, nan=np.inf), 0.0)

    @cached_property
    def _unexplained(self) -> Array:
        rounding = self.rounding(SINGLE if self._is_single() else DOUBLE)
        return np.asarray(np.maximum(np.abs(self.seen.gaps) - rounding, 0.0))

    def _is_rounded_beside_the_orbit(self) -> bool:
        """An inertial state is, and so is any answer that is not linear."""
        declaration, signature = self.seen.declaration, self.seen.declaration.signature
        is_inertial = declaration.spaces[1] == INERTIAL_STATE or signature.takes("deputy", "rd")
        return not signature.returns_matrices and (is_inertial or not self.seen.has_matrices)

    def _is_single(self) -> bool:
        """That excuses nothing unless a tolerance is stated, and the answers show it."""
        numbers = self.seen.transcript.values
        is_stated = self.seen.declaration.options.tolerance > TOLERANCE
        return is_stated and bool((numbers.astype(np.float32) == numbers).all())
