"""The forms that CW code comes in. `signature.RETURNS` says which signature has which."""

from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.base import Form
from cwverify.gate.forms.conversion import Conversion
from cwverify.gate.forms.system import System
from cwverify.gate.forms.targeting import Targeting
from cwverify.gate.forms.transition import Transition

__all__ = ["Form", "form_of"]

_REGISTRY: dict[str, Form] = {
    "transition": Transition(),
    "system": System(),
    "targeting": Targeting(),
    "conversion": Conversion(),
}


def form_of(declaration: Declaration) -> Form:
    """The form that checks code of this declaration."""
    return _REGISTRY[declaration.signature.form]
