"""The area model beside Yosys, and the size and the clock of one switch.

`python3 benches/area.py switch` measures the four inner switches of a 4x4 mesh with 16 spare links.
`python3 benches/area.py check` holds the model to designs that it was not fitted to.
`python3 benches/area.py chips` does so on shared switches, transit switches and slow links.
`python3 benches/area.py own` measures the synthesised networks of MMS, VOPD and MWD, and their meshes.
`python3 benches/area.py fit` prints the areas of the items in src/hardware/area.rs, and needs SciPy.
"""

import csv
import os
import random
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import yosys
from exports import CHIPS, KINDS, NETWORKS, Json, answer, export, random_chip, random_design

FITTED_PARTS, FITTED_NETWORKS, CHECKED = range(500, 580), range(48), range(1000, 1016)
#: In gate equivalents. Yosys takes about a minute for this much.
LARGEST = 110_000


class Sample(NamedTuple):
    #: How many the part has of each item.
    bill: Counter[str]
    modelled: float
    measured: float


def sample(folder: Path, part: str) -> Sample:
    rows = list(csv.DictReader((folder / "area.csv").read_text().splitlines()[1:]))[1:]
    bill: Counter[str] = Counter()
    for row in rows:
        if part in (row.pop("part"), yosys.WHOLE):
            bill.update({item: int(count) for item, count in row.items()})
    return Sample(bill, bill.pop("gate equivalents"), yosys.area(folder, part))


def with_sizes(design: Json, draw: random.Random) -> Json:
    bits, depth = draw.choice([8, 16, 32, 32, 64, 128]), draw.choice([1, 2, 3, 4, 4, 6, 8, 16])
    return design | {"hardware": {"flit_bits": bits, "buffer_flits": depth}}


