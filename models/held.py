"""Feedback whose command is held over each step."""

import math


def step_times(start: float, end: float, step: float) -> list[float]:
    """When a held command changes, with both ends. Only the first step may be shorter."""
    steps = max(1, math.ceil((end - start) / step - 1e-9))
    return [start, *(end - step * k for k in reversed(range(steps)))]
