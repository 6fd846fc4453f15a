"""The commands' settings, as keywords."""

from __future__ import annotations

import json
from typing import NamedTuple

from . import _native


class Flag(NamedTuple):
    """One keyword of one command."""

    name: str
    help: str
    value_name: str | None
    takes_value: bool
    takes_list: bool
    choices: list[str]


#: The front end heeds this one itself.
_QUIET = Flag("quiet", "Give no warnings and show no progress", None, False, False, [])

#: The functions whose commands' names Python keeps for itself.
COMMANDS = {"chip_yield": "yield"}
_FUNCTIONS = {command: function for function, command in COMMANDS.items()}

#: By function and keyword.
FLAGS = {
    _FUNCTIONS.get(command, command): {flag["name"]: Flag(**flag) for flag in flags}
    | {"quiet": _QUIET}
    for command, flags in json.loads(_native.commands())
}

#: The keywords of `score`, which is no command.
CONDITIONS = {flag["name"]: Flag(**flag) for flag in json.loads(_native.conditions())}
