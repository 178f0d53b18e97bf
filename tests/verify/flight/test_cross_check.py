import numpy as np
import pytest

import cwverify
from cwverify.truth.two_body.poliastro import Poliastro
from support.texts import EXAMPLES

OFFSET = np.array([0, 0, 0.01, 0, 0, 0])
GRID = {"altitude": "500 km", "duration": "1 orbit", "separation": "100 m", "family": "hold"}
LIMITS = {"orbit": "geo", "tolerance": "1 m", "duration": "1 orbit", "family": "hold"}
COMMANDS = {
    "run": lambda: cwverify.run(EXAMPLES / "drift.toml"),
    "budget": lambda: cwverify.budget(EXAMPLES / "drift.toml", truth="kepler"),
    "study": lambda: cwverify.study({"grid": GRID}),
    "limits": lambda: cwverify.study({"limits": LIMITS | {"truth": "kepler"}}),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_witness_that_is_a_centimetre_off_fails_every_command(command, monkeypatch):
    assert COMMANDS[command]().passed
    propagate = Poliastro.propagate
    monkeypatch.setattr(Poliastro, "propagate", lambda *a: propagate(*a) + OFFSET)
    (failed,) = (row for row in COMMANDS[command]().checks if not row.passed)
    assert (failed.metric, failed.value) == ("truth_disagreement", pytest.approx(0.01, rel=1e-2))
