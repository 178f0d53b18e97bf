"""What models, truths and starts are called, for people."""

_TRUTHS = {
    **dict.fromkeys(("kepler", "numerical", "poliastro"), "two-body motion"),
    **dict.fromkeys(("j2", "poliastro-j2"), "J2"),
    **dict.fromkeys(("j2-drag", "poliastro-j2-drag"), "J2 and drag"),
    **dict.fromkeys(("full-force", "poliastro-full-force"), "the full force model"),
}
_FAMILIES_OF_MODELS = {
    "cw": "CW",
    "yamanaka-ankersen": "Yamanaka-Ankersen",
    "schweighart-sedwick": "Schweighart-Sedwick",
    "roe-j2": "ROE with J2",
}
_VARIANTS = {"second-order": "second order", "mean": "mean elements", "drag": "with drag"}
_VARIANTS |= {"sunlight": "with sunlight", "curvilinear": "curvilinear", "plain": "plain"}


def model_title(name: str) -> str:
    """Such as "CW". In a sentence the others go by the names that users type."""
    return "CW" if name == "cw" else name


def model_heading(name: str) -> str:
    """Such as "CW, curvilinear", for a table or a figure."""
    for family, title in _FAMILIES_OF_MODELS.items():
        if variant := name.startswith(f"{family}-") and _VARIANTS.get(name[len(family) + 1 :]):
            return f"{title}, {variant}"
    return _FAMILIES_OF_MODELS.get(name, name)


def truth_title(name: str) -> str:
    """Such as "two-body motion"."""
    return _TRUTHS.get(name, name)


def start_title(family: str) -> str:
    """Such as "a football start"."""
    return "the worst start" if family == "any" else f"a {family} start"


def with_unit(heading: str, unit: str) -> str:
    """Such as "Separation (m)". A pure number has no brackets."""
    return f"{heading} ({unit})" if unit else heading


def capital(text: str) -> str:
    """With its first letter raised, and no other lowered."""
    return text[:1].upper() + text[1:]
