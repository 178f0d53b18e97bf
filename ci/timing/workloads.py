"""The work that the suite times. Each function sets one job up, and returns it.

They use only public names, because `--against` runs this file on other versions too.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import cwverify
from cwverify import models, truth
from cwverify.frames import Orbit

_ORBIT = Orbit(semi_major_axis=6878140.0)
_STATES = np.random.default_rng(0).normal(size=(1000, 6)) * np.repeat([1e3, 1.0], 3)
_TIMES = np.linspace(0.0, 2 * _ORBIT.period, 100)


def _propagation() -> Callable[[], object]:
    return _flying(models.get("cw"))


def _targeting() -> Callable[[], object]:
    return partial(models.two_impulse, _ORBIT, _STATES[0], 0.3 * _ORBIT.period)


def _truth() -> Callable[[], object]:
    return _flying(truth.get("kepler"))


def _gate() -> Callable[[], object]:
    cw: Any = models.get("cw")

    def stm(n: float, t: float) -> object:
        return cw.transition(Orbit(semi_major_axis=1.0, mu=n * n), t)

    return _passing(partial(cwverify.check, stm, "n, t -> stm"))


def _main_job() -> Callable[[], object]:
    return _passing(cwverify.run)


def _flying(propagator: Any) -> Callable[[], object]:
    out = np.empty((len(_STATES), len(_TIMES), 6))
    return partial(propagator.propagate, _ORBIT, _STATES, _TIMES, out=out)


def _passing(job: Callable[[], Any]) -> Callable[[], object]:
    def run() -> None:
        if not job().passed:
            raise RuntimeError("it fails its checks, so its time means nothing")

    return run


WORKLOADS = {
    "propagation": _propagation,
    "targeting": _targeting,
    "truth": _truth,
    "gate": _gate,
    "main-job": _main_job,
}
