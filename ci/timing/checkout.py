"""Another version of a repository, in a folder of its own. The repository is not changed."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from cwverify.common.errors import InputError
from cwverify.common.git import git
from cwverify.common.inputs.files import read_toml


@dataclass(frozen=True)
class Checkout:
    """`tree` holds the files that the repository in `home` had at `commit`."""

    home: Path
    tree: Path
    commit: str

    def twin(self, path: Path) -> Path:
        """The same place in this version. One outside the repository stays as it is."""
        path = path.resolve()
        return self.tree / path.relative_to(self.home) if path.is_relative_to(self.home) else path

    def file(self, path: Path) -> Path:
        """A file in this version."""
        twin = self.twin(path)
        if not (twin.is_relative_to(self.tree) and twin.is_file()):
            raise InputError(
                f"{path} is not in that version. Only what git tracks can be compared."
            )
        return twin

    def command(self, words: Sequence[str], folder: Path) -> list[str]:
        """A command on this version's files. It must name one, or both sides would run the same."""
        files = {word: folder / word for word in words if os.path.isfile(folder / word)}  # noqa: PTH113 (never raises)
        own = {
            word: str(self.file(path))
            for word, path in files.items()
            if path.resolve().is_relative_to(self.home)
        }
        if not own:
            raise InputError(
                "the command names no file of the repository. Give a script that is under git, "
                "and that builds the program if need be."
            )
        return [own.get(word, word) for word in words]

    def as_package(self, parent: Path) -> Path:
        """Lay cwverify's own folders out as they are installed, and return `parent`."""
        file = self.tree / "pyproject.toml"
        content = read_toml(file, exact=True) if file.is_file() else {}
        folders = content.get("tool", {}).get("setuptools", {}).get("package-dir", {})
        if "cwverify" not in folders:
            raise InputError(
                "With no TARGET, --against times cwverify itself, and this is not its repository. "
                "Give a target such as my_cw.py:stm."
            )
        for name, folder in sorted(folders.items()):
            caches = shutil.ignore_patterns("__pycache__")
            shutil.copytree(self.tree / folder, parent.joinpath(*name.split(".")), ignore=caches)
        return parent


@contextmanager
def versions(folder: Path, reference: str) -> Iterator[tuple[Checkout, Checkout]]:
    """The repository around `folder`: at `reference`, and as it stands."""
    try:
        home = Path(git("rev-parse", "--show-toplevel", folder=folder)).resolve()
        name = f"{reference}^{{commit}}"
        commit = git("rev-parse", "--verify", "--end-of-options", name, folder=home)
    except InputError as error:
        raise InputError(
            f'--against "{reference}" is no commit here ({error}). Name a commit, branch or tag '
            "of the code's repository; a shallow clone must fetch it first."
        ) from None
    with TemporaryDirectory(prefix="cwverify-") as scratch:
        tree, index = Path(scratch).resolve() / home.name, str(Path(scratch) / ".index")
        git("read-tree", commit, folder=home, GIT_INDEX_FILE=index)
        git("checkout-index", "--all", f"--prefix={tree}/", folder=home, GIT_INDEX_FILE=index)
        yield Checkout(home, tree, commit), Checkout(home, home, "")
