"""`full-force` against `j2`, a second integrator, and boinor's own force models."""

import platform
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import TETE, get_body
from astropy.time import Time
from boinor.core.perturbations import J2_perturbation, radiation_pressure, third_body
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from cwverify import InputError, PropagationError, truth
from cwverify.frames import Drag, Orbit, Sunlight, inertial_to_relative, relative_to_inertial
from support import oracle

MU, RADIUS, J2 = 3.986004415e14, 6378136.3, 1.0826261738522e-3  # EGM2008's, tide-free
EPOCH = "2024-04-25T00:00:00"
ANGLES = {"inclination": 0.9, "raan": 2.0, "argument_of_periapsis": -1.0, "true_anomaly": 0.4}
LIGHT, START = Sunlight(0.020, 0.022, 1.3), np.array([300.0, -500, 400, 0.2, -0.6, 0.3])
LOW = Orbit.around("earth", 450e3, 0.001, epoch=EPOCH, gravity_degree=12, **ANGLES)
FULL = truth.get("full-force")


def test_with_the_other_forces_off_it_is_j2():
    orbit = replace(LOW, mu=MU, body_radius=RADIUS, j2=J2)
    times = np.linspace(-0.3, 2, 9) * orbit.period
    expected = truth.get("j2").propagate(orbit, START, times)
    gap = FULL.limited_to(("j2",)).propagate(orbit, START, times) - expected
    size = oracle.size(expected, orbit.mean_motion).max()
    assert oracle.size(gap, orbit.mean_motion).max() < FULL.noise(orbit, size, times[-1]) < 1e-3


@pytest.mark.parametrize(
    "forces", [{}, {"sunlight": LIGHT}, {"drag": Drag.of_earth(130, 100, 450e3)}], ids=str
)
def test_its_noise_bounds_what_a_quarter_of_the_step_changes(monkeypatch, forces):
    orbit = replace(LOW, **forces)
    times = np.linspace(0, 1.2 * orbit.period, 30)
    flown = FULL.propagate(orbit, START, times)
    step = FULL._step(orbit)
    monkeypatch.setattr(type(FULL), "_step", lambda *_: step / 4)
    error = oracle.size(FULL.propagate(orbit, START, times) - flown, orbit.mean_motion).max()
    noise = FULL.noise(orbit, oracle.size(flown, orbit.mean_motion).max(), times[-1])
    assert 0 < error < noise < 0.1


def test_its_cross_check_agrees_under_every_force():
    orbit, other = replace(LOW, sunlight=LIGHT, drag=Drag.of_earth(130, 100, 450e3)), FULL.witness
    ours, theirs = (truth.get(name).propagate(orbit, START, 4000.0) for name in (FULL.name, other))
    assert np.linalg.norm((ours - theirs)[:3]) < 0.01
    assert np.linalg.norm((ours - truth.get("j2").propagate(orbit, START, 4000.0))[:3]) > 1


def by_boinor(orbit, start, duration):
    """J2, the Sun, the Moon and sunlight by boinor, with astropy's places of the Sun and Moon."""
    knots = np.linspace(0, duration, 13)
    dates = Time(orbit.epoch) + knots * u.s
    places = {
        name: CubicSpline(
            knots, get_body(name, dates).transform_to(TETE(obstime=dates)).cartesian.xyz.si.value.T
        )
        for name in ("sun", "moon")
    }
    power = 4.56e-6 * u.au.to(u.m) ** 2

    def rates(time, state, area):
        pull = -MU * state[:3] / np.linalg.norm(state[:3]) ** 3
        pull += J2_perturbation(time, state, MU, J2, RADIUS)
        pull += third_body(time, state, MU, 1.32712440018e20, places["sun"])
        pull += third_body(time, state, MU, 4.9028e12, places["moon"])
        if area:
            pull += radiation_pressure(time, state, MU, RADIUS, 1.3, area, power, places["sun"])
        return [*state[3:], *pull]

    target, light = orbit.inertial_state(), orbit.sunlight
    areas = (light.target_area_to_mass, light.chaser_area_to_mass) if light else (0, 0)
    ends = [
        solve_ivp(rates, (0, duration), first, "DOP853", rtol=1e-13, atol=1e-9, args=[area]).y
        for first, area in zip((target, relative_to_inertial(target, start)), areas, strict=True)
    ]
    return inertial_to_relative(ends[0][:, -1], ends[1][:, -1])


