"""The scale on which errors about ellipses are judged."""

import math
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.frames.orbit import PolarMotion
from cwverify.gate.comparison import DOUBLE, SINGLE, Precision, Scale
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import TOLERANCE
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import INERTIAL_STATE, Space

_MARGIN = 30.0  # in the rounding that a reference states, which float32 is not given
_ILL_CONDITIONED = 1e6
_SMALLEST_INPUT = 1e-6  # of a; gives the zero state a size to be judged by


def natural_sizes(declaration: Declaration, probe: Probe) -> tuple[Array, Array]:
    """The size of each input and of each output, with a = n = 1, where a position's is 1.

    Near periapsis the same separation goes with much larger velocities than near apoapsis.
    """
    source, result = declaration.reference.spaces
    start = probe.now if declaration.form.gives_rates else probe.first
    return _natural_sizes(source, start), _natural_sizes(result, probe.now)


def _natural_sizes(space: Space, target: PolarMotion) -> Array:
    rate = max(float(target.angular_rate), 1 / math.sqrt(float(target.radius) ** 3))
    return rate ** np.array(space.powers) if space.measured_like else np.ones(len(space.powers))


class EllipticScale(Scale):
    """Each error is what is left beyond the rounding of right code, beside the largest output."""

    def sizes(self, strict: bool) -> Array:
        """A stated tolerance does not change them."""
        return self._whole[:, None] * self._row_sizes

    def errors(self, strict: bool) -> Array:
        """Beside the whole answer."""
        return self._beside(self.sizes(strict))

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
        return np.asarray(own[:, None] * self._row_sizes)

    def term_errors(self) -> Array:
        """Beside that."""
        return self._beside(self.term_sizes())

    def rounding(self, precision: Precision) -> Array:
        """What the reference states, in proportion to the answer."""
        seen, size = self.seen, self._whole
        if self._is_rounded_beside_the_orbit():
            size = (
                size + seen.a * (1 + size / np.maximum(self._input_sizes, 1e-9 * seen.a)) / _MARGIN
            )
        share = seen.each(seen.declaration.reference.rounding) * self._magnification
        if precision is SINGLE:
            share = share * SINGLE.unit / DOUBLE.unit / _MARGIN
        return np.asarray((share * size)[:, None] * self._row_sizes)

    def are_telling(self) -> Mask:
        """A transfer that is nearly singular shows nothing."""
        return self._magnification < _ILL_CONDITIONED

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
