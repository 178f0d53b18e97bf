"""The manual's Python, case files and commands all run."""

import re
import shlex
import shutil

import pytest
import yaml

import cwverify
from support.texts import EXAMPLES, ROOT
from support.tools import require

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    return [
        pytest.param(text, id=f"{page.name}-{number}")
        for page in PAGES
        for number, text in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
        )
    ]


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", blocks("python"))
def test_python(code):
    exec(code, {})  # the examples hold their own assertions


@pytest.mark.parametrize(
    "text", [b for b in blocks("toml") if re.search("^kind", b.values[0], re.M)]
)
def test_case_files(cli, write_case, text):
    assert cli("run", write_case(text)).code == 0


@pytest.mark.parametrize("session", blocks("console"))
def test_commands(cli, session):
    """Lines below a command are part of its output. It passes unless marked `# exit code N`."""
    if ".m\n" in session:
        require("octave-cli")
    for command, shown in re.findall(r"^\$ cwverify (.*)\n((?:(?!\$ ).*\n)*)", session, re.M):
        outcome, code = cli(*shlex.split(command, comments=True)), re.search(r"code (\d)$", command)
        assert outcome.code == (int(code[1]) if code else 0), outcome.err
        assert shown.strip() in outcome.out + outcome.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_code_block_is_closed(page):
    languages = re.findall(r"^```(\w*)", page.read_text("utf-8"), re.M)
    assert [bool(name) for name in languages] == [True, False] * (len(languages) // 2)


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    for path in (path for path in (ROOT / "docs").iterdir() if path.is_file()):
        assert f"(docs/{path.name})" in readme


def test_ci_runs_the_readmes_test_command():
    command = (ROOT / ".ci/run").read_text().splitlines()[-2]
    assert f"\n{command}\n" in (ROOT / "README.md").read_text("utf-8")


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == cwverify.__version__


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: cwverify\.(\w+)$", (ROOT / "docs/api.md").read_text(), re.M)
    assert set(listed) == {*cwverify.__all__, "frames", "models", "truth", "cases"}
