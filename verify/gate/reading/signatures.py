"""The signature that the user states, or else the one that the code's own names give."""

from cwverify.gate.options import Options
from cwverify.gate.reading.circular_search import search_about_circles
from cwverify.gate.reading.declare import Reading
from cwverify.gate.reading.dynamics_names import is_said_to_be_cw
from cwverify.usercode.base import UserCode


def read(candidate: UserCode, options: Options) -> Reading:
    """InputError is raised if there is none."""
    if options.signature:
        return Reading.of(options.signature, options)
    if is_said_to_be_cw(candidate.describe(), options):
        return search_about_circles(candidate, options)
    from cwverify.gate.reading.elliptic_search import search_about_ellipses

    return search_about_ellipses(candidate, options)
