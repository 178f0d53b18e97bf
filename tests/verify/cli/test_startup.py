import sys

from cwverify.cli.startup import import_when_used


def test_a_module_is_imported_only_when_it_is_used(tmp_path, monkeypatch):
    (tmp_path / "slow_one.py").write_text("SIZE = 3\ndef double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    import_when_used("slow_one", "double")
    try:
        import slow_one
        from slow_one import double

        assert "SIZE" not in vars(sys.modules["slow_one"])
        assert double(x=4) == 8
        assert slow_one.SIZE == vars(sys.modules["slow_one"])["SIZE"] == 3
    finally:
        del sys.modules["slow_one"]
