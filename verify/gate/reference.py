"""The exact answer that code is held to: a kind of dynamics, or a conversion."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.quantities.spaces import Space

# In `rtn`, with a = n = 1: the matrix that maps the inputs, or else the answer to the probe's own.
Formula: TypeAlias = Callable[[Probe], NDArray[Any]]

NEAR_CIRCULAR, ETA_LAMBDA, FROZEN = "near-circular", "eta-lambda", "frozen"
ETA_LAMBDA_MEANS = "Its δλ is δM + η (δω + δΩ cos i)."


class Mistake(NamedTuple):
    """A known way to be wrong, and the answers that it gives."""

    message: str
    formula: Formula


class Reference:
    """It is made for one signature. A subclass gives `spaces`, and `formulas` or `matrices_at`."""

    name: ClassVar[str]
    title: ClassVar[str]  # as in "agrees with ..."
    outputs: ClassVar[tuple[str, ...]]
    coordinates: ClassVar[tuple[str, ...]] = ("rectilinear",)
    variants: ClassVar[Mapping[str, str]] = {}  # each with what it means
    synonyms: ClassVar[Mapping[str, str]] = {}  # arguments that are the same as others here
    depends_on: ClassVar[tuple[str, ...]] = ("e", "nu0")  # beside the orbit's size
    is_linear: ClassVar[bool] = True
    is_time_invariant: ClassVar[bool] = False  # its matrix depends on nt alone
    term_limit: ClassVar[float] = 1e-4  # the most that a stated tolerance can let a term be off

    # For the probes about ellipses, as shares of the periapsis radius: the sizes at which each
    # input is given alone, and those at which all are given together.
    alone: ClassVar[tuple[float, ...]] = (1e-4,)
    together: ClassVar[tuple[float, ...]] = (2e-5,)
    stretch: ClassVar[float] = 1.0  # how many times as long as usual its flights are
    # Further orbits to probe on, by name: e, and in degrees nu0, i and argp.
    special_orbits: ClassVar[Mapping[str, tuple[float, float, float, float]]] = {}

    def __init__(self, signature: Signature, options: Options) -> None:
        self.signature, self.options = signature, options

    @property
    def spaces(self) -> tuple[Space, Space]:
        """What goes in, and what comes out."""
        raise NotImplementedError

    @property
    def suite(self) -> str:
        """The name of its probes, in `suites.SUITES`."""
        return "ellipses"

    @property
    def needs_orbit_size(self) -> bool:
        """Whether the answer depends on it."""
        return True

    def formulas(self) -> list[Formula]:
        """The right answers. Code must agree with one of them throughout."""
        return [lambda probe: self.matrices_at(np.array(probe.angle))]

    def matrices_at(self, angles: Array) -> Array:
        """The right matrices for any array of nt at once, if it is time-invariant."""
        raise NotImplementedError

    def far_states(self, probe: Probe) -> Mapping[str, Array]:
        """By name, inputs with a = n = 1 that are no near neighbours, if it is meant for such."""
        return {}

    def baseline(self, probe: Probe) -> Array:
        """The part of the matrix that holds without these dynamics, such as the identity.

        Terms are judged beside what is left when it is taken away.
        """
        return np.zeros([len(space.labels) for space in reversed(self.spaces)])

    def rounding(self, probe: Probe) -> float:
        """What right formulae may lose, as a share of their largest term."""
        return 3e-14 * (1 + abs(probe.angle)) / (1 - probe.orbit.e) ** 4

    def mistakes(self) -> Iterator[Mistake]:
        """The known ways to be wrong."""
        return iter(())

    def problem(self) -> str:
        """Why code of this signature cannot be judged, or nothing."""
        return ""

    def blind_spots(self) -> list[str]:
        """The faults that no answer could show."""
        return []

    def flags(self) -> list[str]:
        """The options that choose it, beside the signature."""
        return []


def is_told_start(signature: Signature) -> bool:
    """Whether an argument says where the target is at the start of a flight."""
    return signature.takes("nu0", "mean0", "chief", "rc", "rdot", "lat")


def is_told_anomaly(signature: Signature) -> bool:
    """Whether one says where it is at any time. A start time counts from periapsis."""
    return is_told_start(signature) or signature.takes("nu", "mean", "t0")


def is_told_perigee(signature: Signature) -> bool:
    """Whether one depends on the argument of perigee."""
    return signature.takes("argp", "lat", "chief", "rc")


def is_told_eccentricity(signature: Signature) -> bool:
    """Whether the arguments can describe an ellipse."""
    return signature.takes("e", "chief", "rc", "rdot")
