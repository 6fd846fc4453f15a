"""What the commands give. Every key of a command's JSON is an attribute of its result."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from . import _native, _values
from ._design import Design, saved_design
from ._errors import Error, InputError
from ._polynomial import Polynomial, fraction
from ._records import Record, Table

#: The JSON has each of these only for an exact figure, or only for one that is not.
_OPTIONAL = ("interval", "unreliability_interval", "interval_for_area", "survivable_fault_sets")


def converted(key: str, value: Any) -> Any:
    """A value of the JSON in Python's types."""
    match key, value:
        case "design", dict():
            return saved_design(value)
        case "spares", dict():
            return {int(own): alternate for own, alternate in value.items()}
        case "polynomial", list():
            return Polynomial(tuple(fraction(text) for text in value))
        case "survivable_fault_sets", list():
            return [fraction(text) for text in value]
        case _, dict():
            return Record((name, converted(name, inner)) for name, inner in value.items())
        case _, list() if all(isinstance(row, dict) for row in value):
            return Table(Record(_flat(converted("", row))) for row in value)
    return value


def _flat(row: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, Record):
            yield from _flat(value, f"{prefix}{key}_")
        else:
            yield prefix + key, value


class Result:
    """The answer of one command. `print` shows it as the command does.

    Attributes:
        notes: What was worked out on the way, such as the mesh that was taken.
    """

    def __init__(self, answer: _native.Answer, seed: int) -> None:
        self._answer: _native.Answer | None = answer
        self._json, self._text, self._seed = answer.json or "{}", answer.text, seed
        self.notes = [text for label, text in answer.remarks if label == "note"]

    def to_dict(self) -> dict[str, Any]:
        """Just what the command prints as JSON."""
        keys: dict[str, Any] = json.loads(self._json)
        return keys

    @cached_property
    def _keys(self) -> Record:
        return Record(self.to_dict())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in _OPTIONAL and name not in self._keys:
            return None
        # Designs and polynomials are built only when they are asked for.
        return vars(self).setdefault(name, converted(name, self._keys.__getattr__(name)))

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._keys})

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_answer": None}

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        typed = (
            key for kind in type(self).__mro__ for key in vars(kind).get("__annotations__", ())
        )
        figures = [
            f"{key}={self._keys[key]!r}"
            for key in typed
            if isinstance(self._keys.get(key), str | float)
        ]
        return f"<{type(self).__name__} {', '.join([*figures[:4], '...'])}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _kept(self) -> _native.Answer:
        if self._answer is None:
            mend = "ask for curves and reports before the result is pickled"
            raise Error("a pickled result has only its figures", None, mend)
        return self._answer


class _WithLimits(Result):
    feasibility: str
    violations: Table
    link_capacity: float | None


class _WithModel(Result):
    design: Design
    reliability: float | None
    unreliability: float | None
    method: str
    baseline: float
    crossing: float | None
    polynomial: Polynomial | None

    def curve(
        self, *, switch: Iterable[float] | None = None, hours: Iterable[float] | None = None
    ) -> Table:
        """The `reliability` and the `baseline` at each of these reliabilities of a switch, or times.

        With neither, it takes a telling range: of time if components have rates.
        """
        if switch is not None and hours is not None:
            raise InputError("both `switch` and `hours` are given", "hours", "give one of them")
        keyword, given = ("switch", switch) if hours is None else ("hours", hours)
        if isinstance(given, str) or not (given is None or isinstance(given, Iterable)):
            raise _values.refuse(given, "a list of numbers", keyword, "give the curve's points")
        points = None if given is None else [_values.number(point, keyword) for point in given]
        try:
            rows = json.loads(self._kept().curve(points, hours is not None, self._seed))
        except InputError as error:
            error.place = keyword
            raise
        return Table(Record(row) for row in rows)


