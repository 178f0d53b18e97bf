"""CCSDS Conjunction Data Messages: the states of two objects at their closest approach."""

from functools import partial

from cwverify.truth.ephemeris.formats.keywords import Block, blocks, is_message, one_state
from cwverify.truth.ephemeris.segments import Defaults, Entry, Ephemeris, centre_named

recognises = partial(is_message, "CDM")
_NAMES = ("OBJECT_NAME", "OBJECT_DESIGNATOR", "INTERNATIONAL_DESIGNATOR", "OBJECT")
_NOT_THE_RELATIVE_STATE = (
    "The two state vectors are used, and not RELATIVE_VELOCITY, which is usually a plain "
    "difference, without the turning of the frame."
)


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """Its times are in UTC, and its centre is Earth unless it names another."""
    shared, *objects = blocks(text, "OBJECT")
    return [Entry(one.names(*_NAMES), partial(_ephemeris, shared, one)) for one in objects]


def _ephemeris(shared: Block, block: Block) -> Ephemeris:
    centre = centre_named(block.text("ORBIT_CENTER", "EARTH"))
    notes = [_NOT_THE_RELATIVE_STATE] if "RELATIVE_VELOCITY_R" in shared else []
    return Ephemeris(
        "CDM", centre, "UTC", one_state(block, shared.text("TCA"), centre, "UTC"), notes
    )
