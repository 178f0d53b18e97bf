"""The command that writes the manual's computed parts."""

import shutil
from pathlib import Path

import cwverify
from support.texts import EXAMPLES
from tools import manual


def test_it_replaces_stale_output_and_keeps_the_prose(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        manual, "run", lambda *_, **__: cwverify.run("castello-b", "castello-e", cross_check=False)
    )
    monkeypatch.setattr(manual, "FIGURES", {"headline": manual.FIGURES["headline"]})
    shutil.copytree(EXAMPLES, "examples")
    Path("docs/sources").mkdir(parents=True)
    Path("docs/sources/a.md").write_text("<!-- values: castello-b -->\nstale\n<!-- end -->\n")
    Path("README.md").write_text("Before\n<!-- summary -->\n```text\n```\nAfter\n```sh\n```\n")
    manual.main()

    readme = Path("README.md").read_text("utf-8")
    assert readme.startswith("Before\n<!-- summary -->\n```text\n  Case ")
    assert readme.endswith("stored values.\n```\nAfter\n```sh\n```\n")
    assert "546.9 m" in readme
    assert "reproduced" in Path("docs/sources/a.md").read_text("utf-8")
    assert "slope 2.00" in Path("docs/figures/headline.svg").read_text("utf-8")