class SpareChoice(_WithModel, _WithLimits):
    """What `spares` found: the design with its spare links, and its figures."""

    status: str
    cost: float
    reliability: float | None
    reliability_bound: float | None
    response_time: float | None
    response_time_under_fault: float | None
    heaviest_link: float
    heaviest_link_under_fault: float | None
    deadlock_free: bool | None
    area: float
    plain_area: float
    power: float | None
    reliability_for_area: float | None
    baseline_for_area: float
    worth_its_area: bool | None


class _WithReport(Result):
    pareto: Table

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Saves `design.yaml`, `result.json`, and `report.html` with its figures."""
        self._kept().save_report(_values.path(folder, "folder"), self._seed)


class Exploration(SpareChoice, _WithReport):
    """What `explore` found: the best design, its figures, and the designs that rival it."""

    choices: Table
    reliability_by_recovery: Record


class Synthesis(_WithModel, _WithLimits, _WithReport):
    """What `synthesise` found. No design within its `rules` costs less than `bound`."""

    status: str
    cost: float
    area: float
    plain_area: float
    routed_cost: float | None
    bound: float | None
    links: int
    power: float | None
    reliability_for_area: float | None
    baseline_for_area: float
    response_time: float | None
    rules: Record
    plain_mesh: Record
    mesh_with_spare_links: Record | None


class Placement(_WithLimits):
    """What `map` found. No mapping costs less than `bound`."""

    design: Design
    status: str
    cost: float
    weighted_cost: float
    latency_cost: float
    energy_cost: float
    bound: float
    heaviest_link: float


class Reliability(_WithModel):
    """What `reliability` found. With failure rates it has `mttf` too."""

    importance: Table
    fatal_sets: Table
    expressions: Table
    survivable_fault_sets: list[Fraction] | None


class Routes(Result):
    """What `routes` found. `routes` has each flow with its paths, and `paths` the same as rows."""

    design: Design
    survives: bool
    routed_cost: float
    deadlock_free: bool
    routes: Table
    link_loads: Table
    violations: Table

    @property
    def paths(self) -> Table:
        """A row for each path: `from`, `to`, `probability` and `switches`."""
        return Table(
            Record({"from": route["from"], "to": route["to"], **path})
            for route in self.routes
            for path in route.paths
        )


class Yield(Result):
    """What `chip_yield` found. `curve` has a row for each number of spare cores."""

    design: Design
    method: str
    chip_area: float
    good_chips_per_cm2: float
    best_spare_cores: int | None
    curve: Table

    @property
    def share(self) -> float:
        """The share of the chips that work, which the JSON calls `yield`."""
        share: float = self._keys["yield"]
        return share


class Delay(Result):
    """What `delay` found."""

    design: Design
    response_time: float
    worst_response_time: float
    response_time_under_fault: float | None
    flow_delays: Table
    core_response_times: Table
    faults: Table


class _WithPoints(Result):
    @property
    def points(self) -> Table:
        """A row for each rate or network, even if there is only one."""
        rows: Table = converted("points", self._keys.get("points", [self._keys]))
        return rows


class Simulation(_WithPoints):
    """What `simulate` found. Several rates give `points` and `saturation` instead, and
    `iteration=True` gives the figures of `Delay`.
    """

    verdict: str
    latency: float | None
    throughput: float
    drop_probability: float | None
    link_loads: Table


class Resilience(_WithPoints):
    """What `resilience` found. Lists and ranges give `points` instead."""

    drop_probability: float
    resilience: float | None
    method: str
    deadlock_free: bool


class Multistage(Result):
    """What `multistage` found. The first of the `results` also stands at the top."""

    terminal: Record
    broadcast: Record
    network: Record
    results: Table
    best: Table


class Export(Result):
    """What `export` made: the `files` that it wrote, or without `out` the `text`."""


class Sweep(Result):
    """What `sweep` did. `results` is the path of the CSV, which has a row for each point."""

    points: int
    finished: int
    failed: int
    computed: int
    reused: int
    results: str


class Comparison(Result):
    """What `compare` found: a row for each strategy, application and topology."""

    results: Table
