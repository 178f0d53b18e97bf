"""Which code of a file may be relative motion. That never depends on its being right."""

import re
from collections.abc import Iterable, Sequence

from cwverify.common.text import words_in
from cwverify.gate.declaration import Declaration
from cwverify.gate.project import formulas
from cwverify.gate.quantities.table import BLOCKS
from cwverify.gate.reading.dynamics_names import conversion_named
from cwverify.gate.reading.function_names import hinted_outputs, stated_outputs
from cwverify.gate.suites import suite_for
from cwverify.usercode.base import Description
from cwverify.usercode.definitions.base import MATRIX_NAMES, Definition, used_by

_WORDS = {"cw", "cwh", "hcw", "chw", "clohessy", "wiltshire", "hill", "hills", "hillsr", "stm"}
_FRAMES = {"lvlh", "rtn", "ric", "rsw", "rendezvous"}
_PROSE = re.compile(r"clohessy|wiltshire|\b[hH]?CWH?\b|\bhill's\b", re.I)
_OTHER_MODELS = re.compile(
    r"yamanaka|ankersen|tschauner|hempel|schweighart|sedwick|\b(ya|roes?)\b"
    r"|\brel(ative)? (motion|state|dynamics|orbit|orbital|elements|eom|equations|acceleration)\b"
)
_OF_THE_ORBIT = re.compile(r"mean motion|period|orbit(al)? rate|semi ?major|radius|altitude|^n$")
_INERTIAL = re.compile(r"two ?body|kepler|inertial|\beci\b")


def says_cw(name: str, doc: str = "") -> bool:
    """Whether its name, or the first paragraph of its docstring, says so."""
    return bool(_WORDS & {*words_in(name)} or _PROSE.search(doc.partition("\n\n")[0]))


class Relevance:
    """What a file's text shows."""

    def __init__(self, definitions: Sequence[Definition]) -> None:
        self._definitions = definitions
        tests = [one.name for one in definitions if _is_a_test(one)]
        self._others = [one for one in definitions if not any(map(one.is_in, tests))]
        imported = {name for one in definitions for name in one.uses}
        imported -= {one.name for one in definitions}
        self._related: set[str] = set()
        self.include(filter(_is_an_imported_model, imported))

    def include(self, names: Iterable[str]) -> None:
        """These are relative motion, and so may be whatever is computed from them."""
        self._related.update(names)
        while new := [
            one.name
            for one in self._others
            if one.name not in self._related and (one.sources & self._related or self._reason(one))
        ]:
            self._related.update(new)

    def suspects(self) -> dict[str, str]:
        """Those that must be accounted for, each with the reason."""
        return {one.name: reason for one in self._others if (reason := self._reason(one))}

    def claims(self, one: Definition, about: Description, declaration: Declaration) -> bool:
        """Whether code that the gate can read is meant as relative motion, and so can fail."""
        signature, name, doc = declaration.signature, about.name, about.doc
        if one.is_function and not (
            formulas.has_arithmetic(one.code) or stated_outputs(one.member)
        ):
            name, doc = (
                one.member,
                one.doc,
            )  # a class does not speak for what only moves its numbers
        words = {*words_in(name)}
        if says_cw(name, doc) or words & {*_FRAMES, "relative", "rel"}:
            return True
        if not suite_for(declaration).is_fitted:  # only its names can have led to such a reading
            return True
        if signature.returns[0] in BLOCKS and len(signature.returns) == 1:  # as a rotation is
            return bool({*BLOCKS} & words)
        if signature.takes("n", "period") or declaration.converts:
            return True
        return one.name in self._related or (not one.is_function and bool(one.uses & self._related))

    def resembles(self, one: Definition, declaration: Declaration) -> bool:
        """Whether it has the shape of dynamics, and is not plainly about an inertial orbit."""
        signature = declaration.signature
        if signature.takes("x", "v"):
            has_the_shape = signature.takes("t") or bool(hinted_outputs(one.member, ()))
        else:
            has_the_shape = signature.returns[0] not in BLOCKS and (
                not one.is_function or bool(hinted_outputs(one.member, ()))
            )
        names = {one.name} | used_by([one.name], self._definitions)
        parts = [part for part in self._definitions if part.name in names and part.is_function]
        return has_the_shape and not any(map(_is_inertial, parts))

    def _reason(self, one: Definition) -> str:
        """To show or to print what other code computes is no reason."""
        if formulas.has_equations(one.code):
            return "it has formulas in a mean motion"
        used = sorted(one.uses & self._related - {one.name})
        if used and formulas.solves(one.code) and not _OF_THE_ORBIT.search(_spaced(one.member)):
            return f"it computes with {used[0]}"
        if not (one.is_function and one.has_result):
            return ""
        if sources := sorted(one.sources & self._related - {one.name}):
            return f"its result comes from {sources[0]}"
        if not formulas.has_arithmetic(one.code):
            return ""
        if formulas.has_a_term(one.code):
            return "it has formulas in a mean motion"
        if formulas.has_a_transition(one.code):
            return "it fills a 6 x 6 matrix with sines and cosines"
        if formulas.has_a_frame(one.code):
            return "it builds a frame"
        if _says_so(one):
            return "its name or its docstring says so"
        return "it computes with a model's numbers" if self._applies_a_model(one) else ""

    def _applies_a_model(self, one: Definition) -> bool:
        owner = one.name.rpartition(".")[0]
        is_of_a_model = bool(owner) and any(n.startswith(f"{owner}.") for n in self._related)
        if (is_of_a_model or says_cw(owner)) and formulas.applies_own_matrix(one.code):
            return True
        if is_of_a_model and stated_outputs(one.member):
            return True
        return any(name in one.code for name in {*MATRIX_NAMES, "stm"} & {*(one.required or ())})


def _says_so(one: Definition) -> bool:
    """A mean motion or a period is no relative motion, whatever it is for."""
    moves_on = stated_outputs(one.member) or one.member == "__call__"
    name = one.name if moves_on and formulas.has_vectors(one.code) else one.member
    if _OF_THE_ORBIT.search(_spaced(one.member)):
        return False
    if says_cw(name) or _FRAMES & {*words_in(name)} or conversion_named(name)[0]:
        return True
    # A docstring may only say what a helper is for.
    could_be_a_model = hinted_outputs(one.member, ()) or formulas.has_vectors(one.code)
    summary = one.doc.partition("\n\n")[0] if could_be_a_model else ""
    return says_cw("", summary) or bool(_OTHER_MODELS.search(f"{_spaced(name)}. {summary.lower()}"))


def _is_an_imported_model(name: str) -> bool:
    last = name.rpartition(".")[2]
    return says_cw(last) or (says_cw(name) and bool(hinted_outputs(last, ())))


def _is_a_test(one: Definition) -> bool:
    return "assert" in one.code and "test" in words_in(one.name) and not one.has_result


def _is_inertial(one: Definition) -> bool:
    if _OF_THE_ORBIT.search(_spaced(one.member)):
        return False
    return bool(_INERTIAL.search(_spaced(one.name))) or formulas.has_point_gravity(one.code)


def _spaced(name: str) -> str:
    return " ".join(words_in(name))
