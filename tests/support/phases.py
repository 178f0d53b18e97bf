"""A limit, held against plain sampling of every angle that it left open."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import cwverify
from cwverify import models, truth
from cwverify.frames import Orbit

SHAPES = {
    "hold": [0, 1, 0, 0, 0, 0],
    "coelliptic": [1, 0, 0, 0, -1.5, 0],
    "football": [1, 0, 0, 0, -2, 0],
    "cross-track": [0, 0, 1, 0, 0, 0],
}
QUESTIONS = st.fixed_dictionaries(
    {
        "altitude": st.sampled_from([400e3, 900e3, 20e6, 35786e3]),
        "eccentricity": st.sampled_from([0.0, 1e-4, 1e-3, 0.02, 0.3]),
        "family": st.sampled_from([*SHAPES, "any"]),
        "model": st.sampled_from(["cw", "cw-curvilinear", "yamanaka-ankersen"]),
        "truth": st.sampled_from(["kepler", "j2"]),
        "tolerance": st.sampled_from([0.01, 1.0, 30.0]),
        "duration": st.sampled_from([0.3, 1.0, 1.7]).map("{} orbit".format),
    }
)


def worst_share_of_the_tolerance(question, orbits=150):
    """The largest error at the reported limit, over random phases, inclinations and starts."""
    size, random = cwverify.limit(**question).value, np.random.default_rng(7)
    base = Orbit.around("earth", question["altitude"], question["eccentricity"])
    times = np.linspace(0, float(question["duration"].split()[0]) * base.period, 120)
    shapes = np.array([SHAPES.get(question["family"], np.zeros(6))], float)
    worst = 0.0
    for anomaly, periapsis, tilt in random.uniform(0, [2 * np.pi, 2 * np.pi, np.pi], (orbits, 3)):
        if question["family"] == "any":
            shapes = random.normal(size=(16, 6))
            shapes /= np.linalg.norm(shapes, axis=1)[:, None]
        orbit = replace(
            base, true_anomaly=anomaly, argument_of_periapsis=periapsis, inclination=tilt
        )
        starts = size * shapes * np.repeat([1, orbit.mean_motion], 3)
        gap = models.get(question["model"]).propagate(orbit, starts, times)
        gap -= truth.get(question["truth"]).propagate(orbit, starts, times)
        worst = max(worst, np.linalg.norm(gap[..., :3], axis=-1).max())
    return worst / question["tolerance"]
