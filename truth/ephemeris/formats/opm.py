"""CCSDS Orbit Parameter Messages: one state of one spacecraft."""

from functools import partial

from cwverify.truth.ephemeris.formats.keywords import Block, blocks, is_message, one_state
from cwverify.truth.ephemeris.segments import Defaults, Entry, Ephemeris, centre_named

recognises = partial(is_message, "OPM")


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """The state vector is used. The Keplerian elements only repeat it."""
    return [
        Entry(block.names("OBJECT_NAME", "OBJECT_ID"), partial(_ephemeris, block))
        for block in blocks(text, "OBJECT_NAME")[1:]
    ]


def _ephemeris(block: Block) -> Ephemeris:
    centre, scale = centre_named(block.text("CENTER_NAME")), block.text("TIME_SYSTEM").upper()
    notes = ["Its manoeuvres are left out."] if "MAN_EPOCH_IGNITION" in block else []
    state = one_state(block, block.text("EPOCH"), centre, scale)
    return Ephemeris("OPM", centre, scale, state, notes)
