"""Flows out of lists, networkx graphs, matrices and pandas tables. None of those is imported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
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


def of_graph(graph: Any, volume: str | None) -> tuple[list[Any], list[Placed]]:
    """The nodes and the edges of any kind of networkx graph."""
    if not hasattr(graph, "is_directed"):
        raise refuse(graph, "a networkx graph", "graph", "give a Graph or a DiGraph")
    flows: list[Placed] = []
    for source, target, data in graph.edges(data=True):
        place = f"edges[{source!r}, {target!r}]"
        if volume is not None and volume not in data:
            others = (
                f"name one of {', '.join(repr(key) for key in data)}, or give " if data else "give "
            )
            mend = f"{others}`volume=None` for volumes of 1"
            raise InputError(f"the edge has no attribute {volume!r}", place, mend)
        flow = {key: data.get(key) for key in _TERMS}
        flow |= {"from": source, "to": target, "volume": 1 if volume is None else data[volume]}
        if graph.is_directed() or source == target:
            flows.append((place, flow))
        else:
            flow["volume"] = number(flow["volume"], f"{place}.volume") / 2
            flows += [(place, flow), (place, flow | {"from": target, "to": source})]
    if not graph.is_directed():
        warn("the graph is undirected, so each volume is split evenly over both directions")
    return list(graph.nodes), flows


def is_labelled_matrix(table: Any) -> bool:
    """Whether a pandas table's rows are labelled as its columns are."""
    return len(table.index) == len(table.columns) and set(table.index) == set(table.columns)


def of_matrix(matrix: Any, cores: Iterable[Any] | None) -> tuple[list[Any], list[Placed]]:
    """Row i sends to column j. An entry of zero is no flow."""
    if hasattr(matrix, "columns"):
        if not is_labelled_matrix(matrix):
            mend = "give the rows the columns' labels, or pass `table.to_numpy()`"
            raise InputError("the rows and the columns name different cores", "matrix", mend)
        cores = list(matrix.index) if cores is None else cores
        matrix = matrix[list(matrix.index)].to_numpy()
    rows = plain(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    rows = [plain(row) for row in rows] if isinstance(rows, Sequence) else None
    if rows is None or any(
        not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows
    ):
        raise InputError(
            "it is not a square matrix", "matrix", "give a row and a column for each core"
        )
    names = list(range(len(rows)) if cores is None else cores)
    if len(names) != len(rows):
        raise InputError(
            f"there are {len(names)} names for {len(rows)} rows", "cores", "name each row once"
        )
    return names, [
        (f"matrix[{i}, {j}]", {"from": names[i], "to": names[j], "volume": volume})
        for i, row in enumerate(rows)
        for j, volume in enumerate(row)
        if is_missing(volume) or volume != 0
    ]


_USUAL_COLUMNS = {
    "source": ("from", "source", "src", "sender"),
    "target": ("to", "target", "dst", "destination", "receiver"),
    "volume": ("volume", "weight", "bandwidth"),
}


def of_table(table: Any, named: Mapping[str, Any]) -> list[Placed]:
    """A pandas table with a row for each flow. `named` has the columns that the user gave."""
    if not hasattr(table, "columns"):
        raise refuse(table, "a pandas table", "table", "give a DataFrame")
    labels = list(table.columns)

    def find(keyword: str, wanted: Sequence[str]) -> list[Any]:
        given = named.get(keyword)
        if given is not None:
            return [label for label in labels if label == given]
        return [label for label in labels if str(label).strip().lower() in wanted]

    columns = {}
    for key, (keyword, usual) in zip(_NEEDED, _USUAL_COLUMNS.items(), strict=True):
        found = find(keyword, usual)
        if len(found) != 1:
            problem = f"{len(found) or 'no'} columns could be the {keyword}"
            mend = f"give `{keyword}` one of: {', '.join(repr(label) for label in labels)}"
            raise InputError(problem, "table", mend)
        columns[key] = found[0]
    columns |= {key: label for key in _TERMS for label in find(key, [key])}
    # Column by column, since a row would turn whole numbers into floats.
    cells = zip(*(table[label].tolist() for label in columns.values()), strict=True)
    rows = zip(table.index.tolist(), cells, strict=True)
    return [(f"table.loc[{label!r}]", dict(zip(columns, row, strict=True))) for label, row in rows]
