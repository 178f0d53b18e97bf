import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from cwverify import InputError, truth
from cwverify.frames import (
    Axes,
    Orbit,
    inertial_to_relative,
    relative_to_inertial,
    to_curvilinear,
    to_rectilinear,
)
from support import oracle

STATE = np.array([120.0, -3400.0, 560.0, 0.7, -0.2, 0.3])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *[(name, [1, 2, 3]) for name in ("rtn", "RIC", "rsw", "qsw", " hill ", "r,t,n")],
        ("lvlh", [2, -3, -1]),
        ("+t,+r,-n", [2, 1, -3]),
        ("-n, -r, -t", [-3, -1, -2]),
    ],
)
def test_axes_relabel_vectors_and_states(name, expected):
    axes = Axes.parse(name)
    state = axes.from_rtn(np.array([1, 2, 3, 10, 20, 30]))
    assert state.tolist() == [*expected, *(10 * value for value in expected)]
    assert axes.to_rtn(np.array(expected)).tolist() == [1, 2, 3]
    assert Axes.parse(str(axes)) == axes


@pytest.mark.parametrize("text", ["", "eci", "r,t", "r,r,n", "r,t,n,x", "x,y,z"])
def test_bad_axes_are_refused(text):
    with pytest.raises(InputError, match="names no axes"):
        Axes.parse(text)


def test_a_published_pair_in_both_coordinates():
    target = 1e3 * np.array([6878.137, 0, 0, 0, 7.61260816919965, 0.000132865077230243])
    position = [6878.14699998546, 0.00999984000410449, 0.0100001890704729]
    velocity = [-1.06787962819941e-6, 7.61262923687256, 0.000142865474009654]
    relative = inertial_to_relative(target, 1e3 * np.array(position + velocity))
    assert_allclose(relative[:3], [9.99998546, 10.00001454, 10.00001454], rtol=0, atol=1e-8)
    curved = to_curvilinear(Orbit.from_state(target), relative)
    assert_allclose(curved, [10, 10, 10, 0.01, 0.01, 0.01], rtol=1e-8)


def test_two_craft_on_one_circle_are_at_rest():
    orbit = Orbit(7e6)
    speed, angle = orbit.mean_motion * 7e6, 0.01
    target = np.array([[7e6, 0, 0], [0, speed, 0]])
    chaser = Rotation.from_rotvec([0, 0, angle]).apply(target)
    relative = inertial_to_relative(target.ravel(), chaser.ravel())
    assert_allclose(relative[3:], 0, atol=1e-11)
    assert_allclose(to_curvilinear(orbit, relative), [0, 7e6 * angle, 0, 0, 0, 0], atol=1e-8)


@pytest.mark.parametrize("eccentricity", [0.0, 0.2])
@pytest.mark.parametrize("inclination", [0.0, 51.6, 90.0, 180.0])
def test_every_orbital_plane_gives_the_same_flight(eccentricity, inclination):
    """Exactly circular, equatorial and retrograde targets break tools that use elements."""
    flat = Orbit(9e6, eccentricity, 1.0)
    tilt = Rotation.from_euler("x", inclination, degrees=True).as_matrix().round(17)
    target = np.concatenate([tilt @ oracle.floats(half) for half in oracle.target_state(flat)])
    ends = [
        oracle.conic(flat.mu, oracle.vector(craft[:3]), oracle.vector(craft[3:]), 4000)
        for craft in (target, relative_to_inertial(target, STATE))
    ]
    expected = oracle.two_body(flat, STATE, 4000)
    converted = inertial_to_relative(*(oracle.floats([*r, *v]) for r, v in ends))
    assert_allclose(converted, expected, rtol=1e-9)
    flown = truth.get("kepler").propagate(Orbit.from_state(target), STATE, 4000)
    assert_allclose(flown, expected, rtol=1e-11)


@pytest.mark.parametrize("eccentricity", [0.0, 0.6])
@pytest.mark.parametrize("scale", [1e-7, 1.0, 500.0])
def test_curvilinear_rates_are_derivatives_and_nothing_cancels(eccentricity, scale):
    orbit, mp, state = Orbit(2e7, eccentricity, 0.8), oracle.mp, scale * STATE

    def arcs(time):
        radius = mp.norm(oracle.conic(orbit.mu, *oracle.target_state(orbit), time)[0])
        x, y, z = oracle.vector(state[:3]) + time * oracle.vector(state[3:])
        distance = mp.norm([radius + x, y, z])
        angles = mp.atan2(y, radius + x), mp.asin(z / distance)
        return mp.matrix([distance - radius, *(radius * angle for angle in angles)])

    step = mp.mpf("1e-10")
    expected = oracle.floats([*arcs(0), *((arcs(step) - arcs(-step)) / (2 * step))])
    assert_allclose(to_curvilinear(orbit, state), expected, rtol=1e-13)
    assert_allclose(to_rectilinear(orbit, expected), state, rtol=1e-13)
