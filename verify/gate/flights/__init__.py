"""The second verdict: the candidate itself runs cases against two-body truth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from cwverify import cases
from cwverify.cases import Case
from cwverify.cases.case import ChaserCase
from cwverify.common.errors import InputError, PlanError, PropagationError
from cwverify.common.numbers import plain
from cwverify.common.text import listed
from cwverify.flight.judging import judge
from cwverify.flight.measurement import Measurement
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import Examination
from cwverify.gate.flights.base import KEPLER, CandidateFlight
from cwverify.gate.flights.burns import PlannedFlight, TargetedFlight
from cwverify.gate.flights.drift import DriftFlight
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_for
from cwverify.results import Row
from cwverify.results.gate import NotChecked
from cwverify.results.metrics import (
    FINAL_POSITION_ERROR,
    MAX_POSITION_ERROR,
    MAX_VELOCITY_ERROR,
    MISS_POSITION,
    MISS_VELOCITY,
    TOTAL_DV,
    Metric,
)

_NOTICEABLE = 1e-4
_SAMPLING = 1e-6  # of a figure: the gate asks for a peak only at the nearest whole second
_MEASURED = {
    metric.name: metric
    for metric in (
        *(MAX_POSITION_ERROR, FINAL_POSITION_ERROR, MAX_VELOCITY_ERROR),
        *(TOTAL_DV, MISS_POSITION, MISS_VELOCITY),
    )
}
_built_in = cache(cases.load)


def core_cases() -> list[Case]:
    """Those that need no guidance law. Each is read once."""
    return [_built_in(name) for name in cases.names(core_only=True) if name != "thesis-150s"]


class Flights:
    """The core cases that this code's form allows, and the user's own, which are gated."""

    def __init__(self, declaration: Declaration, folder: Path) -> None:
        runs_cases = suite_for(declaration).runs_cases
        core = [_flight(case, declaration) for case in core_cases() if runs_cases]
        own = [
            _required(cases.load(folder / path), declaration) for path in declaration.options.cases
        ]
        if len({flight.case.id for flight in own}) < len(own):
            raise InputError('two of the cases have the same id. Set another with id = "...".')
        self._core = {f.case.id: f for f in core if isinstance(f, CandidateFlight)}
        self._own = {flight.case.id: flight for flight in own}
        self._all = self._core | self._own
        self.warnings: list[str] = []
        reasons = [flight for flight in core if isinstance(flight, str)]
        reason = max(reasons, key=reasons.count, default="")
        self.remark = f"It can run no core case: {reason}." if reason and not self._all else ""

    def probes(self) -> Iterator[Probe]:
        """What to ask for all of them."""
        for flight in self._all.values():
            yield from flight.probes()

    def hashes(self) -> dict[str, str]:
        """Each case's definition, so that an edited case is not taken for a regression."""
        return {key: flight.case.definition_hash() for key, flight in self._all.items()}

    def rows(self, name: str, examination: Examination) -> list[Row]:
        """The two-body results of the target called `name`."""
        rows, seen = [], examination.flown
        for key, flight in self._all.items():
            unjudged = ["published"] if key in self._own else ["published", "limits", "reference"]
            case: Case = flight.case.model_copy(update={table: {} for table in unjudged})
            case, found = self._with_references(case, _measure(flight, case, seen), seen)
            try:
                judged = judge(case, case.default_model, KEPLER, found)
                rows += [replace(row, model=name) for row in judged]
            except InputError as error:
                raise InputError(f"{case.label}: {error}") from None
        if examination.has_usable_answers:
            return rows
        # The diagnosis says why there are no figures, but a limit must still fail.
        return [row for row in rows if row.value is not None or row.passed is not None]

    def _with_references(
        self, case: Case, found: list[Measurement], seen: Comparison
    ) -> tuple[Case, list[Measurement]]:
        """The case with those of its references that the gate measures, and how surely it does."""
        is_cw = case.default_model in ("cw", "cw-curvilinear")
        names = {item.metric.name for item in found if is_cw}
        kept = {metric: value for metric, value in case.reference.items() if metric in names}
        if left := [metric for metric in case.reference if metric not in kept]:
            self.warnings.append(
                NotChecked(
                    "Not checked, since only cwverify run measures them: the references "
                    f"{listed(left)} of {case.id}."
                )
            )
        blur = max(_SAMPLING, seen.declaration.options.tolerance)
        blurred = [
            replace(item, noise=(item.noise or 0.0) + blur * abs(item.value or 0.0))
            if item.metric.name in kept
            else item
            for item in found
        ]
        return case.model_copy(update={"reference": kept}), blurred

    def effect(self, rows: Sequence[Row]) -> str:
        """What a fault does to a core case, beside that case's pinned value for exact CW."""
        sayings = {
            "total_dv": "the plan would cost {} m/s, not {}",
            "miss_position": "the plan would miss by {} m, not {}",
            "max_position_error": "its error would reach {} m, not {}",
        }
        for metric, saying in sayings.items():
            for row in sorted(rows, key=lambda row: row.case != "hohmann-cw"):
                pinned = (
                    self._core[row.case].case.reference.get(metric)
                    if row.case not in self._own
                    else None
                )
                if row.metric != metric or row.value is None or pinned is None:
                    continue
                if (change := abs(row.value / pinned.number - 1)) > _NOTICEABLE:
                    digits = 3 if change > 0.02 else 6
                    both = (plain(value, digits) for value in (row.value, pinned.number))
                    return f"on {row.case} {saying.format(*both)}."
        return ""


