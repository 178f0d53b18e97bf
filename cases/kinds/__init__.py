"""The schema of each kind of case. Its namesake in `cwverify.flight.kinds` flies it."""

from cwverify.cases.case import Case
from cwverify.cases.kinds.drift import DriftCase
from cwverify.cases.kinds.guidance import GuidanceCase
from cwverify.cases.kinds.multi_burn import MultiBurnCase
from cwverify.cases.kinds.two_impulse import TwoImpulseCase

KINDS: dict[str, type[Case]] = {
    "drift": DriftCase,
    "two-impulse": TwoImpulseCase,
    "multi-burn": MultiBurnCase,
    "guidance": GuidanceCase,
}
