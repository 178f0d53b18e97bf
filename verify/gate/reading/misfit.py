"""How far code is from right under one reading, going by a few calls."""

import numpy as np

from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import examine
from cwverify.gate.options import TOLERANCE
from cwverify.gate.suites import suite_for
from cwverify.usercode.base import UserCode


def misfit(candidate: UserCode, guess: Declaration) -> float:
    """0 if it is exact at one setting, and up to 1 if it is unrelated."""
    examination = examine(candidate, guess, suite_for(guess).first_setting())
    seen = examination.seen
    if examination.unusable or not len(seen):
        return 1.0
    if seen.errors(TOLERANCE).max() <= TOLERANCE:
        return 0.0
    sizes = np.abs(seen.outputs) + np.abs(seen.expected) + 1e-6 * seen.scale.sizes(False)
    return 1e-3 + float(np.nan_to_num(np.nanmean(np.abs(seen.gaps) / sizes), nan=1.0))
