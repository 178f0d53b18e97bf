"""Time a target or the suite, and give the timings as a result."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from cwverify.ci.timing import subjects
from cwverify.ci.timing.checkout import versions
from cwverify.ci.timing.rounds import Sampler, alternate, ratios, summary
from cwverify.ci.timing.stopwatch import ONE_THREAD, TARGET, YARDSTICK
from cwverify.ci.timing.subjects import Started, Subject
from cwverify.common.errors import CwverifyError, InputError, suggest
from cwverify.common.installation import require_extra
from cwverify.common.progress import tracked
from cwverify.gate.project.config import Job, name_of
from cwverify.regression.timings import read_any, timing_row, yardstick_name
from cwverify.results import Result, Row
from cwverify.results.gate import IMPLEMENTATION
from cwverify.results.provenance import environment
from cwverify.results.timing import RELATIVE_TIME, SLOWDOWN, TIME, TimingResult

# A process keeps its own luck with memory layout, so each sitting starts new ones.
_FEWEST_SITTINGS, _MOST_SITTINGS = 3, 9


@dataclass(frozen=True)
class Against:
    """The commit to compare with, and the ratio of times above which the present code fails."""

    reference: str
    limit: float


@dataclass
class _Timings:
    """Of one job. Each of `relative` and `slowdowns` is the median of one sitting."""

    seconds: list[float] = field(default_factory=list)
    relative: list[float] = field(default_factory=list)
    slowdowns: list[float] = field(default_factory=list)

    def is_settled(self, limit: float) -> bool:
        """Whether enough sittings were held, and they agree on the verdict."""
        verdicts = {slowdown > limit for slowdown in self.slowdowns}
        return len(self.relative) >= _FEWEST_SITTINGS and len(verdicts) < 2


def time_target(job: Job, against: Against | None = None) -> Result:
    """Time a user's code. Whether it is right is for the gate to say."""
    name = name_of(job.options)
    with _blaming(name):
        calls = subjects.calls_for(job)
        if against is None:
            return _measure({TARGET: (IMPLEMENTATION, name)}, subjects.target(job, calls))
        file = job.folder / job.options.target.rpartition(":")[0]
        with versions(file.parent if file.is_file() else job.folder, against.reference) as both:
            new = subjects.target(job, calls, both[1])
            with _blaming(f"at {against.reference}"):
                old = subjects.target(job, calls, both[0])
            return _measure({TARGET: (IMPLEMENTATION, name)}, new, (old, against, both[0].commit))


def time_suite(only: Sequence[str] = (), against: Against | None = None) -> Result:
    """Time cwverify's own workloads, or `only` these."""
    from cwverify.ci.timing.workloads import WORKLOADS

    for name in only:
        if name not in WORKLOADS:
            raise InputError(f'There is no workload "{name}". {suggest(name, WORKLOADS)}')
    names = [name for name in WORKLOADS if name in only or not only]
    with TemporaryDirectory(prefix="cwverify-") as scratch:
        if against is None:
            return _run_pytest(names, Path(scratch))
        with versions(Path(), against.reference) as (then, now):
            new = subjects.package(now.as_package(Path(scratch, "new")))
            old = subjects.package(then.as_package(Path(scratch, "old")))
            jobs = {name: (name, "cwverify") for name in names}
            return _measure(jobs, new, (old, against, then.commit))


def _run_pytest(names: Sequence[str], scratch: Path) -> Result:
    require_extra("bench", "The suite", "pytest_benchmark")
    report, settings = scratch / "benchmarks.json", scratch / "pytest.ini"
    settings.touch()  # the working folder's own settings are for other tests
    tests = [f"{Path(__file__).with_name('suite.py')}::test_speed[{name}]" for name in names]
    command = [sys.executable, "-P", "-m", "pytest", *tests, "-q", "--tb=line", "-c", str(settings)]
    command += ["--noconftest", "--import-mode=importlib", "-p", "no:cacheprovider"]
    command += [f"--benchmark-json={report}", f"--benchmark-storage={scratch}"]
    # A calling pytest's variables would add its options, or switch the timing off under xdist.
    quiet = {key: text for key, text in os.environ.items() if not key.startswith("PYTEST_")}
    quiet |= ONE_THREAD
    done = subprocess.run(command, env=quiet, capture_output=True, text=True, errors="replace")
    if done.returncode:
        print(done.stdout, done.stderr, sep="", end="", file=sys.stderr)
        raise CwverifyError("The suite could not be timed. pytest's report is above.")
    found = read_any(report)
    return TimingResult(found.rows, {**found.provenance, **environment(["numpy"])})


def _measure(
    jobs: dict[str, tuple[str, str]],
    new: Subject,
    earlier: tuple[Subject, Against, str] | None = None,
) -> Result:
    """`jobs` gives each job's case and model. `earlier` ends with its commit."""
    timings = {name: _Timings() for name in jobs}
    limit, blame = (earlier[1].limit, f"at {earlier[1].reference}") if earlier else (0.0, "")
    for _ in tracked(range(_MOST_SITTINGS), "Timing", _MOST_SITTINGS):
        if not (waiting := [name for name, one in timings.items() if not one.is_settled(limit)]):
            break
        with ExitStack() as stack:
            now = stack.enter_context(new.start())
            with _blaming(blame):
                then = stack.enter_context(earlier[0].start()) if earlier else None
            for name in waiting:
                _sit(timings[name], name, now, then, blame)
    rows = tuple(row for name in jobs for row in _rows(*jobs[name], timings[name], limit))
    provenance = environment(["numpy"]) | ({"against": earlier[2]} if earlier else {})
    hashes = {case: yardstick_name(now.python) for case, _ in jobs.values()}
    return TimingResult(rows, provenance | {"case_hashes": hashes})


def _sit(timings: _Timings, name: str, now: Started, then: Started | None, blame: str) -> None:
    samplers = [Sampler(now.watch, YARDSTICK), Sampler(now.watch, name)]
    if then:
        with _blaming(blame if name == TARGET else f"{name} {blame}"):
            # Both sides get the same work between their timings, and so the same state of cache.
            samplers += [Sampler(then.watch, name), Sampler(then.watch, YARDSTICK)]
    yardstick, present, *others = alternate(samplers)
    timings.seconds += present
    timings.relative.append(median(ratios(present, yardstick)))
    if then:
        timings.slowdowns.append(median(ratios(present, others[0])))


def _rows(case: str, model: str, timings: _Timings, limit: float) -> Iterator[Row]:
    yield timing_row(case, model, TIME, *summary(timings.seconds))
    yield timing_row(case, model, RELATIVE_TIME, *summary(timings.relative))
    if timings.slowdowns:
        slowdown, noise = summary(timings.slowdowns)
        note = "" if timings.is_settled(limit) else "The sittings fell on both sides of the limit."
        row = timing_row(case, model, SLOWDOWN, slowdown, noise)
        yield replace(row, passed=slowdown <= limit, limit=limit, note=note)


@contextmanager
def _blaming(subject: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
