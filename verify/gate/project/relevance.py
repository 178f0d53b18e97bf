"""Whether a function is about relative motion. That never depends on its being right."""

import re
from itertools import takewhile

import numpy as np

from cwverify.common.text import words_in
from cwverify.gate.checks.identities import nonlinearity
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import examine
from cwverify.gate.quantities.table import BLOCKS
from cwverify.gate.suites import suite_for
from cwverify.usercode.base import Description, UserCode

_WORDS = {"cw", "cwh", "hcw", "chw", "clohessy", "wiltshire", "hill", "hills", "hillsr", "stm"}
_FRAMES = {"lvlh", "rtn", "ric", "rsw", "relative", "rel", "rendezvous"}
_PROSE = re.compile(r"clohessy|wiltshire|\b[hH]?CWH?\b|\bhill's\b", re.I)
_CURVED = 1e-2


def says_cw(name: str, doc: str = "") -> bool:
    """Whether its name, or the first paragraph of its docstring, says so."""
    return bool(_WORDS & {*words_in(name)} or _PROSE.search(doc.partition("\n\n")[0]))


def is_relative_motion(candidate: UserCode, about: Description, declaration: Declaration) -> bool:
    """It says so, or takes a mean motion, or is linear and couples the axes as only orbits do."""
    signature = declaration.signature
    if says_cw(about.name, about.doc) or _FRAMES & {*words_in(about.name)}:
        return True
    if not suite_for(declaration).is_fitted:  # only its names can have led to such a reading
        return True
    if signature.returns[0] in BLOCKS and len(signature.returns) == 1:  # as a rotation matrix is
        return bool({*BLOCKS} & {*words_in(about.name)})
    if signature.takes("n", "period") or declaration.converts:
        return True
    every = suite_for(declaration).probes()
    probes = [*takewhile(lambda probe: probe.group in ("entries", "scales"), every)]
    seen = examine(candidate, declaration, probes).seen
    if not seen.recovered.settings:
        return False
    gaps, other_axis = nonlinearity(seen), np.tile(~np.eye(3, dtype=bool), (2, 3))
    is_linear = gaps is None or not (gaps > _CURVED).any()
    return is_linear and bool(np.nan_to_num(seen.recovered.matrices)[:, other_axis].any())
