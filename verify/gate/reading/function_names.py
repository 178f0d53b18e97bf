"""What a function's name, and the names that it returns, say about its outputs."""

import re
from collections.abc import Iterable, Sequence

from cwverify.common.text import words_in
from cwverify.gate.quantities import table
from cwverify.gate.quantities.table import BLOCKS

_TRANSITION, _SYSTEM, _TARGETING = (
    {name for name, quantity in table.outputs().items() if quantity.form == form}
    for form in ("transition", "system", "targeting")
)
_BURNS = {"dv1", "dv2"}
# The beginnings of words that state what comes back. A word with a space after it is whole.
_STATED = (
    (
        "stm ,transition,phi ,propagat,discret,zoh ,c2d,expm ,step,advance,predict,coast",
        _TRANSITION,
    ),
    ("evolve,flow ,next ,trajector,simulat,solution,analytic,closed ,apply ,after ", _TRANSITION),
    ("rk ,runge,euler ,integrate ", _TRANSITION),
    ("deriv,rhs ,ode ,eom ,eoms ,dot ,xdot,dxdt,accel,jacobian,continuous,rates ", _SYSTEM),
    ("dv ,dvs ,deltav,burn,impuls", _BURNS),
    ("velocity ,v0 ", {"v0", "v", *BLOCKS}),
)
# Those that only tell apart outputs which would otherwise be a guess.
_HINTED = (
    ("dynamic,equation,system,plant,model ,matrices ,a ", _SYSTEM),
    ("target,rendezvous,transfer,intercept,maneuver,manoeuvre,departure,lambert", _TARGETING),
    ("position,pos ,rho ,state,drift,motion ,r ,dr ", _TRANSITION),
)


def stated_outputs(name: str) -> set[str]:
    """The outputs that a function of this name may have. It is empty if the name does not say."""
    words = _words([name])
    if block := next((word for word in words if word in BLOCKS), None):
        return {block, "state", "r", "v"}
    return _outputs(words, _STATED)


def hinted_outputs(name: str, returned: Sequence[str]) -> set[str]:
    """Those that are likely, going by the variables that are returned, or else by the name."""
    by_variables = _outputs(_words(returned), (*_STATED, *_HINTED))
    if [variable[:1] for variable in returned] == ["r", "v"]:
        by_variables |= {"r", "v"}
    stated, likely = stated_outputs(name), _outputs(_words([name]), _HINTED)
    return (stated | (likely & _TARGETING) if stated else by_variables) or likely


def stated_order(name: str, doc: str) -> int:
    """The order of the integrator that its name or its docstring's first line claims, or 1."""
    plain = "".join(words_in(f"{name} {doc.partition(chr(10))[0]}")).replace("rungekutta", "rk")
    plain = "" if "euler" in plain else re.sub("(fourth|4th)order", "rk4", plain)
    named = {"rk4": 4, "rk3": 3} | dict.fromkeys(
        ("rk2", "heun", "midpoint", "ralston", "tustin"), 2
    )
    return next((order for word, order in named.items() if word in plain), 1)


def _words(names: Iterable[str]) -> list[str]:
    """Also each pair that is joined, as for delta_v and v_0."""
    words = [word for name in names for word in words_in(name)]
    return words + [first + second for first, second in zip(words, words[1:], strict=False)]  # noqa: RUF007


def _outputs(words: list[str], table: Iterable[tuple[str, set[str]]]) -> set[str]:
    found: set[str] = set()
    for stems, outputs in table:
        if any(f"{word} ".startswith(tuple(stems.split(","))) for word in words):
            found |= outputs
    return found
