"""The paper's two symbolic examples, solved and flown again with nothing from cwverify."""

import numpy as np
import pytest

from cwverify import cases
from support import oracle

FOOT, PERIOD = 0.3048, 5400
UP, AHEAD = 0, 1

# The start, each burn's time in orbits and its free axes, and (burn, row, value) in `rtn`.
PLANS = {
    "dannemiller-vbar": (-50000, [(0, [AHEAD]), (2, [AHEAD])], [(1, 1, -10000), (1, 4, 0)]),
    "dannemiller-ti": (
        -250000,
        [(0, [AHEAD]), (1.5, [AHEAD]), (2.1, [UP, AHEAD]), (2.9, [UP, AHEAD])],
        [(2, 1, -48600), (2, 0, 1200), (3, 1, 0), (3, 0, -600), (3, 3, 0), (3, 4, 0)],
    ),
}


def solved(name):
    """The plan's cost, and the true errors in height and downrange at its end, in SI."""
    behind, burns, constraints = PLANS[name]
    orbit, start = cases.load(name).orbit, np.array([0, behind * FOOT, 0, 0, 0, 0])
    spans = PERIOD * np.diff([0, *(time for time, _ in burns)])
    steps = [oracle.cw_matrices(2 * np.pi / PERIOD, span)[0] for span in spans]
    free = [(index, axis) for index, (_, axes) in enumerate(burns) for axis in axes]

    def changes(components):
        table = np.zeros((len(burns), 3))
        table[tuple(np.transpose(free))] = components
        return table

    def errors(components):
        states = [start]
        for step, change in zip(steps, changes(components), strict=True):
            states.append(step @ states[-1] + np.pad(change, (3, 0)))
        return np.array([states[at + 1][row] - value * FOOT for at, row, value in constraints])

    nothing = errors(np.zeros(len(free)))
    effects = np.transpose([errors(unit) - nothing for unit in np.eye(len(free))])
    plan, size = changes(np.linalg.solve(effects, -nothing)), orbit.semi_major_axis
    place, rate = size * np.exp(1j * start[1] / size), 0j
    for span, (up, ahead, _) in zip(spans, plan, strict=True):
        x, y, _, vx, vy, _ = oracle.two_body(
            orbit, [place.real - size, place.imag, 0, rate.real, rate.imag, 0], span
        )
        place = complex(size + x, y)
        rate = complex(vx, vy) + complex(up, ahead) * place / abs(place)
    return np.linalg.norm(plan, axis=1).sum(), size * np.angle(place), size - abs(place)


def test_the_vbar_hop_costs_what_its_drift_needs():
    cost, downrange, _ = solved("dannemiller-vbar")
    pinned = cases.load("dannemiller-vbar").reference
    assert cost == pytest.approx(2 * 40000 * FOOT / (3 * 2 * PERIOD))
    for metric, value in {"total_dv": cost, "residual_stop_x": downrange + 10000 * FOOT}.items():
        assert value == pytest.approx(pinned[metric].number, abs=pinned[metric].allowed)


def test_the_four_burn_plans_references():
    cost, downrange, depth = solved("dannemiller-ti")
    pinned = cases.load("dannemiller-ti").reference
    expected = {"total_dv": cost, "residual_tf_x": downrange, "residual_tf_z": depth - 600 * FOOT}
    for metric, value in expected.items():
        assert value == pytest.approx(pinned[metric].number, abs=pinned[metric].allowed)
