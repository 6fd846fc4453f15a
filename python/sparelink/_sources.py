"""Flows out of lists, networkx graphs, matrices and pandas tables. None of those is imported."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from . import _native, _reader
from ._errors import InputError, one_of, warn
from ._values import core_name, is_missing, number, plain, refuse, whole

#: A flow with the keys of the design file, and where its user would look for it.
Placed = tuple[str, Mapping[str, Any]]
Fields = tuple[str, str, float, int | None, float | None, bool]

#: The flows of a source, and the other keys of the design file that it gives.
Found = tuple[list[Placed], dict[str, Any]]

_UNITS = ("unit", "units")
#: A file's reader takes these attributes before `weight`.
_LIKELIER = {"volume", "bandwidth"}
_NEEDED = ("from", "to", "volume")
_TERMS = ("max_hops", "priority", "feedback")
_A_FLOW = 'write ("cpu", "mem", 128), or {"from": "cpu", "to": "mem", "volume": 128}'


def fields(place: str, flow: Mapping[str, Any]) -> Fields:
    """A flow with its types checked. The Rust library checks their meaning."""
    hops, priority, feedback = (
        None if is_missing(it := plain(flow.get(key))) else it for key in _TERMS
    )
    if feedback not in (None, True, False):
        raise refuse(feedback, "True or False", f"{place}.feedback", "give a bool")
    return (
        core_name(flow["from"], f"{place}.from"),
        core_name(flow["to"], f"{place}.to"),
        number(flow["volume"], f"{place}.volume"),
        None if hops is None else whole(hops, f"{place}.max_hops"),
        None if priority is None else number(priority, f"{place}.priority"),
        bool(feedback),
    )


def of_list(flows: Any) -> Iterator[Placed]:
    """From tuples, or from dicts with the keys of the design file."""
    if hasattr(flows, "is_directed") or hasattr(flows, "shape"):
        mend = "use `Design.from_networkx`, `Design.from_pandas` or `Design.from_matrix`"
        raise InputError(f"a {type(flows).__name__} is not a list of flows", "flows", mend)
    if isinstance(flows, str | bytes | Mapping) or not isinstance(flows, Iterable):
        raise refuse(flows, "a list of flows", "flows", f"{_A_FLOW}; Design.load reads a file")
    for index, flow in enumerate(flows):
        place = f"flows[{index}]"
        flow = flow if hasattr(flow, "keys") else plain(flow)
        if isinstance(flow, tuple | list) and len(flow) == len(_NEEDED):
            flow = dict(zip(_NEEDED, flow, strict=True))
        if not isinstance(flow, Mapping):
            raise refuse(flow, "a flow", place, _A_FLOW)
        for key in flow:
            if key not in _NEEDED + _TERMS:
                raise InputError(f"unknown key {key!r}", place, one_of(str(key), _NEEDED + _TERMS))
        for key in _NEEDED:
            if key not in flow:
                raise InputError(f"the flow has no `{key}`", place, _A_FLOW)
        yield place, flow


def _found(keys: dict[str, Any], place: str, cores: Sequence[Any] | None = None) -> Found:
    """What the reader gave. With `cores`, its names are their positions."""
    flows = keys.pop("flows")
    if cores is not None:
        keys["cores"] = cores
        for flow in flows:
            flow.update({end: cores[int(flow[end])] for end in ("from", "to")})
    return [(place, flow) for flow in flows], keys


class _Unnamed(str):
    """The default of `volume`, as against the same name given by the user."""


WEIGHT: str = _Unnamed("weight")


def _attribute(name: Any, value: Any) -> str:
    """An edge's attribute in JSON, with the comma that ends it."""
    text = _reader.number_text(value)
    if text is None or not math.isfinite(value):
        text = json.dumps(str(value))
    return f"{json.dumps(str(name))}: {text},"


