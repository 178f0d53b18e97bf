"""The reference orbit, axes and coordinates.

Inside cwverify a state is SI, float64, `rtn` and rectilinear, with rotating-frame velocity.
"""

from cwverify.frames.axes import Axes
from cwverify.frames.coordinates import Coordinates, to_curvilinear, to_rectilinear
from cwverify.frames.drag import Drag
from cwverify.frames.inertial import inertial_to_relative, relative_to_inertial
from cwverify.frames.orbit import Orbit
from cwverify.frames.sunlight import Sunlight

__all__ = [
    "Axes",
    "Coordinates",
    "Drag",
    "Orbit",
    "Sunlight",
    "inertial_to_relative",
    "relative_to_inertial",
    "to_curvilinear",
    "to_rectilinear",
]
