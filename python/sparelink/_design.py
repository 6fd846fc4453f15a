"""An application, with whatever of its network is already decided."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native, _sources, _values
from ._calls import call
from ._errors import InputError, warn
from ._records import Record, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import InputKeywords


class Design:
    """An application's flows, and perhaps its network, mapping and spare links. It never changes.

    >>> design = Design([("cpu", "mem", 128), ("mem", "dsp", 64)], mesh="2x2", mapping={"mem": 1})

    Args:
        flows: Tuples of a sender, a receiver and a volume. A dict with `from`, `to` and `volume`
            may also have `max_hops`, `priority` and `feedback`. A core is named by its `str`.
        **keys: Any other key of the design file, such as `name`, `cores`, `mesh`, `topology`,
            `mapping`, `spares`, `recovery`, `link_capacity`, `loads`, `binding` or `spare_cores`.
            Switches count from 1.

    Raises:
        InputError: For all that a design file would be refused for.
    """

    __slots__ = ("_checked",)
    _checked: _native.Design

    def __init__(self, flows: Iterable[Any], **keys: Any) -> None:
        self._checked = _build(_sources.of_list(flows), keys)

    @classmethod
    def _of(cls, native: _native.Design) -> Design:
        design = cls.__new__(cls)
        design._checked = native
        return design

    @classmethod
    def load(cls, path: str | os.PathLike[str], **keywords: Unpack[InputKeywords]) -> Design:
        """Reads a file of any format, or a built-in application such as `"mms"`."""
        answer = call("inspect", [_values.path(path, "path")], keywords, lambda answer: answer)
        return saved_design(json.loads(answer.json or "{}")["design"])

    @classmethod
    def from_dict(cls, keys: Mapping[str, Any]) -> Design:
        """From the contents of a design file, as `to_dict` gives them."""
        if not isinstance(keys, Mapping) or "flows" not in keys:
            raise _values.refuse(keys, "a dict with `flows`", "keys", "give a design file's keys")
        return cls._of(_build(_sources.of_list(keys["flows"]), keys))

    @classmethod
    def from_networkx(cls, graph: Any, volume: str | None = _sources.WEIGHT, **keys: Any) -> Design:
        """From a networkx graph, whose nodes are the cores.

        `volume` names the edges' attribute, and None gives each edge 1. Where no edge has a
        `weight`, the default finds the volume as in a file. The other attributes mean what they do
        in a file too. An undirected edge is split over both directions.
        """
        flows, found = _sources.of_graph(graph, volume)
        return cls._of(_build(flows, _over(found | {"name": str(graph.name or "") or None}, keys)))

    @classmethod
    def from_matrix(cls, matrix: Any, cores: Iterable[Any] | None = None, **keys: Any) -> Design:
        """From a NumPy, SciPy or pandas matrix, or a pivot table. Row i sends to column j.

        By default the cores are named by a table's labels, or else "0", "1" and so on. As in a
        file, a symmetric matrix lists each pair twice, so its volume is split over both directions.
        """
        flows, found = _sources.of_matrix(matrix, cores)
        return cls._of(_build(flows, _over(found, keys)))

    @classmethod
    def from_pandas(
        cls, table: Any, source: Any = None, target: Any = None, volume: Any = None, **keys: Any
    ) -> Design:
        """From a pandas table with a row for each flow.

        `source`, `target` and `volume` name its columns, unless they have usual names such as
        `from`, `to` and `weight`. Every heading and cell means what it does in a CSV file.
        """
        named = {"source": source, "target": target, "volume": volume}
        flows, found = _sources.of_table(table, named)
        return cls._of(_build(flows, _over(found, keys)))

    @property
    def cores(self) -> list[str]:
        """The cores' names with any spare ones last, or the tasks' until all of those are bound."""
        return self._checked.cores()

    @property
    def flows(self) -> Table:
        """A row for each flow, with `from`, `to` and `volume`."""
        return Table(Record(flow) for flow in self.to_dict()["flows"])

    @property
    def mesh(self) -> str | None:
        """The network's size, such as `"4x4"`, if it has been chosen and is a grid."""
        size: str | None = self.to_dict().get("mesh")
        return size

    @property
    def mapping(self) -> dict[str, int]:
        """The switch of each core that has one."""
        return dict(self._checked.mapping())

    @property
    def binding(self) -> dict[str, str]:
        """The core of each task that has one."""
        cores: dict[str, str] = self.to_dict().get("binding", {})
        return cores

    @property
    def loads(self) -> dict[str, float]:
        """Each task's load. It is empty if all are 1."""
        loads: dict[str, float] = self.to_dict().get("loads", {})
        return loads

    @property
    def spares(self) -> dict[int, int]:
        """For each switch whose core has a spare link, the alternate switch.

        Raises:
            InputError: If cores that share a switch have spare links. `alternates` names those.
        """
        links = self._checked.spares()
        if len(dict(links)) < len(links):
            problem = "cores that share a switch have a spare link each"
            raise InputError(problem, "spares", "read `alternates`, which is by core")
        return dict(links)

    @property
    def alternates(self) -> dict[str, int]:
        """For each core that has a spare link, the alternate switch."""
        by_core: dict[str, int] | None = self.to_dict().get("alternates")
        if by_core is not None:
            return by_core
        spares = self.spares
        return {core: spares[own] for core, own in self.mapping.items() if own in spares}

    @property
    def cost(self) -> float | None:
        """The sum of volume x hops, once every core has a switch."""
        return self._checked.cost()

    def with_mapping(self, mapping: Mapping[Any, int]) -> Design:
        """The design with these cores on these switches, and with no other pin or spare link.

        A search places the cores that are left out.
        """
        try:
            return self._of(self._checked.with_mapping(list(mapping.items())))
        except (AttributeError, TypeError, OverflowError, UnicodeError):
            # Only now are the entries looked at one by one, since a search calls this in its loop.
            return self._of(self._checked.with_mapping(list(_mapping(mapping).items())))

    def with_spares(self, spares: Mapping[int, int]) -> Design:
        """The same mapping with these spare links, each a core's own switch and its alternate."""
        try:
            wired = self._checked.with_spares(list(spares.items()))
        except (AttributeError, TypeError, OverflowError):
            wired = self._checked.with_spares(list(_spares(spares).items()))
        except InputError as error:
            error.place = "spares"
            raise
        if wired is None:
            raise not_mapped()
        return self._of(wired)

    def replace(self, **keys: Any) -> Design:
        """The design with these keys of its file changed. None takes a key away.

        Another size numbers the switches anew, so it needs a `mapping` too, or None for it.
        """
        own = self.to_dict()
        is_resized = "mesh" in keys and _values.mesh(keys["mesh"]) != own.get("mesh")
        if is_resized and "mapping" in own and "mapping" not in keys:
            problem = "the mapping is for another size"
            raise InputError(problem, "mesh", "give `mapping` too, or `mapping=None`")
        if "mapping" in keys:
            own.pop("spares", None)
            own.pop("alternates", None)
        if "flows" in keys:
            keys["flows"] = flows = [flow for _, flow in _sources.of_list(keys["flows"])]
            ends = (
                _values.core_name(flow[end], "flows") for flow in flows for end in ("from", "to")
            )
            own["cores"] = list(dict.fromkeys([*own["cores"], *ends]))
        return self.from_dict(own | keys)

    def to_dict(self) -> dict[str, Any]:
        """The contents of its design file."""
        keys: dict[str, Any] = json.loads(self._checked.to_json())
        return keys

    def to_yaml(self) -> str:
        """The text of its design file."""
        return self._checked.to_yaml()

    def to_svg(self) -> str:
        """A picture: of the network if every core has a switch, else of the task graph."""
        return self._checked.to_svg()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes its design file: JSON if the path ends in `.json`, else YAML."""
        self._checked.save(_values.path(path, "path"))

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __repr__(self) -> str:
        keys = self.to_dict()
        nodes = "tasks" if keys.get("binding", {}).keys() < set(keys["cores"]) else "cores"
        parts = [f"{len(keys['cores'])} {nodes if 'binding' in keys else 'cores'}"]
        parts += [f"{len(keys['flows'])} flows", keys.get("mesh", "")]
        parts += [
            f"{len(keys.get('mapping', ()))} placed",
            f"{len(self.alternates)} spare links",
        ]
        return f"<Design {keys.get('name', 'without a name')}: {', '.join(filter(None, parts))}>"

    def __eq__(self, other: object) -> bool:
        return self._checked == other._checked if isinstance(other, Design) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._checked.to_json())

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_design, (self.to_dict(),)


def saved_design(keys: Mapping[str, Any]) -> Design:
    """A design as the Rust library wrote it, whose warnings have been given."""
    return Design._of(_native.Design.build(json.dumps(keys, ensure_ascii=False), []))


def has_named_figures(source: Any) -> bool:
    """Whether it is a graph or a table of flows, in which a name can choose the volume."""
    is_table = hasattr(source, "columns") and not _sources.is_labelled_matrix(source)
    return is_table or hasattr(source, "is_directed")


def as_design(source: Any, volume: str | None = None) -> Design:
    """A design, or whatever the constructors take with their defaults but for the `volume`."""
    if isinstance(source, Design):
        return source
    if hasattr(source, "is_directed"):
        return Design.from_networkx(source, _sources.WEIGHT if volume is None else volume)
    if rows := _sources.bare_rows(source):
        return Design._of(_build(*_sources.of_rows(rows)))
    if has_named_figures(source):
        return Design.from_pandas(source, volume=volume)
    if hasattr(source, "shape"):
        return Design.from_matrix(source)
    if isinstance(source, Mapping):
        return Design.from_dict(source)
    if isinstance(source, Iterable):
        return Design(source)
    mend = "give a Design, a file's path or a built-in name; a result has its `.design`"
    raise _values.refuse(source, "a design", "design", mend)


def not_mapped() -> InputError:
    """The error of work that needs every core's switch."""
    return InputError(
        "not every core has a switch", "design", "use `with_mapping`, or `sparelink.map`"
    )


