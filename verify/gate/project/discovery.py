"""A file with no name after it: find its relative-motion functions, and say what was left out."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import Options
from cwverify.gate.project.config import Job
from cwverify.gate.project.relevance import is_relative_motion, says_cw
from cwverify.gate.quantities.table import ORBIT_SIZES
from cwverify.gate.reading.dynamics_names import dynamics_named
from cwverify.gate.reading.function_names import hinted_outputs
from cwverify.gate.reading.parameter_names import roles_about_an_ellipse, roles_of
from cwverify.gate.reading.signatures import read
from cwverify.usercode.base import BreakdownError, Parameter, UserCode
from cwverify.usercode.definitions import MATRIX_NAMES, Definition, definitions_in
from cwverify.usercode.targets import open_code

_BUILT_IN = dict.fromkeys(("mean_motion", "period", "radius", "altitude", "step", "mass"))
_UNKNOWN, _UNRELATED = "has parameters of unknown meaning", "is of no form that the gate knows"
_NOT_RELATIVE = "shows no sign of being relative motion"


class Discovered(NamedTuple):
    """A job for each function, and a sentence on those that were left out, if any were."""

    jobs: list[Job]
    left_out: str = ""


def discover(job: Job) -> Discovered:
    """InputError is raised if there is none."""
    options, jobs, left_out = job.options, list[Job](), defaultdict(list)
    if options.signature:
        raise InputError(f"a signature is that of one function. Name it: {options.target}:NAME.")
    for definition in definitions_in(job.folder / options.target):
        label = options.name and f"{options.name}:{definition.name}"
        own = options.changed(target=f"{options.target}:{definition.name}", name=label)
        own = own.changed(dynamics=options.dynamics or dynamics_named(definition.name))
        found = definition.obstacle or _tried(Job(own, job.folder), definition)
        if isinstance(found, str):
            left_out[found].append(definition.name)
        else:
            jobs.append(found)
    groups = [f"{listed(names)} ({_reason(why, len(names))})" for why, names in left_out.items()]
    said = f"Left out of {options.target}: {'; '.join(groups)}." if groups else ""
    if not jobs:
        raise InputError(
            f"no relative-motion function was found in it. Name one, as in {options.target}:NAME, "
            f"with a --signature if need be. {said}".strip()
        )
    return Discovered(jobs, said)


def _reason(why: str, count: int) -> str:
    return f"{'it' if count == 1 else 'each'} {why}"


def _tried(job: Job, definition: Definition) -> Job | str:
    """The job with the options that apply to it, or why it is left out.

    One that says it is CW, or that cannot be loaded, is kept, so that its error is the verdict.
    """
    name, member = definition.name, definition.name.rpartition(".")[2]
    if _unknown(definition.required or []) > 2 * says_cw(name):
        return _UNKNOWN
    is_a_matrix = (
        member.partition(",")[0] in MATRIX_NAMES or says_cw(member) or hinted_outputs(member, ())
    )
    if definition.required == [] and not is_a_matrix:
        return _NOT_RELATIVE
    with (
        closing(open_code(job.options.location(job.folder))) as candidate,
        np.errstate(all="ignore"),
    ):
        try:
            about = candidate.describe()._replace(name=name)
        except InputError:
            return job
        if _unknown([p.name for p in about.parameters or () if p.required]) > 2 * says_cw(name):
            return _UNKNOWN
        try:
            declaration = _declaration(candidate, job.options)
            is_wanted = is_relative_motion(candidate, about, declaration)
        except (InputError, BreakdownError) as error:
            has_failed = isinstance(error, BreakdownError) or " raised " in str(error)
            if has_failed and says_cw(member, about.doc):
                return job
            return "could not be called" if has_failed else _UNRELATED
    return Job(_fitted(job.options, declaration), job.folder) if is_wanted else _NOT_RELATIVE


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
