"""Every model beyond CW, proved against truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

import cwverify
from cwverify import InputError, PropagationError, models, truth
from cwverify.frames import Axes, Orbit
from cwverify.models.dynamics.mean_target import mean_target
from cwverify.models.dynamics.schweighart_sedwick import _Reference
from support import oracle

DIRECTION = np.array([0.3, -0.5, 0.4, 0.2, -0.35, 0.3])
LINEAR = [name for name in models.names() if isinstance(models.get(name), models.LinearModel)]
ECCENTRIC = ["yamanaka-ankersen", "yamanaka-ankersen-curvilinear", "schweighart-sedwick", "roe-j2"]
# 1 km formations, as (r, v/n): two projected circles, and an ellipse in the orbit's plane.
FORMATIONS = [[500, 0, 1000, 0, -1000, 0], [0, 1000, 0, 500, 0, 1000], [1000, 0, 0, 0, -2000, 0]]


def low_orbit(eccentricity=0.0, inclination=51.6, anomaly=20.0, **others):
    angles = {"inclination": np.radians(inclination), "true_anomaly": np.radians(anomaly)}
    return Orbit.around("earth", 500e3, eccentricity, raan=1.0, **angles, **others)


def scaled(orbit, states):
    return np.asarray(states) * np.repeat([1, orbit.mean_motion], 3)


def errors(model, exact, orbit, states, orbits=2):
    times, starts = np.linspace(0, orbits * orbit.period, 40 * orbits + 1), scaled(orbit, states)
    gap = models.get(model).propagate(orbit, starts, times)
    gap -= truth.get(exact).propagate(orbit, starts, times)
    return oracle.size(gap, orbit.mean_motion).max(axis=-1)


@pytest.mark.parametrize(
    ("model", "eccentricity", "ratio"),
    [
        *((name, 0.0, 4) for name in LINEAR),
        *((name, e, 4) for name in ECCENTRIC for e in (0.01, 0.3, 0.7)),
        ("cw-second-order", 0.0, 8),
        ("cw", 0.01, 2),
    ],
)
def test_halving_the_separation_shows_the_order(model, eccentricity, ratio):
    whole, half = errors(
        model, "kepler", low_orbit(eccentricity, j2=0.0), [[100], [50]] * DIRECTION
    )
    assert whole / half == pytest.approx(ratio, rel=0.01)


def test_every_quadratic_term_is_right():
    """Any wrong term would leave an error of the second order in one of these directions."""
    pairs = [np.eye(6)[i] + np.eye(6)[j] for i in range(6) for j in range(i + 1)]
    first, second = (errors(m, "kepler", low_orbit(), pairs) for m in ("cw", "cw-second-order"))
    assert (second < 1e-4 * first).all()


@pytest.mark.parametrize("model", ECCENTRIC)
def test_on_a_circle_about_a_round_planet_the_matrix_is_cw(model):
    orbit = low_orbit(j2=0.0)
    units = scaled(orbit, np.ones(6))
    for time in (1e-3, 700.0, -9000.0):
        gap = models.get(model).transition(orbit, time)
        gap -= oracle.cw_matrices(orbit.mean_motion, time)[0]
        assert np.abs(gap * units / units[:, None]).max() < 2e-13


def test_yamanaka_and_ankersens_example():
    orbit, lvlh = Orbit(6878136.3 / 0.9, 0.1, np.pi / 4, 3.9860093683947e14), Axes.parse("lvlh")
    start = lvlh.to_rtn(np.array([100, 10, 10, 0.1, 0.1, 0.1]))
    end = models.get("yamanaka-ankersen").propagate(orbit, start, 13260)
    assert lvlh.from_rtn(end[:3]) == pytest.approx([-2908.182251, 6.202753, 195.536435], abs=5e-7)


@pytest.mark.parametrize(("inclination", "anomaly"), [(51.6, 0), (51.6, 90), (98, 50), (30, 40)])
def test_j2_models_beat_cw_on_a_kilometre_formation_over_15_orbits(inclination, anomaly):
    orbit = low_orbit(0.0, inclination, anomaly)
    cw, averaged, elements = (
        errors(name, "j2", orbit, FORMATIONS, 15)
        for name in ("cw", "schweighart-sedwick", "roe-j2")
    )
    assert (averaged < cw).all()
    assert (elements < cw / 100).all()


@pytest.mark.parametrize("eccentricity", [0.0, 0.2, 0.7])
@pytest.mark.parametrize("inclination", [0, 40, 63.435, 90, 120, 180])
def test_roe_j2_has_every_term_of_first_order_in_j2(eccentricity, inclination):
    orbits = (low_orbit(eccentricity, inclination, 70, j2=j2) for j2 in (1e-4, 5e-5))
    whole, half = (errors("roe-j2", "j2", orbit, 1e-7 * np.eye(6)) for orbit in orbits)
    assert_allclose(whole / half, 4, rtol=0.03)


def test_schweighart_and_sedwick_solve_their_printed_equations():
    reference = _Reference(mean_target(low_orbit()))
    n, c, system = reference.n, reference.c, np.eye(4, k=2)
    system[2, 0], system[2, 3], system[3, 2] = (5 * c * c - 2) * n * n, 2 * n * c, -2 * n * c
    in_plane = reference.transition(np.array([20.0]))[0][np.ix_([0, 1, 3, 4], [0, 1, 3, 4])]
    assert_allclose(in_plane, expm(20 * system), atol=1e-11)


def test_schweighart_and_sedwick_follow_the_planes_as_they_precess_apart():
    orbit = low_orbit(anomaly=0)
    start, times = scaled(orbit, [0, 0, 0, 0, 0, 10]), np.linspace(29, 30, 20) * orbit.period
    exact = truth.get("j2").propagate(orbit, start, times)[:, 2]
    across = models.get("schweighart-sedwick").propagate(orbit, start, times)[:, 2]
    assert np.abs(across - exact).max() < 0.05  # precession has added 1.6 m by then


@pytest.mark.parametrize("name", LINEAR)
def test_matrices_compose_and_obey_their_system(name):
    model, orbit, step = models.get(name), low_orbit(0.2, 110), 0.01
    units = scaled(orbit, np.ones(6))
    before, now, after = model.transition(orbit, 900 + step * np.arange(-1, 2))
    slope = (after - before) / (2 * step) - model.system(orbit, 900.0) @ now
    assert np.abs(slope * units / units[:, None]).max() < 1e-8 * orbit.mean_motion
    legs = model.transition(orbit.after(900.0), 4000.0) @ now - model.transition(orbit, 4900.0)
    # Schweighart and Sedwick's term in l is right only to first order in J2.
    allowed = 1e-4 if name == "schweighart-sedwick" else 1e-11
    assert np.abs(legs * units / units[:, None]).max() < allowed


@pytest.mark.parametrize(
    ("model", "exact", "eccentricity", "allowed"),
    [
        ("yamanaka-ankersen", "numerical", 0.3, 1e-3),
        ("yamanaka-ankersen-curvilinear", "numerical", 0.3, 1e-3),
        ("cw-second-order", "numerical", 0.0, 1e-7),
        ("roe-j2", "j2", 0.3, 1e-3),
    ],
)
def test_thrust(model, exact, eccentricity, allowed):
    orbit, push = low_orbit(eccentricity), [1e-6, -2e-6, 3e-6]
    ours, true = (
        one.propagate_thrusting(orbit, scaled(orbit, 10 * DIRECTION), 3000.0, push)
        for one in (models.get(model), truth.get(exact))
    )
    assert oracle.size(ours - true, orbit.mean_motion) < allowed


@pytest.mark.parametrize(
    ("model", "exact"),
    [("yamanaka-ankersen", "kepler"), ("schweighart-sedwick", "j2"), ("roe-j2", "j2")],
)
def test_a_transfer_about_an_ellipse_arrives(model, exact):
    orbit, start, misses = low_orbit(0.1), np.array([-100.0, -300, 50, 0, 0, 0]), []
    for name in (model, "cw"):
        start[3:] = models.two_impulse(orbit, start, 2000, model=name).departure_velocity
        misses.append(np.linalg.norm(truth.get(exact).propagate(orbit, start, 2000)[:3]))
    assert misses[0] < misses[1] / 100


@pytest.mark.parametrize("name", ["schweighart-sedwick", "roe-j2"])
@pytest.mark.parametrize("eccentricity", [0.0, 0.7])
def test_one_matrix_at_a_time_equals_many_at_once(name, eccentricity):
    model, orbit, times = models.get(name), low_orbit(eccentricity), np.linspace(-900, 2000, 20)
    gaps = [model.transition(orbit, time) for time in times] - model.transition(orbit, times)
    units = scaled(orbit, np.ones(6))
    assert np.abs(gaps * units / units[:, None]).max() < 1e-12


def test_the_second_order_model_plans_nothing():
    with pytest.raises(InputError, match="no linear model"):
        models.two_impulse(low_orbit(), np.ones(6), 2000, model="cw-second-order")


def test_relative_elements_refuse_an_escaping_chaser():
    with pytest.raises(PropagationError, match="roe-j2 has no finite answer"):
        models.get("roe-j2").propagate(low_orbit(), [0, 0, 0, 0, 4000, 0], 100.0)


def test_a_planet_too_flat_for_mean_elements_is_refused():
    with pytest.raises(PropagationError, match="no mean elements"):
        models.get("roe-j2").transition(replace(low_orbit(), j2=3.0), 100.0)


def test_a_j2_model_under_two_body_truth_says_so(write_case):
    text = 'kind = "drift"\nposition = "1 0 0 m"\nduration = "1 h"\n[orbit]\naltitude = "500 km"'
    for exact, is_unfair in (("kepler", True), ("j2", False)):
        result = cwverify.run(write_case(text), model="roe-j2", truth=exact, cross_check=False)
        assert any("no fair test" in caveat for caveat in result.caveats) == is_unfair
