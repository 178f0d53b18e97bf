"""What models and truths are called in a sentence."""

_TRUTHS = {
    **dict.fromkeys(("kepler", "numerical", "poliastro"), "two-body motion"),
    **dict.fromkeys(("j2", "poliastro-j2"), "J2"),
    **dict.fromkeys(("j2-drag", "poliastro-j2-drag"), "J2 and drag"),
}


def model_title(name: str) -> str:
    """Such as "CW". The others go by the names that users type."""
    return "CW" if name == "cw" else name


def truth_title(name: str) -> str:
    """Such as "two-body motion"."""
    return _TRUTHS.get(name, name)
