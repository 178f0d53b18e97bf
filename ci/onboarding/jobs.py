"""The CI job for a project, from the templates."""

import json
import os
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from cwverify.common import git
from cwverify.common.errors import InputError, suggest
from cwverify.common.unused import unused
from cwverify.usercode.targets import JAVASCRIPT, split_target

# The one place for this project's own address, as git+URL@TAG, once it has one.
ADDRESS = ""

_TEMPLATES = Path(__file__).parents[1] / "templates"
_HOSTS = ("github", "gitlab", "none")
_SOURCE, _FOLDER, _INSTALL = 'CWVERIFY_SOURCE: ""', 'CWVERIFY_FOLDER: "."', "pip install ."


class JobFile(NamedTuple):
    """`name` starts from the top of the repository, and `advice` is what is left to do."""

    path: Path
    name: str
    text: str
    advice: list[str]


def job_file(host: str, source: str, home: Path, targets: Sequence[str]) -> JobFile | None:
    """For the project in `home`. With no `host`, it is GitLab only where that is in use."""
    root = next((one for one in (home, *home.parents) if (one / ".git").exists()), home)
    has_gitlab = (root / ".gitlab-ci.yml").exists()
    host = host or ("gitlab" if has_gitlab or "gitlab" in git.answer("remote", "-v") else "github")
    if host not in _HOSTS:
        raise InputError(f'There is no job for "{host}". {suggest(host, _HOSTS)}')
    if host == "none":
        unused("--source", because="--ci none writes no job")
        return None
    name, advice = ".github/workflows/cwverify.yml" if host == "github" else ".gitlab-ci.yml", []
    if host == "gitlab" and has_gitlab and b"cwverify" not in (root / name).read_bytes():
        name = ".gitlab/cwverify.yml"
        advice.append(f"Add it to .gitlab-ci.yml with: include: {{local: {name}}}")
    if not (source := source or ADDRESS or _installed_from()):
        advice.append("In it, set CWVERIFY_SOURCE to cwverify's repository, as git+URL@TAG.")
    text = (_TEMPLATES / f"{host}.yml").read_text("utf-8").partition("\n")[2]
    needs = [_installing(home), *_programs(host, targets)]
    folder = Path(os.path.relpath(home, root)).as_posix()
    for line, value in ((_SOURCE, source.partition("#")[0]), (_FOLDER, folder)):
        text = text.replace(line, f"{line.partition(' ')[0]} {json.dumps(value)}")
    return JobFile(root / name, name, text.replace(_INSTALL, " && ".join(needs)), advice)


def _installing(home: Path) -> str:
    """What the project's own code is likely to need."""
    if (home / "requirements.txt").exists():
        return "pip install -r requirements.txt"
    settings = home / "pyproject.toml"
    is_package = settings.exists() and b"[project]" in settings.read_bytes()
    return _INSTALL if is_package or (home / "setup.py").exists() else "pip install numpy scipy"


def _programs(host: str, targets: Sequence[str]) -> list[str]:
    """GitHub's machines have node, and its jobs do not run as root."""
    files = [split_target(target)[0] for target in targets]
    sudo = "sudo " if host == "github" else ""
    packages = ["octave"] if any(file.endswith(".m") for file in files) else []
    if host != "github" and any(file.endswith(JAVASCRIPT) for file in files):
        packages.append("nodejs")
    install = f"{sudo}apt-get install -y --no-install-recommends {' '.join(packages)}"
    return [f"{sudo}apt-get update", install] if packages else []


def _installed_from() -> str:
    """The repository and the commit that pip recorded, if a CI machine could reach them."""
    for name in ("cwverify-gate", "cwverify"):
        try:
            record = json.loads(distribution(name).read_text("direct_url.json") or "{}")
        except PackageNotFoundError:
            continue
        address = urlsplit(record.get("url", ""))
        if "vcs_info" in record and address.hostname and not address.password:
            return f"git+{record['url']}@{record['vcs_info']['commit_id']}"
    return ""