def _over(found: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that a source gives, with the user's over them."""
    if keys.get("flows") is not None:
        raise InputError("the source gives the flows", "flows", "change them with `replace`")
    if found.get("unit") and keys.get("unit") not in (None, found["unit"]):
        warn(f"`unit` renames the source's {found['unit']}, and converts no volume")
    return {**found, **keys}


def _entries(value: Any, place: str) -> list[tuple[Any, Any]]:
    if not hasattr(value, "items"):
        raise _values.refuse(value, "a dict", place, "give a dict whose values are switches")
    return list(value.items())


def _mapping(mapping: Any) -> dict[str, int]:
    entries = _entries(mapping, "mapping")
    named = {
        _values.core_name(core, "mapping"): _values.whole(at, f"mapping.{core}")
        for core, at in entries
    }
    if len(named) < len(entries):
        raise InputError("two keys name the same core", "mapping", "keep one of them")
    return named


def _spares(spares: Any) -> dict[int, int]:
    # JSON has quoted the keys of a saved design.
    return {
        _values.whole(int(own) if str(own).isdecimal() else own, "spares"): _values.whole(
            to, f"spares.{own}"
        )
        for own, to in _entries(spares, "spares")
    }


def _cores(cores: Any) -> list[str]:
    if isinstance(cores, str) or not isinstance(cores, Iterable):
        raise _values.refuse(cores, "a list of names", "cores", "list every core")
    named: dict[str, Any] = {}
    for index, core in enumerate(cores):
        name = _values.core_name(core, f"cores[{index}]")
        if name in named:
            problem = f"{named[name]!r} and {core!r} are both the core `{name}`"
            raise InputError(problem, "cores", "rename one of them")
        named[name] = core
    return list(named)


def _by_task(key: str, convert: Callable[[Any, str], Any]) -> Callable[[Any], dict[str, Any]]:
    """The conversion of a dict whose keys are tasks."""

    def converted(entries: Any) -> dict[str, Any]:
        if not hasattr(entries, "items"):
            raise _values.refuse(entries, "a dict", key, "give a dict whose keys are tasks")
        named = {
            _values.core_name(task, key): convert(value, f"{key}.{task}")
            for task, value in entries.items()
        }
        if len(named) < len(entries):
            raise InputError("two keys name the same task", key, "keep one of them")
        return named

    return converted


_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "cores": _cores,
    "mapping": _mapping,
    "spares": _spares,
    "mesh": _values.mesh,
    "binding": _by_task("binding", _values.core_name),
    "kinds": _by_task("kinds", _values.core_name),
    "loads": _by_task("loads", _values.number),
}


def _as_json(key: str, value: Any) -> str:
    value = _CONVERSIONS.get(key, _values.data)(value)
    try:
        text = json.dumps({key: value}, allow_nan=False, ensure_ascii=False)
        return text[1:-1].encode().decode()
    except (TypeError, ValueError):
        mend = "use finite numbers, text, lists and dicts"
        raise _values.refuse(value, "what a design file can hold", key, mend) from None


def _build(flows: Iterable[_sources.Placed], keys: Mapping[str, Any]) -> _native.Design:
    flows = list(flows)
    keys = {key: value for key, value in {**keys, "flows": []}.items() if value is not None}
    # One key to a line, so that the line of an error names its key.
    text = "{" + ",\n".join(_as_json(key, value) for key, value in keys.items()) + "}"
    fields = [_sources.fields(place, flow) for place, flow in flows]
    try:
        design = _native.Design.build(text, fields)
    except InputError as error:
        place = error.place or ""
        if error._position:
            place = list(keys)[error._position[0] - 1]
        elif flow := re.match(r"flows\[(\d+)\]", place):
            place = flows[int(flow[1])][0] + place[flow.end() :]
        raise InputError(error.problem, place or None, error.mend) from None
    for warning in design.warnings():
        warn(warning)
    return design
