"""The further uses that code offers: by its name, its docstring, its annotations or its body."""

import ast
import re
from collections.abc import Iterable

from cwverify.common.text import words_in
from cwverify.usercode.base import Description, Parameter

ROWS, COLUMNS = "row", "column"

_COUNT, _SIZE, _BY = r"(?:[nkmbp]|n_?\w+|batch\w*|\.\.\.|…|:)", "[346]", r" *(?:,|x|×|-by-| by ) *"
_LAYOUTS = {
    ROWS: rf"(?<!\w){_COUNT}{_BY}{_SIZE}\b|(?:per|in each) row|each row (?:is|holds)",
    COLUMNS: rf"\b{_SIZE}{_BY}{_COUNT}(?!\w)|(?:per|in each) column|each column (?:is|holds)",
}
_MANY_WORDS = {"batch", "batched", "many", "vectorized", "vectorised", "ensemble", "swarm", "fleet"}
_PLURALS = {"deputies", "chasers", "particles", "batch"}  # "states" may be the six of one
_SEQUENCES = {"commands", "controls", "inputs", "seq", "sequence", "schedule", "profile", "us"}
_MANY_STATES = r"batch|(?:array|stack|set|list|number) of (?:\w+ ){0,2}(?:states|deputies|chasers)"
_SEQUENCE = r"sequence|schedule|(?:per|each|every) (?:time ?)?step|piecewise"
_EVEN = (
    r"(?<!non-)(?<!not )(?<!not be )\b(?:uniform|evenly|equally|equi-?spaced|regular)"
    r"|(?:constant|fixed) (?:time ?)?(?:step|spacing)"
)
_HAS_THE_START = (
    r"(?:begin|start)\w* (?:with|at) (?:x_?0|t ?= ?0|the (?:initial|start))"
    r"|(?<!not )includ\w* (?:x_?0|t ?= ?0|the (?:initial|start))"
    r"|(?:row|index|entry) (?:0|zero) (?:is|holds|being) (?:x_?0|the (?:initial|start))"
    r"|first (?:row|entry|column|element) (?:is|holds|being) (?:x_?0|the (?:initial|start))"
    r"|(?:row|entry) (\w) (?:is|holds) [^.]* at (?:time |t ?= ?)?\1 ?[*×·] ?\w"
)
_LACKS_THE_START = (
    r"(?:exclud\w*|not includ\w*|without) (?:x_?0|the (?:initial|start))"
    r"|(?:x_?0|initial state|start) is (?:not included|excluded|left out)|after each (?:\w+ )?step"
)


def offers_a_batch(about: Description, parameters: Iterable[Parameter]) -> bool:
    """Whether it says, or shows, that these parameters may hold many states."""
    return any(
        _PLURALS.intersection(words_in(one.name))
        or _MANY_WORDS.intersection(words_in(about.name))
        or re.search(_MANY_STATES, about.doc, re.I)
        or stated_layouts(about, one)
        or _handles_more_dimensions(about.source, one.name)
        for one in parameters
    )


def stated_layouts(about: Description, parameter: Parameter) -> set[str]:
    """Whether it says that each of many vectors is a row, or a column. What it returns is aside."""
    inputs = re.split(r"(?i)\breturns?\b|->|\bgives\b", about.doc)[0]
    text = f"{inputs} {parameter.annotation}"
    return {layout for layout, words in _LAYOUTS.items() if re.search(words, text, re.I)}


def offers_many_times(about: Description, parameter: Parameter) -> bool:
    """Whether its body is written for an array in place of this one time."""
    return _handles_more_dimensions(about.source, parameter.name, is_scalar=True)


def offers_a_sequence(about: Description, parameter: Parameter) -> bool:
    """Whether this thrust may be one command for each step."""
    is_named = _SEQUENCES.intersection(words_in(parameter.name)) or parameter.name == "U"
    is_said = re.search(_SEQUENCE, about.doc, re.I) and stated_layouts(about, parameter)
    return bool(is_named or is_said or _handles_more_dimensions(about.source, parameter.name))


def asks_for_even_times(about: Description) -> bool:
    """Whether it says that its times must be evenly spaced."""
    text = f"{' '.join(words_in(about.name))} {about.doc}"
    return bool(re.search(_EVEN, text, re.I))


def offers_any_order(about: Description) -> bool:
    """Whether it says that its times may be negative, or out of order."""
    return bool(re.search("any order|unsorted|either sign|may be negative", about.doc, re.I))


def says_it_starts_at_the_first_time(about: Description) -> bool | None:
    """Whether the given state is at the first of its times, or at zero. None if it does not say."""
    if re.search(r"\w\[0]|first (?:time|entry|sample|epoch)", about.doc, re.I):
        return True
    is_at_zero = re.search(
        r"\bt ?= ?0\b|time (?:0|zero)|elapsed|since|after epoch", about.doc, re.I
    )
    return False if is_at_zero else None


def says_it_gives_the_start(about: Description) -> bool | None:
    """Whether its trajectory's first row is the start. None if it says neither, or both."""
    doc = " ".join(about.doc.split())
    has, lacks = (bool(re.search(words, doc, re.I)) for words in (_HAS_THE_START, _LACKS_THE_START))
    return None if has == lacks else has


def _handles_more_dimensions(source: str, name: str, is_scalar: bool = False) -> bool:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return False
    names = "|".join(_aliases(nodes, name))
    more = "|atleast_1d|isscalar" if is_scalar else ""
    idioms = (
        rf"(?:\w+\.)?(?:atleast_2d|ndim{more})\((?:\w+\.\w+\()?(?:{names})\b.*",
        rf"(?:{names})(?:\.ndim|\[\.\.\., [^N].*|\.reshape\(\(?-1, 6.*)",
    )
    uses = (one for one in nodes if isinstance(one, ast.Call | ast.Attribute | ast.Subscript))
    return any(re.fullmatch(idiom, ast.unparse(one)) for one in uses for idiom in idioms)


def _aliases(nodes: list[ast.AST], name: str) -> set[str]:
    """The parameter, and the variables that are only it as an array."""
    found = {name}
    for node in (one for one in nodes if isinstance(one, ast.Assign)):
        made_from = re.match(
            r"(?:\w+\.(?:as(?:any)?)?array\()?(\w+)(?:[,)]|$)", ast.unparse(node.value)
        )
        if made_from and made_from[1] in found:
            found |= {one.id for one in node.targets if isinstance(one, ast.Name)}
    return found