def of_graph(graph: Any, volume: str | None) -> Found:
    """The nodes and the edges of any kind of networkx graph, read as its node-link JSON is."""
    if not hasattr(graph, "is_directed"):
        raise refuse(graph, "a networkx graph", "graph", "give a Graph or a DiGraph")
    if not isinstance(volume, Hashable):
        raise refuse(volume, "an attribute's name", "volume", "give a str, or None")
    cores, edges = list(graph.nodes), list(graph.edges(data=True))
    if not edges:
        return [], {"cores": cores}
    names = {name for *_, data in edges for name in data}
    is_open = volume is WEIGHT and bool(names) and WEIGHT not in names
    if volume is WEIGHT and WEIGHT in names and (rivals := sorted(names & _LIKELIER)):
        warn(f"the attribute `weight` is taken as the volume, not `{rivals[0]}`; `volume` chooses")
    positions = {core: position for position, core in enumerate(cores)}
    opening = f'{{"directed": {json.dumps(graph.is_directed())}, "edges": ['
    rows: list[list[str]] = []
    places = []
    for source, target, data in edges:
        place = f"edges[{source!r}, {target!r}]"
        if volume is None:
            data = {key: it for key, it in data.items() if str(key).lower() not in _UNITS}
            data["volume"] = 1
        elif not is_open and is_missing(plain(data.get(volume))):
            others = " or ".join(repr(key) for key in [*data, None] if key != volume)
            mend = f"call `Design.from_networkx` with volume={others}; None gives each edge 1"
            raise InputError(f"the edge has no attribute {volume!r}", place, mend)
        given = {key: value for key, it in data.items() if not is_missing(value := plain(it))}
        ends = f'"source": {positions[source]}, "target": {positions[target]}'
        # An empty value is none, so the last entry only follows the last comma.
        rows.append(
            [
                f'{"," if rows else opening}{{{ends}, "data": {{',
                *(_attribute(key, value) for key, value in given.items()),
                '"": ""}}',
            ]
        )
        places.append((place, [None, *given, None]))
    rows[-1][-1] += "]}"

    def place_of(row: int, piece: int) -> str:
        place, key = places[row][0], places[row][1][piece]
        return place if key is None else f"{place}.{'volume' if key == volume else key}"

    named = None if is_open else "volume" if volume is None else str(volume)
    keys = _reader.read(rows, place_of, "graph", "node-link", named)
    if volume is WEIGHT and not is_open and "unit" in keys:
        _refuse_measure(keys["unit"])
    return _found(keys, "graph", cores)


def _refuse_measure(unit: str) -> None:
    """Weights in a unit of length or time are volumes only if the user names them."""
    edge = json.dumps([{"source": 0, "target": 1, "weight": 1, "unit": unit}])
    _reader.read([[edge]], lambda *_: "graph", "graph", "node-link")


def _labels(labels: Any) -> list[str]:
    """pandas reads a file's numbered rows as numbers, and its columns as text."""
    return [str(label) for label in labels]


def is_labelled_matrix(table: Any) -> bool:
    """Whether a pandas table is a pivot table, or its rows are labelled as its columns are."""
    return _is_pivot(table) or sorted(_labels(table.index)) == sorted(_labels(table.columns))


def _is_pivot(table: Any) -> bool:
    return table.index.name is not None and table.columns.names[-1] is not None


def _squared(table: Any) -> Any:
    """A table of senders by receivers, with a row and a column for each of them."""
    # Without `values`, a pivot table has the figure's name above its receivers.
    if (
        table.columns.nlevels == 2
        and table.index.nlevels == 1
        and len(table.columns.unique(0)) == 1
    ):
        table = table.droplevel(0, axis=1)
    rows, columns = _labels(table.index), _labels(table.columns)
    if sorted(rows) == sorted(columns):
        return table
    if table.columns.nlevels > 1 or table.index.nlevels > 1:
        mend = "pivot one figure, with one column for the senders and one for the receivers"
        raise InputError("the labels have several levels", "matrix", mend)
    if table.index.name is None and rows == _labels(range(len(rows))):
        mend = "label the rows with their cores, as `set_index` does"
        raise InputError("the rows and the columns name different cores", "matrix", mend)
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise InputError("a core is repeated", "matrix", "give each core one row and one column")
    cores, named = (
        list(dict.fromkeys(rows + columns)),
        table.set_axis(rows).set_axis(columns, axis=1),
    )
    if rows[-1:] == columns[-1:]:
        # The reader knows a row and a column of totals only at the end.
        cores.sort(key=lambda core: core == rows[-1])
    square = named.reindex(index=cores, columns=cores, fill_value=0)
    return square.rename_axis(index=table.index.name, columns=table.columns.name)


