"""A file with no name after it: find the functions in it that the gate can judge."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cwverify.common.errors import InputError
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import Options
from cwverify.gate.project.config import Job
from cwverify.gate.project.ignoring import names_in
from cwverify.gate.project.relevance import Relevance, says_cw
from cwverify.gate.quantities.table import ORBIT_SIZES
from cwverify.gate.reading.dynamics_names import dynamics_named
from cwverify.gate.reading.function_names import hinted_outputs
from cwverify.gate.reading.parameter_names import roles_about_an_ellipse, roles_of
from cwverify.gate.reading.signatures import read
from cwverify.usercode.base import BreakdownError, Parameter, UserCode
from cwverify.usercode.definitions import definitions_in
from cwverify.usercode.definitions.base import MATRIX_NAMES, Definition
from cwverify.usercode.targets import open_code

_BUILT_IN = dict.fromkeys(("mean_motion", "period", "radius", "altitude", "step", "mass"))
_UNKNOWN, _NO_FORM = "has parameters of unknown meaning", "is of no form that the gate knows"


@dataclass
class Survey:
    """A whole file, before any of it is judged. Each table is by the name of a definition."""

    job: Job
    file: Path
    definitions: list[Definition]
    ignored: list[str]
    suspects: dict[str, str] = field(default_factory=dict)  # why it may be relative motion
    configured: list[tuple[str, Job]] = field(default_factory=list)  # it has a target of its own
    found: dict[str, Job] = field(default_factory=dict)
    doubtful: set[str] = field(default_factory=set)  # found, though only its shape speaks for it
    left_out: dict[str, str] = field(default_factory=dict)  # why the gate cannot judge it

    @property
    def helpers(self) -> set[str]:
        """Those that were found, but that may be meant only as parts of others."""
        return self.doubtful | {n for n in self.found if n.rpartition(".")[2].startswith("_")}


def survey_of(job: Job) -> Survey:
    """Each function that is safe to call is tried, unless it is ignored or has its own target."""
    options, file = job.options, job.folder / job.options.target
    if options.signature:
        raise InputError(f"a signature is that of one function. Name it: {options.target}:NAME.")
    definitions = definitions_in(file)
    relevance, ignored = Relevance(definitions), names_in(file, options.ignore, job.folder)
    survey = Survey(job, file, definitions, ignored)
    for other in job.others:
        names = names_in(file, [other.options.target], other.folder)
        survey.configured += [(name, other) for name in names]
    relevance.include(name for name, _ in survey.configured)
    for one in definitions:
        if any(map(one.is_in, ignored)) or one.name in dict(survey.configured):
            continue
        if obstacle := one.obstacle or _try(survey, relevance, one):
            survey.left_out[one.name] = obstacle
        elif one.name not in survey.doubtful:
            relevance.include([one.name])
    survey.suspects = relevance.suspects()
    return survey


def _try(survey: Survey, relevance: Relevance, one: Definition) -> str:
    """Add its job to the survey, or say why there is none.

    One that says it is CW, or that cannot be loaded, is kept, so that its error is the verdict.
    """
    if obstacle := _obstacle_in_parameters(one):
        return obstacle
    job = _job_for(survey.job, one.name)
    with closing(open_code(job.options.location(job.folder))) as code, np.errstate(all="ignore"):
        try:
            about = code.describe()._replace(name=one.name)
        except InputError:
            survey.found[one.name] = job
            return ""
        if _unknown([p.name for p in about.parameters or () if p.required]) > 2 * says_cw(one.name):
            return _UNKNOWN
        try:
            declaration = _declaration(code, job.options)
        except (InputError, BreakdownError) as error:
            has_failed = isinstance(error, BreakdownError) or " raised " in str(error)
            if not (has_failed and says_cw(one.member, about.doc)):
                return "could not be called" if has_failed else _NO_FORM
            survey.found[one.name] = job
            return ""
    if not relevance.claims(one, about, declaration):
        if not relevance.resembles(one, declaration):
            return _NO_FORM
        survey.doubtful.add(one.name)
    survey.found[one.name] = Job(_fitted(job.options, declaration), job.folder)
    return ""


def _obstacle_in_parameters(one: Definition) -> str:
    if _unknown(one.required or []) > 2 * says_cw(one.name):
        return _UNKNOWN
    member = one.member
    is_a_matrix = (
        member.partition(",")[0] in MATRIX_NAMES or says_cw(member) or hinted_outputs(member, ())
    )
    return _NO_FORM if one.required == [] and not is_a_matrix else ""


def _job_for(whole: Job, name: str) -> Job:
    options = whole.options
    own = options.changed(
        target=f"{options.target}:{name}",
        name=options.name and f"{options.name}:{name}",
        dynamics=options.dynamics or dynamics_named(name),
    )
    return Job(own, whole.folder)


def _declaration(candidate: UserCode, options: Options) -> Declaration:
    return read(candidate, options.changed(range={}, **_BUILT_IN)).main


def _unknown(names: list[str]) -> int:
    parameters = [*map(Parameter, names)]
    others = roles_about_an_ellipse(parameters, "")
    return sum(not (roles or roles_of(one)) for one, roles in zip(parameters, others, strict=True))


def _fitted(options: Options, declaration: Declaration) -> Options:
    """A built-in orbit, step or mass is stated only for those that have one."""
    takes = declaration.signature.takes
    ranged = {"t": takes("t"), "u": takes("u")} | dict.fromkeys(ORBIT_SIZES, takes(*ORBIT_SIZES))
    ranges = {name: one for name, one in options.range.items() if ranged.get(name, True)}
    return options.changed(range=ranges, **dict.fromkeys(_unused(options, declaration)))


def _unused(options: Options, declaration: Declaration) -> Iterator[str]:
    if not declaration.lacks_orbit:
        yield from options.stated_orbit
    if not declaration.lacks_step:
        yield "step"
    if max(declaration.columns) < 6 or declaration.signature.takes("mass"):
        yield "mass"
