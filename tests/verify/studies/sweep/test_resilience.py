"""Studies that are killed, and studies on a real local Dask cluster that loses a worker."""

import os
import subprocess
import sys
import time

import pytest
from distributed import LocalCluster

import cwverify
from cwverify import InputError
from cwverify.studies.sweep import checkpoint, tasks, workers

STUDY = """
tolerance = "0.1 m"
[grid]
altitude = "500 km"
duration = "0.2 orbit"
separation = ["100 m", "1 km", "300 km"]
model = ["cw", "yamanaka-ankersen"]
[monte_carlo]
samples = 70000
transfer_time = "0.4 orbit"
"""
TASKS = 12


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    file = tmp_path_factory.mktemp("study") / "s.toml"
    file.write_text(STUDY)
    return file


@pytest.fixture(scope="module")
def expected(path):
    result = cwverify.study(path, jobs=1, checkpoints=path.parent)
    assert result.row("s", "undefined_flights").value > 0
    return result.rows


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        yield local


def after_task(monkeypatch, number, act):
    add = checkpoint.Progress.add

    def add_and_act(self, answer):
        add(self, answer)
        if self.tasks == number:
            act()

    monkeypatch.setattr(checkpoint.Progress, "add", add_and_act)


def test_a_cluster_gives_the_same_digits(cluster, path, expected):
    assert cwverify.study(path, scheduler=cluster.scheduler_address).rows == expected


def test_a_grid_on_a_cluster_gives_the_same_digits(cluster, cli, write_case):
    grid = STUDY.split("[monte_carlo]")[0] + 'truth = ["kepler", "j2"]\nfamily = ["any", "hold"]'
    command = "study", write_case(grid), "--format", "csv"
    there = cli(*command, "--scheduler", cluster.scheduler_address)
    assert (there.code, there.out) == (0, cli(*command).out)


def test_a_worker_killed_midway_changes_nothing(cluster, path, expected, monkeypatch):
    victim = next(iter(cluster.workers.values())).process.process._process
    after_task(monkeypatch, 3, victim.kill)
    assert cwverify.study(path, scheduler=cluster.scheduler_address).rows == expected
    assert victim.exitcode not in (None, 0)


def test_workers_with_another_version_are_refused(cluster, path, monkeypatch):
    here = os.getpid()

    def version(package):
        return "1" if os.getpid() == here else "2"

    monkeypatch.setattr(workers, "version", version)
    with pytest.raises(InputError, match="cwverify is 2; here it is 1"):
        cwverify.study(path, scheduler=cluster.scheduler_address)


def test_an_address_that_makes_no_sense_is_named(path):
    with pytest.raises(InputError, match='No Dask scheduler answers at "nonsense://"'):
        cwverify.study(path, scheduler="nonsense://")


def test_a_killed_study_resumes_and_gives_the_same_table(path, expected, tmp_path, monkeypatch):
    # The child saves after every task, and stalls within its second point until it is killed.
    code = f"""
import time, cwverify
from cwverify.studies.sweep import checkpoint
from cwverify.studies.sweep.checkpoint import Progress
checkpoint._LEAST_INTERVAL, checkpoint._SAVING_SHARE, add = 0, 1e9, Progress.add
Progress.add = lambda self, found: time.sleep(99) if self.tasks == 3 else add(self, found)
cwverify.study({str(path)!r}, checkpoints={str(tmp_path)!r})
"""
    with subprocess.Popen([sys.executable, "-c", code]) as child:
        while not any('"tasks": 3' in file.read_text() for file in tmp_path.glob("*.json")):
            assert child.poll() is None
            time.sleep(0.05)
        child.kill()
    flown, run = [], tasks.Draw.run
    monkeypatch.setattr(tasks.Draw, "run", lambda task: flown.append(task) or run(task))
    assert cwverify.study(path, checkpoints=tmp_path).rows == expected
    assert len(flown) == TASKS - 3
    assert not list(tmp_path.glob("*.json"))


@pytest.fixture
def interrupted(write_case, tmp_path, monkeypatch):
    """A small study, and the checkpoint that Ctrl-C left."""
    file = write_case(STUDY.replace("70000", "10"))

    def interrupt():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "_LEAST_INTERVAL", 0)
        after_task(patch, 3, interrupt)
        with pytest.raises(KeyboardInterrupt):
            cwverify.study(file)
    (saved,) = tmp_path.glob("cache/cwverify/studies/*.json")
    return file, saved


def test_only_the_same_study_resumes(interrupted, write_case, caplog):
    file, _ = interrupted
    cwverify.study(write_case(file.read_text() + "seed = 3", "other.toml"))
    assert "Resuming" not in caplog.text
    cwverify.study(file)
    assert "Resuming" in caplog.text


def test_fresh_ignores_the_checkpoint(interrupted, caplog):
    assert cwverify.study(interrupted[0], fresh=True).passed
    assert "Resuming" not in caplog.text


def test_a_damaged_checkpoint_costs_only_time(interrupted, caplog):
    file, saved = interrupted
    saved.write_text(saved.read_text()[:99])
    assert cwverify.study(file).rows == cwverify.study(file).rows
    assert "starts again" in caplog.text


def test_a_folder_that_cannot_be_written_costs_only_the_checkpoint(write_case, monkeypatch, caplog):
    monkeypatch.setattr(checkpoint, "_LEAST_INTERVAL", 0)
    file = write_case(STUDY.replace("70000", "10"))
    assert cwverify.study(file, checkpoints=file).passed
    assert caplog.text.count("cannot be resumed") == 1
