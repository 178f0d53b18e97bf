"""The truth for an orbit. A force that the user states is never left out in silence."""

from collections.abc import Iterable, Iterator

from cwverify import truth as truths
from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.frames.forces import DRAG, FORCES, ON_SURFACES, stated_forces
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.truth import Truth

FULL_FORCE = "full-force"
_SIMPLEST_FIRST = ("kepler", "j2", "j2-drag", FULL_FORCE)


def simplest_with(forces: Iterable[str]) -> Truth:
    """The simplest truth that has all of these."""
    wanted = set(forces)
    every = map(truths.get, _SIMPLEST_FIRST)
    return next(truth for truth in every if wanted <= set(truth.forces))


def truth_for(orbit: Orbit, name: str | None, model: Propagator | None = None) -> Truth:
    """The one that is named, or else the simplest with the forces of the orbit and the model.

    Drag and sunlight can outweigh every other error, so no truth may do without one that is stated.
    """
    stated = stated_forces(orbit)
    if name is None:
        return simplest_with([*stated, *(model.forces_on(orbit) if model else ())])
    truth = truths.get(name)
    for force in (force for force in ON_SURFACES if force in stated and force not in truth.forces):
        data = "ballistic coefficients" if force == DRAG else "area-to-mass ratios"
        raise InputError(
            f"{truth.name} has no {force}. Use {simplest_with(stated).name}, or drop "
            f"[orbit.{force}] and give no {data}."
        )
    return truth


def unused_inputs(orbit: Orbit, truth: Truth) -> Iterator[str]:
    """A sentence on the inputs of the orbit that this truth does nothing with, if there are any."""
    stated = stated_forces(orbit)
    if lacking := [force for force in stated if force not in truth.forces]:
        yield (
            f"{truth.name} does nothing with the {listed(stated[force] for force in lacking)} "
            f"given, since it lacks {listed(FORCES[force] for force in lacking)}. "
            f"Use the truth {simplest_with(stated).name}."
        )
