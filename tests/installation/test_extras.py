"""Without an extra, a command says how to install it."""

import sys

import pytest

from cwverify.truth.perturbed.environment import library
from support.texts import EXAMPLES


@pytest.mark.parametrize(
    ("extra", "module", "command"),
    [
        ("serve", "uvicorn", ["serve", "history.db"]),
        ("bench", "pytest_benchmark", ["bench"]),
        ("forces", "brahe", ["run", "castello-a", "--truth", "full-force"]),
        (
            "cluster",
            "distributed",
            ["study", EXAMPLES / "study.toml", "--fresh", "--scheduler", "inproc://none"],
        ),
    ],
)
def test_a_missing_extra_gives_the_command(cli, monkeypatch, tmp_path, extra, module, command):
    monkeypatch.chdir(tmp_path)
    library.cache_clear()
    monkeypatch.setitem(sys.modules, module, None)
    outcome = cli(*command)
    assert outcome.code == 2
    assert f'needs {module}. Run: pip install "cwverify[{extra}]"' in outcome.err
