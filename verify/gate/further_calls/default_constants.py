"""The numbers that code has as defaults for its planet. Passing others cannot show them."""

import math
from typing import NamedTuple

from cwverify.common.text import listed
from cwverify.gate.declaration import Declaration
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.planets import Constant
from cwverify.gate.reading.argument_lists import passed_to
from cwverify.results.gate import Cause, NotChecked
from cwverify.usercode.base import Description

_NEAR_EARTHS = 0.05


class _Default(NamedTuple):
    """`sizes` has what its unit would be worth in SI, for each length unit that it may be in."""

    text: str
    value: float
    constant: Constant
    sizes: dict[str, float]
    stated: float | None

    def real_units(self) -> set[str]:
        """The length units in which some source gives it, or the user has stated it."""
        values = {unit: self.value * size for unit, size in self.sizes.items()}
        return {
            unit
            for unit, value in values.items()
            if self.constant.is_real(value) or math.isclose(value, self.stated or 0.0)
        }

    def fault(self) -> str:
        """What shows that it was meant for Earth's, if anything does. A rounded value is none."""
        earths = self.constant.earths
        decades = math.log10(self.value / earths)
        usual = {-round(math.log10(size)) for size in self.sizes.values()}
        if abs(decades - round(decades)) < 1e-4 and round(decades) not in usual:
            return "has Earth's digits, but the wrong power of ten"
        for value in (self.value * size for size in self.sizes.values()):
            roundings = (float(f"{earths:.{digits}g}") for digits in range(1, 10))
            is_close = abs(value / earths - 1) < 2e-3 or any(
                math.isclose(value, r) for r in roundings
            )
            if abs(value / earths - 1) < _NEAR_EARTHS and not is_close:
                return "is near Earth's, but no source gives it"
        return ""


def findings_on_constants(about: Description, declaration: Declaration) -> Findings:
    """A slip of the pen is a cause. Any other value that no source gives is not checked."""
    defaults, causes, warnings = _defaults(about, declaration), [], []
    for one in (one for one in defaults if not one.real_units()):
        if fault := one.fault():
            causes.append(Cause("wrong-constant", f"Its default, {one.text}, {fault}."))
        else:
            warnings.append(
                NotChecked(f"Its default, {one.text}, is no known planet's, and was not checked.")
            )
    units = [one.real_units() for one in defaults]
    if units and all(units) and not set.intersection(*units):
        texts = listed(one.text for one in defaults)
        causes.append(Cause("wrong-constant", f"Its defaults, {texts}, are in different units."))
    return Findings(causes=causes, warnings=warnings)


def _defaults(about: Description, declaration: Declaration) -> list[_Default]:
    found = []
    for parameter, item in passed_to(about, declaration):
        quantity, value = declaration.signature.taken.get(item.name), parameter.default
        if quantity and quantity.constant and isinstance(value, int | float) and 0 < value != 1:
            own = declaration.size(item.name)
            sizes = {declaration.unit_name: own, "m": 1.0, "km": quantity.constant.in_kilometres}
            if item.unit:  # the code converts it, whatever unit the rest is in
                sizes = dict.fromkeys(sizes, own)
            stated = getattr(declaration.options, item.name, None)
            found.append(
                _Default(f"{parameter.name} = {value:g}", value, quantity.constant, sizes, stated)
            )
    return found
