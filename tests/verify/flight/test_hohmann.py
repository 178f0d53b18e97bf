"""Hohmann transfers against poliastro, and the combined scheme against inertial flight."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cwverify
from cwverify import InputError, cases
from cwverify.models.targeting.hohmann import ApsisTransfer
from support import oracle
from support.oracle import mp
from support.texts import changed, inputs_of

MU = 3.986004418e14


@pytest.mark.parametrize(
    "radii",
    [(6678137.0, 42164e3), (42164e3, 7e6), (6678137.0, 84328e3, 42164e3), (2e7, 3e8, 7e6)],
    ids=str,
)
def test_burns_and_times_match_poliastros(radii):
    from boinor.core import maneuver

    circle = np.array([radii[0], 0, 0]), np.array([0, math.sqrt(MU / radii[0]), 0])
    if len(radii) == 2:
        found = maneuver.hohmann.py_func(MU, circle, radii[1])
    else:
        found = maneuver.bielliptic.py_func(MU, radii[1], radii[2], circle)
    burns, spans = found[: len(radii)], found[len(radii) :]
    transfer = ApsisTransfer(MU, radii)
    forward = [burn[1] * (-1) ** index for index, burn in enumerate(burns)]
    assert_allclose(transfer.burns, forward, rtol=1e-12)
    assert_allclose(np.diff(transfer.times), spans, rtol=1e-12)


def test_a_raise_of_one_millimetre_keeps_its_digits():
    low, high = mp.mpf(7e6), mp.mpf(7e6 + 1e-3)
    exact = mp.sqrt(MU / low) * (mp.sqrt(2 * high / (low + high)) - 1)
    assert ApsisTransfer(MU, (7e6, 7e6 + 1e-3)).burns[0] == pytest.approx(float(exact), rel=1e-14)


def combined_scheme(case):
    """The case in the planet's own frame: its wait, total and rendezvous Δv, and miss."""
    mu, size, n = mp.mpf(MU), mp.mpf(case.orbit.semi_major_axis), oracle.mean_motion(case.orbit)
    first, last, table = mp.mpf(case.start_radius), size - case.rendezvous.below, case.rendezvous
    half, speed = mp.pi * mp.sqrt((first + last) ** 3 / 8 / mu), mp.sqrt(mu / first)
    closing = speed / first - n
    gap = case.lead_angle + n * half - mp.pi - table.behind / size
    wait = gap / closing % (2 * mp.pi / abs(closing))

    r, v = oracle.vector([first, 0, 0]), oracle.vector([0, speed, 0])
    total = 0
    legs = [(wait, speed * mp.sqrt(2 * last / (first + last))), (half, mp.sqrt(mu / last))]
    for span, wanted in legs:
        r, v = oracle.conic(mu, r, v, span)
        total, v = total + abs(wanted - mp.norm(v)), v * wanted / mp.norm(v)
    r, v = oracle.conic(mu, r, v, table.coast)

    turn = mp.expj(-case.lead_angle - n * (wait + half + table.coast))
    place = mp.mpc(r[0], r[1]) * turn
    rate = mp.mpc(v[0], v[1]) * turn - 1j * n * place
    state = oracle.floats([place.real - size, place.imag, 0, rate.real, rate.imag, 0])
    phi = oracle.cw_matrices(n, table.duration)[0]
    launched = np.append(state[:3], -np.linalg.solve(phi[:3, 3:], phi[:3, :3] @ state[:3]))
    near = np.linalg.norm(launched - state) + np.linalg.norm((phi @ launched)[3:])
    miss = np.linalg.norm(oracle.two_body(case.orbit, launched, table.duration)[:3])
    mass = 1000 * math.exp(-(total + near) / 450 / 9.81)
    values = float(wait), float(total) + near, near, miss, mass
    names = "wait", "total_dv", "rendezvous_dv", "miss_position", "final_mass"
    return dict(zip(names, values, strict=True))


def test_the_combined_schemes_references_match_an_inertial_flight():
    case = cases.load("hohmann-rendezvous")
    for metric, value in combined_scheme(case).items():
        pinned = case.reference[metric]
        assert value == pytest.approx(pinned.number, abs=pinned.allowed), metric


def test_a_descent_to_the_target(write_case):
    edits = '"6678.137 km"', '"20000 km"', '"42164 km"', '"7000 km"', '"2 km"', '"-300 m"'
    path = write_case(changed(inputs_of("hohmann-rendezvous"), *edits, "180 deg", "-35 deg"))
    path.write_text(changed(path.read_text(), 'coast = "30 min"', ""))
    result = cwverify.run(path)
    assert result.passed
    for metric, value in combined_scheme(cases.load(path)).items():
        assert result.row("approach", metric).value == pytest.approx(value, rel=1e-7), metric
    budget = result.table("approach", "budget")
    assert list(budget.burn) == ["injection", "circularisation", "departure", "arrival"]
    assert budget.propellant.sum() == pytest.approx(result.row("approach", "propellant_mass").value)


def test_a_start_in_the_window_does_not_wait_for_the_next(fly):
    lead = fly(inputs_of("hohmann-geo"))["lead_angle"].value
    rows = fly(f'lead_angle = "{lead - 1e-12!r} rad"\n' + inputs_of("hohmann-geo"))
    assert rows["wait"].value == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"6678.137 km"', '"300 km"', "start_radius .* inside the planet"),
        ('"6678.137 km"', '"42164 km"', "is the orbit to be reached"),
        ('start_radius = "6678.137 km"', "", "needs one of start_radius, start_altitude"),
        ('"6678.137 km"', '"42163.99 km"\nlead_angle = "9 deg"', "CWVERIFY_MAX_ORBITS"),
        ('"6678.137 km"', '"4e9 km"', "CWVERIFY_MAX_ORBITS"),
        ("[2, 3, 5, 10]", "[0.5]", "bielliptic .* out of range"),
        ('"450 s"', '"450"', "specific_impulse .* has no unit"),
    ],
)
def test_refusals(fly, old, new, words):
    with pytest.raises(InputError, match=words):
        fly(changed(inputs_of("hohmann-geo"), old, new))
