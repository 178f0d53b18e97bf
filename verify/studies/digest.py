"""A hash of what a study or a limit was asked."""

import hashlib
import json

from cwverify.cases.case import rounded_for_hashing

# Keys that format 1 began without. Unset, they must not change the hash in a stored baseline.
_ADDITIONS = {
    *("epoch", "gravity_degree", "sunlight", "mean_elements", "frame_roll", "turning"),
    *("phase", "own_models"),
}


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
