"""The gate inside pytest. Until one of its two features is used, it imports only pytest."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add `--cwverify`."""
    parser.addoption(
        "--cwverify", action="store_true", help="also test each target in [tool.cwverify]"
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(
    session: pytest.Session, config: pytest.Config, items: list[pytest.Item]
) -> None:
    """Add one test a configured target, before `-k` and the like make their choice."""
    if config.getoption("--cwverify"):
        targets = _Targets.from_parent(session, path=config.rootpath / "pyproject.toml")
        items.extend(session.genitems(targets))


@pytest.fixture
def assert_cw() -> Callable[..., Any]:
    """`assert_cw(function, "n, t -> stm")` takes what `cwverify.check` takes."""

    def assert_right(*arguments: Any, **options: Any) -> Any:
        from cwverify import check

        return _require_pass(check(*arguments, **options))

    return assert_right


def _require_pass(result: Any) -> Any:
    import warnings

    for target in result.targets:
        for caveat in target.caveats:
            # Shown whatever the filters say: one that made it an error would fail right code.
            warnings.showwarning(f"{target.name}: {caveat}", UserWarning, target.file, target.line)
    if not result.passed:
        pytest.fail(str(result), pytrace=False)
    return result


class _Targets(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        from cwverify.common.errors import CwverifyError
        from cwverify.gate.project.config import jobs_for, name_of

        try:
            jobs = jobs_for({}, self.path)
        except CwverifyError as error:
            raise self.CollectError(str(error)) from None
        done: dict[str, Any] = {}
        for job in jobs:
            yield _Target.from_parent(self, name=name_of(job.options), job=job, done=done)


class _Target(pytest.Item):
    def __init__(self, *, job: Any, done: dict[str, Any], **arguments: Any) -> None:
        super().__init__(**arguments)
        self._job, self._done = job, done

    def runtest(self) -> None:
        from cwverify.common.errors import CwverifyError
        from cwverify.gate.runner import check_jobs

        try:
            _require_pass(check_jobs([self._job], done=self._done))
        except CwverifyError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None

    def reportinfo(self) -> tuple[Path, None, str]:
        return self.path, None, f"cwverify {self.name}"