def bare_rows(source: Any) -> list[list[Any]] | None:
    """The rows of something three wide that has no labels, and so may be flows or a matrix.

    A list is flows unless it is three lists of numbers, and tuples always are. A square array with
    zeros on its diagonal is a matrix.
    """
    if hasattr(source, "columns"):
        is_bare = list(source.columns) == list(source.index) == [0, 1, 2]
        return plain(source.to_numpy()) if is_bare else None
    if hasattr(source, "shape"):
        is_dense = hasattr(source, "tolist") and not hasattr(source, "toarray")
        if not is_dense or tuple(source.shape)[1:] != (3,):
            return None
        rows: list[list[Any]] = plain(source)
        return None if len(rows) == 3 and not any(rows[at][at] for at in range(3)) else rows
    is_three = isinstance(source, list) and len(source) == 3
    is_square = is_three and all(
        isinstance(row, list) and len(row) == 3 and not any(isinstance(it, str) for it in row)
        for row in source
    )
    return source if is_square else None


def _refuse_gaps(rows: Sequence[Sequence[Any]], place: str) -> None:
    """A file's empty cell is no flow, but a NaN among bare numbers is a failed calculation."""
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if value is None or (isinstance(value, float) and not math.isfinite(value)):
                raise refuse(value, "a finite number", place.format(i, j), "give 0 for no traffic")


def of_rows(rows: Sequence[Sequence[Any]]) -> Found:
    """Rows without headings, read as the same rows of a file are."""
    _refuse_gaps(rows, "design[{}, {}]")
    cells = [[_reader.cell(value) for value in row] for row in rows]
    try:
        keys = _reader.read(cells, lambda row, column: f"design[{row}, {column}]", "design", None)
    except InputError as error:
        if error._setting != "format":
            raise
        mend = "use `Design(list(rows))` for flows, or `Design.from_matrix(rows)`"
        raise InputError(error.problem, "design", mend) from None
    return _found(keys, "design")


