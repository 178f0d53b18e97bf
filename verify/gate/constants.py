"""Find which recognised Earth, and which of the right formulas, the answers show.

Only published constants are tried. The mean motion itself is never fitted, or any would pass.
"""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.exchange import exchange, transcript_of
from cwverify.gate.options import TOLERANCE
from cwverify.gate.planets import RADII, SAME_J2
from cwverify.gate.suites import suite_for
from cwverify.gate.transcript import Transcript
from cwverify.usercode.base import UserCode

_MEAN_RADIUS = 6371e3


def best_comparison(declaration: Declaration, transcript: Transcript) -> Comparison:
    """The answers beside the right formula that they fit best, with the code's own J2."""
    seen, formulas = suite_for(declaration).compare(transcript), declaration.reference.formulas()
    if not len(seen):
        return seen
    if len(formulas) == 1:
        seen = _with_its_j2(seen)
    else:
        seen = min((_with_its_j2(seen.against(one)) for one in formulas), key=typical_error)
    telling = seen.scale.are_telling()
    return seen if telling.all() else seen.where(telling)


def typical_error(seen: Comparison) -> float:
    """A mean of logarithms, so that a few wrong entries do not hide what the rest fit."""
    errors = np.abs(_relative_gaps(seen))[seen.shown] if len(seen) else np.zeros(0)
    return float(np.log(np.clip(np.append(1.0, errors), 1e-13, 1)).mean())


def earth_by_rereading(declaration: Declaration, transcript: Transcript) -> Declaration:
    """With the Earth under which these same calls are answered best, if the suite can tell."""
    suite = suite_for(declaration)
    settings = [probe.setting for probe in transcript.probes if probe.alone and not probe.added]
    if not (suite.is_fitted and settings) or len(earths := suite.earths()) == 1:
        return declaration
    # The lowest orbit shows the planet's radius, and the highest its mu.
    highest = next(s for s in settings if s.rpartition(".")[0] == settings[-1].rpartition(".")[0])
    sample = transcript.where([p.setting in (settings[0], highest) for p in transcript.probes])

    def errors(variant: Declaration) -> Array:
        return suite_for(variant).compare(sample).errors(TOLERANCE)

    def mean_log_error(variant: Declaration) -> float:
        return float(np.log(np.clip(errors(variant), 1e-15, 1)).mean())

    usual = replace(declaration, earth=earths[0])
    if errors(usual).max() < 1e-13:
        return usual
    best = min((replace(declaration, earth=earth) for earth in earths), key=mean_log_error)
    return best if mean_log_error(best) < mean_log_error(usual) - 0.5 else usual


def earth_by_asking(candidate: UserCode, declaration: Declaration) -> Declaration:
    """With the Earth whose own probes are answered best, or else the declaration itself.

    About an ellipse, one call cannot be read again: its elements would not agree under another μ.
    """
    earths = [earth for earth in suite_for(declaration).earths() if earth != declaration.earth]
    if not earths:
        return declaration
    own = _sample(candidate, declaration)
    others = (_sample(candidate, replace(declaration, earth=earth)) for earth in earths)
    best = min(others, key=typical_error)
    is_clear = _inexact(best) < _inexact(own) or typical_error(best) < typical_error(own) - 0.7
    return best.declaration if is_clear else declaration


def _sample(candidate: UserCode, declaration: Declaration) -> Comparison:
    """The first setting, and a circle."""
    every = [*takewhile(lambda probe: not probe.added, suite_for(declaration).probes())]
    probes = [probe for probe in every if probe.setting in (every[0].setting, "entries/1")]
    transcript = transcript_of(declaration, exchange(candidate, declaration, probes))
    return best_comparison(declaration, transcript)


def _inexact(seen: Comparison) -> int:
    return int((seen.term_errors > 1e-11).sum())


def _relative_gaps(seen: Comparison) -> Array:
    return seen.gaps / seen.scale.term_sizes()


def _with_its_j2(seen: Comparison) -> Comparison:
    """With the J2·R² that most entries show, if that is a recognised Earth's."""
    declaration, takes = seen.declaration, seen.declaration.signature.takes
    if "j2" not in declaration.reference.depends_on or (takes("j2") and takes("body_radius")):
        return seen
    fitted, nudge = seen, 1e-5
    for _ in range(3):
        gaps = _relative_gaps(fitted)
        change = gaps - _relative_gaps(replace(seen, j2_factor=fitted.j2_factor + nudge))
        moved = np.abs(change) > 1e-7
        step = float(np.median(gaps[moved] / change[moved])) * nudge if moved.any() else 0.0
        fitted = replace(seen, j2_factor=fitted.j2_factor + step)
    is_told = takes("body_radius") or declaration.options.body_radius
    radii = np.array([declaration.earth.radius] if is_told else [*RADII, _MEAN_RADIUS])
    is_known = np.abs(fitted.j2_factor / (radii / declaration.earth.radius) ** 2 - 1) < SAME_J2
    return fitted if is_known.any() else seen
