"""Rows and tables, which are plain dicts and lists to pandas."""

from __future__ import annotations

import html
from typing import Any

from ._errors import one_of


class Record(dict[str, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no `{name}` here; {one_of(name, self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def to_dict(self) -> dict[str, Any]:
        """A plain dict."""
        return dict(self)


class Table(list[Record]):
    """A list of flat rows. `pandas.DataFrame(table)` takes it as it is."""

    def column(self, name: str) -> list[Any]:
        """The rows' values under one key, with None where a row has none."""
        if self and name not in self._columns():
            raise KeyError(f"there is no column `{name}`; {one_of(name, self._columns())}")
        return [row.get(name) for row in self]

    def _columns(self) -> list[str]:
        return list(dict.fromkeys(key for row in self for key in row))

    def _repr_html_(self) -> str:
        most_rows, columns = 30, self._columns()

        def line(tag: str, cells: list[Any]) -> str:
            texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell)[:60] for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

        rows = [line("td", [row.get(key, "") for key in columns]) for row in self[:most_rows]]
        rest = f"<p>and {len(self) - most_rows} more rows</p>" if len(self) > most_rows else ""
        return f"<table>{line('th', columns)}{''.join(rows)}</table>{rest}"
