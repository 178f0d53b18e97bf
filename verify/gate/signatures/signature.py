"""A signature: the arguments in order, then what comes back, as in "r, v, altitude, t -> r, v"."""

import re
from dataclasses import dataclass
from typing import Self

from cwverify.common.errors import InputError, suggest

ORBIT_SIZES = ("n", "period", "radius", "altitude")
COMPONENTS = tuple(f"x{number}" for number in range(1, 7))
INERTIAL = ("chief", "deputy", "rc", "vc", "rd", "vd")
ARGUMENTS = (*ORBIT_SIZES, "mu", "t", "x", "r", "v", *COMPONENTS, "u", "mass", *INERTIAL)

# What may come back, and the form of CW that it belongs to.
RETURNS = {
    "stm": "transition",
    "blocks": "transition",
    "Ad, Bd": "transition",
    "state": "transition",
    "r, v": "transition",
    "position": "transition",
    "derivative": "system",
    "acceleration": "system",
    "A": "system",
    "A, B": "system",
    "v0": "targeting",
    "dv1, dv2": "targeting",
}
_MATRICES = ("stm", "blocks", "Ad, Bd", "A", "A, B")
_EXAMPLE = 'Write it like "n, t -> stm" or "r, v, altitude, t -> r, v".'


@dataclass(frozen=True)
class Signature:
    """`keywords` holds, for each argument, the Python parameter to pass it by, or ""."""

    arguments: tuple[str, ...]
    returns: str
    keywords: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a signature. An error's message continues a sentence about that text."""
        left, arrow, right = text.replace("\N{RIGHTWARDS ARROW}", "->").partition("->")
        if not arrow:
            raise InputError(f'has no "->". {_EXAMPLE}')
        items = [item.rpartition("=") for item in _words(left)]
        names = tuple(name.strip().lower() for _, _, name in items)
        keywords = tuple(keyword.strip() for keyword, _, _ in items)
        for name in names:
            if name not in ARGUMENTS:
                raise InputError(f'has the unknown argument "{name}". {suggest(name, ARGUMENTS)}')
        returns = {name.lower(): name for name in RETURNS}.get(", ".join(_words(right)).lower())
        if returns is None:
            choices = "; ".join(RETURNS)
            raise InputError(
                f'returns "{right.strip()}", which is unknown. Choose from: {choices}.'
            )
        signature = cls(names, returns, keywords if any(keywords) else ())
        if problem := signature.problem():
            raise InputError(problem)
        return signature

    def __str__(self) -> str:
        keywords = self.keywords or ("",) * len(self.arguments)
        pairs = zip(keywords, self.arguments, strict=True)
        items = [f"{keyword}={name}" if keyword else name for keyword, name in pairs]
        return f"{', '.join(items)} -> {self.returns}".strip()

    def takes(self, *names: str) -> bool:
        """Whether any of these is an argument."""
        return any(name in self.arguments for name in names)

    @property
    def form(self) -> str:
        """The name of the form that this signature is checked as."""
        return "conversion" if self.takes(*INERTIAL) else RETURNS[self.returns]

    @property
    def returns_matrices(self) -> bool:
        """Whether the linear map itself comes back, rather than its effect on a state."""
        return self.returns in _MATRICES

    @property
    def components(self) -> int:
        """How many of x1 … x6 there are."""
        return sum(name in COMPONENTS for name in self.arguments)

    def problem(self) -> str:
        """Why no function could have this signature, or nothing."""
        if len(set(self.arguments)) < len(self.arguments):
            return "names an argument twice. Give each once."
        if self.form == "conversion":
            return self._conversion_problem()
        if set(COMPONENTS[: self.components]) - set(self.arguments) or self.components % 2:
            return "has only some components. Give x1 to x6, or x1 to x4 for a planar state."
        ways = [self.takes("x"), self.takes("r", "v"), self.components > 0]
        if sum(ways) > 1:
            return "gives the state twice. Use x, or r and v, or x1 to x6."
        enough = ways[0] or ways[2] or {"r", "v"} <= set(self.arguments)
        if not (enough or self.returns_matrices or (self.form == "targeting" and self.takes("r"))):
            return f"returns {self.returns} but takes no whole state. Add x, or r and v."
        if self.takes("u") and self.form == "targeting":
            return "has u, but two-impulse targeting takes no thrust. Leave it out."
        return ""

    def _conversion_problem(self) -> str:
        given = set(self.arguments) - {"mu"}
        chiefs, deputies = ({"chief"}, {"rc", "vc"}), ({"deputy"}, {"rd", "vd"}, {"rd"})
        if not any(given == chief | deputy for chief in chiefs for deputy in deputies):
            return "is no conversion. It takes chief and deputy, or rc, vc, rd and vd."
        allowed = ("state", "r, v", "position") if self.takes("deputy", "vd") else ("position",)
        if self.returns not in allowed:
            return f"is a conversion, so it returns one of: {'; '.join(allowed)}."
        return ""


def _words(text: str) -> list[str]:
    return [word.strip() for word in re.sub(r"[()]", "", text).split(",") if word.strip()]
