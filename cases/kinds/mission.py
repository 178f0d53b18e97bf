"""`kind = "mission"`: wait, transfer, coast and dock."""

from typing import Literal

from cwverify.cases.fields import Elapsed
from cwverify.cases.kinds.docking import DockingTable
from cwverify.cases.kinds.orbit_transfer import TransferCase


class MissionCase(TransferCase):
    """Whatever is given as a range is chosen for the least fuel: all at once, or phase by phase."""

    coast: Elapsed = 0.0
    docking: DockingTable
    design: Literal["joint", "sequential"] = "joint"
