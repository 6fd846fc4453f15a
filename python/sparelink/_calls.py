"""Runs a command in this process, with keywords for its flags."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from . import _native, _progress, _values
from ._errors import GIVEN, KeywordError, from_json, one_of, place_among, warn
from ._flags import FLAGS, in_python_words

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
    designs: list[tuple[str, _native.Design]] = []

    def named(source: Any) -> Any:
        if not isinstance(source, _native.Design):
            return source
        designs.append((f"{GIVEN} {len(designs) + 1}>", source))
        return designs[-1][0]

    keywords = {keyword: named(value) for keyword, value in keywords.items()}
    progress, is_quiet = keywords.pop("progress", None), keywords.get("quiet")
    flags = [
        word for keyword, value in keywords.items() for word in _words(command, keyword, value)
    ]
    arguments = ["sparelink", command, "--json", *flags, "--", *map(named, sources)]
    threads = (
        0 if keywords.get("threads") is None else _values.whole(keywords["threads"], "threads")
    )
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise _values.refuse(
            progress, "a callback", "progress", "give a bool, or f(stage, done, total)"
        )
    is_shown = progress is True or (progress is None and not is_quiet and _progress.has_a_viewer())
    bar = _progress.Bar()
    try:
        callback = progress if callable(progress) else bar if is_shown else None
        # The command itself refuses too many threads.
        answer = _native.run(
            arguments, designs, threads if threads <= _MOST_THREADS else 1, callback
        )
    except KeyboardInterrupt as interruption:
        vars(interruption)["result"] = None
        raise
    finally:
        bar.clear()

    failure = answer.interruption or (
        _failure(command, keywords, answer.error) if answer.error else None
    )
    if failure is not None:
        vars(failure)["result"] = result(answer) if answer.json else None
        raise failure
    for label, remark in answer.remarks:
        if label == "warning" and not is_quiet:
            warn(in_python_words(remark))
    return result(answer)


def _failure(command: str, keywords: Mapping[str, Any], text: str) -> BaseException:
    error = from_json(text)
    place_among(error, keywords)
    value = keywords.get(error.place or "")
    if error.mend is None and isinstance(value, Iterable) and not isinstance(value, str):
        mend = "call once for each value; a result's `curve` takes many `switch` or `hours`"
        return _values.refuse(value, "one value", error.place or "", mend)
    if error.mend is None and error.place in FLAGS[command]:
        error.mend = f"`{error.place}`: {in_python_words(FLAGS[command][error.place].help)}"
    return error


def _words(command: str, keyword: str, value: Any) -> list[str]:
    """The flags that stand for one keyword."""
    flag = FLAGS[command].get(keyword)
    if flag is None:
        raise KeywordError(
            f"there is no keyword `{keyword}`", keyword, one_of(keyword, FLAGS[command])
        )
    value = _values.plain(value)
    # Only a whole network takes several sizes.
    if keyword == "mesh" and isinstance(value, list) and "routing" not in FLAGS[command]:
        value = tuple(value)
    if value is None:
        return []
    if not flag.takes_value:
        if not isinstance(value, bool):
            raise _values.refuse(value, "True or False", keyword, "give a bool")
        return [f"--{flag.name}"] * value
    texts = [_text(keyword, item) for item in _items(keyword, value)]
    return [f"--{flag.name}={text}" for text in (texts if flag.is_repeated else [",".join(texts)])]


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
