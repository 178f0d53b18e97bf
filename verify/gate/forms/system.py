"""Code that states the equations of motion: a derivative, an acceleration, or A and B."""

from cwverify.gate.forms.base import Form, spell_entry
from cwverify.gate.quantities.spaces import Space


class System(Form):
    """The state's rate of change, as A·state + B·thrust."""

    name = "system"
    gives_rates = True

    def output_space(self, state: Space, rates: Space) -> Space:
        """The state's rates."""
        return rates

    def entry_name(self, spaces: tuple[Space, Space], row: int, column: int) -> str:
        """Such as A[vx, vy], the effect of vy on the rate of vx."""
        return spell_entry("A" if column < 6 else "B", spaces, row, column)
