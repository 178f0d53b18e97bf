"""What every suite of probes does."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product, takewhile
from typing import Any, ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison, Scale
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import Passed, call_for, encode, vectors_of
from cwverify.gate.planets import MUS, RADII, USUAL_MUS, USUAL_RADII, Planet
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.ranges import within
from cwverify.gate.transcript import Questions, Transcript, observations_in
from cwverify.usercode.interface import Call

START = 640.0  # s, the usual start time
OTHER_MU = 0.8  # of the usual one, to see that a `mu` argument is used


class Suite(ABC):
    """The fixed probes for code of one declaration."""

    scale: ClassVar[type[Scale]]
    # Whether it shows the whole matrix at equal strides of nt on several circles, and reads each
    # call for what it says. Formulae, integrators and other conventions can then be fitted to it.
    is_fitted: ClassVar[bool] = False
    runs_cases: ClassVar[bool] = False
    essential: ClassVar[tuple[str, ...]] = ()  # no pass without a verdict on the first it has

    def __init__(self, declaration: Declaration) -> None:
        self.declaration = declaration
        self.signature, self.options = declaration.signature, declaration.options

    @abstractmethod
    def probes(self) -> Iterator[Probe]:
        """Those of the declared version, within any range that is stated. The first is ordinary."""

    @abstractmethod
    def problem(self) -> str:
        """What is declared that these probes cannot vary or honour, or nothing."""

    @abstractmethod
    def orbit_for(self, orbit: Orbit) -> TargetOrbit:
        """How a probe puts a real orbit to this code."""

    @abstractmethod
    def start_time(self, probe: Probe) -> float:
        """The `t0` of a probe that sets none."""

    @abstractmethod
    def depends_on_mu(self) -> bool:
        """Whether a μ that the code holds would show in its answers."""

    def not_probed(self) -> Iterator[str]:
        """What the code may be used for, but these probes leave out."""
        return iter(())

    def remarks(self) -> Iterator[str]:
        """Sentences on how they were fitted to the code."""
        return iter(())

    def singular_probes(self, earth: Planet, name: str) -> Iterator[Probe]:
        """Those whose times depend on which Earth the code holds."""
        return iter(())

    def within_range(self, probe: Probe) -> Probe | None:
        """The probe, with its inputs made smaller if need be, or None if it is out of range."""
        return within(self.options.range, probe, self.declaration.mass)

    def first_setting(self) -> list[Probe]:
        """The probes of one ordinary orbit and time."""
        setting = next(self.probes()).setting
        return [*takewhile(lambda probe: probe.setting == setting, self.probes())]

    def first_group(self) -> list[Probe]:
        """The ordinary probes that it begins with."""
        group = next(self.probes()).group
        return [*takewhile(lambda probe: probe.group == group, self.probes())]

    def earths(self, usual_only: bool = False) -> list[Planet]:
        """The recognised constants that the code may hold, where they matter and are not stated."""
        takes, options, earth = self.signature.takes, self.options, self.declaration.earth
        mus, radii = [earth.mu], [earth.radius]
        if self.depends_on_mu() and not (takes("mu") or options.mu):
            mus = [*MUS][: USUAL_MUS if usual_only else None]
        if self._depends_on_the_surface() and not (takes("body_radius") or options.body_radius):
            radii = [*RADII][: USUAL_RADII if usual_only else None]
        return [Planet(mu, radius) for mu, radius in product(mus, radii)]

    def encode(self, probes: Sequence[Probe]) -> Passed:
        """The arguments for these probes."""
        return encode(self.declaration, probes, self._own_values(probes))

    def calls(self, probes: Sequence[Probe]) -> list[Call]:
        """The calls that put them."""
        passed = self.encode(probes)
        return [call_for(self.declaration, probe, passed, k) for k, probe in enumerate(probes)]

    def questions(self, transcript: Transcript) -> Questions:
        """What the calls asked."""
        probes = transcript.probes
        n, a, time = np.reshape([(p.orbit.n, p.orbit.a, p.time) for p in probes], (-1, 3)).T
        inputs, goals = vectors_of(self.declaration, probes)
        return Questions(n, a, time, inputs, goals, np.zeros_like(goals))

    def compare(self, transcript: Transcript, n_factor: Any = 1.0) -> Comparison:
        """The answers beside the exact ones, also for a mean motion that is off by a factor."""
        asked = self.questions(transcript)
        seen = observations_in(transcript, self.declaration, asked._replace(n=asked.n * n_factor))
        return Comparison(self.declaration, transcript, self.scale, *seen)

    def _added_in(self, version: int, probes: Iterable[Probe]) -> Iterator[Probe]:
        """These, unless an earlier version is pinned."""
        if self.options.suite >= version:
            yield from (replace(probe, added_in=version) for probe in probes)

    def _unused_option(self, *, t: bool, e: bool, orbit: bool) -> str:
        """A mass or a range that has no use. The arguments say what else a range can limit."""
        takes, options = self.signature.takes, self.options
        if (options.mass or takes("mass")) and max(self.declaration.columns, default=0) < 6:
            return "mass turns u into a force, but this signature has no u or B. Drop it."
        if options.mass == 1 and takes("mass"):
            return "a mass of 1 kg cannot show whether the mass that is passed is used. Drop it."
        can_limit = {"t": t, "e": e, "u": takes("u"), "separation": True}
        for name in options.range:
            if not can_limit.get(name, orbit):
                return f"range limits {name}, which this signature does not take. Drop it."
        return ""

    def _own_values(self, probes: Sequence[Probe]) -> dict[str, Array]:
        """In SI, the arguments that the suite sets, in place of the table of quantities."""
        start = np.zeros(len(probes))
        if self.signature.takes("t0"):
            start = np.array([self.start_time(p) if p.start is None else p.start for p in probes])
        end = start + [probe.time for probe in probes]
        rate = np.array([p.orbit.n for p in probes]) if self.declaration.time_is_angle else 1.0
        return {"t0": start * rate, "t": end * rate}

    def _depends_on_the_surface(self) -> bool:
        return self.signature.takes("altitude") or bool(self.options.altitude)
