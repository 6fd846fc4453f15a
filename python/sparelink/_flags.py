"""The commands' flags, as keywords, and their messages in Python's words."""

from __future__ import annotations

import json
import re
from typing import NamedTuple

from . import _native


class Flag(NamedTuple):
    """One flag of one command."""

    name: str
    help: str
    value_name: str | None
    takes_value: bool
    is_repeated: bool
    choices: list[str]


#: These choose what the command prints. A result holds all of that.
_FOR_A_TERMINAL = {"json", "csv"}

#: By command and keyword.
FLAGS = {
    command: {
        flag["name"].replace("-", "_"): Flag(**flag)
        for flag in flags
        if flag["name"] not in _FOR_A_TERMINAL
    }
    for command, flags in json.loads(_native.flags())
}

_ANY = {keyword: flag for flags in FLAGS.values() for keyword, flag in flags.items()}
_WORDS = {"lowest", "all", "hotspot"}.union(*(flag.choices for flag in _ANY.values()))
_FLAG = re.compile(
    r"(?<![\w/-])['`]?--([a-z][a-z-]*)(?: <[^>]*>)?(?: (\d[\w.:@%]*[\w%]|[\w-]+))?['`]?"
)


def keywords_in(text: str) -> list[str]:
    """The keywords whose flags a command's message names."""
    named = (match[1].replace("-", "_") for match in _FLAG.finditer(text))
    return [keyword for keyword in named if keyword in _ANY]


def in_python_words(text: str) -> str:
    """A command's message, with `switch=0.9` in place of --switch 0.9."""

    def respelt(match: re.Match[str]) -> str:
        keyword, word = match[1].replace("-", "_"), match[2]
        rest = f" {word}" if word else ""
        if keyword in _FOR_A_TERMINAL:
            return f"`to_dict()`{rest}"
        if keyword not in _ANY:
            return match[0]
        if not _ANY[keyword].takes_value:
            return f"`{keyword}=True`{rest}"
        if word and re.fullmatch(r"[\d.]*\d", word) and ".." not in word:
            return f"`{keyword}={word}`"
        if word and (word in _WORDS or word[0].isdigit()):
            return f'`{keyword}="{word}"`'
        return f"`{keyword}`{rest}"

    # A line that is quoted from a file stays as it is.
    lines = text.split("\n")
    return "\n".join(line if line.startswith("  |") else _FLAG.sub(respelt, line) for line in lines)