@pytest.mark.parametrize(("light", "along_track"), [(None, 1e4), (LIGHT, 100.0)])
def test_the_sun_the_moon_and_sunlight_against_a_second_library(light, along_track):
    """brahe's low-precision Moon is good to a few arcminutes, and so to 1% of its tide."""
    orbit = Orbit(42164e3, mu=MU, epoch=EPOCH, sunlight=light, inclination=0.3)
    start, day = np.array([0, along_track, 0, 0, 0, 0]), 86400.0
    expected = by_boinor(orbit, start, day)
    ours = FULL.limited_to(("j2", "third_bodies", "sunlight")).propagate(orbit, start, day)
    effect = np.linalg.norm((expected - truth.get("j2").propagate(orbit, start, day))[:3])
    assert effect > 1
    assert np.linalg.norm((ours - expected)[:3]) < 0.01 * effect


def test_a_flight_in_two_legs_and_with_no_thrust_is_the_same_flight():
    whole = FULL.propagate(LOW, START, 3000.0)
    halfway = FULL.propagate(LOW, START, 1000.0)
    assert FULL.propagate(LOW.after(1000.0), halfway, 2000.0) == pytest.approx(whole, abs=1e-4)
    thrusting = FULL.propagate_thrusting(LOW, START, [3000.0], np.zeros(3))[0]
    assert thrusting == pytest.approx(whole, abs=1e-4)


@pytest.mark.parametrize(
    ("orbit", "message"),
    [
        (Orbit.around("moon", 100e3), "for Earth alone"),
        (replace(LOW, j2=0.0), "its own gravity field|Earth's own gravity field"),
        (replace(LOW, drag=Drag(100, 90, 1e-12, 450e3, 60e3)), "its own atmosphere"),
    ],
)
def test_an_input_that_it_would_ignore_is_refused(orbit, message):
    with pytest.raises(InputError, match=message):
        FULL.propagate(orbit, START, 100.0)


def test_a_crash_has_no_answer():
    with pytest.raises(PropagationError, match="meets the surface"):
        FULL.propagate(LOW, [0, 0, 0, 0, -500, 0], LOW.period)


def test_a_guessed_date_and_forecast_weather_are_said():
    assert "No epoch was given" in FULL.assumptions(replace(LOW, epoch=None), 1.0)[0]
    future = replace(LOW, epoch="2040-01-01", drag=Drag.of_earth(130, 100, 450e3))
    assert "forecast" in FULL.assumptions(future, 1.0)[-1]
    assert FULL.assumptions(LOW, 1.0) == []


# brahe is compiled, so only the kernel can see its sockets. This filter ends a process that makes
# one: load the call's number; if it is socket(), kill; otherwise allow.
NO_SOCKETS = """
import ctypes, struct
steps = [(0x20, 0, 0, 0), (0x15, 0, 1, {call}), (6, 0, 0, 0x80000000), (6, 0, 0, 0x7FFF0000)]
steps = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
program = ctypes.create_string_buffer(struct.pack("HP", 4, ctypes.addressof(steps)))
prctl, word = ctypes.CDLL(None).prctl, ctypes.c_ulong
assert prctl(38, *map(word, (1, 0, 0, 0))) == prctl(22, word(2), program, word(0), word(0)) == 0
"""
EVERY_FORCE = """
from cwverify import truth
from cwverify.frames import Drag, Orbit, Sunlight
forces = {"drag": Drag.of_earth(130, 100, 450e3), "sunlight": Sunlight(0.02, 0.022, 1.3)}
for epoch in ("2010-07-27", "2040-01-01"):
    orbit = Orbit.around("earth", 450e3, epoch=epoch, gravity_degree=120, **forces)
    truth.get("full-force").propagate(orbit, [1, 0, 0, 0, 0, 0], 60.0)
    truth.get("full-force").assumptions(orbit, 60.0)
"""
SOCKET_CALL = (
    {"x86_64": 41, "aarch64": 198}.get(platform.machine()) if sys.platform == "linux" else 0
)


@pytest.mark.skipif(not SOCKET_CALL, reason="it needs Linux's seccomp")
def test_nothing_opens_a_socket(tmp_path):
    def exit_code(code):
        command = [sys.executable, "-c", NO_SOCKETS.format(call=SOCKET_CALL) + code]
        return subprocess.run(command, env={"HOME": str(tmp_path)}, cwd=tmp_path).returncode

    assert exit_code("import socket; socket.socket()") < 0
    assert exit_code(EVERY_FORCE) == 0