def _square(matrix: Any) -> list[Sequence[Any]]:
    rows = plain(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    rows = [plain(row) for row in rows] if isinstance(rows, Sequence) else None
    if rows is None or any(
        not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows
    ):
        raise InputError(
            "it is not a square matrix", "matrix", "give a row and a column for each core"
        )
    return list(rows)


def _entry(value: Any) -> str:
    """Most entries are zero, and a mask's are True or False."""
    if is_missing(value):
        return "0\t"
    if isinstance(value, int | float):
        return _reader.cell(value + 0) if value else "0\t"
    return _reader.cell(value)


def of_matrix(matrix: Any, cores: Iterable[Any] | None) -> Found:
    """Row i sends to column j, unless a table's corner says otherwise, as in a file."""
    labels, corner, is_table = None, None, hasattr(matrix, "columns")
    if is_table:
        matrix = _squared(matrix)
        corner = matrix.index.name
        if isinstance(corner, str) and isinstance(matrix.columns.name, str):
            corner += f"\\{matrix.columns.name}" * (matrix.columns.name != corner)
        if isinstance(cores, Iterable):
            cores, own = list(cores), _labels(matrix.index)
            if _labels(cores) != own and sorted(_labels(cores)) == sorted(own):
                warn("`cores` renames the rows in their order, and does not reorder them")
        if cores is None:
            labels = [core_name(label, "matrix") for label in matrix.index]
        positions = {label: position for position, label in enumerate(_labels(matrix.columns))}
        matrix = matrix.to_numpy()[:, [positions[label] for label in _labels(matrix.index)]]
    rows = _square(matrix)
    if not is_table:
        _refuse_gaps(rows, "matrix[{}, {}].volume")
    names = list(cores) if isinstance(cores, Iterable) else list(range(len(rows)))
    if len(names) != len(rows) or not (cores is None or isinstance(cores, Iterable)):
        raise refuse(cores, f"a list of {len(rows)} names", "cores", "name each row once")
    if len(rows) < 2:
        return [], {}
    heads = [_reader.cell(head) for head in labels or range(len(rows))]
    is_telling = isinstance(corner, str) and not corner.isdigit()
    top = _reader.cell(corner) if is_telling else "\t"
    cells = [["\t" if top in heads else top, *heads]]
    cells += [[head, *map(_entry, row)] for head, row in zip(heads, rows, strict=True)]

    def place_of(row: int, column: int) -> str:
        return f"matrix[{row - 1}, {column - 1}].volume" if row and column else "matrix"

    keys = _reader.read(cells, place_of, "matrix", "matrix")
    return _found(keys, "matrix", None if labels else names)


def _position(labels: list[Any], keyword: str, given: Any) -> int:
    """Of the one column that the user names."""
    if not isinstance(given, Hashable):
        raise refuse(given, "a column's label", keyword, "name the column")
    if (count := labels.count(given)) != 1:
        choices = " or ".join(repr(label) for label in labels)
        mend = "keep one" if count else f"call `Design.from_pandas` with {keyword}={choices}"
        problem = f"{count or 'no'} columns could be the {keyword} {given!r}"
        raise InputError(problem, "table", mend)
    return labels.index(given)


def _with_index(table: Any, named: Mapping[str, Any]) -> Any:
    """The table with those levels of its index as columns that are senders or receivers."""

    def is_end(name: Any) -> bool:
        is_chosen = name is not None and name in (named["source"], named["target"])
        return is_chosen or (isinstance(name, str) and any(_native.names_ends(name)))

    if _is_pivot(table) and not any(is_end(label) for label in table.columns):
        raise InputError("this is a pivot table", "table", "use `Design.from_matrix`")
    levels = [it for it in table.index.names if is_end(it) and it not in table.columns]
    table = table.reset_index(levels) if levels else table
    has_labels = any(isinstance(label, str | tuple) for label in table.index)
    has_names = any(isinstance(it, str) for it in table.iloc[:1, :2].to_numpy().flat)
    if has_labels and not has_names and not any(is_end(label) for label in table.columns):
        mend = "use `table.reset_index()` if they are cores, or `Design.from_matrix` for a matrix"
        raise InputError("the rows' labels would be lost, and numbers be the cores", "table", mend)
    return table


def of_table(table: Any, named: Mapping[str, Any]) -> Found:
    """A pandas table, read as its CSV file is. `named` has the columns that the user gave."""
    if not hasattr(table, "columns"):
        raise refuse(table, "a pandas table", "table", "give a DataFrame")
    table = _with_index(table, named)
    labels, index = list(table.columns), table.index.tolist()
    chosen = {key: _position(labels, key, it) for key, it in named.items() if it is not None}
    if len(set(chosen.values())) < len(chosen):
        raise InputError("one column is named twice", "table", "give each keyword its own column")
    if not index or not labels:
        return [], {}
    # A row with a number in it would be no header.
    headings = [
        it if isinstance(it, str) and not it[:1].isdigit() else f"column {it}" for it in labels
    ]
    for keyword, best in (("source", "from"), ("target", "to")):
        if keyword in chosen:
            headings = [f"other {it}" if it.strip().lower() == best else it for it in headings]
            headings[chosen[keyword]] = best
    has_header = bool(chosen) or labels != list(range(len(labels)))
    # Column by column, since a row would turn large whole numbers into floats.
    columns = [map(_reader.cell, table.iloc[:, at].tolist()) for at in range(len(labels))]
    header = [_reader.cell(heading) for heading in headings] if has_header else []
    rows: list[Sequence[str]] = [header, *zip(*columns, strict=True)]

    def place_of(row: int, column: int) -> str:
        # A mix of units is the fault of no one row.
        if row == 0 or headings[column].strip().lower() in _UNITS:
            return "table"
        return f"table.loc[{index[row - 1]!r}].{labels[column]}"

    volume = headings[chosen["volume"]] if "volume" in chosen else None
    return _found(_reader.read(rows, place_of, "table", "tsv", volume), "table")
