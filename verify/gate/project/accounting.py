"""Everything in a whole file is checked, ran under what was checked, is unrelated or is ignored."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.project.config import Job
from cwverify.gate.project.discovery import Survey, survey_of
from cwverify.results.gate import SwitchedOff, TargetReport
from cwverify.usercode.definitions.base import TOP_LEVEL, Definition, used_by
from cwverify.usercode.targets import is_whole_file


def check_file(job: Job, check: Callable[[Job], TargetReport]) -> list[TargetReport]:
    """A report for each function that `check` can judge, and an error for each that is left."""
    survey = survey_of(job)
    checked = [(name, check(own)) for name, own in survey.configured]
    checked += [(name, _fair(survey, name, check(own))) for name, own in survey.found.items()]
    # A helper needs no verdict of its own, if it ran under code that passed.
    spare = survey.helpers & _covered(survey, [pair for pair in checked if pair[1].passed])
    checked = [(name, one) for name, one in checked if not (name in spare and _is_open(one))]
    covered, reports = _covered(survey, checked), [one for _, one in checked]
    if unaccounted(survey, covered):  # a wrapper in another file may have run them
        others = (one for one in job.others if not is_whole_file(one.options.target, one.folder))
        for report in map(check, others):
            if ran := covered_by(survey, [report], ()) - covered:
                covered |= ran
                reports.append(report)
    reports += [_error(survey, one) for one in unaccounted(survey, covered)]
    if not reports:
        raise nothing_found(survey)
    return [*reports[:-1], _with_the_rest(reports[-1], survey, covered)]


def unaccounted(survey: Survey, covered: set[str]) -> list[Definition]:
    """Those that may be relative motion. What is inside one of them goes with it."""
    left = [
        one
        for one in survey.definitions
        if one.name in survey.suspects.keys() & survey.left_out.keys() - covered
    ]
    return [one for one in left if not any(one.is_in(o.name) for o in left if o is not one)]


def covered_by(survey: Survey, reports: Iterable[TargetReport], names: Iterable[str]) -> set[str]:
    """What ran under the checks in `reports`, going by the call graph only where no trace can say.

    `names` are definitions that were checked, and left no trace.
    """
    file = survey.file.resolve()
    ran = [call for one in reports for call in one.ran if Path(call[0]).resolve() == file]
    places = {place for _, name, line in ran for place in (name.replace(".<locals>", ""), line)}
    functions = (one for one in survey.definitions if one.is_function)
    covered = {one.name for one in functions if places & {one.name, one.line}}  # a lambda by line
    unseen = {one.name for one in survey.definitions if not one.is_traceable}
    used = {name for one in survey.definitions if one.name in covered for name in one.uses}
    roots = {*names} | used & unseen
    # A function that a constant only holds, as a table of methods does, need not have run.
    graph = [one._replace(uses=one.uses - (one.kept - unseen)) for one in survey.definitions]
    return covered | roots | used_by(roots, graph)


def nothing_found(survey: Survey) -> InputError:
    """For a file in which there is nothing to check."""
    names = [one.name for one in survey.definitions if one.is_function]
    return InputError(
        f"no relative-motion function was found in it. Name one, as in {survey.job.options.target}"
        f":NAME, with a --signature if need be.{f' It has {listed(names)}.' if names else ''}"
    )


def advice_on(survey: Survey, one: Definition, file: str) -> str:
    """Why it needs a verdict, why it has none, and what to do."""
    target = f"{file}:{one.name}"
    remedy = "Move its formulas to a function that can be checked"
    if not one.obstacle:
        remedy = "Make it a target with a signature, or check a function that calls it"
    what = "The file's top level" if one.name == TOP_LEVEL else "It"
    return (
        f"{what} may be relative motion, since {survey.suspects[one.name]}, but it "
        f"{survey.left_out[one.name]}. {remedy}. {_how_to_ignore(target)}"
    )


def _covered(survey: Survey, checked: Sequence[tuple[str, TargetReport]]) -> set[str]:
    traceable = {one.name for one in survey.definitions if one.is_traceable}
    untraced = [name for name, one in checked if not one.ran or name not in traceable]
    return covered_by(survey, [one for _, one in checked], untraced)


def _is_open(report: TargetReport) -> bool:
    """Whether it has no verdict, or is an integrator's right step that was taken too far."""
    has_right_terms = any(one.check == "terms" and one.passed for one in report.outcomes)
    is_a_step = {one.kind for one in report.causes} == {"integrator"} and has_right_terms
    return bool(report.error) or is_a_step


def _fair(survey: Survey, name: str, report: TargetReport) -> TargetReport:
    """The user did not name this function, so it may be right as something else, or do more."""
    target, error = survey.found[name].options.target, report.error
    if name in survey.doubtful and not (error or report.is_right):
        error = f"It has the shape of relative motion, but is not right as such. Check {target}."
    features = [one for one in report.warnings if isinstance(one, SwitchedOff)]
    if features and report.passed and not error:
        error = (
            f"It is right as far as it was called. {features[0]} To accept that, make it a target."
        )
    if not error:
        return report
    error = f"{error.removesuffix('.')}. {_how_to_ignore(target)}"
    return TargetReport(report.name, error, file=report.file, line=report.line, suite=report.suite)


def _how_to_ignore(target: str) -> str:
    return (
        f'To leave it out, give --ignore {target}, or put "{target}" = "your reason" under '
        "[tool.cwverify.ignore]."
    )


def _error(survey: Survey, one: Definition) -> TargetReport:
    options = survey.job.options
    return TargetReport(
        f"{options.name or options.target}:{one.name}",
        error=advice_on(survey, one, options.target),
        file=str(survey.file.resolve()),
        line=one.line,
        suite=options.suite,
    )


def _with_the_rest(report: TargetReport, survey: Survey, covered: set[str]) -> TargetReport:
    file, remarks = survey.job.options.target, [*report.remarks]
    rest = survey.left_out.keys() - covered - survey.suspects.keys()
    if unrelated := [d.name for d in survey.definitions if d.is_function and d.name in rest]:
        remarks.append(f"Not relative motion in {file}: {listed(unrelated)}.")
    if survey.ignored:
        remarks.append(f"Ignored in {file}: {listed(survey.ignored)}.")
    return replace(report, remarks=tuple(remarks))
