"""Time that the files do not cover is neither passed nor invented."""

import numpy as np
import pytest

import cwverify
from cwverify import InputError
from cwverify.frames import Orbit, inertial_to_relative, relative_to_inertial
from support.ephemerides import CHIEF, message, rows, segment

N, PERIOD = CHIEF.mean_motion, CHIEF.period
# A circle about the chief, on which CW's error peaks in mid-orbit and returns to nearly nothing.
DEPUTY = Orbit.from_state(
    relative_to_inertial(CHIEF.inertial_state(), np.array([2e3, 0, 0, 0, -4e3 * N, 2e3 * N]))
)
FULL = np.linspace(0, 2 * PERIOD, 191).round(6)
ENDS = np.r_[FULL[:5], FULL[-5:]]


def exact(times):
    """CW's position error and the range, from its closed form and the two orbits."""
    states = inertial_to_relative(CHIEF.inertial_state(times), DEPUTY.inertial_state(times))[:, :3]
    cw = 2e3 * np.column_stack([np.cos(N * times), -2 * np.sin(N * times), np.sin(N * times)])
    return np.linalg.norm(cw - states, axis=1), np.linalg.norm(states, axis=1)


DENSE = np.linspace(0, 2 * PERIOD, 20001)
ERRORS = exact(DENSE)[0]


@pytest.fixture
def compare(tmp_path):
    def run(chief, deputy, degree=7, **options):
        for name, orbit, parts in (("chief", CHIEF, chief), ("deputy", DEPUTY, deputy)):
            segments = [segment(rows(orbit, part), INTERPOLATION_DEGREE=degree) for part in parts]
            (tmp_path / name).write_text(message(*segments), encoding="utf-8")
        return cwverify.compare(tmp_path / "chief", tmp_path / "deputy", model="cw", **options)

    return run


HOLES = {
    "in both": ([ENDS], [ENDS], ENDS, 8),
    "in the deputy": ([FULL], [ENDS], ENDS, 8),
    "in the chief": ([ENDS], [FULL], ENDS, 8),
    "between segments": ([FULL[:5], FULL[-5:]], [FULL[:5], FULL[-5:]], ENDS, 8),
    "one in each": ([np.r_[FULL[:5], FULL[90:]]], [np.r_[FULL[:85], FULL[-5:]]], ENDS, 8),
    "up to the end": ([FULL[:-9]], [ENDS], FULL[:5], 4),
    "at every step": ([FULL[::38]], [FULL[::38]], FULL[::38], 0),
    "at every step of one": ([FULL], [FULL[::38]], FULL[::38], 0),
}


@pytest.mark.parametrize("where", HOLES)
def test_a_hole_is_neither_passed_nor_interpolated(compare, where):
    chief, deputy, compared, steps = HOLES[where]
    result, (errors, ranges) = compare(chief, deputy, tolerance=10), exact(compared)
    row, text = result.row("cw", "max_position_error"), " ".join(str(result).split())
    assert not result.passed
    assert "the files miss some time" in row.note
    assert row.value == pytest.approx(errors.max(), rel=1e-4)
    assert result.row("ephemeris", "max_separation").value == pytest.approx(ranges.max())
    assert result.row("kepler", "max_position_error").value < 1e-5
    assert result.row("ephemeris", "covered_duration").value == pytest.approx(steps * FULL[1])
    assert "Export that time with a shorter step" in text
    assert "more digits" not in text
    assert ("covered only" in text) == (where != "up to the end")
    assert compare(chief, deputy).passed


def test_an_arc_beside_a_hole_can_pass(compare):
    assert compare([ENDS], [ENDS], tolerance=0.5, duration=FULL[4]).passed
    later = compare([ENDS], [ENDS], tolerance=0.5, skip="1 orbit")
    assert later.passed
    assert later.times[-1] == pytest.approx(FULL[4])
    assert "--skip ends where a file has no state" in later.notes[0]


@pytest.mark.parametrize("deputy", [FULL[:10], np.r_[FULL[:10], FULL[-5:]]])
def test_a_duration_that_is_not_covered_fails_and_its_remedy_passes(compare, deputy):
    result = compare([FULL], [deputy], tolerance=10, duration="1 orbit")
    assert not result.passed
    remedy = result.notes[-1].rpartition("--duration ")[2].removesuffix(".")
    assert float(remedy[:-1]) == pytest.approx(FULL[9], abs=1e-3)
    assert compare([FULL], [deputy], tolerance=10, duration=remedy).passed


@pytest.mark.parametrize("gap", [1, 60, 300, 650])
def test_a_short_gap_passes_but_cannot_hide_a_peak(compare, gap):
    peak, when = ERRORS[:5000].max(), DENSE[ERRORS[:5000].argmax()]
    parts = [np.linspace(0, when - gap / 2, 40), np.linspace(when + gap / 2, when + 500, 10)]
    assert compare(parts, parts, tolerance=1.3 * peak).passed
    assert compare(parts, parts, tolerance=1.3 * peak, duration=when).passed
    assert not compare(parts, parts, tolerance=0.9999 * peak).passed


@pytest.mark.parametrize("degree", [1, 3, 7])
@pytest.mark.parametrize("step", [60, 250, 450, 700])
def test_the_true_peak_is_within_the_noise_at_any_step(compare, step, degree):
    times = np.arange(0, 2 * PERIOD, step)
    result, peak = compare([times], [times], degree), ERRORS[times[-1] >= DENSE].max()
    row = result.row("cw", "max_position_error")
    assert row.value <= 1.01 * peak
    assert peak <= row.value + row.noise < 1.5 * peak
    assert ("a shorter step" in "".join(result.notes)) == row.noise_limited
    farthest, true = result.row("ephemeris", "max_separation"), exact(DENSE)[1].max()
    assert abs(farthest.value - true) <= farthest.noise + 1e-3


def test_an_eccentric_orbit_may_have_long_steps_only_far_out(tmp_path):
    chief = Orbit(26.6e6, eccentricity=0.7)
    deputy = Orbit.from_state(chief.inertial_state() + np.array([10.0, 0, 0, 0, 0, 0]))
    times = np.arange(0, 1.5 * chief.period, 120.0)
    for middle, passed in ((chief.period / 2, True), (chief.period, False)):
        kept = times[np.abs(times - middle) > 900]
        for name, orbit in (("chief", chief), ("deputy", deputy)):
            (tmp_path / name).write_text(message(segment(rows(orbit, kept))), encoding="utf-8")
        result = cwverify.compare(tmp_path / "chief", tmp_path / "deputy", tolerance="1000 km")
        assert result.passed is passed


def test_coarse_files_without_common_samples_are_refused(compare):
    with pytest.raises(InputError, match=r"too far to interpolate.*shorter step"):
        compare([FULL[::20]], [FULL[5::20]])
    with pytest.raises(InputError, match="only one state in common"):
        compare([FULL[::20]], [FULL[::20]], duration="1 min")
