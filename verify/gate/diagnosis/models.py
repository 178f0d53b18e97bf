"""Well-known wrong models of motion about a circle, and of its frame, each tried as a whole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.matrix_functions import taylor
from cwverify.frames.coordinates import to_curvilinear
from cwverify.frames.inertial import rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.dynamics.cw import unit_system
from cwverify.gate.implied_rate import EXPLAINED
from cwverify.results.gate import Cause

# The kind, the message, and the outputs that such code would give.
_Suspect = tuple[str, str, Array]


def known_wrong_model(evidence: Evidence) -> Cause | None:
    """The first that accounts for every answer."""
    seen = evidence.basis
    if (
        seen.declaration.signature.returns_matrices
        and (seen.raw == 1)[~np.isnan(seen.raw)].mean() > 0.5
    ):
        message = "It takes exp of each entry of A t. Use the matrix exponential, expm."
        return Cause("elementwise", message, evidence.reproduce(evidence.seen.alone))
    suspects = _SUSPECTS.get(seen.declaration.form.name)
    for kind, message, outputs in suspects(seen) if suspects else ():
        # What tells a suspect from exact CW must be what is wrong, and not lost in the tolerance.
        if seen.distance_to(outputs) <= min(EXPLAINED, 1e-3 * seen.distance_to(seen.expected)):
            return Cause(kind, message, evidence.reproduce(evidence.seen.alone))
    return None


def _transitions(seen: Comparison) -> Iterator[_Suspect]:
    shift = np.eye(9, k=3) * seen.angles[:, None, None]
    straight, kicked = taylor(shift, 2)[:, :6], taylor(shift, 1)[:, :6]
    message = "It is not CW: it moves in a straight line, r + v t, with no orbital terms."
    for matrices in (straight, kicked, straight * (np.arange(9) < 6)):
        yield "not-cw", message, seen.apply(matrices)
    message = "The time is ignored: the state comes back unchanged."
    yield "ignored-input", message, seen.inputs[:, :6]
    for name, free in (
        (("B t", kicked), ("[t^2/2, t]", straight)) if seen.inputs[:, 6:].any() else ()
    ):
        message = f"Its thrust response is {name}, without the orbital terms. Integrate Phi B."
        matrices = np.concatenate([seen.exact[..., :6], free[..., 6:]], axis=-1)
        yield "thrust-response", message, seen.apply(matrices)
    layout = seen.declaration.layout
    message = "It overwrites the state as it goes, so later components use new values. Copy it."
    for steps in ([[k] for k in layout.order], [list(layout.positions), list(layout.velocities)]):
        yield "in-place", message, _overwritten(seen, steps)
    rotation = layout.rotation
    rates = rotation[:6, :6] @ unit_system() @ rotation.T
    message = "It returns the equations of motion, and not their solution over t."
    yield "not-cw", message, seen.apply(rates) * seen.n[:, None]


def _overwritten(seen: Comparison, steps: list[list[int]]) -> Array:
    states = seen.inputs.copy()
    for rows in steps:
        states[:, rows] = np.einsum("oij,oj->oi", seen.exact[:, rows], states)
    return states[:, :6]


def _systems(seen: Comparison) -> Iterator[_Suspect]:
    yield "not-cw", "It is not CW: it has no orbital terms.", seen.apply(np.eye(6, 9, k=3))
    # In SI the misplaced block is still the identity, which is not so with n = 1.
    units = seen.n[:, None, None] ** -seen.entry_powers
    for place, (row, column) in {
        "top left": (0, 0),
        "bottom left": (3, 0),
        "bottom right": (3, 3),
    }.items():
        block, gutted = np.zeros((6, 9)), seen.exact * (np.arange(6) >= 3)[:, None]
        block[row : row + 3, column : column + 3] = np.eye(3)
        message = (
            f"Its kinematic rows are wrong: the identity block is in the {place} corner of A, and "
            "belongs in the top right, so that position changes at the velocity."
        )
        yield "kinematic-rows", message, seen.apply(gutted + block * units)
        yield "kinematic-rows", message, seen.apply(np.where(block, block * units, gutted))


def _targetings(seen: Comparison) -> Iterator[_Suspect]:
    velocity = -seen.inputs[:, :3] / seen.angles[:, None]
    is_burn = not seen.declaration.signature.gives("v0")
    straight = np.hstack([velocity - is_burn * seen.inputs[:, 3:6], -velocity])
    yield "not-cw", "It is not CW: it aims in a straight line, at -r/t.", straight
    other = seen.expected + np.hstack([seen.inputs[:, 3:6], 0 * velocity]) * (1 if is_burn else -1)
    names = ["the burn", "the departure velocity"]
    yield "answer-meaning", f"It returns {names[is_burn]} in place of {names[not is_burn]}.", other


def _conversions(seen: Comparison) -> Iterator[_Suspect]:
    yield from _frame_rates(seen)
    frame, velocity = rtn_frame(seen.chiefs)[0], seen.chiefs[:, 3:]
    heading = np.einsum("oij,oj->oi", frame, velocity) / norm(velocity)[:, None]
    up, normal = np.tile([1.0, 0, 0], (len(seen), 1)), np.tile([0, 0, 1.0], (len(seen), 1))
    message = "Its along-track axis is the velocity, true only on a circle. Use normal x radial."
    for radial in (up, np.cross(heading, normal)):
        turn = np.stack([radial, heading, normal], axis=1)
        yield "along-track", message, _converted(seen, 1.0, turn)
    back = frame.swapaxes(1, 2)
    message = "Its rotation matrix is transposed."
    yield "transposed", message, _converted(seen, 1.0, back @ back)
    turned = seen.inputs.copy()
    turned[:, :6] = _converted(seen, 0.0, back @ back)
    yield "transposed", message, _converted(replace(seen, inputs=turned), 1.0)
    message = "It gives curvilinear coordinates. The gate checks rectilinear ones."
    yield "curvilinear", message, _curvilinear(seen)


def _frame_rates(seen: Comparison) -> Iterator[_Suspect]:
    message = "The frame's rotation is left out: its relative velocity lacks -omega x rho."
    yield "frame-rate", message, _converted(seen, 0.0)
    message = "The frame-rate term has the wrong sign: subtract omega x rho."
    yield "frame-rate", message, _converted(seen, -1.0)
    mu, radius, speed = seen.declaration.earth.mu, *norm(seen.chiefs.reshape(-1, 2, 3)).T
    circular = {
        "|v|/r": speed / radius,
        "sqrt(mu/r^3)": np.sqrt(mu / radius**3),
        "the mean motion": np.sqrt(mu * (2 / radius - speed**2 / mu) ** 3),
    }
    for name, rate in circular.items():
        message = f"It takes the frame's rate to be {name}, true only on a circle. Use |r x v|/r^2."
        yield "frame-rate", message, _converted(seen, rate / seen.n)


def _converted(seen: Comparison, rates: Array | float, turn: Array | None = None) -> Array:
    """The conversion with the frame's rate times `rates`, and then an extra rotation."""
    axes = seen.declaration.layout.axes
    states = axes.to_rtn(seen.inputs[:, :6]).copy()
    states[:, 3:5] += np.reshape(rates, (-1, 1)) * states[:, [1, 0]] * [1, -1]
    if turn is not None:
        states = (states.reshape(-1, 2, 3) @ turn.swapaxes(1, 2)).reshape(-1, 6)
    return axes.from_rtn(states)


def _curvilinear(seen: Comparison) -> Array:
    axes, mu = seen.declaration.layout.axes, seen.declaration.earth.mu
    units = seen.n[:, None] ** np.array(seen.declaration.spaces[1].powers)
    states = axes.to_rtn(seen.expected * units)
    curved = [
        to_curvilinear(Orbit.from_state(chief, mu), state)
        for chief, state in zip(seen.chiefs, states, strict=True)
    ]
    return np.asarray(axes.from_rtn(np.array(curved)) / units)


_SUSPECTS = {
    "transition": _transitions,
    "system": _systems,
    "targeting": _targetings,
    "to-relative": _conversions,
}
