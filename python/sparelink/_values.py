"""Python's and NumPy's values, checked on their way to the Rust library."""

from __future__ import annotations

import math
import os
import reprlib
from collections.abc import Iterable
from typing import Any

from ._errors import InputError


def plain(value: Any) -> Any:
    """A NumPy or pandas value as Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value


def refuse(value: object, what: str, place: str, mend: str) -> InputError:
    """The error for a value that is not `what`."""
    return InputError(f"{reprlib.repr(value)} is not {what}", place, mend)


def number(value: Any, place: str) -> float:
    """Any real number. Text is refused, since its decimal mark would be a guess."""
    if not isinstance(plain(value), str | bytes | bool | complex | list):
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            pass
    raise refuse(value, "a number", place, "give an int or a float")


def whole(value: Any, place: str) -> int:
    """A count or a switch's number. A float may hold it, as in a pandas column with gaps."""
    real = number(value, place)
    if not (real.is_integer() and 1 <= real < 2**32):
        raise refuse(value, "a whole number of 1 or more", place, "count from 1")
    return int(real)


def core_name(value: Any, place: str) -> str:
    """A core is named by its text, so the node 3 is the core "3"."""
    value = plain(value)
    if is_missing(value):
        raise InputError("a core's name is missing", place, "name the core, or drop the flow")
    name = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    if not name.isascii() and any("\ud800" <= letter <= "\udfff" for letter in name):
        raise refuse(name, "valid Unicode", place, "read the names with their right encoding")
    return name


def is_missing(value: object) -> bool:
    """Whether it is None, NaN or one of pandas's own blanks."""
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def path(value: Any, place: str) -> str:
    """A file's or a folder's path."""
    try:
        os.fsencode(value)
    except (TypeError, UnicodeError):
        raise refuse(value, "a path", place, "give a str or a pathlib.Path") from None
    return os.fsdecode(value)


def mesh(value: Any) -> Any:
    """A size as its text: (4, 4) is "4x4"."""
    return "x".join(str(side) for side in value) if isinstance(value, tuple | list) else value


def data(value: Any) -> Any:
    """Nested dicts and lists of anything, in the types that JSON has."""
    value = plain(value)
    if isinstance(value, dict):
        return {str(plain(key)): data(inner) for key, inner in value.items()}
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    # A networkx view is a Mapping too, but stands for its keys.
    return [data(item) for item in value] if is_list else value
