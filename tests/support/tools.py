"""Programs that some tests need."""

import os
import shutil

import pytest


def require(program):
    """Its path. Without it the test skips, except in CI, which must not pass by skipping."""
    if (path := shutil.which(program)) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not on PATH")
    return path
