"""Every kind of dynamics and of conversion beside CW. The tests pick each one up."""

from cwverify.gate.dynamics.kinds.base import Dynamics
from cwverify.gate.dynamics.kinds.curvilinear import Curvilinear
from cwverify.gate.dynamics.kinds.elliptic import Elliptic
from cwverify.gate.dynamics.kinds.inertial import ToInertial
from cwverify.gate.dynamics.kinds.nonlinear import Nonlinear
from cwverify.gate.dynamics.kinds.relative_elements import RelativeElements
from cwverify.gate.dynamics.kinds.roe import KeplerianElements
from cwverify.gate.dynamics.kinds.roe_j2 import OblateElements

_EVERY = (
    *(Elliptic(), Nonlinear(), KeplerianElements(), OblateElements()),
    *(ToInertial(), Curvilinear(), RelativeElements()),
)
KINDS: dict[str, Dynamics] = {kind.name: kind for kind in _EVERY}
