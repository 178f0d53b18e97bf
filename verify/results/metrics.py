"""Which way each metric is better. Limits, diffs and the history all go by this one table."""

import re
from enum import Enum

from cwverify.results.rows import CLOCK, EXACT


class Better(Enum):
    """`NEITHER` is a value that should stay as it is, such as a burn or a time of flight."""

    LOWER = "lower"
    HIGHER = "higher"
    NEITHER = "neither"


# The first pattern that a metric's name has decides.
_DIRECTIONS = (
    (r"_slope_with_|_time(_j2)?$|_share$|_estimate$", Better.NEITHER),
    (r"_share_within$|^largest_(separation|eccentricity)|^longest_duration", Better.HIGHER),
    (r"(min_distance|min_sampled_distance|stays_inside|final_mass)$", Better.HIGHER),
    (r"(^|_)(error|miss|residual|disagreement|undefined|unanswered|collisions)(_|$)", Better.LOWER),
    (r"keep_out_depth$|^metrics_with_no_answer$", Better.LOWER),
)


def direction_of(metric: str, truth: str = "") -> Better:
    """Every timing, and every check of the gate, is better lower."""
    if truth in (CLOCK, EXACT):
        return Better.LOWER
    return next((way for pattern, way in _DIRECTIONS if re.search(pattern, metric)), Better.NEITHER)
