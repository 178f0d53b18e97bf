"""Every argument and output that a signature can name. A form may bring more of its own.

This one table serves for parsing a signature, for its units, for working out each argument's value
and for finding each number of an answer.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.inertial import relative_to_inertial
from cwverify.gate import planets, registry
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.layout import FULL_ORDER, Components


class Quantity(NamedTuple):
    """A number; a vector, if it has `rows`; or a matrix, if it also has `columns`."""

    units: tuple[str, ...] = ()  # the kinds of unit that it may have; a state's is its lengths'
    rows: Components = ()
    columns: Components = ()
    is_beyond_cw: bool = False  # a signature that has it is not one of CW

    # An argument holds a part of the probe's inputs or goal, or else has a `value`.
    holds: Literal["", "inputs", "goal", "deputy"] = ""
    value: Callable[[Probe], Any] | None = None  # at the probe's start, with a = n = 1
    lengths: int = 0  # the powers of a and of n that put that value in SI
    rates: Any = 0
    change: Callable[[Probe], Any] = lambda probe: 0.0  # its derivative by time, in those units
    is_current: bool = False  # equations of motion get it for the time t, and not for the start
    sizes_orbit: bool = False
    constant: planets.Constant | None = None  # the values that a default may have

    # An output belongs to a form, and may be a field of a dict or an object.
    form: str = ""
    fields: str = ""  # patterns for that field, without case or punctuation. Default: its name
    parts: tuple[str, ...] = ()  # the outputs that it stands for, if it is several

    def in_si(self, probe: Probe) -> Any:
        """What a value of 1 is worth."""
        return probe.orbit.a**self.lengths * probe.orbit.n**self.rates


ORBIT_SIZES = ("n", "period", "radius", "altitude")
COMPONENTS = tuple(f"x{number}" for number in range(1, 7))
INERTIAL = ("chief", "deputy", "rc", "vc", "rd", "vd")
GOALS = ("rf", "vf", "xf")
BLOCKS = ("rr", "rv", "vr", "vv")

_LENGTH, _SPEED, _RATE, _ANGLE = ("length",), ("speed",), ("rate",), ("angle",)
_FIRST_HALF, _SECOND_HALF = FULL_ORDER[:3], FULL_ORDER[3:]


def _orbit_size(units: tuple[str, ...], value: Callable[[Probe], Any], **more: Any) -> Quantity:
    return Quantity(units, value=value, sizes_orbit=True, **more)


def _element(units: tuple[str, ...], value: Callable[[Probe], Any], **more: Any) -> Quantity:
    """A thing about the target that CW has no use for."""
    return Quantity(units, value=value, is_beyond_cw=True, **more)


def _inertial(state: Callable[[Probe], Array], rows: tuple[int, ...], **more: Any) -> Quantity:
    """Some components of an inertial state."""
    return Quantity(
        _SPEED if rows == _SECOND_HALF else _LENGTH,
        rows,
        value=lambda probe: state(probe)[list(rows)],
        lengths=1,
        rates=np.array(rows) // 3,
        **more,
    )


def _of_the_chief(rows: tuple[int, ...]) -> Quantity:
    return _inertial(
        lambda probe: probe.orbit.unit_state,
        rows,
        change=lambda probe: _chief_change(probe)[list(rows)],
        is_current=True,
        sizes_orbit=0 in rows,
    )


def _chief_change(probe: Probe) -> Array:
    position, velocity = np.split(probe.orbit.unit_state, 2)
    return np.concatenate([velocity, -position / probe.first.radius**3])


def _deputy(probe: Probe) -> Array:
    return relative_to_inertial(probe.orbit.unit_state, probe.unit_inputs[:6])


def _climb_change(probe: Probe) -> Any:
    radius, _, _, rate = probe.first
    return radius * rate**2 - 1 / radius**2


def _rate(probe: Probe) -> Any:
    return probe.first.angular_rate


def _rate_change(probe: Probe) -> Any:
    radius, climb, _, rate = probe.first
    return -2 * climb * rate / radius


def _mean_motion(probe: Probe) -> float:
    return 1.0


_ARGUMENTS = {
    "n": _orbit_size(_RATE, _mean_motion, rates=1),
    "period": _orbit_size(("time",), lambda p: math.tau, rates=-1),
    "t0": Quantity(("time",)),
    "t": Quantity(("time", "angle")),
    "radius": _orbit_size(
        _LENGTH,
        lambda p: p.first.radius,
        lengths=1,
        change=lambda p: p.first.radial_speed,
        is_current=True,
    ),
    "altitude": _orbit_size(_LENGTH, lambda p: 1 - p.orbit.body_radius / p.orbit.a, lengths=1),
    "body_radius": Quantity(
        _LENGTH, value=lambda p: p.orbit.body_radius / p.orbit.a, lengths=1, constant=planets.RADIUS
    ),
    "mu": Quantity(("mu",), value=lambda p: 1.0, lengths=3, rates=2, constant=planets.MU),
    "x": Quantity(_LENGTH, "order", holds="inputs"),
    "r": Quantity(_LENGTH, "positions", holds="inputs"),
    "xf": Quantity(_LENGTH, "order", holds="goal"),
    "rf": Quantity(_LENGTH, "positions", holds="goal"),
    "chief": _of_the_chief(FULL_ORDER),
    "deputy": _inertial(_deputy, FULL_ORDER, holds="deputy"),
    "rc": _of_the_chief(_FIRST_HALF),
    "rd": _inertial(_deputy, _FIRST_HALF, holds="deputy"),
    "v": Quantity(_SPEED, "velocities", holds="inputs"),
    "vf": Quantity(_SPEED, "velocities", holds="goal"),
    "vc": _of_the_chief(_SECOND_HALF),
    "vd": _inertial(_deputy, _SECOND_HALF, holds="deputy"),
    **{name: Quantity(("length", "speed"), k, holds="inputs") for k, name in enumerate(COMPONENTS)},
    "u": Quantity(("acceleration", "force"), "thrusts", holds="inputs"),
    "mass": Quantity(("mass",)),
    "out": Quantity(),
    "a": _orbit_size(_LENGTH, lambda p: 1.0, lengths=1),
    "e": _element((), lambda p: p.orbit.e),
    "j2": _element((), lambda p: p.orbit.j2, constant=planets.J2),
    "clock": _element((), lambda p: p.angle / (1 - p.orbit.e**2) ** 1.5),
    "h": _element((), lambda p: math.sqrt(1 - p.orbit.e**2), lengths=2, rates=1, sizes_orbit=True),
    "rate_dot": _element((), _rate_change, rates=2, is_current=True),
    "i": _element(_ANGLE, lambda p: p.orbit.i),
    "raan": _element(_ANGLE, lambda p: p.orbit.raan),
    "argp": _element(_ANGLE, lambda p: p.orbit.argp),
    "nu0": _element(_ANGLE, lambda p: p.orbit.nu0, change=_rate),
    "nu": _element(_ANGLE, lambda p: p.now.true_anomaly, change=_rate),
    "mean0": _element(_ANGLE, lambda p: p.orbit.mean0, change=_mean_motion),
    "mean": _element(_ANGLE, lambda p: p.orbit.mean0 + p.angle, change=_mean_motion),
    "lat": _element(
        _ANGLE, lambda p: p.orbit.argp + p.orbit.mean0, change=_mean_motion, is_current=True
    ),
    "p": _element(_LENGTH, lambda p: 1 - p.orbit.e**2, lengths=1, sizes_orbit=True),
    "roe": Quantity(_LENGTH, FULL_ORDER, holds="inputs", is_beyond_cw=True),  # with a unit: times a
    "curvilinear": Quantity(_LENGTH, "order", holds="inputs", is_beyond_cw=True),
    "rdot": _element(
        _SPEED,
        lambda p: p.first.radial_speed,
        lengths=1,
        rates=1,
        change=_climb_change,
        is_current=True,
    ),
    "rate": _element(_RATE, _rate, rates=1, change=_rate_change, is_current=True, sizes_orbit=True),
}


def _output(form: str, rows: Components, columns: Components = (), **more: Any) -> Quantity:
    return Quantity(rows=rows, columns=columns, form=form, **more)


def _converted(rows: Components, columns: Components = (), **more: Any) -> Quantity:
    return _output("conversion", rows, columns, is_beyond_cw=True, **more)


_WHOLE_STATE = _output("transition", "order", fields="state states x y trajectory")
_DEPARTURE = (
    "dv1 deltav1 departure dv0 deltav0 dvinitial "
    "(dv|deltav|burn)?(depart|first|start|initial)(ure)?(dv|burn)?"
)
_ARRIVAL = (
    "dv2 deltav2 arrival dvf deltavf dvfinal "
    "(dv|deltav|burn)?(arrive|arrival|second|end|final|brake|braking)(dv|burn)?"
)
_OUTPUTS = {
    "stm": _output("transition", "order", "order", fields="stm phi"),
    "blocks": _output("transition", "order", "order", parts=BLOCKS),
    "rr": _output("transition", "positions", "positions", fields="rr phirr"),
    "rv": _output("transition", "positions", "velocities", fields="rv phirv"),
    "vr": _output("transition", "velocities", "positions", fields="vr phivr"),
    "vv": _output("transition", "velocities", "velocities", fields="vv phivv"),
    "Ad": _output("transition", "order", "order", fields="ad a phi f"),
    "Bd": _output("transition", "order", "thrusts", fields="bd b gamma g"),
    "state": _WHOLE_STATE,
    "r": _output("transition", "positions", units=_LENGTH),
    "v": _output("transition", "velocities", units=_SPEED),
    "position": _output("transition", "positions", units=_LENGTH),
    "trajectory": _WHOLE_STATE,
    "steps": _WHOLE_STATE,
    "derivative": _output("system", "order", fields="derivative xdot dxdt"),
    "acceleration": _output(
        "system", "velocities", units=("acceleration",), fields="acceleration acc accel a"
    ),
    "A": _output("system", "order", "order"),
    "B": _output("system", "order", "thrusts"),
    "v0": _output("targeting", "positions", units=_SPEED, fields="v0 velocity v"),
    "dv1": _output("targeting", "positions", units=_SPEED, fields=_DEPARTURE),
    "dv2": _output("targeting", "velocities", units=_SPEED, fields=_ARRIVAL),
    "fundamental": _output("transition", "order", "order", is_beyond_cw=True),
    "deputy": _converted(FULL_ORDER, holds="deputy"),
    "rd": _converted(_FIRST_HALF, holds="deputy"),
    "vd": _converted(_SECOND_HALF, holds="deputy"),
    "gap": _converted(FULL_ORDER),
    "curvilinear": _converted("order"),
    "roe": _output("transition", FULL_ORDER, units=_LENGTH, is_beyond_cw=True),
    "to_rtn": _converted("order", FULL_ORDER, units=_LENGTH),
    "to_roe": _converted(FULL_ORDER, "order", units=_LENGTH),
}


@cache
def arguments() -> dict[str, Quantity]:
    """By name."""
    return _with(_ARGUMENTS, [form.new_arguments for form in registry.form_classes()])


@cache
def outputs() -> dict[str, Quantity]:
    """By name."""
    return _with(_OUTPUTS, [form.new_outputs for form in registry.form_classes()])


def _with(table: dict[str, Quantity], more: list[dict[str, Quantity]]) -> dict[str, Quantity]:
    return table | {name: quantity for one in more for name, quantity in one.items()}
