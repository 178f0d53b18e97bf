"""Stage 3: the probes for each reference, and the scale on which their errors are reported.

Sheets hold the probes and baselines hold the errors, so neither changes within a version.
"""

from cwverify.gate.declaration import Declaration
from cwverify.gate.suites.base import Suite
from cwverify.gate.suites.coasts import Coasts
from cwverify.gate.suites.ellipses import Ellipses
from cwverify.gate.suites.equations import Equations
from cwverify.gate.suites.inertial_pairs import InertialPairs
from cwverify.gate.suites.transfers import Transfers

SUITES: dict[str, type[Suite]] = {
    "circles, transition": Coasts,
    "circles, system": Equations,
    "circles, targeting": Transfers,
    "inertial pairs": InertialPairs,
    "ellipses": Ellipses,
}


def suite_for(declaration: Declaration) -> Suite:
    """The one that its reference names."""
    return SUITES[declaration.reference.suite](declaration)
