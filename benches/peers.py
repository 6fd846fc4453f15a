"""Solves a mapping with a peer, for the mapping benchmark.

Usage: peers.py cp-sat|scipy SECONDS DESIGN.json
DESIGN.json is the output of `sparelink inspect --json`. One JSON object is printed.
"""

import json
import sys
import time
from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import quadratic_assignment


@dataclass
class Flow:
    sender: int
    receiver: int
    volume: float
    max_hops: int | None


@dataclass
class Problem:
    rows: int
    columns: int
    cores: int
    edges: dict[tuple[int, int], float]
    """The volume between two cores, both ways together, each times its priority."""
    flows: list[Flow]
    capacity: float | None


def read(path: Path) -> Problem:
    design = json.loads(path.read_text())["design"]
    index = {name: number for number, name in enumerate(design["cores"])}
    edges: dict[tuple[int, int], float] = {}
    for flow in design["flows"]:
        a, b = sorted((index[flow["from"]], index[flow["to"]]))
        edges[a, b] = edges.get((a, b), 0.0) + flow["volume"] * flow.get("priority", 1)
    flows = [
        Flow(index[flow["from"]], index[flow["to"]], flow["volume"], flow.get("max_hops"))
        for flow in design["flows"]
    ]
    rows, columns = map(int, design["mesh"].split("x"))
    return Problem(rows, columns, len(index), edges, flows, design.get("link_capacity"))


def limit_loads(
    model: cp_model.CpModel, problem: Problem, places: list[list[cp_model.IntVar]], capacity: float
) -> None:
    """Under XY, a flow takes a link if its sender and its receiver each lie in some rectangle."""
    known: dict[tuple[int, int, int, int], cp_model.IntVar] = {}

    def within(core: int, axis: int, low: int, high: int) -> cp_model.IntVar:
        if (core, axis, low, high) not in known:
            holds = known[core, axis, low, high] = model.new_bool_var("")
            inside = cp_model.Domain(low, high)
            for domain, literal in ((inside, holds), (inside.complement(), ~holds)):
                model.add_linear_expression_in_domain(places[core][axis], domain).only_enforce_if(
                    literal
                )
        return known[core, axis, low, high]

    sizes = (problem.rows, problem.columns)
    for axis, forward in product((0, 1), (True, False)):
        for gap, line in product(range(sizes[axis] - 1), range(sizes[1 - axis])):
            sides = [(0, gap), (gap + 1, sizes[axis] - 1)][:: 1 if forward else -1]
            load = []
            for flow in problem.flows:
                needs = [
                    within(flow.sender, axis, *sides[0]),
                    within(flow.receiver, axis, *sides[1]),
                    within(flow.sender if axis == 1 else flow.receiver, 1 - axis, line, line),
                ]
                takes = model.new_bool_var("")
                model.add_bool_or([takes, *(~need for need in needs)])
                model.add_bool_and(needs).only_enforce_if(takes)
                load.append(round(flow.volume * 1000) * takes)
            model.add(sum(load) <= round(capacity * 1000))


def cp_sat(problem: Problem, seconds: float) -> dict[str, float]:
    """Integer coordinates, all tiles different, and the mesh's symmetries broken."""
    scale = 1 if all(volume % 1 == 0 for volume in problem.edges.values()) else 1000
    model = cp_model.CpModel()
    sizes = (problem.rows, problem.columns)
    places = [[model.new_int_var(0, size - 1, "") for size in sizes] for _ in range(problem.cores)]
    model.add_all_different([row * problem.columns + column for row, column in places])
    terms = []
    traffic: Counter[int] = Counter()
    for (a, b), volume in problem.edges.items():
        gaps = [model.new_int_var(0, size - 1, "") for size in sizes]
        for gap, one, other in zip(gaps, places[a], places[b], strict=True):
            model.add_abs_equality(gap, one - other)
        between = (flow for flow in problem.flows if {flow.sender, flow.receiver} == {a, b})
        most = min(flow.max_hops or sum(sizes) - 2 for flow in between)
        hops = model.new_int_var(1, most, "")
        model.add(hops == sum(gaps))
        weight = round(volume * scale)
        terms.append(weight * hops)
        traffic.update({a: weight, b: weight})
    busiest = places[traffic.most_common(1)[0][0]]
    for coordinate, size in zip(busiest, sizes, strict=True):
        model.add(2 * coordinate <= size - 1)
    if problem.capacity is not None:
        limit_loads(model, problem, places, problem.capacity)
    elif problem.rows == problem.columns:
        model.add(busiest[0] <= busiest[1])
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # Eight workers give CP-SAT its whole portfolio of strategies.
    solver.parameters.num_workers = 8
    proved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return {"cost": solver.objective_value / scale, "seconds": solver.wall_time, "proved": proved}


def scipy(problem: Problem, seconds: float) -> dict[str, float]:
    """The best of the FAQ method's random restarts."""
    tiles = problem.rows * problem.columns
    volumes = np.zeros((tiles, tiles))
    for (a, b), volume in problem.edges.items():
        volumes[a, b] = volumes[b, a] = volume / 2
    rows, columns = np.divmod(np.arange(tiles), problem.columns)
    hops = abs(rows[:, None] - rows) + abs(columns[:, None] - columns)
    options = {"P0": "randomized", "rng": np.random.default_rng(1)}
    best, start = float("inf"), time.perf_counter()
    while best == float("inf") or time.perf_counter() - start < seconds:
        best = min(best, float(quadratic_assignment(volumes, hops, options=options).fun))
    return {"cost": best, "seconds": time.perf_counter() - start}


if __name__ == "__main__":
    peer, limit, file = sys.argv[1:]
    print(json.dumps({"cp-sat": cp_sat, "scipy": scipy}[peer](read(Path(file)), float(limit))))
