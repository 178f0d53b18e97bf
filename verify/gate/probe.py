"""One question for the candidate, in SI and `rtn`, before it is put in the candidate's terms."""

from dataclasses import dataclass
from typing import NamedTuple

from cwverify.common.arrays import Array


class Earth(NamedTuple):
    """The constants that turn a radius or an altitude into a mean motion."""

    mu: float
    radius: float


class Site(NamedTuple):
    """An orbit to probe on."""

    n: float
    mu: float


@dataclass(frozen=True, eq=False)
class Probe:
    """`inputs` holds the state and the commanded acceleration: nine numbers.

    Probes with one `setting` share their orbit and time. Those that are `alone` have one input
    each, so that together they reveal the candidate's matrix. `chief` is a conversion's inertial
    target. A probe with an `earth` is judged only for code that uses those constants.
    """

    setting: str
    label: str
    site: Site
    time: float
    inputs: Array
    alone: bool = False
    may_refuse: bool = False
    chief: Array | None = None
    earth: Earth | None = None

    @property
    def id(self) -> str:
        """Its stable name, such as `negative-time/1/mixed`."""
        return f"{self.setting}/{self.label}"

    @property
    def check(self) -> str:
        """The check that it belongs to."""
        return self.setting.partition("/")[0]
