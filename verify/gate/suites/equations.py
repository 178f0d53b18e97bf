"""The probes for CW's equations of motion."""

from collections.abc import Iterator

from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_one, suite_two
from cwverify.gate.suites.circles import Circles


class Equations(Circles):
    """The same matrix, on every orbit and at any time."""

    def first_probes(self) -> Iterator[Probe]:
        """The whole matrix on every orbit. A time argument must make no difference."""
        yield from suite_one.matrix_probes(self.declaration, timed=False)
        if self.signature.takes("t"):
            yield from suite_one.at_times(
                self.declaration, "fractional-time", [1 / 64, 1427.984375]
            )
            yield from suite_one.at_times(self.declaration, "many-orbits", [9.87], orbits=True)
            yield from suite_one.at_times(self.declaration, "zero-time", [0.0])

    def added_probes(self) -> Iterator[Probe]:
        """Other states and orbits."""
        orbit = suite_one.circular_orbits(self.declaration)[0]
        time = suite_two.first_time(self.declaration, orbit)
        yield from suite_two.neighbours(self.declaration, orbit, time)
        yield from suite_two.states(self.declaration, orbit, time)
        yield from suite_two.far_orbits(self.declaration, timed=False)
