"""Hands tables and graphs to the file readers as text, so that they mean what their files do."""

from __future__ import annotations

import json
import numbers
from collections.abc import Callable, Sequence
from typing import Any

from . import _native
from ._errors import InputError, warn
from ._values import is_missing, plain

#: The ending keeps rows of numbers from passing for a Noxim table.
_FILE = "values.tsv"


def number_text(value: Any) -> str | None:
    """A real number as text that reads back equal, and None for any other value."""
    if isinstance(value, bool | complex) or not isinstance(value, numbers.Number):
        return None
    if isinstance(value, int):
        return str(value)
    real = float(value)  # type: ignore[arg-type]
    # pandas turns whole numbers into floats, and the core 3.0 is the core 3.
    return str(int(real)) if real.is_integer() else repr(real)


def cell(value: Any) -> str:
    """A table's cell with the tab that ends it. All but a number stands in quotes."""
    value = plain(value)
    if is_missing(value):
        return "\t"
    return (number_text(value) or '"' + str(value).replace('"', '""') + '"') + "\t"


def read(
    rows: Sequence[Sequence[str]],
    place_of: Callable[[int, int], str],
    whole: str,
    format: str | None,
    volume: str | None = None,
) -> dict[str, Any]:
    """The keys of the design file that the text of `rows` gives. Its warnings are passed on.

    Each row is a line, in pieces. An error is placed at `place_of` its row and its piece, or else
    at the `whole`.
    """
    text = "".join("".join(row) + "\n" for row in rows)
    try:
        keys, warnings = _native.Design.read(_FILE, text, format, volume)
    except InputError as error:
        position = error._position
        place = place_of(*_piece_at(rows, text, *position)) if position else whole
        moved = InputError(error.problem.removeprefix(f"{_FILE}: "), place, error.mend)
        moved._setting = error._setting
        raise moved from None
    except UnicodeError:
        mend = "read the names with their right encoding"
        raise InputError("some text is not valid Unicode", whole, mend) from None
    for warning in warnings:
        warn(warning)
    found: dict[str, Any] = json.loads(keys)
    return found


def _piece_at(rows: Sequence[Sequence[str]], text: str, line: int, column: int) -> tuple[int, int]:
    """The row and the piece at a line and a column of the text. A piece may hold line breaks."""
    left = sum(len(above) + 1 for above in text.split("\n", line - 1)[:-1]) + column - 1
    for index, row in enumerate(rows):
        for position, piece in enumerate(row):
            left -= len(piece)
            if left < 0:
                return index, position
        left -= 1
        if left < 0:
            return index, len(row) - 1
    return len(rows) - 1, 0
