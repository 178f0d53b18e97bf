import pytest

import cwverify


@pytest.fixture
def saved(tmp_path):
    """Write texts to files, and return their paths."""

    def write(*texts):
        paths = [tmp_path / name for name in ("chief", "deputy")[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return paths

    return write


@pytest.fixture
def compared(saved):
    return lambda *texts, **options: cwverify.compare(*saved(*texts), model="cw", **options)
