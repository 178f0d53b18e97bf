"""The forces beyond two-body gravity, by the names that models, truths and results share."""

J2, DRAG, SUNLIGHT = "j2", "drag", "sunlight"
GRAVITY_FIELD, THIRD_BODIES = "gravity_field", "third_bodies"
FORCES = {
    J2: "J2",
    GRAVITY_FIELD: "the rest of the gravity field",
    THIRD_BODIES: "third bodies",
    DRAG: "drag",
    SUNLIGHT: "sunlight",
}
# These act only where the orbit says how large each spacecraft is.
ON_SURFACES = (DRAG, SUNLIGHT)


def stated_forces(orbit: object) -> dict[str, str]:
    """Each force that an input of the orbit means nothing without, and that input's name.

    It reads an `Orbit`, or a table with the same keys.
    """
    needs = {
        "j2": J2,
        "mean_elements": J2,
        "frame_roll": J2,
        "drag": DRAG,
        "epoch": THIRD_BODIES,
        "gravity_degree": GRAVITY_FIELD,
        "sunlight": SUNLIGHT,
    }
    return {force: key for key, force in needs.items() if getattr(orbit, key)}
