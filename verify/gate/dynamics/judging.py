"""Put the probes, find the constants that the code holds, and give each check its verdict."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Mask
from cwverify.gate.checks.judgement import CHECKS, outcome_of
from cwverify.gate.dynamics.comparison import Compared, ProbeComparison, answers_in
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.examination import IN_PLACE
from cwverify.gate.exchange import Exchange, exchange
from cwverify.gate.planets import MUS, RADII, Planet
from cwverify.gate.probe import Probe
from cwverify.results.gate import Outcome
from cwverify.usercode.base import UserCode

# The most that a stated tolerance can let a term be off, on flights that no integrator finds hard.
LOOSEST = 1e-4
_SAME_J2 = 1e-4  # the published values of Earth's differ by less
_MEAN_RADIUS = 6371e3
_REFUSALS = ("error", "nothing")


@dataclass(frozen=True)
class Trial:
    """What came of putting some probes."""

    candidate: UserCode
    exchanges: Sequence[Exchange]
    comparison: ProbeComparison

    @classmethod
    def of(
        cls, candidate: UserCode, declaration: OtherDeclaration, probes: Sequence[Probe]
    ) -> "Trial":
        """Ask, and compare with the right formula that fits best."""
        return cls.read(candidate, declaration, exchange(candidate, declaration, probes))

    @classmethod
    def read(
        cls, candidate: UserCode, declaration: OtherDeclaration, exchanges: Sequence[Exchange]
    ) -> "Trial":
        """The same, for answers that were already given."""
        answers, formulas = (
            answers_in(declaration, exchanges),
            declaration.kind.formulas(declaration),
        )
        options = [_with_its_j2(ProbeComparison(declaration, answers, one)) for one in formulas]
        return cls(candidate, exchanges, min(options, key=lambda one: one.typical_error))

    @property
    def declaration(self) -> OtherDeclaration:
        """Under which it was asked."""
        return self.comparison.declaration

    @cached_property
    def refused(self) -> list[Exchange]:
        """Negative and zero time may be refused, and so may a circle and a narrow ellipse."""
        return [one for one in self.exchanges if _is_fair_refusal(one)]

    @cached_property
    def unusable(self) -> list[Exchange]:
        """The other probes with no answer."""
        return [
            one for one in self.exchanges if one.answer.status != "ok" and not _is_fair_refusal(one)
        ]

    @property
    def side_effects(self) -> list[Exchange]:
        """The calls that did harm beside answering."""
        return [one for one in self.exchanges if one.reply.effect not in ("", IN_PLACE)]

    @property
    def allowed(self) -> float:
        """The error of a term."""
        options = self.declaration.options
        return min(max([options.tolerance, *options.tolerances.values()]), LOOSEST)

    def wrong_in(self, one: Compared) -> Mask:
        """Which of its numbers fail a check that is not known to fail."""
        options = self.declaration.options
        most = options.tolerance_for(one.check) * one.whole
        most = min(most, self.allowed * one.own) if _is_ordinary(one) else most
        return np.asarray((one.unexplained > most) & (one.check not in options.known_failures))

    @cached_property
    def share_off(self) -> float:
        """Of the entries that are not zero, those beyond rounding. A flight's error may be late."""
        off, each = dict[tuple[str, int], bool](), self.comparison.each
        for one in (one for one in each if one.scene.alone):
            if self.declaration.form == "transition" or one.scene.setting == each[0].scene.setting:
                places = self.declaration.places(one.scene)
                errors = one.unexplained[places.rows, places.columns]
                for slot in np.flatnonzero(one.expected).tolist():
                    off[one.scene.label, slot] = (
                        off.get((one.scene.label, slot)) or errors[slot] > 0
                    )
        return sum(off.values()) / max(len(off), 1)

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        """Every check that applies."""
        options, errors = self.declaration.options, defaultdict[str, list[float]](list)
        for one in self.comparison.each:
            errors[one.check].append(float(one.unexplained.max()) / one.whole)
            if _is_ordinary(one) and one.check not in options.known_failures:
                errors["terms"].append(float(one.unexplained.max()) / one.own)
        if errors and self.candidate.shares_memory:
            errors["side-effects"].append(math.inf if self.side_effects else 0.0)
        for failed in self.unusable:
            errors[failed.probe.check].append(math.inf)
        found = {one.probe.check: Outcome(one.probe.check, "refused") for one in self.refused}
        for check, sizes in errors.items():
            found[check] = outcome_of(check, max(sizes), options, self.allowed * (check == "terms"))
        # An ellipse must have been seen to be right, unless the code is for circles alone.
        main = found.get("eccentricity") or found.get("entries")
        is_broken = any(found[one.probe.check].passed is False for one in self.unusable)
        found["answers"] = Outcome(
            "answers", "failed" if is_broken or not main or main.passed is None else "passed"
        )
        return tuple(found[check] for check in CHECKS if check in found)

    @property
    def passed(self) -> bool:
        """Whether nothing failed."""
        return all(outcome.passed is not False for outcome in self.outcomes)


