import textwrap

import pytest

from support.texts import ROOT

RIGHT = f"""
import sys
sys.path.insert(0, {str(ROOT / "tests")!r})
import numpy as np
from support.candidates import PHI, stm as right

def stm(n, t):
    return right(n, t)

def wrong_sign(n, t):
    return right(n, t, PHI | {{(5, 2): [(1, "sin", 1)]}})

def forward_only(n, t):
    return right(n, abs(t))

def rough(n, t):
    return right(n, t).astype(np.float32)
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Work in a user's folder, which has `my_cw.py`. Call it to write another file there."""

    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return tmp_path / name

    monkeypatch.chdir(tmp_path)
    write("my_cw.py", RIGHT)
    return write
