"""The meaning of a row that declares none, as releases 0.1.0 and 0.2.0 read it from its name.

Their results and histories have such rows, and so may a program that builds a `Row` itself.
Nothing that cwverify measures comes here, so a new metric needs no new pattern.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from cwverify.results.metrics import Better, Metric, Role

# The first pattern that a metric's name has decides.
_DIRECTIONS = (
    (r"_slope_with_|_time(_j2)?$|_share$|_estimate$", Better.NEITHER),
    (r"_share_within$|^largest_(separation|eccentricity)|^longest_duration", Better.HIGHER),
    (r"(min_distance|min_sampled_distance|stays_inside|final_mass)$", Better.HIGHER),
    (r"(^|_)(error|miss|residual|disagreement|undefined|unanswered|collisions)(_|$)", Better.LOWER),
    (r"keep_out_depth$|^metrics_with_no_answer$", Better.LOWER),
)
_ROLES = (
    (r"max_position_error|miss_position", Role.HEADLINE),
    (r"truth_disagreement", Role.CROSS_CHECK),
    (r"interpolation_error|metrics_with_no_answer", Role.SELF_CHECK),
    (r"(largest_separation|largest_eccentricity|longest_duration)(_j2)?", Role.VALIDITY_LIMIT),
    (r"(curvature|nonlinearity|eccentricity|j2|drag|sunlight)_error", Role.EFFECT),
    (r"(gravity_field|third_bodies)_error", Role.EFFECT),
    (r"(corrected_)?dv_.*", Role.BURN),
    (r"residual_.*", Role.RESIDUAL),
    (r"[AB]_.*", Role.MATRIX_ENTRY),
    (r"true_(?!anomaly).*", Role.TRUE_VALUE),
)
_COMPONENT = re.compile(r"(.*)_v?[xyz](_j2)?")
# Applied in turn to a name, once its underscores are spaces.
_PHRASES = {
    r"\bp100$": "(worst sample)",
    r" p(\d[\d.]*)$": r" (percentile \1)",
    r"\bmiss position\b": "miss distance",
    r"\bmiss velocity\b": "velocity miss",
    r"\btruth disagreement\b": "difference from the cross-check",
    r"\bmax position error time\b": "time of the largest error",
    r"\bmax\b": "largest",
    r"\bmin\b": "least",
    r"\bdv\b": "Δv",
    r"\bzem zev\b": "ZEM/ZEV",
    r"\bctvg\b": "CTVG",
    r"(?<=.) j2$": " under J2",
    r"\bj2\b": "J2",
}


@lru_cache(maxsize=1024)
def metric_named(name: str, always_lower: bool = False) -> Metric:
    """Every timing, and every check of the gate, is `always_lower` whatever its name."""
    title = name.replace("_", " ")
    for pattern, phrase in _PHRASES.items():
        title = re.sub(pattern, phrase, title)
    ways = (way for pattern, way in _DIRECTIONS if re.search(pattern, name))
    better = Better.LOWER if always_lower else next(ways, Better.NEITHER)
    role = next((role for pattern, role in _ROLES if re.fullmatch(pattern, name)), Role.VALUE)
    component = _COMPONENT.fullmatch(name)
    vector = "".join(component.groups("")) if component else ""
    return Metric(name, "", title, better, role, vector)


def study_headlines(lengths: Iterable[str]) -> list[str]:
    """A study of 0.1.0 names none. They were the highest percentiles below the maximum."""
    names = list(dict.fromkeys(lengths))
    bases = ("max_position_error", "miss_position")
    families = ([name for name in names if name.startswith(base)] for base in bases)
    return [family[-2:][0] for family in families if family]
