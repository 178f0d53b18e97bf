"""What the three commands put in their results alike."""

import hashlib
import json

import numpy as np

from cwverify import truth as truths
from cwverify.cases.case import rounded_for_hashing
from cwverify.results import Row
from cwverify.results.metrics import CROSS_CHECK
from cwverify.studies.effects import Coast
from cwverify.truth import Truth

# Keys that format 1 began without. Unset, they must not change the hash in a stored baseline.
_ADDITIONS = {
    *("epoch", "gravity_degree", "sunlight", "mean_elements", "frame_roll", "turning"),
    *("phase", "own_models"),
}


def cross_check(case: str, model: str, exact: Truth, coast: Coast) -> Row:
    """The check that an independent truth flies this coast as `exact` does."""
    witness, times = truths.get(exact.witness), np.linspace(0, coast.duration, 65)
    gaps = coast.positions(exact, times) - coast.positions(witness, times)
    gap, allowed = (
        float(np.linalg.norm(gaps, axis=1).max()),
        coast.noise(exact) + coast.noise(witness),
    )
    names = case, model, exact.name
    return Row.of(names, CROSS_CHECK, gap, passed=gap <= allowed, limit=allowed)


def digest(definition: object) -> str:
    """A hash of what was asked. It is rounded as a case's is, so that units do not change it."""
    text = json.dumps(rounded_for_hashing(_without_unset_additions(definition)), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _without_unset_additions(value: object) -> object:
    if not isinstance(value, dict | list):
        return value
    if isinstance(value, list):
        return [*map(_without_unset_additions, value)]
    kept = (key for key, item in value.items() if item or key not in _ADDITIONS)
    return {key: _without_unset_additions(value[key]) for key in kept}
