"""The action, the template and the job that `init` writes all pass actionlint."""

import shutil
import subprocess

from support.texts import ROOT
from support.tools import require

USING_THE_ACTION = """
on: push
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: ./ci
        with: {target: cw.py, python: python3}
"""


def test_actionlint_finds_nothing(cli, project):
    subprocess.run([require("git"), "init", "--quiet"], check=True)
    assert cli("init", "my_cw.py:stm", "--ci", "github").code == 0
    project("ci/action.yml", (ROOT / "ci/action.yml").read_text())
    folder = project(".github/workflows/action.yml", USING_THE_ACTION).parent
    shutil.copy(ROOT / "ci/templates/github.yml", folder)
    linted = subprocess.run([require("actionlint")], capture_output=True, text=True, check=False)
    assert (linted.returncode, linted.stdout) == (0, "")
