"""Searches whose answers hold for the user's code itself, and not only for its stand-in."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError
from cwverify.models.thresholds import Thresholds
from cwverify.studies.further_starts import below, beside
from cwverify.studies.limit_search import Found, Search
from cwverify.studies.worst_start import Setting, Starts

_MOST_ROUNDS = 40
_WORTH_FLYING = 0.4  # of an error that matters: a glimpse that shows less is not followed up
_AT_ONCE = 16  # flights. The lowest failure is wanted, so those above it need not be flown
_ECCENTRICITY_SHARES = np.arange(1, 6) / 6


class _Trials(NamedTuple):
    """Flights from `places`, at rising `shares` of the separation, with the unknown at `value`."""

    value: float
    shares: Array
    places: Array

    @property
    def scaled(self) -> Array:
        """Places whose directions have the length of their share."""
        return np.hstack([self.shares[:, None] * self.places[:, :6], self.places[:, 6:]])


def checked_limit(search: Search) -> tuple[Found, Starts]:
    """The limit, and the starts with the model that it was found with.

    The code is tried at the limit and below it. If a flight fails, the limit comes down to it. If
    the code only departs from its stand-in, the search begins again without that.
    """
    found, is_worst = search.solve(), True
    for _ in range(_MOST_ROUNDS):
        starts = search.starts
        if starts.model.thresholds is None or not found.value:
            return found, starts
        trials = list(_trials(search, found.value, found.place, starts.model.thresholds))
        search = replace(search, starts=_checked(search, found.value, found.place, trials))
        if lower := _first_failure(search, trials):
            found, is_worst = lower, starts.is_one
        elif search.starts.model.departure != starts.model.departure:
            found, is_worst = search.solve(), True
        elif is_worst or (worst := search.solve_below(found)).value == found.value:
            return found, search.starts
        else:
            found, is_worst = worst, True
    raise PropagationError(
        f"No limit was found for {starts.model.name}: below each one, another start fails. "
        "Fix the start, with --family and the orbit's angles."
    )


def checked_worst(starts: Starts, setting: Setting) -> tuple[Array, Starts]:
    """The worst place, and the starts with the model that it was found with."""
    place = starts.worst(setting)[0]
    while (thresholds := starts.model.thresholds) is not None:
        places = beside(starts, setting, place, thresholds)
        before, starts = starts, starts.checked_on(setting, places)
        if starts.model.departure != before.model.departure:
            place = starts.worst(setting)[0]
            continue
        seen = starts.glimpses(setting, places)
        places = np.vstack([place, places[seen >= _WORTH_FLYING * seen.max()]])
        place = places[starts.peaks(setting, places).error.argmax()]
        return place, starts.checked_on(setting, place[None])
    return place, starts


def _trials(search: Search, value: float, place: Array, known: Thresholds) -> Iterator[_Trials]:
    """From the lowest up. A shorter time needs none: it is a part of the longer flight."""
    starts, setting = search.starts, search.setting(value)
    if setting.separation == value:
        yield _Trials(value, *below(starts, setting, place, known))
    elif setting.orbit.eccentricity == value:
        others = np.union1d(value * _ECCENTRICITY_SHARES, known.eccentricities())
        yield from (_Trials(e, np.ones(1), place[None]) for e in others[others < value].tolist())
    places = beside(starts, setting, place, known)
    yield _Trials(value, np.ones(len(places)), places)


def _checked(search: Search, value: float, place: Array, trials: list[_Trials]) -> Starts:
    """The flight that sets the limit comes first, so it is the one that is followed finely."""
    at_the_limit = [place[None], *(one.scaled for one in trials if one.value == value)]
    starts = search.starts.checked_on(search.setting(value), np.vstack(at_the_limit))
    for one in (one for one in trials if one.value != value):
        starts = starts.checked_on(search.setting(one.value), one.scaled, finely=False)
    return starts


def _first_failure(search: Search, trials: list[_Trials]) -> Found | None:
    """The limit from the first of these flights that fails."""
    starts = search.starts
    for one in trials:
        setting, scaled = search.setting(one.value), one.scaled
        seen = starts.glimpses(setting, scaled)
        suspects = np.flatnonzero(seen > _WORTH_FLYING * search.tolerance)
        for first in range(0, len(suspects), _AT_ONCE):
            rows = suspects[first : first + _AT_ONCE]
            for k in rows[~(starts.peaks(setting, scaled[rows]).error <= search.tolerance)]:
                found = search.below(float(one.value * one.shares[k]), one.places[k][None])
                if found.beyond is not None:
                    return found
    return None
