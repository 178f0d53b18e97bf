"""What a case says about its source, and about the results that it should give."""

from typing import Any, Literal, Self

from pydantic import model_validator

from cwverify.cases.fields import AnyQuantity, FieldError, Table


class SourceTable(Table):
    """The citation."""

    title: str
    author: str = ""
    year: int | None = None

    def __str__(self) -> str:
        cited = f"{self.author}, {self.title}" if self.author else self.title
        return f"{cited} ({self.year})" if self.year else cited


class Input(Table):
    """Where an input comes from: `printed` in the source, `inferred` from it, or `chosen`."""

    origin: Literal["printed", "inferred", "chosen"]
    note: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"origin": data}


class Figure(Table):
    """One number that a metric is compared with. A bare quantity stands for `{ value = ... }`."""

    value: AnyQuantity
    note: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_quantity(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}

    @model_validator(mode="after")
    def _is_one_number(self) -> Self:
        if len(self.value.values) != 1:
            raise FieldError("value", "has several numbers. Give one number and its unit.")
        return self

    @property
    def number(self) -> float:
        """The value in SI."""
        return self.value.values[0]

    @property
    def rounding(self) -> float:
        """Half a step of the last digit written, in SI."""
        return self.value.resolution / 2


class Reference(Figure):
    """An independently computed value. With no `tolerance`, all its digits must be right."""

    tolerance: AnyQuantity | None = None

    @model_validator(mode="after")
    def _tolerance_fits(self) -> Self:
        given = self.tolerance
        if given and (
            given.unit != self.value.unit or len(given.values) > 1 or given.values[0] < 0
        ):
            raise FieldError("tolerance", "does not fit. Give one positive number in a like unit.")
        return self

    @property
    def allowed(self) -> float:
        """The largest difference that passes, in SI."""
        return self.tolerance.values[0] if self.tolerance else self.rounding


class MetricLimit(Figure):
    """The largest magnitude that a metric may have."""

    @model_validator(mode="after")
    def _is_not_negative(self) -> Self:
        if self.value.values[0] < 0:
            raise FieldError("value", "is negative, but a limit bounds a magnitude. Drop the sign.")
        return self
