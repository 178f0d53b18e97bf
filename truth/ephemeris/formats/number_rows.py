"""Rows of numbers that are set apart by spaces, in formats that have no thousands separator."""

from collections.abc import Sequence

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import read_number


def as_numbers(rows: Sequence[tuple[int, Sequence[str]]], count: int) -> Array:
    """Each row is a line's number, and its words."""
    for line, words in rows:
        if len(words) != count:
            raise InputError(
                f"line {line} has {len(words)} numbers, not {count}. Mend or delete it."
            )
    try:
        return np.array([words for _, words in rows], dtype=float).reshape(-1, count)
    except ValueError:
        return np.array([[_number(word, line) for word in words] for line, words in rows])


def _number(word: str, line: int) -> float:
    if (found := read_number(word.replace(",", "."))) is None:
        raise InputError(
            f'line {line} has "{word[:40]}", which is not a number. Mend or delete it.'
        )
    return found
