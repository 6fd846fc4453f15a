"""The package's functions."""

from __future__ import annotations

import inspect
import json
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from . import _keywords, _native, _results, _values
from ._calls import call, settings
from ._design import as_design, has_named_figures, not_mapped
from ._errors import KeywordError, warn
from ._flags import CONDITIONS, FLAGS
from ._records import Record

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._design import Design

#: A `Design`, a file's path, a built-in name, or what `Design`'s constructors take.
Source = Any
R = TypeVar("R", bound=_results.Result)
F = TypeVar("F", bound=Callable[..., object])

_UNITS = {"SECONDS": "seconds", "PERCENT": "percent", "PER_HOUR": "per hour", "MB": "megabytes"}
_PROGRESS = (
    "Whether to show progress, or a function that takes the stage, its steps so far and all its "
    "steps [default: shown on a terminal and in a notebook]"
)
_RAISES = """
Raises:
    InputError: If the design or a keyword is wrong. It has the `place` and the `mend`.
    NoSolutionError: If nothing is found that meets the limits or the constraints.
    KeyboardInterrupt: On Ctrl-C. Its `result` is the best answer so far, if there is one.
"""


def _documented(function: F) -> F:
    """Adds the keywords to a docstring, from the command's own help."""
    helps = {}
    for keyword, flag in FLAGS[function.__name__].items():
        form = ", ".join(flag.choices) or _UNITS.get(flag.value_name or "")
        helps[keyword] = flag.help + (f" ({form})" if form else "")
    lines = (
        textwrap.fill(f"{keyword}: {text}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for keyword, text in (helps | {"progress": _PROGRESS}).items()
    )
    parts = [inspect.cleandoc(function.__doc__ or ""), "", "Keywords:", *lines, _RAISES]
    function.__doc__ = "\n".join(parts)
    return function


def _source(source: Source, place: str) -> str | _native.Design:
    if source is None or isinstance(source, int | float):
        mend = "give a Design, a file's path or a built-in name"
        raise _values.refuse(source, "a design", place, mend)
    is_path = isinstance(source, str | bytes | os.PathLike)
    return _values.path(source, place) if is_path else as_design(source)._checked


def _run(command: str, sources: Sequence[Source], keywords: Mapping[str, Any], kind: type[R]) -> R:
    volume = keywords.get("volume")
    if volume is not None and sources and all(has_named_figures(it) for it in sources):
        sources = [as_design(source, volume) for source in sources]
        keywords = {key: value for key, value in keywords.items() if key != "volume"}
    if keywords.get("traffic") is not None:
        keywords = {**keywords, "traffic": _source(keywords["traffic"], "traffic")}
    sources = [_source(source, "design") for source in sources]
    if keywords.get("under_fault") is False and any(
        isinstance(it, _native.Design) and json.loads(it.to_json()).get("under_fault")
        for it in sources
    ):
        warn("`under_fault=False` changes nothing, since the design asks for it; use `replace`")
    seed = _values.plain(keywords.get("seed"))
    if not (seed is None or isinstance(seed, int)):
        raise _values.refuse(seed, "a whole number", "seed", "give an int")
    return call(command, sources, keywords, lambda it: kind(it, 1 if seed is None else seed))


@_documented
def explore(design: Source, **keywords: Unpack[_keywords.ExploreKeywords]) -> _results.Exploration:
    """The main job: maps a design, chooses its spare links, and scores it.

    `design` is a `Design`, a file's path, a built-in name such as "mms", or anything that
    `Design`'s constructors take with their defaults. So it is for the other functions.

    >>> best = explore("mms", switch=0.9)
    >>> best.save("study")
    """
    return _run("explore", [design], keywords, _results.Exploration)


@_documented
def synthesise(
    design: Source, **keywords: Unpack[_keywords.SynthesiseKeywords]
) -> _results.Synthesis:
    """Chooses the application's own links, so that any one dead switch or link is survived.

    >>> own = synthesise("pip")
    >>> own.area <= own.plain_area
    True
    """
    return _run("synthesise", [design], keywords, _results.Synthesis)


#: The same, spelt with z.
synthesize = synthesise


@_documented
def map(design: Source, **keywords: Unpack[_keywords.MapKeywords]) -> _results.Placement:
    """Places the cores that the design does not pin.

    >>> map("vopd", mesh="4x4").cost
    3834.0
    """
    return _run("map", [design], keywords, _results.Placement)


@_documented
def spares(design: Source, **keywords: Unpack[_keywords.SparesKeywords]) -> _results.SpareChoice:
    """Chooses each core's spare link. A design without a mapping is mapped first.

    >>> spares("mwd", budget=6).status
    'optimal'
    """
    return _run("spares", [design], keywords, _results.SpareChoice)


@_documented
def compare(*designs: Source, **keywords: Unpack[_keywords.CompareKeywords]) -> _results.Comparison:
    """Compares mapping strategies or topologies on one or more designs.

    >>> compare("pip", strategies=["nmap", "auto"]).results.column("strategy")
    ['nmap', 'auto']
    """
    if len(designs) == 1 and isinstance(designs[0], list):
        # A list of flows is one design.
        is_one = any(isinstance(item, tuple | list | Mapping) for item in designs[0])
        designs = designs if is_one else tuple(designs[0])
    return _run("compare", designs, keywords, _results.Comparison)


@_documented
def routes(design: Source, **keywords: Unpack[_keywords.RoutesKeywords]) -> _results.Routes:
    """Gives each flow's paths under any faults, and checks them for deadlock.

    `fault` is a switch, a text such as "6:7" or "spare:7", or a list of those.

    With `check_tables`, the result has `passes`, `findings` and `cycle` for the tables in that
    file, and no paths. Tables that fail raise `NoSolutionError`, whose `result` has the same.

    >>> routes(spares("pip").design, fault=5).survives
    True
    """
    return _run("routes", [design], keywords, _results.Routes)


@_documented
def reliability(
    design: Source, **keywords: Unpack[_keywords.ReliabilityKeywords]
) -> _results.Reliability:
    """Gives a design's reliability, with its polynomial, lifetime and weak spots.

    >>> reliability(spares("pip").design, switch=0.99).method
    'exact'
    """
    return _run("reliability", [design], keywords, _results.Reliability)


@_documented
def chip_yield(design: Source, **keywords: Unpack[_keywords.ChipYieldKeywords]) -> _results.Yield:
    """Gives the share of chips that work, and the best number of spare cores: the command `yield`.

    >>> chip_yield("mms", defect_density=0.002, core_area=20).best_spare_cores
    2
    """
    return _run("chip_yield", [design], keywords, _results.Yield)


@_documented
def delay(design: Source, **keywords: Unpack[_keywords.DelayKeywords]) -> _results.Delay:
    """Times one iteration of the application, with no fault and under each single fault.

    >>> len(delay("pip", mesh="3x3").faults)
    9
    """
    return _run("delay", [design], keywords, _results.Delay)


@_documented
def simulate(
    design: Source = None, **keywords: Unpack[_keywords.SimulateKeywords]
) -> _results.Simulation:
    """Simulates a design, or without one a whole network, flit by flit.

    >>> simulate(mesh="4x4", rate=0.02).verdict
    'stable'
    """
    return _run("simulate", [] if design is None else [design], keywords, _results.Simulation)


@_documented
def resilience(**keywords: Unpack[_keywords.ResilienceKeywords]) -> _results.Resilience:
    """Judges a whole network's topology and routing under faults.

    >>> len(resilience(mesh="4x4", routing="xy-yx", faulty_links=range(1, 4)).points)
    3
    """
    return _run("resilience", [], keywords, _results.Resilience)


@_documented
def multistage(**keywords: Unpack[_keywords.MultistageKeywords]) -> _results.Multistage:
    """Gives the reliability, lifetime and availability of shuffle-exchange networks.

    >>> round(multistage(size=8, extra_stages=2, switch=0.9).terminal.value, 4)
    0.7888
    """
    return _run("multistage", [], keywords, _results.Multistage)


@_documented
def export(design: Source, **keywords: Unpack[_keywords.ExportKeywords]) -> _results.Export:
    """Writes a design for another tool. `to` names the format.

    >>> export("pip", to="dot").text.startswith("digraph")
    True
    """
    return _run("export", [design], keywords, _results.Export)


@_documented
def sweep(plan: _keywords.Path, **keywords: Unpack[_keywords.SweepKeywords]) -> _results.Sweep:
    """Runs every combination in a plan's file, into the folder `out`. Call it again to resume."""
    return _run("sweep", [_values.path(plan, "plan")], keywords, _results.Sweep)


def score(design: Design, **keywords: Unpack[_keywords.Conditions]) -> Record:
    """Scores one mapped design by the full models, as fast as Rust does: for a search of your own.

    The keywords are those of `reliability` that say how components fail. The figures are a row of
    `explore`'s `pareto`, such as `reliability`, `cost` and `response_time_under_fault`. Beside them,
    `violations` counts the limits that the design breaks with no fault.

    >>> candidate = map("pip").design.with_spares({1: 2, 2: 1})
    >>> score(candidate, switch=0.9).cost
    640.0

    Raises:
        InputError: If a core has no switch, or a keyword is out of range.
    """
    try:
        conditions = settings(CONDITIONS, keywords)
    except KeywordError as error:
        error.mend = f"change the design with `replace`, or {error.mend}"
        raise
    if isinstance(design, str | os.PathLike):
        raise _values.refuse(design, "a Design", "design", "read it once, with `Design.load`")
    scored = as_design(design)._checked.score(conditions)
    if scored is None:
        raise not_mapped()
    for warning in scored[2]:
        warn(warning)
    return Record(json.loads(scored[0]), violations=scored[1])
