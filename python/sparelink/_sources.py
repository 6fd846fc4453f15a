"""Flows out of lists, networkx graphs, matrices and pandas tables. None of those is imported."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from ._errors import InputError, one_of, warn
from ._values import core_name, is_missing, number, plain, refuse, whole

#: A flow with the keys of the design file, and where its user would look for it.
Placed = tuple[str, Mapping[str, Any]]
Fields = tuple[str, str, float, int | None, float | None, bool]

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


def _both_ways(place: str, flow: Mapping[str, Any]) -> list[Placed]:
    half = {**flow, "volume": number(flow["volume"], f"{place}.volume") / 2}
    return [(place, half), (place, half | {"from": flow["to"], "to": flow["from"]})]


def of_graph(graph: Any, volume: str | None) -> tuple[list[Any], list[Placed]]:
    """The nodes and the edges of any kind of networkx graph."""
    if not hasattr(graph, "is_directed"):
        raise refuse(graph, "a networkx graph", "graph", "give a Graph or a DiGraph")
    if not isinstance(volume, Hashable):
        raise refuse(volume, "an attribute's name", "volume", "give a str, or None")
    flows: list[Placed] = []
    for source, target, data in graph.edges(data=True):
        place = f"edges[{source!r}, {target!r}]"
        if volume is not None and volume not in data:
            names = " or ".join(repr(key) for key in [*data, None])
            mend = f"call `Design.from_networkx` with volume={names}; None gives each edge 1"
            raise InputError(f"the edge has no attribute {volume!r}", place, mend)
        flow = {key: data.get(key) for key in _TERMS}
        flow |= {"from": source, "to": target, "volume": 1 if volume is None else data[volume]}
        flows += [(place, flow)] if graph.is_directed() else _both_ways(place, flow)
    if not graph.is_directed():
        warn("the graph is undirected, so each volume is split evenly over both directions")
    return list(graph.nodes), flows


def _labels(labels: Any) -> list[str]:
    """pandas reads a file's numbered rows as numbers, and its columns as text."""
    return [str(label) for label in labels]


def is_labelled_matrix(table: Any) -> bool:
    """Whether a pandas table's rows are labelled as its columns are."""
    return sorted(_labels(table.index)) == sorted(_labels(table.columns))


def is_ambiguous(source: Any) -> bool:
    """Whether it is three unlabelled rows of three numbers, which are not written as tuples."""
    if hasattr(source, "columns"):
        return list(source.columns) == list(source.index) == [0, 1, 2]
    is_three = isinstance(source, list) and len(source) == 3
    return is_three and all(
        isinstance(row, list) and len(row) == 3 and not any(isinstance(it, str) for it in row)
        for row in source
    )


def _square(matrix: Any) -> list[list[float]]:
    rows = plain(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    rows = [plain(row) for row in rows] if isinstance(rows, Sequence) else None
    if rows is None or any(
        not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows
    ):
        raise InputError(
            "it is not a square matrix", "matrix", "give a row and a column for each core"
        )
    return [
        [
            float(it) if isinstance(it, int | float) else number(it, f"matrix[{i}, {j}]")
            for j, it in enumerate(row)
        ]
        for i, row in enumerate(rows)
    ]


def of_matrix(matrix: Any, cores: Iterable[Any] | None) -> tuple[list[Any], list[Placed]]:
    """Row i sends to column j. An entry of zero is no flow."""
    if hasattr(matrix, "columns"):
        if not is_labelled_matrix(matrix):
            mend = "give the rows the columns' labels, or pass `table.to_numpy()`"
            raise InputError("the rows and the columns name different cores", "matrix", mend)
        if re.match(r"(to|dst|dest|target)\w*\s*[\\/]", str(matrix.index.name).lower()):
            raise InputError(
                f"its corner is `{matrix.index.name}`, but rows must send",
                "matrix",
                "pass `table.T`",
            )
        cores = list(matrix.index) if cores is None else cores
        positions = {label: position for position, label in enumerate(_labels(matrix.columns))}
        matrix = matrix.to_numpy()[:, [positions[label] for label in _labels(matrix.index)]]
    rows = _square(matrix)
    names = list(cores) if isinstance(cores, Iterable) else list(range(len(rows)))
    if len(names) != len(rows) or not (cores is None or isinstance(cores, Iterable)):
        raise refuse(cores, f"a list of {len(rows)} names", "cores", "name each row once")
    entries = [
        (i, j, volume) for i, row in enumerate(rows) for j, volume in enumerate(row) if volume
    ]
    is_symmetric = all(rows[j][i] == volume > 0 for i, j, volume in entries)
    if is_symmetric and entries:
        warn("the matrix is symmetric, so each pair's volume is split evenly over both directions")
    return names, [
        (
            f"matrix[{i}, {j}]",
            {"from": names[i], "to": names[j], "volume": volume / (1 + is_symmetric)},
        )
        for i, j, volume in entries
    ]


_USUAL_COLUMNS = {
    "source": ("from", "source", "src", "sender", "origin", "producer", "initiator"),
    "target": ("to", "target", "dst", "destination", "dest", "receiver", "consumer", "sink"),
    "volume": ("volume", "bandwidth", "weight", "bw", "vol", "traffic", "throughput", "bytes"),
}


def _column(table: Any, keyword: str, given: Any, usual: Sequence[str]) -> list[Any] | None:
    """The cells of the column that is `given`, or else of the one with a `usual` name."""
    labels = list(table.columns)
    if not isinstance(given, Hashable):
        raise refuse(given, "a column's label", keyword, "name the column")
    found = [
        it for it in labels if (str(it).strip().lower() in usual if given is None else it == given)
    ]
    if len(found) > 1 or (not found and keyword in _USUAL_COLUMNS):
        choices = " or ".join(repr(label) for label in found or labels)
        is_keyword = keyword in _USUAL_COLUMNS
        mend = f"call `Design.from_pandas` with {keyword}={choices}" if is_keyword else "keep one"
        raise InputError(f"{len(found) or 'no'} columns could be the {keyword}", "table", mend)
    # Column by column, since a row would turn whole numbers into floats.
    return list(table[found[0]].tolist()) if found else None


def of_table(table: Any, named: Mapping[str, Any]) -> tuple[str | None, list[Placed]]:
    """The unit and the flows of a pandas table. `named` has the columns that the user gave."""
    if not hasattr(table, "columns"):
        raise refuse(table, "a pandas table", "table", "give a DataFrame")
    needed = zip(_NEEDED, _USUAL_COLUMNS.items(), strict=True)
    columns = {
        key: _column(table, keyword, named[keyword], usual) for key, (keyword, usual) in needed
    }
    columns |= {key: _column(table, key, None, [key]) for key in (*_TERMS, "type")}
    cells = _column(table, "unit", None, ["unit", "units"]) or []
    units = sorted({str(unit) for unit in cells if not is_missing(unit)})
    if len(units) > 1:
        raise InputError(
            f"the volumes are in {' and '.join(units)}", "table", "convert them to one unit"
        )
    flows: list[Placed] = []
    for row, label in enumerate(table.index.tolist()):
        place, flow = f"table.loc[{label!r}]", {key: it[row] for key, it in columns.items() if it}
        is_undirected = str(flow.get("type")).strip().lower() == "undirected"
        flows += _both_ways(place, flow) if is_undirected else [(place, flow)]
    return next(iter(units), None), flows
