"""What can go wrong."""

from __future__ import annotations

import difflib
import json
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ._flags import in_python_words, keywords_in

if TYPE_CHECKING:
    from ._results import Result

#: What a design that has no file is called in the commands' messages.
GIVEN = "<design"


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
        self.result: Result | None = None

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
    """The input is sound, but nothing was found that meets its limits or constraints.

    Under limits, `result` has the nearest design and its `violations`.
    """


class InternalError(Error, RuntimeError):
    """sparelink met a bug of its own. `mend` says what to send with a report."""


class InputWarning(UserWarning):
    """Something had to be assumed, or may be wrong."""


def from_json(text: str) -> Error:
    """The exception for an error of the Rust library."""
    error = json.loads(text)
    file = error["file"] if error["file"] and not error["file"].startswith(GIVEN) else None
    place = file and ":".join(str(part) for part in [file, *(error["position"] or [])])
    place = place or error["key"] or (error["setting"] or "").replace("-", "_")
    place = place or next(iter(keywords_in(error["problem"])), None)
    excerpt = "".join(f"\n{line}" for line in error["text"].split("\n") if line.startswith("  |"))
    kind = {"input": InputError, "no-solution": NoSolutionError}.get(error["kind"], Error)
    mend = error["mend"] and in_python_words(error["mend"])
    return kind(in_python_words(error["problem"]), place, mend, excerpt)


def bug_from_json(text: str) -> InternalError:
    """The exception for a panic of the Rust library."""
    error = json.loads(text)
    return InternalError(error["problem"], None, error["mend"])


def place_among(error: Error, keywords: Mapping[str, object]) -> None:
    """Gives an error without a place the one keyword whose name or value its problem has."""

    def clues(keyword: str) -> int:
        words = [keyword.replace("_", " "), str(keywords[keyword])]
        return sum(
            bool(re.search(rf"(?<![\w.]){re.escape(it)}(?!\w)", error.problem)) for it in words
        )

    if error.place is None and isinstance(error, InputError):
        most = max((clues(keyword) for keyword in keywords), default=0)
        likely = [keyword for keyword in keywords if clues(keyword) == most > 0]
        error.place = likely[0] if len(likely) == 1 else None


@contextmanager
def placed(keywords: Mapping[str, object]) -> Iterator[None]:
    """The same for an error that is raised inside."""
    try:
        yield
    except InputError as error:
        place_among(error, keywords)
        raise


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
