"""Which code of a file may be relative motion, going by its text alone."""

import textwrap

import pytest

from cwverify.gate.project.relevance import Relevance
from cwverify.usercode.definitions import definitions_in
from cwverify.usercode.definitions.base import ACTS

MODEL = """
import numpy as np
import matplotlib.pyplot as plt
from scipy.linalg import expm

def cw_matrix(n):
    a = np.eye(6, k=3)
    a[3, 0], a[3, 4], a[4, 3], a[5, 2] = 3 * n**2, 2 * n, -2 * n, -(n**2)
    return a

def cw_stm(n, t):
    return expm(cw_matrix(n) * t)
"""
PLAIN = '''
MU = 3.986004418e14

@dataclass
class CWConfig:
    """Settings of a CW run."""
    altitude: float = 5e5
    duration: float = 600.0
    dt: float = 10.0
    def __post_init__(self):
        self.n = np.sqrt(MU / (6378137.0 + self.altitude) ** 3)
    @property
    def period(self):
        """One orbit of the CW target."""
        return 2 * np.pi / self.n
    @property
    def steps(self): return int(self.duration / self.dt)

def radius_of(n): return (MU / n**2) ** (1 / 3)
def relative_error(a, b): return np.linalg.norm(a - b) / np.linalg.norm(b)
def distance(state): return np.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2)
def variance(xs):
    n = len(xs)
    return sum(x * x for x in xs) / n - sum(xs) ** 2 / n**2
def turn(q):
    w, x, y, z = q
    return [[w * w + x * x - y * y - z * z, 2 * x * y - 2 * w * z]]
def label(state):
    """A CW state, as text."""
    return " ".join(map(str, state[:3] / 1000)) + " km"
def grid(period, orbits):
    """The times of a CW plot."""
    return np.linspace(0, orbits * period)
def rk4(f, x, h):
    k1 = f(x); k2 = f(x + h / 2 * k1); k3 = f(x + h / 2 * k2)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(x + h * k3))

def plot_cw(x0, n, ax=None):
    """Plot a CW trajectory."""
    times = np.linspace(0, 2 * np.pi / n)
    path = np.array([cw_stm(n, t) @ x0 for t in times])
    fig, ax = plt.subplots()
    (line,) = ax.plot(path[:, 1] / 1000, path[:, 0] / 1000)
    def redraw(k):
        line.set_data(path[:k, 1], path[:k, 0])
        return (line,)
    return fig, ax

def test_cross_track():
    def expected(n, t): return np.cos(n * t)
    assert cw_stm(1e-3, 9)[2, 2] == expected(1e-3, 9)

def is_a_group(n): return np.allclose(cw_stm(n, 1) @ cw_stm(n, 2), cw_stm(n, 3))

def main():
    n = CWConfig().n
    start = np.array([100, 0, 0, 0, -2 * n * 100, 0])
    end = cw_stm(n, 2 * np.pi / n) @ start
    print(f"{end}")
    return 0 if distance(end - start) < 1e-6 else 1

if __name__ == "__main__":
    history = [cw_stm(1e-3, t) @ np.ones(6) for t in range(9)]
    main()
'''
SUSPECTS = {
    "f": "def f(q, k, s): return [q[3], q[4], q[5], 3*k*k*q[0] + 2*k*q[3], -2*k*q[4], -k*k*q[2]]",
    "g": "def g(q, k, s): return q[0] * cos(k*s) + q[1] * sin(k*s) / k + q[2] / k - q[3] / k",
    "unsquared": "def unsquared(s, n): print(3 * n * s.x + 2 * n * s.v, -2 * n * s.u, -n * s.z)",
    "no_drift": "def no_drift(x, n): return 2 * n * x",
    "via": "from elsewhere import *\ndef via(job): return hill_step(job.t, job.x)",
    "Sim.step": "class Sim:\n  def a(s): return cw_matrix(1)\n  def step(s): s.x += s.k * s.v",
    "six": "def six(e, f): return [" + "[0, 0, 0, 0, 1, e * cos(f)], " * 6 + "]",
    "axes": "def axes(p, q): return p, cross(cross(p, q), p), cross(p, q) / size(p, q)",
    "C.z": "class C:\n  @property\n  def z(s): return cos(s.n * s.t)\n  @z.setter\n  def z(): 0",
    "lift": "def lift(z, a):\n  k = (4e14 / a**3) ** 0.5\n  return -k * k * z",
    "rates": "def rates(s, p): return 3 * p['n'] ** 2 * s[0]",
    "maker.inner": "def maker(n):\n  def inner(t, z): return z[1], n * n * z[0]\n  register(inner)",
    "maker": "def maker(n): return lambda t, x: cw_matrix(n).T @ x",
    "run": "def run(job):\n  rows = []\n  rows.append(cw_stm(job.t, job.n))\n  return rows",
    "draw": "def draw(n, t): plt.plot(t, 4 + 3 * np.cos(n * t))",
    "show": "def show(n, t): plt.plot(np.exp(cw_matrix(n) * t)[0])",
    "log": "def log(n, t):\n  m = cw_stm(n, -t)\n  np.save('m', m)\n  return m",
    "move": "def move(x, job): x[:] = cw_stm(job.n, job.t) @ x",
    "later": "async def later(n, t): return cw_stm(n, -t)",
    "Box.__init__": "class Box:\n  def __init__(self, n): self.m = 2 * cw_matrix(n)",
    "CWBox.go": "class CWBox:\n  def go(self): self.x = self.m @ self.x",
    "A.B.z": "class A:\n  class B:\n    def z(self, t): return np.sin(self.n * t)",
    "discretise": "def discretise(A, dt): return np.exp(A * dt)",
    "to_lvlh": "def to_lvlh(one, other): return one - other",
    "wrap": "from orbits import hcw_step as go\ndef wrap(job): return go(job.t, job.x)",
    "__main__": "n = 1e-3\nfor t in range(9): print(4 + 3 * np.cos(n * t))",
}


