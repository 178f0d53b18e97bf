"""What it means when a file's times do not run one way."""

from collections.abc import Sequence

import numpy as np

from cwverify.common.arrays import Array, norm

_CLOCKS = {
    60: "each minute",
    3600: "each hour",
    43200: "at noon and midnight, as a 12-hour clock does",
    86400: "at midnight, as seconds of the day do",
    604800: "at the end of the week, as GPS seconds do",
}


def disorder_in(stamps: Sequence[str], times: Array, states: Array) -> str:
    """Sentences on the first row that goes back in time. None does in a file that runs backward."""
    steps = np.diff(times)
    if (steps >= 0).all() or (steps <= 0).all():
        return ""
    row = int((steps < 0).argmax())
    where = f"from {stamps[row][:40]} back to {stamps[row + 1][:40]}"
    chord = norm(states[row + 1, :3] - states[row, :3])
    speed = norm(states[row, 3:])
    usual = max(float(np.median(steps)), float(chord / speed) if speed else 0.0)
    for period, clock in _CLOCKS.items():
        if 0 < steps[row] + period <= min(2 * usual, period / 2):
            return f"Its time wraps {clock}, {where}. Export dates, or a time that keeps counting."
    return f"Its rows are out of order: the time goes {where}. Keep one run, in order."
