"""Targets from `[tool.cwverify]` in the user's `pyproject.toml`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, NamedTuple

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import read_toml
from cwverify.common.unused import unused, used
from cwverify.gate.options import Options
from cwverify.usercode.targets import is_whole_file


class Job(NamedTuple):
    """One target's options, and the folder that its paths and commands start from.

    `others` are the rest of the project's targets, which may account for parts of a whole file.
    """

    options: Options
    folder: Path
    others: tuple["Job", ...] = ()


def find_config(folder: Path) -> Path | None:
    """The nearest `pyproject.toml`, here or above."""
    paths = (parent / "pyproject.toml" for parent in (folder, *folder.parents))
    return next((path for path in paths if path.is_file()), None)


def jobs_for(given: Mapping[str, Any], config: Path | None = None) -> list[Job]:
    """What to check: the target in `given`, or else all that are configured.

    The configuration applies to a given target only if that is the name of a configured one. So a
    loose tolerance that was meant for other code cannot pass it.
    """
    target = str(given.get("target", ""))
    unused("--config", because="its settings are only for the targets that it names")
    if given.get("exec") or (config is None and (":" in target or "." in target)):
        return [lone_job(given)]
    path = config or find_config(Path.cwd())
    overrides = {key: value for key, value in given.items() if key != "target"}
    Options.read(overrides)  # so that a bad flag is not blamed on the file
    jobs = configured_jobs(path, overrides) if path else []
    if target:
        jobs = [job for job in jobs if job.options.name == target]
        if not jobs:
            return [lone_job(given)]
    if not jobs:
        raise InputError(
            "There is nothing to check. Give a target such as my_cw.py:stm, or list targets under "
            f"[tool.cwverify] in {path or 'pyproject.toml'}."
        )
    used("--config")
    return jobs


def lone_job(given: Mapping[str, Any]) -> Job:
    """One that takes nothing from the project's settings."""
    job = Job(Options.read(given), Path())
    _require_no_idle_ignore([job])
    return job


def configured_jobs(path: Path, overrides: Mapping[str, Any]) -> list[Job]:
    """Every target in one file."""
    content = read_toml(path, exact=True)
    _require_no_stray_table(path, content)
    tools = content.get("tool", {})
    shared = tools.get("cwverify", {}) if isinstance(tools, dict) else {}
    jobs = []
    tables = _tables(path, shared)
    _require_no_lost_target(path, shared, tables)
    for label, table in tables.items():
        try:
            options = _merged(_normalised(shared, "targets"), _normalised(table), overrides)
        except InputError as error:
            raise InputError(f"{path}: [{label}] {error}") from None
        if not options.target and not options.exec:
            raise InputError(f"{path}: [{label}] names no code. Add target or exec.")
        jobs.append(Job(options, path.parent))
    for name, count in Counter(name_of(job.options) for job in jobs).items():
        if count > 1:
            raise InputError(f'{path}: two targets are called "{name}". Give each its own name.')
    _require_no_idle_ignore(jobs)
    return [job._replace(others=tuple(one for one in jobs if one is not job)) for job in jobs]


def _merged(shared: Mapping[str, Any], own: Mapping[str, Any], flags: Mapping[str, Any]) -> Options:
    """A later key replaces an earlier one, but what they ignore adds up."""
    options, ignored = Options.read({**shared, **own, **flags}), dict[str, str]()
    for table in (one for one in (shared, own) if "ignore" in one):
        ignored |= Options.read({"ignore": table["ignore"]}).ignore
    if name := next((name for name, reason in ignored.items() if not reason), ""):
        raise InputError(
            f'ignore has no reason for {name}. Under [tool.cwverify.ignore], write "{name}" = '
            '"your reason".'
        )
    return options.changed(ignore=options.ignore | ignored)


def _require_no_idle_ignore(jobs: Sequence[Job]) -> None:
    if entries := {entry: job.folder for job in jobs for entry in job.options.ignore}:
        from cwverify.gate.project.ignoring import require_a_match

        whole = (job for job in jobs if is_whole_file(job.options.target, job.folder))
        files = [job.folder / job.options.target for job in whole]
        for entry, folder in entries.items():
            require_a_match(entry, files, folder)


def _require_no_stray_table(path: Path, content: Mapping[str, Any]) -> None:
    """A misspelt table is valid TOML, and its targets would never be checked."""
    places: list[tuple[tuple[str, ...], Any]] = [
        ((key,), table) for key, table in content.items() if isinstance(table, dict)
    ]
    places += [
        ((*at, key), {})
        for at, table in places
        if at[0].lower().startswith("tool")
        for key in table
    ]
    for place, _ in places:
        if (
            place != ("tool", "cwverify")
            and SequenceMatcher(None, place[-1].lower(), "cwverify").ratio() > 0.8
        ):
            raise InputError(
                f"{path}: [{'.'.join(place)}] would be ignored. Write [tool.cwverify]."
            )


def _require_no_lost_target(
    path: Path, shared: Any, tables: Mapping[str, Mapping[str, Any]]
) -> None:
    """A shared key that every target replaces is never read, so nothing else would notice it."""
    for key in ("target", "exec") if isinstance(shared, dict) and "targets" in shared else ():
        is_table = isinstance(shared.get(key), dict) or any(
            isinstance(one, dict) for one in _listed(shared.get(key))
        )
        if is_table or (key in shared and all(key in table for table in tables.values())):
            raise InputError(
                f"{path}: the {key} under [tool.cwverify] would never be checked. "
                "Give it a table of its own, as in [tool.cwverify.targets.NAME]."
            )


def name_of(options: Options) -> str:
    """What to call a target in the results."""
    return options.name or options.target or " ".join(options.exec)


def _tables(path: Path, shared: Any) -> dict[str, dict[str, Any]]:
    """Each target's own table, by its place in the file."""
    targets = shared.get("targets") if isinstance(shared, dict) else ""
    if targets is None:
        return {"tool.cwverify": {}} if shared else {}
    if isinstance(targets, dict) and all(isinstance(item, dict) for item in targets.values()):
        return {
            f"tool.cwverify.targets.{key}": {"name": key} | item for key, item in targets.items()
        }
    if isinstance(targets, list) and all(isinstance(item, dict) for item in targets):
        return {f"tool.cwverify.targets, number {k}": item for k, item in enumerate(targets, 1)}
    raise InputError(f"{path}: the targets are not tables. Write [tool.cwverify.targets.NAME].")


def _normalised(table: Mapping[str, Any], without: str = "") -> dict[str, Any]:
    return {k.lower().replace("-", "_"): value for k, value in table.items() if k != without}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
