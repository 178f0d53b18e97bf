"""`cwverify init`: from a project's files to its settings and its CI job.

Nothing is overwritten.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cwverify.ci.onboarding.jobs import job_file
from cwverify.ci.onboarding.proposals import proposals_for
from cwverify.ci.onboarding.settings import Settings
from cwverify.common.text import count
from cwverify.common.writing import write_whole
from cwverify.gate.project.config import find_config


def initialise(files: Sequence[str], given: Mapping[str, Any], host: str, source: str) -> list[str]:
    """Write both, and return what to tell. Nothing is written unless all of it can be."""
    settings = Settings(find_config(Path.cwd()) or Path("pyproject.toml").absolute())
    proposals = proposals_for(files, given, settings.path.parent, settings.ignored)
    job = job_file(host, source, settings.path.parent, [one.target for one in proposals])
    new = [one for one in proposals if one.target not in settings.targets]
    said = [f"{one.target} is already a target." for one in proposals if one not in new]
    if new:
        settings.append(new)
        said.append(f"Added {count(len(new), 'target')} to {settings.path.name}:")
    for one in new:
        said.append(f"  {one.target}   {one.settings.get('signature', '')}".rstrip())
        said += [f"    To confirm: {question}" for question, _ in one.questions]
    if job and job.path.exists():
        said.append(f"{job.name} exists, and was left as it is.")
    elif job:
        write_whole(job.path, job.text)
        said += [f"Wrote {job.name}.", *job.advice]
    return [*said, "Now run: cwverify check"]
