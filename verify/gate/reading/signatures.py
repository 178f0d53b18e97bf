"""The signature that the user states, or else the one that the code's own names give."""

from contextlib import suppress

from cwverify.common.errors import InputError
from cwverify.gate.options import Options
from cwverify.gate.reading.circular_search import search_about_circles
from cwverify.gate.reading.declare import Reading
from cwverify.gate.reading.dynamics_names import is_said_to_be_cw
from cwverify.usercode.base import Description, UserCode


def read(candidate: UserCode, options: Options) -> Reading:
    """InputError is raised if there is none."""
    if options.signature:
        return Reading.of(options.signature, options)
    return with_its_own_objects(candidate, options) or _search(
        candidate, candidate.describe(), options
    )


def with_its_own_objects(candidate: UserCode, options: Options) -> Reading | None:
    """The reading under which its objects of settings are made from their real classes."""
    about = candidate.describe()
    if about.settings:
        with suppress(InputError):
            reading = _search(candidate, about.opened(), options)
            if not (reading.main.lacks_orbit or reading.main.lacks_step):
                return reading
    return None


def _search(candidate: UserCode, about: Description, options: Options) -> Reading:
    # An object of settings may have fields, such as e, for other functions than this one.
    if is_said_to_be_cw(candidate.describe(), options):
        return search_about_circles(candidate, about, options)
    from cwverify.gate.reading.elliptic_search import search_about_ellipses

    return search_about_ellipses(candidate, about, options)