def tried_in_full(candidate: UserCode, declaration: OtherDeclaration) -> Trial:
    """With the recognised Earth that the answers show, where the code holds one."""
    trial = Trial.of(candidate, declaration, declaration.own_probes())
    if trial.passed and trial.comparison.worst < 1e-9:
        return trial
    # Another μ moves most entries of a linear map of states, and only a few of any other.
    is_suspect = (
        trial.share_off > 0.3 or "roe" in declaration.spaces or trial.comparison.worst < 3e-6
    )
    if candidate.can_be_asked_anything and is_suspect:
        best = with_its_earth(candidate, declaration)
        if best is not declaration:
            return Trial.of(candidate, best, best.own_probes())
    return trial


def sample_of(declaration: OtherDeclaration, with_a_circle: bool = False) -> list[Probe]:
    """The probes of the first setting, which is an ordinary one."""
    probes = declaration.own_probes()
    settings = (probes[0].setting, "entries/1")[: 1 + with_a_circle]
    return [probe for probe in probes if probe.setting in settings]


def with_its_earth(candidate: UserCode, declaration: OtherDeclaration) -> OtherDeclaration:
    """The declaration itself, unless another Earth makes more entries exact, or all better."""
    if not (others := [replace(declaration, earth=earth) for earth in _earths(declaration)]):
        return declaration
    own, *rest = (
        Trial.of(candidate, one, sample_of(one, with_a_circle=True)).comparison
        for one in (declaration, *others)
    )
    best = min(rest, key=lambda one: one.typical_error)
    is_clear = _inexact(best) < _inexact(own) or best.typical_error < own.typical_error - 0.7
    return best.declaration if is_clear else declaration


def _inexact(comparison: ProbeComparison) -> int:
    return sum(int((one.unexplained > 1e-11 * one.own).sum()) for one in comparison.each)


def _earths(declaration: OtherDeclaration) -> Iterator[Planet]:
    takes, options = declaration.signature.takes, declaration.options
    has_surface = takes("altitude") or options.altitude
    own_radius = has_surface and not (takes("body_radius") or options.body_radius)
    for radius in RADII if own_radius else [declaration.earth.radius]:
        mus = [declaration.earth.mu] if takes("mu") or options.mu else MUS
        yield from (Planet(mu, radius) for mu in mus if (mu, radius) != declaration.earth)


def _is_ordinary(one: Compared) -> bool:
    return one.scene.e < 0.5 and one.check != "many-orbits"


def _is_fair_refusal(one: Exchange) -> bool:
    status = one.answer.status
    if one.probe.beyond:  # the older forms of the solution divide by e
        return status in (*_REFUSALS, "not-finite") or one.answer.detail.startswith("ZeroDivision")
    return one.probe.may_refuse and status in _REFUSALS


def _with_its_j2(comparison: ProbeComparison) -> ProbeComparison:
    """With the J2·R² that most entries show, if that is a recognised Earth's."""
    declaration = comparison.declaration
    takes, fitted = declaration.signature.takes, comparison
    if not declaration.kind.has_j2 or (takes("j2") and takes("body_radius")) or not comparison.each:
        return comparison
    for _ in range(3):
        nudged = replace(fitted, j2_factor=fitted.j2_factor + 1e-5)
        gaps, later = (
            np.hstack([c.gaps.ravel() / c.own for c in one.each]) for one in (fitted, nudged)
        )
        moved = np.abs(gaps - later) > 1e-7
        step = float(np.median(gaps[moved] / (gaps - later)[moved])) * 1e-5 if moved.any() else 0.0
        fitted = replace(fitted, j2_factor=fitted.j2_factor + step)
    is_told = takes("body_radius") or declaration.options.body_radius
    radii = np.array([declaration.earth.radius] if is_told else [*RADII, _MEAN_RADIUS])
    is_known = np.abs(fitted.j2_factor / (radii / declaration.earth.radius) ** 2 - 1) < _SAME_J2
    return fitted if is_known.any() else comparison