@pytest.fixture
def defined(tmp_path):
    def read(text, name="mine.py"):
        (tmp_path / name).write_text(textwrap.dedent(text))
        return definitions_in(tmp_path / name)

    return read


def test_what_a_plain_file_has_beside_its_model_is_unrelated(defined):
    assert Relevance(defined(MODEL + PLAIN)).suspects().keys() == {"cw_matrix", "cw_stm"}


@pytest.mark.parametrize("name", SUSPECTS)
def test_relative_motion_is_suspected_wherever_it_stands(defined, name):
    assert name in Relevance(defined(MODEL + SUSPECTS[name])).suspects()


@pytest.mark.parametrize(
    ("text", "acts"),
    [
        ("def system(n): return n\ndef f(n): return system(n)", False),
        ("from os import system\ndef f(n): return system(n)", True),
        ("from os import system as go\ndef g(n): go(n)\ndef f(n): return g(n)", True),
        ("from matplotlib import pyplot as p\ndef f(n): p.quiver(n)", True),
        ("def f(n, plot): return plot(n)", False),
        ("def f(n, ax): ax.plot(n)", True),
        ("class C:\n  def save(self): return 1\ndef f(c): return c.save()", False),
        ("from beside import system\ndef f(n): return system(n)", False),
        ("import beside\ndef f(n): return beside.keep(n)", True),
    ],
)
def test_acting_goes_by_what_is_really_called(defined, text, acts):
    defined("import mine\ndef system(n): return n\ndef keep(n): open(n, 'w')", "beside.py")
    assert {one.name: one.obstacle == ACTS for one in defined(text)}["f"] == acts


def test_a_matlab_script_is_split_at_the_ends_of_its_functions(defined):
    script = """
        n = 1e-3; disp('100% n^2');
        function y = last(x)
          if x(end) > 0, y = x'; else, y = -x'; end
        end
        f = @(t, z) [z(2); n.^2 .* z(1)];
        function draw(n, t)
          plot(t, cos(n*t));
        end
        function y = twice(x)
          y = 2 * last(x);
        end
    """
    definitions = defined(script, "mine.m")
    assert Relevance(definitions).suspects().keys() == {"draw", "__main__"}
    assert {one.name: one.uses for one in definitions}["twice"] == {"last"}


def test_javascript_classes_and_callers_are_seen(defined):
    text = """
        // n * n is not here
        export const norm = (v) => Math.hypot(...v);
        function lift(z, n) {
        return -Math.pow(n, 2) * z;
        }
        export function run(job) { return lift(job.z, job.rate); }
        export class Chaser {
          step(t) { this.z *= Math.cos(this.n * t); }
        }
        function main() {
          console.log([1, 2].map((z) => lift(z, 1)));
        }
    """
    assert Relevance(defined(text, "mine.mjs")).suspects().keys() == {"lift", "run", "Chaser"}
