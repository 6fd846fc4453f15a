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
    busy = cores[: max(2, len(cores) - idle)]
    pairs = list(itertools.permutations(busy, 2))
    if not dense:
        pairs = sorted(
            {*zip(busy, busy[1:] + busy[:1], strict=True), *draw.sample(pairs, len(busy))}
        )
    spares: Json = {}
    for own in switches:
        free = [site for site in sites[own] if site not in spares.values()]
        if free and draw.random() < wired:
            spares[own] = draw.choice(free)
    return keys | {
        "cores": cores,
        "flows": [{"from": a, "to": b, "volume": draw.randint(1, 9)} for a, b in pairs],
        "mapping": dict(zip(cores, map(int, switches), strict=True)),
        "spares": spares,
    }
