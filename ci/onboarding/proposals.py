"""A target's settings: what its code states is pinned, and what it only implies is asked."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cwverify.common.errors import InputError
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import SUITE, Options
from cwverify.gate.project.accounting import advice_on, covered_by, nothing_found, unaccounted
from cwverify.gate.project.config import Job
from cwverify.gate.project.discovery import survey_of
from cwverify.gate.quantities.layout import FULL_ORDER, spell_order
from cwverify.gate.reading.built_in import implied_constant
from cwverify.gate.reading.declare import Reading
from cwverify.gate.reading.signatures import read
from cwverify.usercode.base import BreakdownError, UserCode
from cwverify.usercode.targets import is_whole_file, open_code, split_target


class Proposal(NamedTuple):
    """Each of `questions` comes with the settings that would answer it."""

    target: str
    settings: dict[str, Any]
    questions: list[tuple[str, dict[str, Any]]]


def proposals_for(
    files: Sequence[str], given: Mapping[str, Any], home: Path, ignored: Iterable[str]
) -> list[Proposal]:
    """One for each function, right or wrong, and one for each whole file.

    Paths start from `home`, as do those that the settings already have as `ignored`.
    """
    proposals, ignore = dict[str, Proposal](), {str(home / entry): "" for entry in ignored}
    for file in files:
        try:
            job = Job(Options.read({**given, "target": file}).changed(ignore=ignore), Path())
            if is_whole_file(file, Path()):
                found = _for_a_file(job, given, home)
            else:
                found = [_proposal(job, given, home, is_alone=True)]
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        proposals |= {one.target: one for one in found}
    return [*proposals.values()]


def _for_a_file(job: Job, given: Mapping[str, Any], home: Path) -> list[Proposal]:
    """The file's own target accounts for all that is not pinned, and for what is added later."""
    survey = survey_of(job)
    pinned = {name: one for name, one in survey.found.items() if name not in survey.helpers}
    left = unaccounted(survey, covered_by(survey, (), survey.found))
    if not (survey.found or left):
        raise nothing_found(survey)
    settings = _settings(job.options, given, home)
    advice = (f"{one.name}: {advice_on(survey, one, settings['target'])}" for one in left)
    functions = [_proposal(one, given, home, len(pinned) == 1) for one in pinned.values()]
    return [*functions, Proposal(settings["target"], settings, [(text, {}) for text in advice])]


def _settings(options: Options, given: Mapping[str, Any], home: Path) -> dict[str, Any]:
    where, name = split_target(options.target)
    target = f"{_from(home, where)}:{name}" if name else _from(home, where)
    kept = {key: value for key, value in given.items() if getattr(options, key)}
    kept |= {key: _from(home, kept[key]) for key in ("python", "interpreter") if key in kept}
    kept |= {"range": [one.text for one in options.range.values()]} if options.range else {}
    kept |= {"dynamics": options.dynamics} if options.dynamics else {}
    return {"target": target, "suite": SUITE, "strict": True} | kept


def _proposal(job: Job, given: Mapping[str, Any], home: Path, is_alone: bool) -> Proposal:
    options, settings = job.options, _settings(job.options, given, home)
    target = settings["target"]
    with closing(open_code(options.location(job.folder))) as candidate, np.errstate(all="ignore"):
        try:
            reading = read(candidate, options)
            questions = [*_constants(candidate, reading.main)]
        except (InputError, BreakdownError) as error:
            if is_alone:
                raise InputError(str(error)) from None
            return Proposal(target, settings, [(f"It cannot be checked yet: {error}", {})])
    if not reading.guessed:
        return Proposal(target, settings | _pins(reading), questions)
    guess = f"The code does not state {reading.guessed}, so the signature is a guess."
    pins = {key: value for key, value in _pins(reading).items() if key not in settings}
    return Proposal(target, settings, [(guess, pins), *questions])


def _from(home: Path, path: str) -> str:
    """A module's or a program's bare name stays as it is."""
    return Path(os.path.relpath(path, home)).as_posix() if Path(path).is_file() else path


def _pins(reading: Reading) -> dict[str, Any]:
    main = reading.main
    pins = {"signature": str(reading.signature)}
    pins |= {"order": spell_order(main.layout.order)} if main.layout.order != FULL_ORDER else {}
    if main.options.coordinates != "rectilinear":
        pins["coordinates"] = main.options.coordinates
    return pins | ({"length_unit": main.unit_name} if main.unit_name != "m" else {})


def _constants(candidate: UserCode, main: Declaration) -> Iterator[tuple[str, dict[str, Any]]]:
    """The code's own value is never pinned, since any mistake in it would then pass."""
    value, words = implied_constant(candidate, main) or (0.0, "")
    for lacks, what, key, unit in (
        (main.lacks_orbit, "orbit", "mean_motion", "rad/s"),
        (main.lacks_step, "time step", "step", "s"),
        (main.lacks_mass, "mass", "mass", "kg"),
    ):
        if lacks and value and key != "mass":
            question = f"Its {what} is built in, and it behaves as {words}. Is that intended?"
            yield question, {key: f"{value:.14g} {unit}"}
        elif lacks:
            yield f"Its {what} is built in. State the intended one.", {key: f"... {unit}"}