def parts(seed: int) -> list[Sample]:
    """One switch of a seeded design, which may be far too large to measure whole, and its interfaces.

    Whole networks alone would not tell the items apart, since their counts rise together.
    """
    draw, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    network = draw.choice(["mesh", "mesh", "hex", "stack"]) if kind in KINDS[2:] else "mesh"
    side = min(draw.choice([2, 3, 4, 4, 6, 8, 12]), 6 if network == "stack" else 12)
    design = random_design(seed, network, (side, side), wired=draw.choice([0, 0.5, 1, 1]))
    with tempfile.TemporaryDirectory() as folder:
        switches = export(with_sizes(design, draw), kind, Path(folder))["switches"]
        chosen = [f"switch_{draw.choice(switches)['switch']}"]
        chosen += [yosys.REST] * (len(switches) <= 36 and seed // len(KINDS) % 2 == 0)
        return [sample(Path(folder), part) for part in chosen]


def hub(seed: int) -> list[Sample]:
    """The middle of a star, which has more links than any switch of a grid."""
    draw = random.Random(seed)
    size = draw.randint(8, 17)
    design = random_design(seed, "mesh", (1, size), wired=0)
    design["network"] = {"switches": size, "links": [[1, it] for it in range(2, size + 1)]}
    del design["mesh"]
    with tempfile.TemporaryDirectory() as folder:
        export(with_sizes(design, draw), KINDS[2 + seed % 2], Path(folder))
        return [sample(Path(folder), "switch_1")]


def whole(seed: int) -> list[Sample]:
    draw, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    with tempfile.TemporaryDirectory() as folder:
        while True:
            network = draw.choice(["mesh", *NETWORKS]) if kind in KINDS[2:] else "mesh"
            sizes = [(3, 3), (3, 4), (4, 4)]
            sizes += [(2, 2), (2, 2), (2, 3), (2, 4)] * (network != "torus")
            sizes += [(5, 5)] * (network != "custom") + [(1, 4)] * (network == "mesh")
            size = draw.choice(sizes)
            empty, wired = draw.choice([0, 0, 1, 3]), draw.choice([0, 0.5, 1, 1])
            design = with_sizes(random_design(seed, network, size, empty=empty, wired=wired), draw)
            if export(design, kind, Path(folder))["area"] <= LARGEST:
                break
        found = sample(Path(folder), yosys.WHOLE)
    return [shown(f"{kind}, {size[0]}x{size[1]} {network}, {design['hardware']}", found)]


def chip(seed: int) -> list[Sample]:
    name, kind = CHIPS[seed % len(CHIPS)], KINDS[2 + seed % 2]
    design = with_sizes(random_chip(seed, name), random.Random(seed))
    design["hardware"]["flit_bits"] = min(design["hardware"]["flit_bits"], 32)
    with tempfile.TemporaryDirectory() as folder:
        export(design, kind, Path(folder))
        found = sample(Path(folder), yosys.WHOLE)
    return [shown(f"{kind}, {name}, {design['hardware']}", found)]


def shown(label: str, found: Sample) -> Sample:
    error = found.modelled / found.measured - 1
    print(f"{label}: Yosys {found.measured:.0f}, model {error:+.1%}", flush=True)
    return found


def each(measure: Callable[[int], list[Sample]], seeds: Iterable[int]) -> list[Sample]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [it for some in pool.map(measure, seeds) for it in some]


def fit() -> None:
    from scipy.optimize import nnls

    samples = each(parts, FITTED_PARTS) + each(hub, FITTED_PARTS[:6]) + each(whole, FITTED_NETWORKS)
    samples += each(chip, FITTED_NETWORKS[:10])
    items = list(samples[0].bill)
    rows = [[it.bill[item] / it.measured for item in items] for it in samples]
    for item, area in zip(items, nnls(rows, [1.0] * len(rows))[0], strict=True):
        print(f'    ("{item}", {area:.2f}),')


def print_errors(name: str, samples: list[Sample]) -> None:
    errors = [abs(it.modelled / it.measured - 1) for it in samples]
    print(f"{len(errors)} {name}: mean {statistics.mean(errors):.1%}, worst {max(errors):.1%}")


def check() -> None:
    print_errors("switches and interfaces", each(parts, CHECKED))
    print_errors("hubs", each(hub, CHECKED[:2]))
    print_errors("whole networks", each(whole, CHECKED))


def chips() -> None:
    print_errors("chips", each(chip, CHECKED[:10]))


def own() -> None:
    for name in ["mms", "vopd", "mwd"]:
        with tempfile.TemporaryDirectory() as scratch:
            found, folder = answer("synthesise", name), Path(scratch)
            export(found["design"], "input-port", folder / "own")
            export(answer("map", name)["design"], "plain", folder / "plain")
            area, plain = (yosys.area(folder / it) for it in ["own", "plain"])
        print(
            f"{name}: {area:.0f} against {plain:.0f}, {area / plain:.1%};"
            f" the model has {found['area']:.0f} against {found['plain_area']:.0f}"
        )


def switch() -> None:
    design = answer("explore", "mms", "--recovery", "tables")["design"]
    design.pop("recovery")
    inner = [f"switch_{it}" for it in (6, 7, 10, 11)]
    for kind in KINDS:
        with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
            folder = Path(name)
            export(design, kind, folder)
            network = pool.submit(sample, folder, yosys.WHOLE)
            switches = list(pool.map(sample, repeat(folder), inner))
            area = statistics.mean(it.measured for it in switches)
            error = statistics.mean(it.modelled for it in switches) / area - 1
            print(f"{kind}: a switch has {yosys.GATE * area:.0f} µm², model {error:+.1%}")
            for label, buffered in [("as mapped", False), ("with buffers", True)]:
                ns = list(pool.map(yosys.clock_period, repeat(folder), inner, repeat(buffered)))
                print(f"  {label}: {statistics.mean(ns):.2f} ns, {min(ns):.2f} to {max(ns):.2f}")
            _, modelled, measured = network.result()
            print(
                f"  the network: {measured:.0f}, model {modelled / measured - 1:+.1%}", flush=True
            )


if __name__ == "__main__":
    {"fit": fit, "check": check, "chips": chips, "own": own, "switch": switch}[sys.argv[1]]()
