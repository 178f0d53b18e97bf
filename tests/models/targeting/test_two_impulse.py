import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import minimize

from cwverify import InputError, PlanError
from cwverify.frames import Orbit
from cwverify.models import two_impulse
from support import oracle

VALLADO = Orbit(6968136.3, mu=3.986004415e14)
HOP = np.array([0, -1000.0, 0, 0, 0, 0])
# The first root of tan(u/2) = 3u/8, in orbits.
IN_PLANE_SINGULAR = float(
    oracle.mp.findroot(lambda u: oracle.mp.tan(u / 2) - 3 * u / 8, 8.84) / (2 * oracle.mp.pi)
)


def end_state(state, transfer, time):
    phi, _ = oracle.cw_matrices(VALLADO.mean_motion, time)
    return phi @ (state + np.r_[0, 0, 0, transfer.departure]) + np.r_[0, 0, 0, transfer.arrival]


def test_vallado_example_6_15():
    transfer = two_impulse(VALLADO, [-70.933, 20.357, -11.17, 0, 0, 0], 300)
    expected = [0.274190838, 0.013466719, 0.035907981]
    assert transfer.departure_velocity == pytest.approx(expected, abs=5e-10)
    assert transfer.kind == "unique"


@pytest.mark.parametrize(("mu", "total"), [(3.98e14, 6.204500410), (3.986004418e14, 6.205780170)])
def test_the_hohmann_papers_total_depends_on_mu(mu, total):
    orbit = Orbit(6.6e6, mu=mu)
    transfer = two_impulse(orbit, [1e3, 1e3, 1e3, 0, 0, 5], orbit.period / 3)
    assert transfer.total_dv == pytest.approx(total, abs=5e-10)


@pytest.mark.parametrize(
    ("orbits", "velocity", "in_plane"),
    [(0.5, [-0.271352571, 0, 0], "unique"), (1.0, [0, -0.057582804, 0], "non-unique")],
)
def test_singular_times_that_still_have_solutions(orbits, velocity, in_plane):
    transfer = two_impulse(VALLADO, HOP, orbits * VALLADO.period)
    assert transfer.departure_velocity == pytest.approx(velocity, abs=5e-10)
    assert (transfer.in_plane, transfer.cross_track) == (in_plane, "non-unique")


@pytest.mark.parametrize(
    ("offset", "orbits", "message"),
    [
        ([0, 0, 10], 0.5, "cross-track position is unreachable .* by 10 m"),
        ([0, 0, 1e-6], 9.5, "cross-track"),
        ([10, 0, 0], 1.0, "in-plane position is unreachable .* by 10 m"),
        ([0, 0, 0], IN_PLANE_SINGULAR, "in-plane"),
    ],
)
def test_unreachable(offset, orbits, message):
    with pytest.raises(PlanError, match=message):
        two_impulse(VALLADO, HOP + np.r_[offset, 0, 0, 0], orbits * VALLADO.period)


@pytest.mark.parametrize(
    ("orbits", "kinds"),
    [
        (0.50001, ("unique", "ill-conditioned")),
        (1.406729614, ("ill-conditioned", "unique")),
        (0.999999, ("ill-conditioned", "ill-conditioned")),
        (0.99, ("unique", "unique")),
        (1e-9, ("unique", "unique")),
    ],
)
def test_each_part_is_judged_apart(orbits, kinds):
    transfer = two_impulse(VALLADO, [10, -1000, 10, 0, 0, 0], orbits * VALLADO.period)
    assert (transfer.in_plane, transfer.cross_track) == kinds


@pytest.mark.parametrize("orbits", [0.5, 1.0, IN_PLANE_SINGULAR, 2.5, 3.0])
@pytest.mark.parametrize("seed", range(4))
def test_non_unique_transfers_are_the_cheapest(orbits, seed):
    rng, time = np.random.default_rng(seed), orbits * VALLADO.period
    phi, _ = oracle.cw_matrices(VALLADO.mean_motion, time)
    state = rng.normal(size=6) * [100, 100, 100, 0.1, 0.1, 0.1]
    first, second = rng.normal(size=3) * 0.1, rng.normal(size=3) * 0.1 * (seed > 0)
    goal = phi @ (state + np.r_[0, 0, 0, first]) + np.r_[0, 0, 0, second]
    free = null_space(phi[:3, 3:], rcond=1e-10)

    def cost(shift):
        moved = free @ shift
        return np.linalg.norm(first + moved) + np.linalg.norm(second - phi[3:, 3:] @ moved)

    options = {"xatol": 1e-12, "fatol": 1e-14}
    best = minimize(cost, np.full(free.shape[1], 0.05), method="Nelder-Mead", options=options).fun
    transfer = two_impulse(VALLADO, state, time, goal)
    assert transfer.kind == "non-unique"
    assert transfer.total_dv == pytest.approx(best, abs=1e-9)
    assert_allclose(end_state(state, transfer, time), goal, atol=1e-8)


@pytest.mark.parametrize("duration", [0.0, -5.0, np.nan])
def test_a_transfer_needs_time(duration):
    with pytest.raises(InputError, match="duration"):
        two_impulse(VALLADO, HOP, duration)
