"""What models, truths, metrics and starts are called, for people."""

import re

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
# Applied in turn to a metric's name, once its underscores are spaces.
_PHRASES = {
    r"\bp100$": "(worst sample)",
    r" p(\d[\d.]*)$": r" (percentile \1)",
    r"\bmiss position\b": "miss distance",
    r"\bmiss velocity\b": "velocity miss",
    r"\btruth disagreement\b": "difference from the cross-check",
    r"\bmax position error time\b": "time of the largest error",
    r"\bmax\b": "largest",
    r"\bmin\b": "least",
    r"\bdv\b": "Δv",
    r"\bzem zev\b": "ZEM/ZEV",
    r"\bctvg\b": "CTVG",
    r"(?<=.) j2$": " under J2",
    r"\bj2\b": "J2",
}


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


def metric_title(name: str) -> str:
    """Such as "largest position error"."""
    words = name.replace("_", " ")
    for pattern, phrase in _PHRASES.items():
        words = re.sub(pattern, phrase, words)
    return words


def start_title(family: str) -> str:
    """Such as "a football start"."""
    return "the worst start" if family == "any" else f"a {family} start"


def capital(text: str) -> str:
    """With its first letter raised, and no other lowered."""
    return text[:1].upper() + text[1:]
