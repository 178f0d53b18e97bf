"""Every kind of dynamics and of conversion beside CW. The tests pick each one up."""

from cwverify.gate.dynamics.elliptic import Elliptic
from cwverify.gate.dynamics.nonlinear import Nonlinear
from cwverify.gate.dynamics.roe import KeplerianElements
from cwverify.gate.dynamics.roe_j2 import OblateElements
from cwverify.gate.forms.curvilinear import Curvilinear
from cwverify.gate.forms.relative_elements import RelativeElements
from cwverify.gate.forms.to_inertial import ToInertial
from cwverify.gate.reference import Dynamics

_EVERY = (
    *(Elliptic(), Nonlinear(), KeplerianElements(), OblateElements()),
    *(ToInertial(), Curvilinear(), RelativeElements()),
)
KINDS: dict[str, Dynamics] = {kind.name: kind for kind in _EVERY}
