"""Faults that any code can have, in every form under every kind of dynamics."""

import inspect

import numpy as np
import pytest

import cwverify
from cwverify.gate import registry
from cwverify.gate.forms.base import Conversion
from cwverify.gate.quantities import table
from cwverify.gate.quantities.signature import Signature
from support import other_dynamics as other
from support.candidates import stm
from support.every_form import OPTIONS, RIGHT

pytestmark = pytest.mark.usefixtures("no_flights")

EVERY = pytest.mark.parametrize("kind", RIGHT, ids=" ".join)
GEOMETRIC = ("to-relative", "inertial", "curvilinear", "dcm")  # μ rightly makes no difference


def checked(kind, code):
    options = {"dynamics": kind[0] or None} | OPTIONS.get(kind, {})
    return cwverify.check(code, RIGHT[kind][0], **options).targets[0]


def names_of(kind):
    return [item.name for item in Signature.parse(RIGHT[kind][0]).inputs]


def that_matter(kind):
    """The places of the arguments on which the answer depends."""
    return [k for k, name in enumerate(names_of(kind)) if name != "mu" or kind[1] not in GEOMETRIC]


def with_default_mu(kind, mu):
    def code(*given):
        return RIGHT[kind][1](*given)

    parameters = [
        inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names_of(kind)
    ]
    code.__signature__ = inspect.Signature([*parameters[:-1], parameters[-1].replace(default=mu)])
    return code


def ignoring(right, place):
    """It has the first value that it was given built in."""
    first = []

    def code(*given):
        first.append(np.copy(given[place])[()])
        return right(*given[:place], first[0], *given[place + 1 :])

    return code


def overwriting(right, place):
    def code(*given):
        answer = right(*given)
        given[place][:] = 7
        return answer

    return code


def cached_without(right, left_out):
    """`left_out` are places among all the numbers of a call."""
    answers = {}

    def code(*given):
        key = tuple(np.delete(np.hstack(given), left_out))
        if key not in answers:
            answers[key] = np.array(right(*given))
        return answers[key].copy()

    return code


def numbers_of_each_argument(kind):
    sizes = {"x": 6, "chief": 6, "deputy": 6, "roe": 6, "r": 3, "v": 3}
    first = 0
    for item in Signature.parse(RIGHT[kind][0]).items:
        size = sizes.get(item.name, 1)
        yield item.name, range(first, first + size)
        first += size


def test_the_table_has_every_form_of_every_kind_of_dynamics():
    forms = {("", form.name) for form in registry.form_classes() if issubclass(form, Conversion)}
    for name in registry.DYNAMICS:
        forms |= {
            (name, table.outputs()[one].form) for one in registry.dynamics_class(name).outputs
        }
    assert forms == RIGHT.keys()


@EVERY
def test_right_code_passes_with_a_right_default_and_a_whole_cache(kind):
    assert checked(kind, with_default_mu(kind, other.MU)).passed
    assert checked(kind, cached_without(RIGHT[kind][1], [])).passed


@EVERY
def test_a_wrong_default_fails(kind):
    target = checked(kind, with_default_mu(kind, 10 * other.MU))
    assert [one.check for one in target.outcomes if one.passed is False] == ["defaults"]
    assert "wrong power of ten" in target.causes[0].message


@EVERY
def test_each_ignored_argument_fails(kind):
    passing = [k for k in that_matter(kind) if checked(kind, ignoring(RIGHT[kind][1], k)).passed]
    assert passing == []


@pytest.mark.parametrize(
    "kind", sorted(RIGHT.keys() - {("cw", "transition"), ("roe", "system")}), ids=" ".join
)
def test_an_overwritten_argument_fails(kind):
    """The others take only numbers, which cannot be overwritten."""
    target = checked(kind, overwriting(RIGHT[kind][1], 0))
    assert [one.check for one in target.outcomes if one.passed is False] == ["side-effects"]
    assert "It overwrites its argument" in target.causes[0].message


@EVERY
def test_a_cache_that_leaves_out_any_argument_fails(kind):
    for name, numbers in numbers_of_each_argument(kind):
        if name != "mu" or kind[1] not in GEOMETRIC:
            assert not checked(kind, cached_without(RIGHT[kind][1], numbers)).passed, name


def test_a_stale_cache_that_every_probe_misses_is_named():
    code = cached_without(other.transition, [0])
    (cause,) = cwverify.check(code, "a, e, nu0, t -> stm").targets[0].causes
    assert "only a changes. Look for a stale cache" in cause.message
    assert cause.reproduce.count("code(") == 2


def test_a_stale_cache_that_the_seams_show_is_named_too():
    code = cached_without(other.transition, [2])
    causes = cwverify.check(code, "a, e, nu0, t -> stm").targets[0].causes
    assert {cause.kind for cause in causes} == {"side-effect"}


def test_a_stale_cache_can_be_a_known_failure():
    code = cached_without(other.transition, [0])
    target = cwverify.check(code, "a, e, nu0, t -> stm", known_failures=["side-effects"]).targets[0]
    assert target.passed
    assert target.warnings == ("The known failure side-effects excuses any error.",)


@pytest.mark.parametrize(
    ("default", "passes"), [(1.08263e-3, True), (1.9564e-3, True), (1.08263e-2, False)]
)
def test_a_default_j2_is_held_to_a_planets(default, passes):
    def roe_stm(a, e, i, argp, t, j2=default):
        return other.oblate(a, e, i, argp, t, j2=j2)

    assert cwverify.check(roe_stm, dynamics="roe-j2").passed == passes


def test_the_call_without_an_optional_thrust_is_checked_about_an_ellipse():
    def rates(x, a, e, nu, u=None):
        free = other.system(a, e, nu) @ x
        return -free if u is None else free + np.r_[0, 0, 0, u]

    (cause, *_) = cwverify.check(rates, "x, a, e, nu, u -> derivative").targets[0].causes
    assert cause.message.startswith("Without its optional arguments")


@pytest.mark.parametrize("lone_speed", ["used", "refused", "dropped"])
def test_each_optional_argument_is_left_out_alone(lone_speed):
    def two_impulse(r, v, n, t, rf=None, vf=None):
        if lone_speed == "refused" and (rf is None) != (vf is None):
            raise ValueError("give both rf and vf, or neither")
        if rf is None:
            rf, vf = np.zeros(3), None if lone_speed == "dropped" else vf
        phi = stm(n, t)
        if np.linalg.cond(phi[:3, 3:]) > 1e6:
            raise ValueError("no unique transfer")
        departure = np.linalg.solve(phi[:3, 3:], rf - phi[:3, :3] @ r)
        return departure - v, (0 if vf is None else vf) - phi[3:] @ np.r_[r, departure]

    assert cwverify.check(two_impulse).passed == (lone_speed != "dropped")
