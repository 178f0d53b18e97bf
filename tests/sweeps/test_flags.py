"""Every flag is added to each way of using its command. Something that a user sees must change."""

import shlex
import shutil
from pathlib import Path

import pytest

from cwverify.ci.timing import runner
from cwverify.regression.timings import timing_row
from cwverify.results.timing import RELATIVE_TIME, TIME, TimingResult
from support.ephemerides import CHIEF, DEPUTY, TIMES, oem, rows, table
from support.flags import SAMPLES, flags_of
from support.texts import EXAMPLES

STM = '--signature "n, t -> stm"'
LIMIT = "limit --tolerance 1m --duration 0.2orbit --family hold --truth kepler"
LOG = "log.csv --relative --altitude 500km --inclination 51.6deg --axes lvlh"
# Each use, and the flags that are heeded there and yet change nothing that is printed: they hide a
# progress bar, keep progress, confirm a name, or state what a right answer does not depend on.
USES = {
    "run drift.toml": "",
    "run drift.toml --format csv": "--quiet",
    f"{LIMIT} --altitude 500km": "",
    f"{LIMIT} --orbit iss": "",
    "budget drift.toml --truth kepler": "",
    "study grid.toml --jobs 1": "--checkpoints --fresh",
    "study limits.toml": "",
    "study grid.toml --show": "",
    "compare chief.oem deputy.oem --model cw --duration 10min": "--chief-name --deputy-name",
    "compare dated.csv deputy.oem --model cw --duration 10min": "--deputy-name",
    f"compare {LOG} --model cw --duration 10min": "--raan",
    "cases": "",
    "cases castello-b": "",
    "cases --from chief.oem deputy.oem": "--chief-name --deputy-name",
    "models": "",
    "diff run.json run.json": "--quiet",
    "diff run.json run.json --format json": "",
    "history runs.db": "",
    "history runs.db --only error": "",
    "history runs.db --import run.json": "",
    "bench": "",
    f"bench my_cw.py:stm {STM}": "",
    f"probes {STM}": "",
    "probes stm --config settings.toml": "",
    f"driver c {STM}": "",
    f"check my_cw.py:stm {STM} --suite 1": "--mu --body-radius --length-unit --tolerance --strict",
    "init my_cw.py:stm --ci none": "",
}
GRID = '[grid]\naltitude = "400 km"\nseparation = "1 km"\nduration = "1 orbit"\nfamily = "hold"'
LIMITS = '[limits]\norbit = "geo"\ntolerance = "1 m"\nduration = "1 h"\nfamily = "hold"'


@pytest.fixture(autouse=True)
def _files(cli, project, monkeypatch):
    for path in (EXAMPLES / "drift.toml", EXAMPLES / "ephemerides/log.csv"):
        shutil.copy(path, ".")
    project("grid.toml", GRID)
    project("limits.toml", f'{LIMITS}\ntruth = "kepler"')
    project("chief.oem", oem(CHIEF, TIMES[:20]))
    project("deputy.oem", oem(DEPUTY, TIMES[:20]))
    project("dated.csv", "REF_FRAME = GCRF\n" + table(rows(CHIEF, TIMES[:20])))
    project(
        "settings.toml",
        '[tool.cwverify.targets.stm]\ntarget = "my_cw.py:stm"\nsignature = "n, t -> stm"',
    )
    for version in "01":
        run = cli("run", "drift.toml", "--format=json", "--record=runs.db", "--version", version)
    project("run.json", run.out)
    # What is slow is cut short, and still leaves a trace.
    monkeypatch.setattr("cwverify.cases.names", lambda **_: ["castello-b"])
    monkeypatch.setattr("cwverify.reports.folder.publish", lambda _, folder: folder.mkdir())
    monkeypatch.setattr(runner, "_measure", lambda _, subject: untimed(subject))
    monkeypatch.setattr(runner, "_run_pytest", lambda names, _: untimed(names))


def untimed(subject):
    """No two timings agree, so it shows what would have been timed."""
    print(subject)
    return TimingResult(tuple(timing_row("a", "b", one, 1.0, 0.1) for one in (TIME, RELATIVE_TIME)))


def seen(cli, words):
    """The exit code, the text and the files. The folder is then put back as it was."""
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    outcome, written = cli(*words), {}
    for path in {*Path().iterdir()} - {*before, Path("__pycache__")}:
        written[path] = path.is_file() and path.read_bytes()
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    for path, content in before.items():
        path.write_bytes(content)
    return outcome, written


@pytest.mark.parametrize("use", USES)
def test_no_flag_is_ignored_in_silence(cli, use):
    words = shlex.split(use)
    plain = seen(cli, words)
    assert plain[0].code != 2, plain[0].err
    assert "had no effect" not in plain[0].out + plain[0].err
    assert seen(cli, words) == plain
    added = [flag for flag in flags_of(words[0]) if flag not in words]
    silent = [flag for flag in added if seen(cli, [*words, *SAMPLES[flag]]) == plain]
    assert set(silent) == set(USES[use].split())
