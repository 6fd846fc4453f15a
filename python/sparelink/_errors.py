"""What can go wrong."""

from __future__ import annotations

import difflib
import json
import sys
import warnings
from collections.abc import Iterable
from typing import Any


class Error(Exception):
    """Something failed, such as writing a file.

    Attributes:
        problem: What went wrong.
        place: Where: `file:line:column`, a keyword, or a value such as `flows[3].volume`.
        mend: What to do about it.
        result: What was found all the same, if anything was.
    """

    def __init__(
        self, problem: str, place: str | None = None, mend: str | None = None, excerpt: str = ""
    ) -> None:
        super().__init__(problem)
        self.problem, self.place, self.mend, self._excerpt = problem, place, mend, excerpt
        self.result: Any = None
        #: The line and the column in a file, and the keyword that the library blames.
        self._position: tuple[int, int] | None = None
        self._setting: str | None = None

    def __str__(self) -> str:
        is_evident = self.place is None or f"`{self.place}" in self.problem
        place = "" if is_evident else f"{self.place}: "
        mend = f"\n  help: {self.mend}" if self.mend else ""
        return f"{place}{self.problem}{self._excerpt}{mend}"


class InputError(Error, ValueError):
    """A design, a file or a keyword is wrong."""


class KeywordError(InputError, TypeError):
    """There is no such keyword, which Python itself calls a `TypeError`."""


class NoSolutionError(Error):
    """The input is valid, but nothing was found that meets its limits or constraints.

    Under limits, `result` has the nearest design and its `violations`.
    """


class InternalError(Error, RuntimeError):
    """sparelink met a bug of its own. `mend` says what to send with a report."""


class InputWarning(UserWarning):
    """Something had to be assumed, or may be wrong."""


def from_json(text: str) -> Error:
    """The exception for an error of the Rust library."""
    error = json.loads(text)
    setting = error["setting"] and error["setting"].replace("-", "_")
    # A wrong keyword is the place even where a file is quoted, as for a column that it lacks.
    if error["position"] and not setting:
        place = "{}:{}:{}".format(error["file"], *error["position"])
    else:
        place = error["key"] or setting or error["file"]
    excerpt = f"\n{error['excerpt']}" if error["excerpt"] else ""
    problem = error["problem"]
    if error["file"] and place == setting:
        problem = f"{error['file']}: {problem}"
    kind = {"input": InputError, "no-solution": NoSolutionError}.get(error["kind"], Error)
    exception = kind(problem, place, error["mend"], excerpt)
    exception._position, exception._setting = error["position"], setting
    return exception


def bug_from_json(text: str) -> InternalError:
    """The exception for a panic of the Rust library."""
    error = json.loads(text)
    return InternalError(error["problem"], None, error["mend"])


def one_of(name: str, known: Iterable[str]) -> str:
    """The mend for a name that is not among those `known`."""
    known = list(known)
    near = difflib.get_close_matches(name, known, n=1)
    return f"did you mean `{near[0]}`?" if near else f"use one of: {', '.join(known)}"


def warn(message: str) -> None:
    """Warns at the line that called this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
