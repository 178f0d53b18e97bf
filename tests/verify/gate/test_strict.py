"""With `strict`, whatever the report calls not checked or guessed is exit code 2."""

import json

import numpy as np
import pytest

from support import other_dynamics as other
from support.candidates import stm
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

STM = "n, t -> stm"


def refuses_a_day(n, t):
    if t > 86000 and n > 1e-3:
        raise ValueError("too long")
    return stm(n, t)


def with_a_mode(n, t, mode="exact"):
    return stm(n, t)


LEFT_OPEN = {
    "the longest times": (refuses_a_day, STM),
    "mode, left at the default": (with_a_mode, STM),
    "1 number more": (lambda n, t: (stm(n, t), 7.0), STM),
    "away from periapsis": (lambda a, e, t: other.transition(a, e, 0, t), "a, e, t -> stm"),
    "does not state the meaning of": (lambda p, q: stm(p, q), None),
}


@pytest.mark.parametrize("words", LEFT_OPEN)
def test_what_is_left_open_passes_only_without_it(words):
    code, signature = LEFT_OPEN[words]
    assert (exit_code(code, signature), exit_code(code, signature, strict=True)) == (0, 2)
    assert words in report(code, signature, strict=True)


@pytest.mark.parametrize(
    ("code", "signature", "options"),
    [
        (refuses_a_day, STM, {"range": "t = 0 s .. 20000 s"}),
        (with_a_mode, 'n, t, mode="exact" -> stm', {}),
        (lambda n, t: stm(n, t).astype(np.float32), STM, {"tolerance": 1e-5}),
        (lambda n, t: stm(n, abs(t)), STM, {"known_failures": ["negative-time"]}),
    ],
)
def test_what_the_user_has_stated_is_not_left_open(code, signature, options):
    assert exit_code(code, signature, strict=True, **options) == 0


def test_wrong_code_still_fails():
    assert exit_code(lambda n, t, mode=1: stm(n, -t), STM, strict=True) == 1


def test_it_is_a_flag_and_a_key_and_the_json_lists_what_it_would_refuse(cli, project):
    project("code.py", "from my_cw import right\ndef stm(n, t, mode=1):\n    return right(n, t)")
    (target,) = json.loads(cli("check", "code.py:stm", "--format", "json").out)["targets"]
    assert target["unchecked"] == ["Not probed: mode, left at the default."]
    assert cli("check", "code.py:stm", "--strict").code == 2
    project("pyproject.toml", '[tool.cwverify]\ntarget = "code.py:stm"\nstrict = true')
    assert cli("check").code == 2
