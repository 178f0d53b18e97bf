"""The branches of the user's Python, and the path that one call takes through them."""

from typing import NamedTuple

from cwverify.usercode.worker.outline import Point


class Outline(NamedTuple):
    """`ran` numbers the functions that ran. Unless it `is_whole`, some ran compiled, or unseen."""

    points: list[Point]
    ran: list[int]
    is_whole: bool


class CallPath(NamedTuple):
    """`taken` and `margins` are as `Recorder` has them. `steps` counts the blocks that ran."""

    taken: frozenset[int]
    margins: dict[int, list[float]]
    steps: int = 0
    is_cut_short: bool = False
    error: str = ""
