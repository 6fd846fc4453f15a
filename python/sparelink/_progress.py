"""The line of progress that a long call shows on a terminal or in a notebook."""

from __future__ import annotations

import sys
import time

_PATIENCE = 0.3
#: A notebook keeps every line that it is sent.
_PAUSE = 0.2
_WIDTH = 30


def has_a_viewer() -> bool:
    """Whether someone is likely to watch standard error."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class Bar:
    """Shows once the work has taken a while, and leaves nothing behind."""

    def __init__(self) -> None:
        self._next = time.monotonic() + _PATIENCE
        self._length = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() >= self._next:
            self._next, share = time.monotonic() + _PAUSE, done / max(total, 1)
            self._draw(f"{stage} [{'=' * round(_WIDTH * share):{_WIDTH}}] {share:.0%}")

    def clear(self) -> None:
        """Takes the line away."""
        if self._length:
            self._draw("", end="\r")

    def _draw(self, line: str, end: str = "") -> None:
        self._length = max(self._length, len(line))
        print(f"\r{line:{self._length}}", end=end, file=sys.stderr, flush=True)
