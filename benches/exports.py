"""Seeded designs of every kind, and their Verilog.

SPARELINK is the path of the command; by default it is found on the PATH.
"""

import itertools
import json
import os
import random
import subprocess
from pathlib import Path
from typing import Any

Json = dict[str, Any]

KINDS = ["plain", "detour", "destination", "input-port"]
NETWORKS = ["mesh", "torus", "hex", "stack", "harvested", "custom"]
#: Networks with shared switches, transit switches or slow links. They need tables.
CHIPS = ["concentrated", "rings", "tree", "slow", "crossbar"]


def sparelink(*arguments: object) -> str:
    """What the command prints. It must succeed."""
    line = [os.environ.get("SPARELINK", "sparelink"), *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, check=False, text=True)
    assert done.returncode == 0, f"{' '.join(line)}\n{done.stderr}"
    return done.stdout


def answer(*arguments: object) -> Json:
    """The same as JSON."""
    found: Json = json.loads(sparelink(*arguments, "--json"))
    return found


def export(design: Json, kind: str, folder: Path) -> Json:
    """Saves design.json and the Verilog in `folder`, and gives the manifest."""
    recovery: Json = {"recovery": "tables", "table_shape": kind} if kind in KINDS[2:] else {}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "design.json").write_text(json.dumps(design | recovery))
    plain = ["--plain"] if kind == "plain" else []
    sparelink("export", folder / "design.json", "--to", "verilog", "--out", folder, *plain)
    manifest: Json = json.loads((folder / "manifest.json").read_text())
    return manifest


def _network(name: str, rows: int, columns: int, draw: random.Random) -> tuple[Json, Json]:
    """The keys of the design file, and for each switch some places for its spare link."""
    size = rows * columns
    if name == "custom":
        tree = {(draw.choice([1, draw.randrange(1, it)]), it) for it in range(2, size + 1)}
        pairs = list(itertools.combinations(range(1, size + 1), 2))
        links = sorted(tree | set(draw.sample(pairs, draw.randrange(size))))
        sites = {
            str(it): [a + b - it for a, b in links if it in (a, b)] for it in range(1, size + 1)
        }
        return {"network": {"switches": size, "links": links}}, sites
    layers, absent = 2 if name == "stack" else 1, [size] if name == "harvested" else []
    places = itertools.product(range(layers), range(rows), range(columns))
    present = {number: it for number, it in enumerate(places, 1) if number not in absent}
    sites = {
        str(own): [
            other
            for other, there in present.items()
            if here[0] == there[0]
            and max(abs(a - b) for a, b in zip(here, there, strict=True)) == 1
        ]
        for own, here in present.items()
    }
    keys: Json = {"mesh": f"{rows}x{columns}" if layers == 1 else f"2x{rows}x{columns}"}
    keys |= {"topology": name} if name in ("torus", "hex") else {}
    return keys | ({"absent": absent} if absent else {}), sites


def _flows(cores: list[str], dense: bool, draw: random.Random) -> list[tuple[str, ...]]:
    pairs: list[tuple[str, ...]] = list(itertools.permutations(cores, 2))
    ring = zip(cores, cores[1:] + cores[:1], strict=True)
    return pairs if dense else sorted({*ring, *draw.sample(pairs, len(cores))})


def _with_volumes(flows: list[tuple[str, ...]], draw: random.Random) -> list[Json]:
    return [{"from": a, "to": b, "volume": draw.randint(1, 9)} for a, b in flows]


def random_design(
    seed: int,
    network: str,
    size: tuple[int, int],
    *,
    empty: int = 0,
    idle: int = 0,
    wired: float = 1.0,
    dense: bool = False,
) -> Json:
    """A mapped design with `empty` switches, `idle` cores, and spare links for about a share `wired`.

    The other cores send in a ring and at random, or if `dense` each to all.
    """
    draw = random.Random(seed)
    keys, sites = _network(network, *size, draw)
    switches = draw.sample(sorted(sites), max(2, len(sites) - empty))
    cores = [f"c{index}" for index in range(len(switches))]
    flows = _flows(cores[: max(2, len(cores) - idle)], dense, draw)
    spares: Json = {}
    for own in switches:
        free = [site for site in sites[own] if site not in spares.values()]
        if free and draw.random() < wired:
            spares[own] = draw.choice(free)
    return keys | {
        "cores": cores,
        "flows": _with_volumes(flows, draw),
        "mapping": dict(zip(cores, map(int, switches), strict=True)),
        "spares": spares,
    }


def _chip(name: str, draw: random.Random) -> tuple[Json, list[int], list[tuple[int, int]]]:
    """The keys of the design file, the switch of each core, and links for spare links to follow."""

    def listed(switches: int, links: list[tuple[int, int]], cycles: list[int]) -> Json:
        each = [{"between": it, "cycles": draw.choice(cycles)} for it in links]
        return {"switches": switches, "links": each}

    match name:
        case "concentrated":
            links = [(1, 2), (1, 3), (2, 4), (3, 4)]
            return {"mesh": "2x2", "cores_per_switch": 2}, [1, 1, 2, 2, 3, 3, 4], links
        case "rings":
            links = [(1, 3), (4, 6), (1, 2), (4, 5), (3, 6)]
            keys: Json = {"mesh": "2x3", "topology": "torus", "wrap": ["rows"], "transit": [2, 5]}
            return keys, [1, 3, 4, 6], links
        case "tree":
            links = [(1, 3), (1, 4), (2, 3), (2, 4), (2, 5)]
            network = listed(5, links, [1, 2, 3]) | {"cores_at": {"3": 3, "4": 2}}
            return {"network": network, "transit": [1, 2, 5]}, [3, 3, 3, 4, 4], links
        case "slow":
            links = [(1, 2), (2, 3), (3, 4), (1, 4)]
            return {"network": listed(4, links, [2, 3, 9])}, [1, 2, 3, 4], links
        case "hub":
            # Switch 1 has more ports than a register has bits.
            links = [(1, 2), (1, 3), (2, 3)]
            keys = {"network": listed(3, links, [1, 2]), "cores_per_switch": 16, "transit": [3]}
            return keys, [1] * 16 + [2] * 16, links[:1]
    return {"mesh": "1x1", "cores_per_switch": 4}, [1] * 4, []


def random_chip(seed: int, name: str, *, dense: bool = False) -> Json:
    """A mapped design on one of `CHIPS` or on a `hub`, with as many spare links as fit."""
    draw = random.Random(seed)
    keys, seats, links = _chip(name, draw)
    room, alternates = max(map(seats.count, seats)), dict[str, int]()
    mapping = {f"c{index}": at for index, at in enumerate(draw.sample(seats, len(seats)))}
    for core, own in mapping.items():
        sites = [a + b - own for a, b in links if own in (a, b)]
        if free := [it for it in sites if list(alternates.values()).count(it) < room]:
            alternates[core] = draw.choice(free)
    flows = _with_volumes(_flows(list(mapping), dense, draw), draw)
    cores = {"cores": list(mapping), "flows": flows, "mapping": mapping, "alternates": alternates}
    return keys | cores