def _flight(case: Case, declaration: Declaration) -> CandidateFlight | str:
    """The flight, or the reason why there can be none."""
    two_impulse = TargetedFlight if declaration.form.gives_burns else PlannedFlight
    kinds = {"drift": DriftFlight, "two-impulse": two_impulse, "multi-burn": PlannedFlight}
    if declaration.converts:
        return "it does not propagate"
    if case.orbit.drag:
        return "it has drag, and the gate's truth is two-body"
    if case.kind not in kinds or not isinstance(case, ChaserCase):
        return f"the gate runs only cases of the kinds {', '.join(kinds)}"
    flight = kinds[case.kind](case, declaration)
    return flight.obstacle() or flight


def _required(case: Case, declaration: Declaration) -> CandidateFlight:
    flight = _flight(case, declaration)
    if isinstance(flight, str):
        raise InputError(
            f"{case.label} cannot be run with this code: {flight}. Leave the case out."
        )
    return flight


def _measure(flight: CandidateFlight, case: Case, seen: Comparison) -> list[Measurement]:
    """With no answer, every limit on the case fails."""
    prefix = f"flight/{case.id}/"
    rates = [n for n, probe in zip(seen.n, seen.probes, strict=True) if probe.id.startswith(prefix)]
    try:
        # Code with its own Earth sees a slightly different n, which is no error of linearization.
        orbit = replace(case.orbit, mu=case.orbit.mu * (rates[0] / case.orbit.mean_motion) ** 2)
        found = flight.measure(seen, orbit)
        if all(math.isfinite(item.value or 0.0) for item in found):
            return found
        reason = "Its answers grow without bound."
    except (KeyError, IndexError):
        reason = "It did not answer this case's probes."
    except (PlanError, PropagationError, InputError, np.linalg.LinAlgError) as error:
        reason = f"Its answers give no flight: {error}"
    units = {"max_position_error" if case.kind == "drift" else "miss_position": "m"}
    units |= {
        metric: one.value.unit or "" for metric, one in {**case.limits, **case.reference}.items()
    }
    metrics = (_MEASURED.get(name, Metric(name, unit)) for name, unit in units.items())
    return [Measurement(metric, None, note=reason) for metric in metrics]
