"""What the suites about circles share: how their calls are written and read, and their scale."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import DOUBLE, SINGLE, Precision, Scale
from cwverify.gate.encoding import Passed
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.quantities.table import ORBIT_SIZES
from cwverify.gate.ranges import within
from cwverify.gate.suites.base import START, Suite
from cwverify.gate.transcript import Questions, Transcript

_LOW_ORBIT = 1e-3  # rad/s
_SHORTEST_WITH_START = 10.0  # s; a start time would round away a shorter time's digits
_SMALLEST_INPUT = 1e-3  # m; gives the zero state a size to be judged by
_TEN_ORBITS = 63.0  # rad; past it, the rounding of expm grows faster than the entries


class CircularScale(Scale):
    """Errors are relative to the exact matrix's largest entry times the largest input."""

    def sizes(self, strict: bool) -> Array:
        """One for each observation, (O, 1)."""
        return self._block_sizes(1.0)

    def rounding(self, precision: Precision) -> Array:
        """That of a sum of products."""
        return precision.rounding * self.seen.apply_sizes(self.seen.exact)

    def errors(self, strict: bool) -> Array:
        """Rounding is taken off only on later suites' probes, where it can pass the tolerance."""
        seen = self.seen
        gaps = np.abs(seen.gaps)
        if seen.added.any():
            rounding = self.rounding(DOUBLE if strict else SINGLE)
            gaps = np.maximum(gaps - seen.added[:, None] * rounding, 0.0)
        return np.where(seen.shown, np.nan_to_num(gaps / self.sizes(strict), nan=np.inf), 0.0)

    def checks(self) -> NDArray[np.str_]:
        """Whatever has thrust in it counts as `thrust`, such as a column of a returned matrix."""
        groups = np.array([probe.group for probe in self.seen.probes], dtype=str)
        has_thrust = self.seen.inputs[:, 6:].any(axis=1)
        return np.where(has_thrust & ~np.isin(groups, ["flight", "integers"]), "thrust", groups)

    def _block_sizes(self, least_entry: float) -> Array:
        seen = self.seen
        entries, inputs = np.abs(seen.exact), np.abs(seen.inputs)
        size = sum(
            np.maximum(entries[:, :, block].max(axis=(1, 2)), least_entry) * inputs[:, block].max(1)
            for block in (slice(6), slice(6, 9))
        )
        size = size + entries.max(axis=(1, 2)) * np.abs(seen.goals).max(axis=1)
        growth = np.maximum(1.0, np.abs(seen.angles) / _TEN_ORBITS * seen.added)
        return np.where(size != 0, size * growth, _SMALLEST_INPUT)[:, None]


class Circles(Suite):
    """Probes of suite 1, and those that later suites add."""

    scale: ClassVar[type[Scale]] = CircularScale
    is_fitted = runs_cases = True

    @abstractmethod
    def first_probes(self) -> Iterator[Probe]:
        """Suite 1's."""

    @abstractmethod
    def added_probes(self) -> Iterator[Probe]:
        """Those that suite 2 adds."""

    def seam_probes(self) -> Iterator[Probe]:
        """Those that suite 3 adds. CW itself has no angle."""
        return iter(())

    def probes(self) -> Iterator[Probe]:
        """Large states and thrusts shrink to fit a stated range, and other times are left out."""
        later = self._added_in(2, self.added_probes()), self._added_in(3, self.seam_probes())
        for probe in chain(self.first_probes(), *later):
            if fitted := within(self.options.range, probe, self.declaration.mass):
                yield fitted

    def problem(self) -> str:
        """Each argument, built-in value and range must have a use about a circle."""
        takes, options = self.signature.takes, self.options
        if self.signature.is_beyond_cw:
            return "the signature has more than CW does. Correct it, or drop --dynamics cw."
        if options.step and (takes("t") or not self.declaration.form.has_span):
            return "step states a built-in time step, which this signature has no use for. Drop it."
        return self._unused_option(t=takes("t"), e=False, orbit=takes(*ORBIT_SIZES))

    def orbit_for(self, orbit: Orbit) -> TargetOrbit:
        """Code that holds its own μ is given the radius at which that has the right n."""
        mu = orbit.mu if self.signature.takes("mu") else self.declaration.earth.mu
        return TargetOrbit(orbit.mean_motion, mu)

    def start_time(self, probe: Probe) -> float:
        """Only the time since then may matter."""
        return START if abs(probe.time) >= _SHORTEST_WITH_START else 0.0

    def depends_on_mu(self) -> bool:
        """Only to work out n."""
        return self._orbit_size() in ("radius", "altitude")

    def questions(self, transcript: Transcript) -> Questions:
        """From the numbers that were passed, so that another declaration reads them otherwise."""
        return self.decode(transcript.passed, len(transcript.probes))

    def decode(self, passed: Passed, count: int) -> Questions:
        """What `count` calls mean to code of this declaration."""
        declaration, ones = self.declaration, np.ones(count)
        si = {name: values * declaration.size(name) for name, values in passed.items()}
        vectors = {"inputs": np.zeros((count, 9)), "goal": np.zeros((count, 6))}
        for name, quantity in self.signature.taken.items():
            if quantity.holds in vectors:
                components = list(declaration.components(name))
                vectors[quantity.holds][:, components] = si[name].reshape(count, len(components))
        vectors["inputs"][:, 6:] /= declaration.masses(passed, count)[:, None]
        n = declaration.mean_motion(si) * ones
        span = si["t"] - si.get("t0", 0.0) if "t" in si else self.options.step or 1.0
        time = span / (n if declaration.time_is_angle else ones)
        a = np.cbrt(si.get("mu", declaration.earth.mu) / n**2)
        return Questions(n, a, time, vectors["inputs"], vectors["goal"], np.zeros((count, 6)))

    def _own_values(self, probes: Sequence[Probe]) -> dict[str, Array]:
        """The orbit too, without the stray digits that would make a call hard to repeat."""
        earth, takes = self.declaration.earth, self.signature.takes
        n, mu = np.array([(probe.orbit.n, probe.orbit.mu) for probe in probes]).T
        radius = np.cbrt(mu / n**2)
        # Another planet has another size too, which shows whether that argument is used.
        is_other = (mu != earth.mu) if takes("mu") else (n < _LOW_ORBIT)
        surface = earth.radius - np.where(is_other & takes("body_radius"), 5e4, 0.0)
        lengths = {"radius": radius, "altitude": radius - surface, "body_radius": surface}
        orbit = {name: np.round(value, 6) for name, value in lengths.items()}
        orbit |= {"n": n, "period": np.round(math.tau / n, 11), "mu": mu}
        return super()._own_values(probes) | orbit

    def _depends_on_the_surface(self) -> bool:
        return self._orbit_size() == "altitude"

    def _orbit_size(self) -> str:
        """The argument or option from which the code has n."""
        given = {*self.signature.arguments, *self.options.stated_orbit}
        return next((name for name in ("mean_motion", *ORBIT_SIZES) if name in given), "")
