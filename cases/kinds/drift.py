"""`kind = "drift"`: the chaser coasts."""

from cwverify.cases.case import ChaserCase
from cwverify.cases.fields import Time


class DriftCase(ChaserCase):
    """Free motion for `duration`, which is negative to fly backward."""

    duration: Time
