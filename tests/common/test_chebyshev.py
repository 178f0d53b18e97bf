import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

from cwverify.common.numerics.chebyshev import ORBIT_NODES, Interpolant, Nodes, fit
from cwverify.common.numerics.panels import Panels

EDGES = np.array([-1.0, -0.3, 0.5, 1.5])


def turning(times):
    """A rotation matrix for each time."""
    cos, sin = np.cos(times), np.sin(times)
    return np.stack([cos, -sin, sin, cos], axis=-1).reshape(*np.shape(times), 2, 2)


@pytest.mark.parametrize("nodes", [ORBIT_NODES, Nodes(leggauss(24)[0])], ids=["orbit", "gauss"])
@pytest.mark.parametrize("times", [0.5, np.zeros(0), np.linspace(-1, 1.5, 60).reshape(6, 10)])
def test_a_radian_of_rotation_is_interpolated_to_rounding(nodes, times):
    curve = Interpolant(EDGES, turning(nodes.times(EDGES)), nodes)
    np.testing.assert_allclose(curve(times), turning(times), rtol=0, atol=1e-14, strict=True)


def test_one_panel_holds_up_to_both_its_ends():
    times = np.linspace(0.1, 0.7, 7)
    assert fit(turning, 0.1, 0.7)(times) == pytest.approx(turning(times), abs=1e-14)


def test_at_an_edge_the_later_panel_holds():
    steps = np.repeat([[1.0], [2.0], [3.0]], len(ORBIT_NODES), axis=1)
    assert Interpolant(EDGES, steps)(EDGES) == pytest.approx([1, 2, 3, 3])


def test_the_function_is_asked_again_only_where_it_has_a_corner():
    asked = []

    def corner(times):
        asked.append(times)
        return np.abs(times - 1.3)

    times = np.array([2.5, 1.2, -0.5, 1.9])
    assert Panels(corner, 1.0, 1e-12)(times) == pytest.approx([1.2, 0.1, 1.8, 0.6], abs=1e-14)
    assert [each.tolist() for each in asked[1:]] == [[1.2, 1.9]]
