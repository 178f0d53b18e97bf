import pytest

from cwverify import cases, truth
from cwverify.flight.judging import judge
from cwverify.flight.measurement import Measurement
from cwverify.results import Result
from cwverify.results.metrics import Metric
from support.texts import DRIFT


@pytest.fixture
def judged(write_case):
    def run(tables, value, noise=None):
        case = cases.load(write_case(DRIFT + tables))
        return judge(
            case, "cw", truth.get("kepler"), [Measurement(Metric("m", "m"), value, noise)]
        )[0]

    return run


@pytest.mark.parametrize(
    ("value", "noise", "passed"),
    [
        (0.5, None, True),
        (0.5001, None, False),
        (-0.6, None, False),
        (0.49, 0.02, False),
        (None, None, False),
    ],
)
def test_limits(judged, value, noise, passed):
    assert judged('[limits]\nm = "50 cm"', value, noise).passed is passed


@pytest.mark.parametrize(
    ("reference", "value", "noise", "passed"),
    [
        ('"1.25 m"', 1.2549, None, True),
        ('"1.25 m"', 1.2551, None, False),
        ('"1.25 m"', 1.2551, 0.001, True),
        ('"1.25 m"', 1.25, 0.1, None),
        ('"1.25 m"', 1.4, 0.1, False),
        ('"1.25 m"', None, None, False),
        ('{ value = "1.25 m", tolerance = "1 mm" }', 1.252, None, False),
        ('{ value = "0 m", tolerance = "1 mm" }', 1e-9, 1e-9, True),
    ],
)
def test_references(judged, reference, value, noise, passed):
    assert judged(f"[reference]\nm = {reference}", value, noise).passed is passed


def test_a_row_must_meet_both_its_limit_and_its_reference(judged):
    assert judged('[limits]\nm = "1 m"\n[reference]\nm = "2.0 m"', 2.0).passed is False


@pytest.mark.parametrize(
    ("value", "agreement"),
    [(2.704, "reproduced"), (2.706, "near"), (2.83, "near"), (2.84, "differs")],
)
def test_a_published_value_never_gives_a_verdict(judged, value, agreement):
    row = judged('[published]\nm = "2.70e-3 km"', value)
    assert (row.agreement, row.published, row.passed) == (agreement, 2.7, None)
    assert bool(row.note) == (agreement != "reproduced")


def test_zero_checks_never_pass(judged):
    assert not Result(())
    assert not Result((judged("", 1.0),)).passed
