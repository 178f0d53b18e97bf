"""Code that states the equations of motion: a derivative, an acceleration, or A and B."""

from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.base import Form, unit_system
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.layout import NAMES
from cwverify.gate.suites import suite_one, suite_two


class System(Form):
    """The state's rate of change, as A·state + B·thrust."""

    output_powers = (1, 1, 1, 2, 2, 2)

    def matrix(self, declaration: Declaration, angles: Array) -> Array:
        """[A, B], the same at every time."""
        return np.broadcast_to(unit_system(), (*np.shape(angles), 6, 9))

    def first_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """The whole matrix on every orbit. A time argument must make no difference."""
        yield from suite_one.matrix_probes(declaration, timed=False)
        if declaration.signature.takes("t"):
            yield from suite_one.at_times(declaration, "fractional-time", [1 / 64, 1427.984375])
            yield from suite_one.at_times(declaration, "many-orbits", [9.87], orbits=True)
            yield from suite_one.at_times(declaration, "zero-time", [0.0])

    def added_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Other states and orbits."""
        site = suite_one.sites(declaration)[0]
        time = suite_two.first_time(declaration, site)
        yield from suite_two.neighbours(declaration, site, time)
        yield from suite_two.states(declaration, site, time)
        yield from suite_two.far_orbits(declaration, timed=False)

    def entry_name(self, declaration: Declaration, row: int, column: int) -> str:
        """Such as A[vx, vy], the effect of vy on the rate of vx."""
        return f"{'AB'[column >= 6]}[{NAMES[row]}, {NAMES[column]}]"
