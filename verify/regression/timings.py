"""Timings as result rows, and pytest-benchmark's JSON as a result."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import parse_json, read_bytes
from cwverify.regression.stored import as_stored, describe, from_document, results_file
from cwverify.results import Result, Row
from cwverify.results.metrics import Metric
from cwverify.results.rows import CLOCK
from cwverify.results.timing import RELATIVE_TIME, TIME

# The keys of `extra_info` under which cwverify's own suite names a workload and its ratio.
WORKLOAD, RATIO, RATIO_NOISE = "cwverify_workload", "cwverify_ratio", "cwverify_ratio_noise"


class _Finite(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Stats(_Finite):
    median: float = Field(ge=0)
    iqr: float = Field(0.0, ge=0)


class _Extra(_Finite):
    workload: str = Field("", alias=WORKLOAD)
    ratio: float | None = Field(None, alias=RATIO)
    ratio_noise: float | None = Field(None, alias=RATIO_NOISE)


class _Benchmark(_Finite):
    name: str
    fullname: str = ""
    stats: _Stats
    extra_info: _Extra = Field(default_factory=lambda: _Extra.model_validate({}))


class _Report(_Finite):
    benchmarks: list[_Benchmark] = Field(min_length=1)
    machine_info: dict[str, Any] = Field(default_factory=dict)
    commit_info: dict[str, Any] = Field(default_factory=dict)


def timing_row(
    case: str, model: str, metric: Metric, value: float | None, noise: float | None = None
) -> Row:
    """A time in seconds, or a ratio of times."""
    return Row.of((case, model, CLOCK), metric, value, noise=noise)


def yardstick_name(python: str) -> str:
    """The yardstick is Python code, so ratios to it compare only within one minor version."""
    return f"yardstick 1, Python {'.'.join(python.split('.')[:2])}"


def read_any(path: Path) -> Result:
    """A results file, or the JSON of pytest-benchmark."""
    file = results_file(path)
    return parse_any(read_bytes(file), str(file))


def parse_any(content: bytes, label: str) -> Result:
    """The same, from a file's content. A benchmark's parameters may be infinite."""
    try:
        document = parse_json(content, label)
    except InputError:
        if not _is_benchmark(document := parse_json(content, label, finite=False)):
            raise
    if not _is_benchmark(document):
        return from_document(document, label)
    try:
        report = _Report.model_validate(document)
    except ValidationError as error:
        remedy = "Write it again with pytest --benchmark-json."
        raise InputError(f"{label}: {describe(error)} {remedy}") from None
    rows = [row for benchmark in report.benchmarks for row in _rows(benchmark)]
    # Seconds from another kind of machine are another measurement, not a change of speed.
    python = yardstick_name(str(report.machine_info.get("python_version", "")))
    ratios = {row.case for row in rows if row.metric == RELATIVE_TIME.name}
    machine = _machine(report.machine_info)
    commit = report.commit_info.get("id")
    provenance = {
        "git_commit": commit if isinstance(commit, str) and _is_hexadecimal(commit) else None,
        "machine": machine,
        "case_hashes": {row.case: python if row.case in ratios else machine for row in rows},
    }
    return as_stored(Result(tuple(rows), provenance), label)


def _is_benchmark(document: Any) -> bool:
    return isinstance(document, dict) and "benchmarks" in document and "schema" not in document


def _rows(benchmark: _Benchmark) -> list[Row]:
    extra, stats = benchmark.extra_info, benchmark.stats
    case = extra.workload or benchmark.fullname or benchmark.name
    model = "cwverify" if extra.workload else "pytest"
    rows = [timing_row(case, model, TIME, stats.median, stats.iqr / 2)]
    if extra.ratio is not None:
        rows.append(timing_row(case, model, RELATIVE_TIME, extra.ratio, extra.ratio_noise))
    return rows


def _machine(info: dict[str, Any]) -> str:
    """Not the host's name, which CI changes with every job."""
    cpu = info.get("cpu")
    brand = cpu.get("brand_raw") or cpu.get("brand") if isinstance(cpu, dict) else None
    return ", ".join(str(part) for part in (brand, info.get("system"), info.get("machine")) if part)


def _is_hexadecimal(text: str) -> bool:
    """pytest-benchmark writes words such as "unversioned" where there is no commit."""
    return bool(text) and not text.strip("0123456789abcdef")
