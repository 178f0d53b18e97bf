"""A file that is not what it seems gives the right answer or a refusal, and never a wrong one."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

import cwverify
from cwverify import InputError
from cwverify.frames import Orbit
from support.ephemerides import CHIEF, DEPUTY, HEADER, START, TIMES, oem, rows, stamps, table, tle

AHEAD = replace(CHIEF, true_anomaly=1000 / CHIEF.semi_major_axis)
SPIN = 7.292115e-5
NAMES = ("x", "y", "z", "vx", "vy", "vz")
IN_METRES = "time [s],x [m],y [m],z [m],vx [m/s],vy [m/s],vz [m/s]"


def written(times, states, header=IN_METRES):
    lines = zip(times, np.asarray(states).tolist(), strict=True)
    return table([[str(time), *map(repr, state)] for time, state in lines], header)


def turning(states, times=TIMES):
    seen = states.copy()
    seen[:, 3:] -= np.cross([0, 0, SPIN], states[:, :3])
    turn = Rotation.from_rotvec(np.outer(times, [0, 0, -SPIN]))
    return np.hstack([turn.apply(seen[:, :3]), turn.apply(seen[:, 3:])])


def pair(times=TIMES, header=IN_METRES, disguise=lambda states: states):
    return [written(times, disguise(o.inertial_state(TIMES)), header) for o in (CHIEF, AHEAD)]


def scaled(position, velocity):
    return lambda states: states * np.repeat([position, velocity], 3)


SERIAL_DATES = 45355.99 + TIMES / 86400
CAUSES = {
    "wraps at midnight": pair((86100 + TIMES) % 86400),
    "wraps each hour": pair((30 + TIMES * 1.0) % 3600),
    "wraps at the end of the week": pair((604000 + TIMES) % 604800),
    "looks Earth-fixed: give --frame ITRF": pair(disguise=turning),
    "give --relative": [pair()[0], written(TIMES, np.tile(START, (len(TIMES), 1)))],
    "spreadsheet dates": pair(SERIAL_DATES, IN_METRES.replace(" [s]", "")),
    "lengths look as if they are in km, and were read as m": pair(disguise=scaled(1e-3, 1e-3)),
    "lengths look as if they are in ft": pair(disguise=scaled(1 / 0.3048, 1 / 0.3048)),
    "velocities look as if they are in dm/s": pair(disguise=scaled(1, 10)),
    "do not match its positions": pair(disguise=lambda states: states[:, [0, 1, 2, 4, 5, 3]]),
    "orbit about the Moon: give --center Moon": [
        written(TIMES, Orbit.around("moon", 8e6).inertial_state(TIMES))
    ]
    * 2,
    "position jumps, 2940 s after": pair(
        disguise=lambda states: states + 1e5 * (TIMES == 3000)[:, None] * [1, 0, 0, 0, 0, 0]
    ),
    'headings "when,a,b,c,d,e,f" are not all understood': pair(header="when,a,b,c,d,e,f"),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_the_cause_is_named(cli, saved, cause):
    outcome = cli("compare", *saved(*CAUSES[cause]), "--model", "cw")
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


def test_headings_with_a_frame_and_units_are_read(compared):
    names = [
        f"sat_{half}_ecef_{axis}[{unit}]"
        for half, unit in {"position": "m", "velocity": "m/s"}.items()
        for axis in "xyz"
    ]
    result = compared(*pair(header=",".join(["elapsed_time[s]", *names]), disguise=turning))
    assert result.sources[0].frame == "ITRF"
    assert result.row("kepler", "max_position_error").value < 1e-3


def test_decimetres_a_second_are_read(compared):
    result = compared(*pair(header=IN_METRES.replace("m/s", "dm/s"), disguise=scaled(1, 10)))
    assert result.row("kepler", "max_position_error").value < 1e-5


def test_a_julian_date_in_tdb(compared):
    times = [f"{2460310.5 + time / 86400:.9f}" for time in TIMES]
    result = compared(*pair(times, "JDTDB, X, Y, Z, VX, VY, VZ", scaled(1e-3, 1e-3)))
    assert result.start == "2023-12-31T23:58:50.816 UTC"  # 69.184 s, less 0.1 ms of TDB's own


@pytest.mark.parametrize(("push", "caveats"), [(1e-3, 0), (0.05, 0), (0.5, 1)])
def test_a_thrusting_arc_is_read(compared, push, caveats):
    def rates(_, state):
        gravity = -CHIEF.mu * state[:3] / np.linalg.norm(state[:3]) ** 3
        return [*state[3:], *(gravity + push * state[3:] / np.linalg.norm(state[3:]))]

    times = TIMES[:21]
    path = solve_ivp(rates, (0, 1200), AHEAD.inertial_state(), t_eval=times, rtol=1e-12, atol=1e-9)
    result = compared(pair()[0], written(times, path.y.T))
    assert result.row("kepler", "max_position_error").value == pytest.approx(push * 7e5, rel=0.2)
    assert sum("Unless that is thrust" in caveat for caveat in result.caveats) == caveats


def turned(vector):
    turn = Rotation.from_rotvec(vector, degrees=True).as_matrix()
    states = (DEPUTY.inertial_state(TIMES).reshape(-1, 3) @ turn.T).reshape(-1, 6)
    return table(rows(DEPUTY, states=states))


SUSPECT = {
    "from J2000 to a frame of date": turned(0.335 * np.array([0, -0.3978, 0.9175])),
    "tilt of the ecliptic": turned([-23.4393, 0, 0]),
    "as GPS time and UTC are": table(rows(DEPUTY, dates=stamps(TIMES, "GPS")), HEADER),
    "same motion": table(rows(CHIEF)),
}


@pytest.mark.parametrize("words", SUSPECT)
def test_a_suspect_gap_stands_beside_the_verdict(compared, words):
    (caveat,) = compared(table(rows(CHIEF)), SUSPECT[words]).caveats
    assert words in caveat


def test_one_file_twice_cannot_meet_a_tolerance(compared):
    for text in (oem(CHIEF), tle()):
        with pytest.raises(InputError, match="not the same one"):
            compared(text, text, tolerance="1 m")


LENGTHS = {"m": 1, "km": 1000, "ft": 0.3048}
CLOCKS = {
    "time [s]": TIMES,
    "time [min]": TIMES / 60,
    "t": TIMES / 60,
    "time": (86100 + TIMES) % 86400,
    "seconds": (17 + TIMES) % 3600,
    "date": stamps(TIMES),
    "UTC": [stamp[11:] for stamp in stamps(TIMES)],
}


@st.composite
def disguises(draw):
    """Each part of the truth may be stated, left out or misstated."""
    sometimes = st.sampled_from([False, False, False, True])
    length, is_fixed = draw(st.sampled_from(list(LENGTHS))), draw(st.booleans())
    speed, said = (draw(st.sampled_from([length] * 6 + list(LENGTHS))) for _ in range(2))
    clock = draw(st.sampled_from(["time [s]", "date", *CLOCKS]))
    frame = "_ecef" if is_fixed != draw(sometimes) else ""
    units = [f" [{said}]"] * 3 + [f" [{said}/s]"] * 3 if draw(st.booleans()) else [""] * 6
    order = draw(st.permutations(range(6)))
    labels = draw(st.permutations(range(6))) if draw(sometimes) and draw(sometimes) else order
    header = ",".join([clock, *(NAMES[k] + frame + units[k] for k in labels)])

    def disguise(states):
        seen = turning(states) if is_fixed else states
        return scaled(1 / LENGTHS[length], 1 / LENGTHS[speed])(seen)[:, order]

    return pair(CLOCKS[clock], "" if draw(sometimes) and draw(sometimes) else header, disguise)


def test_any_disguise_gives_the_right_answer_or_is_refused(saved):
    """Two-body motion is exact for this pair. CW errs by 3(nt - sin nt)·d²/a along the track."""
    outcomes = []

    @settings(max_examples=200, suppress_health_check=list(HealthCheck))
    @given(disguises())
    def check(texts):
        try:
            result = cwverify.compare(*saved(*texts), model="cw")
        except InputError:
            outcomes.append("refused")
            return
        outcomes.append("read")
        angle = CHIEF.mean_motion * TIMES[-1]
        drift = 3 * (angle - np.sin(angle)) * 1000**2 / CHIEF.semi_major_axis
        assert result.row("kepler", "max_position_error").value < 0.01
        assert result.row("cw", "max_position_error").value == pytest.approx(drift, rel=0.01)

    check()
    assert min(outcomes.count("read"), outcomes.count("refused")) > 20
