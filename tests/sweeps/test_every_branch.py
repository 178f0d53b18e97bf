"""A fault behind each kind of branch, in each form and kind of dynamics."""

import pytest

from support import branched


@pytest.mark.parametrize("branch", branched.BRANCHES)
@pytest.mark.parametrize("form", branched.WINDOWS, ids="-".join)
def test_none_passes(tmp_path, form, branch):
    assert not branched.report_on(tmp_path, form, branch, 0.01).is_right


@pytest.mark.parametrize(("number", "form"), [*enumerate(branched.WINDOWS)])
def test_the_same_branch_without_the_fault_passes_and_is_reached(tmp_path, number, form):
    branch = [*branched.BRANCHES][number % len(branched.BRANCHES)]
    report = branched.report_on(tmp_path, form, branch, 0.0)
    assert report.is_right
    assert not any("Not reached" in warning for warning in report.unchecked)
