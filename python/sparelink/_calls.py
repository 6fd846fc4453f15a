"""Fills in a command's request from keywords, and runs it in this process."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from . import _native, _progress, _values
from ._errors import KeywordError, from_json, one_of, warn
from ._flags import COMMANDS, FLAGS, Flag

T = TypeVar("T")

_MOST_THREADS = 1024
#: A tuple under one of these is one value, such as a link, and not a list of them.
_JOINED = {"mesh": "x", "fault": ":", "flow": ":", "paths": ":", "hotspot": ":"}


def call(
    command: str,
    sources: Sequence[str | _native.Design],
    keywords: Mapping[str, Any],
    result: Callable[[_native.Answer], T],
) -> T:
    """What `result` makes of the command's answer. A source is a path or a design."""
    keywords = dict(keywords)
    progress, is_quiet = keywords.pop("progress", None), keywords.get("quiet")
    request = [it for it in settings(FLAGS[command], keywords) if it[0] != "quiet"]
    if sources:
        designs = [_design(source, number) for number, source in enumerate(sources, 1)]
        request.append(("plan" if command == "sweep" else "file", designs))
    threads = (
        0 if keywords.get("threads") is None else _values.whole(keywords["threads"], "threads")
    )
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise _values.refuse(
            progress, "a callback", "progress", "give a bool, or f(stage, done, total)"
        )
    is_shown = progress is True or (progress is None and not is_quiet and _progress.has_a_viewer())
    bar, command = _progress.Bar(), COMMANDS.get(command, command)
    try:
        callback = progress if callable(progress) else bar if is_shown else None
        # The command itself refuses too many threads.
        answer = _native.run(command, request, threads if threads <= _MOST_THREADS else 1, callback)
    except KeyboardInterrupt as interruption:
        vars(interruption)["result"] = None
        raise
    finally:
        bar.clear()

    failure = answer.interruption or (from_json(answer.error) if answer.error else None)
    if failure is not None:
        vars(failure)["result"] = result(answer) if answer.json else None
        raise failure
    for label, remark in answer.remarks:
        if label == "warning" and not is_quiet:
            warn(remark)
    return result(answer)


def _design(source: str | _native.Design, number: int) -> str | tuple[str, _native.Design]:
    return source if isinstance(source, str) else (f"<design {number}>", source)


def settings(
    flags: Mapping[str, Flag], keywords: Mapping[str, Any]
) -> list[tuple[str, Sequence[str | tuple[str, _native.Design]]]]:
    """Each keyword that is not None, with its values."""
    for keyword in keywords.keys() - flags.keys():
        mend = one_of(keyword, flags)
        raise KeywordError(f"there is no keyword `{keyword}`", keyword, mend)
    return [
        (key, [_design(it, 1)] if isinstance(it, _native.Design) else _texts(flags[key], it))
        for key, it in keywords.items()
        if it is not None
    ]


def _texts(flag: Flag, value: Any) -> list[str]:
    keyword, value = flag.name, _values.plain(value)
    # Only a whole network takes several sizes.
    if keyword == "mesh" and isinstance(value, list) and not flag.takes_list:
        value = tuple(value)
    if not flag.takes_value:
        if not isinstance(value, bool):
            raise _values.refuse(value, "True or False", keyword, "give a bool")
        return [str(value)]
    items = _items(keyword, value)
    if len(items) != 1 and not flag.takes_list:
        has_curve = keyword in ("switch", "hours")
        mend = "a result's `curve` takes many" if has_curve else f"`{keyword}`: {flag.help}"
        raise _values.refuse(value, "one value", keyword, mend)
    return [_text(keyword, item) for item in items]


def _items(keyword: str, value: Any) -> list[Any]:
    if keyword == "fault" and isinstance(value, tuple) and len(value) == 2:
        if all(isinstance(_values.plain(end), int) for end in value):
            mend = f'write {list(value)} for two switches, or "{value[0]}:{value[1]}" for a link'
            raise _values.refuse(value, "clearly one fault or two", keyword, mend)
    elif keyword != "fault" and isinstance(value, tuple) and keyword in _JOINED:
        return [value]
    if isinstance(value, Mapping):
        if keyword != "hotspot":
            raise _values.refuse(value, "a value or a list", keyword, "only `hotspot` takes a dict")
        return list(value.items())
    is_one = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    return [value] if is_one else list(value)


def _text(keyword: str, item: Any) -> str:
    item = _values.plain(item)
    if isinstance(item, tuple | list) and keyword in _JOINED:
        return _JOINED[keyword].join(_text(keyword, part) for part in item)
    if isinstance(item, str | bytes | os.PathLike):
        return _values.path(item, keyword)
    if isinstance(item, int) and not isinstance(item, bool):
        return str(item)
    real = _values.number(item, keyword)
    # 1e5 is a fair way to write a count.
    return str(int(real)) if real.is_integer() and abs(real) < 1e18 else repr(real)
