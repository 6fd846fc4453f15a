"""Runs the exported Verilog, and holds what it delivers to what the model says.

With `--all` it runs every case of which CI runs a share.
"""

import itertools
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from exports import (
    CHIPS,
    KINDS,
    NETWORKS,
    Json,
    answer,
    export,
    random_chip,
    random_design,
    sparelink,
)

ALL = "--all" in sys.argv
DRIVES = ["0", "1", "random"]
Flows = set[tuple[str, str]]


class Chip:
    """One design's export, with its bench built."""

    def __init__(self, design: Json, kind: str, folder: Path, simulator: str = "icarus") -> None:
        self.folder, self.kind, self.runs = folder, kind, 0
        self.manifest, self.file = export(design, kind, folder), folder / "design.json"
        self.has_tables = self.manifest["recovery"] == "tables"
        self.command = ["vvp", "-n"] * (simulator == "icarus") + [f"build/{simulator}"]
        self.make("lint", f"build/{simulator}", *["build/image"] * self.has_tables)

    def make(self, *arguments: str, passes: bool = True) -> None:
        done = subprocess.run(
            ["make", "-s", *arguments], cwd=self.folder, capture_output=True, check=False
        )
        said = (done.stdout + done.stderr).decode()
        assert (done.returncode == 0) == passes, f"{self.file.read_text()}\n{arguments}\n{said}"
        assert passes or "FAIL" in said, said
        assert not passes or "warning" not in said.lower(), said

    def routes(self, faults: Sequence[str], *more: object) -> Json:
        named = ["--fault", ",".join(faults)] if faults else []
        return answer("routes", self.file, *named, *more)

    def lost_by_model(self, faults: Sequence[str], routes: Json) -> Flows:
        """Under detours each flow has the two sides that the manifest gives it."""
        flows = [(flow["from"], flow["to"]) for flow in routes["routes"]]
        if routes["survival_probability"] == 1 or self.has_tables:
            return {
                ends
                for ends, flow in zip(flows, routes["routes"], strict=True)
                if not flow["paths"]
            }
        each = {
            (up, left): self.routes(faults, "--p-up", int(up), "--p-left", int(left))["routes"]
            for up, left in itertools.product([False, True], repeat=2)
        }
        sides = [(it["up"], it["left"]) for it in self.manifest["sides"]]
        return {ends for index, ends in enumerate(flows) if not each[sides[index]][index]["paths"]}

    def scrambled(self, seed: int) -> str:
        """Random writes, so that an image has to work from any state."""
        draw, words = random.Random(seed), 1 << self.manifest["address_bits"] - 2
        writes = ((4 * draw.randrange(words), draw.getrandbits(32)) for _ in range(60))
        return "".join(f"{address:08x} {data:08x}\n" for address, data in writes)

    def check(self, faults: Sequence[str], drive: str, by_firmware: bool = True) -> bool:
        """The bench loses just the flows that the model does. Gives whether all arrive."""
        self.runs += 1
        image, options = self.folder / "image.txt", [f"+seed={self.runs}", "+packets=3"]
        image.unlink(missing_ok=True)
        routes = self.routes(faults, *["--image", image] * self.has_tables)
        expected = self.lost_by_model(faults, routes)
        assert expected or routes["survival_probability"] > 0
        if self.has_tables:
            writes = image.read_text()
            if by_firmware:
                line = ["build/image", *faults]
                made = subprocess.run(
                    line, cwd=self.folder, capture_output=True, text=True, check=True
                )
                assert ("fatal" not in made.stderr) == routes["survives"], (faults, made.stderr)
                writes = made.stdout
            image.write_text(self.scrambled(self.runs) * (self.runs % 2) + writes)
            options.append("+image=image.txt")
        elif not routes["deadlock_free"]:
            options.append("+one_at_a_time")
        options += [f"+faults={','.join(faults)}", f"+drive={drive}"] if faults else []
        done = subprocess.run(
            self.command + options, cwd=self.folder, capture_output=True, check=False, text=True
        )
        verdict = "FAIL: some flows lose packets" if expected else "PASS"
        lost = set(re.findall(r"^lost: (\S+) -> (\S+)", done.stdout, re.MULTILINE))
        is_right = (
            verdict in done.stdout and lost == expected and bool(done.returncode) == bool(lost)
        )
        assert is_right, (
            f"{self.kind} {self.file.read_text()}\n{options}\n{expected}\n{done.stdout}"
        )
        return not expected

    def single_faults(self, every: int = 1) -> None:
        """Each part alone with each drive, or a share of those. Both kinds of image take turns."""
        cases = list(itertools.product(self.manifest["parts"], DRIVES))
        for index, (part, drive) in enumerate(cases[::every]):
            self.check([part], drive, by_firmware=index % 4 < 2)

    def sampled_faults(self, count: int) -> int:
        """Sets of up to five parts, of which about half are switches. Gives how many survive."""
        draw = random.Random(count)
        parts = [
            it for it in self.manifest["parts"] if draw.random() < 0.3 or "interface" not in it
        ]
        parts += [it for it in parts if it.isdigit()] * 3
        sets = (sorted(set(draw.sample(parts, draw.randint(2, 5)))) for _ in range(count))
        return sum(self.check(it, draw.choice(DRIVES), draw.random() < 0.7) for it in sets)


def every_set_of_switches(kind: str, folder: Path) -> str:
    design = random_design(3, "mesh", (3, 3), dense=kind != "detour")
    design["spares"] = dict(zip("123456789", [2, 1, 5, 7, 3, 8, 4, 9, 6], strict=True))
    chip = Chip(design, kind, folder, "verilator")
    sets = [it for count in range(10) for it in itertools.combinations("123456789", count)]
    survived = [it for index, it in enumerate(sets) if chip.check(it, DRIVES[index % 3])]
    chip.single_faults()
    with_links = chip.sampled_faults(400 if ALL else 60)
    chip.make("SIM=verilator", "FAULTS=5", "IMAGE=none", "OPTIONS=+unflagged", passes=False)
    if chip.has_tables:
        # The sets that the Verilog survives add up to the stated reliability.
        chance = sum(0.1 ** len(it) * 0.9 ** (9 - len(it)) for it in survived)
        assert (
            abs(chance - answer("reliability", chip.file, "--switch", 0.9)["reliability"]) < 1e-12
        )
    return f"{chip.runs} runs; {len(survived)} of 512 sets survive, and {with_links} sampled ones"


def larger_network(network: str, kind: str, folder: Path) -> str:
    seed = NETWORKS.index(network) + 10 * KINDS.index(kind)
    size = (2, 3) if network == "stack" else (4, 4) if ALL or kind == "detour" else (3, 4)
    design = random_design(seed, network, size, empty=seed % 2, idle=1, wired=0.9)
    design["hardware"] = {
        "flit_bits": [8, 32, 45][seed % 3],
        "buffer_flits": [2, 3, 4, 5][seed % 4],
    }
    chip = Chip(design, kind, folder, "verilator" if ALL else "icarus")
    chip.check([], "0")
    chip.single_faults(1 if ALL else 61)
    survived = chip.sampled_faults(150 if ALL else 4)
    return f"{chip.runs} runs; {survived} sampled sets survive"


def shared_or_slow(name: str, kind: str, folder: Path) -> str:
    """Every single fault on a small chip with shared switches, transit switches or slow links."""
    seed = CHIPS.index(name) + 10 * KINDS.index(kind)
    design = random_chip(seed, name, dense=name != "concentrated")
    design["hardware"] = {"flit_bits": 8, "buffer_flits": [2, 4, 1, 3, 7][seed % 5]}
    chip = Chip(design, kind, folder)
    assert chip.check([], "0")
    parts = enumerate(chip.manifest["parts"])
    survived = sum(chip.check([part], DRIVES[index % 3], index % 2 == 0) for index, part in parts)
    if ALL:
        chip.single_faults()
        chip.sampled_faults(40)
        chip.make("synth")
    return f"{chip.runs} runs; {survived} of {len(chip.manifest['parts'])} single faults survive"


def spare_cores(kind: str, folder: Path) -> str:
    """A spare core of each of two kinds takes over, by the firmware and by an image."""
    design = random_design(KINDS.index(kind), "mesh", (2, 3), idle=2, wired=0.6)
    spares = [design["mapping"].pop(design["cores"].pop()) for _ in range(2)]
    design["spare_cores"] = [spares[0], {"switch": spares[1], "kind": "dsp"}]
    design |= {"kinds": {"c1": "dsp"}, "hardware": {"flit_bits": 8, "buffer_flits": 2}}
    chip = Chip(design, kind, folder)
    own = [design["mapping"][core] for core in design["cores"]]
    for index, switch in enumerate(own):
        assert chip.check([f"core:{switch}"], DRIVES[index % 3], by_firmware=index % 2 == 0)
    assert chip.check([f"core:{own[0]}", f"interface:{own[1]}"], "random")
    assert not chip.check([f"core:{own[0]}", f"core:{own[2]}"], "random")
    survived = chip.sampled_faults(200 if ALL else 10)
    chip.make(f"FAULTS=core:{own[0]}", "IMAGE=none", passes=False)
    return f"{chip.runs} runs; {survived} sampled sets survive"


def synthesised(name: str, kind: str, folder: Path) -> str:
    """The application's own network survives each dead switch and link."""
    found = answer("synthesise", name, "--table-shape", kind, "--flit-bits", 32 if ALL else 8)
    chip, network = Chip(found["design"], kind, folder), found["design"]["network"]
    parts = [str(it + 1) for it in range(network["switches"])]
    parts += [f"{one}:{other}" for one, other in network["links"]]
    for index, part in enumerate(parts):
        assert chip.check([part], DRIVES[index % 3], by_firmware=index % 2 == 0)
    return f"all {len(parts)} single faults survive"


def many_ports(kind: str, folder: Path) -> str:
    """A switch whose open ports take two registers."""
    design = random_chip(0, "hub") | {"hardware": {"flit_bits": 10, "buffer_flits": 2}}
    chip = Chip(design, kind, folder)
    assert all(chip.check(["2"], "random", by_firmware) for by_firmware in (True, False))
    return "2 runs"


def odd_sizes(kind: str, folder: Path) -> str:
    """The smallest of everything, and names that must not reach the Verilog as they are."""
    names = ["module", "a*/b", "a b", "A_B", '7"\\\n`x', "// verilator lint_off é"]
    for index, (size, bits, depth) in enumerate([((1, 3), 1, 1), ((2, 3), 70, 2), ((3, 1), 9, 7)]):
        design = random_design(index, "mesh", size, empty=1 - index % 2)
        design["hardware"] = {"flit_bits": bits, "buffer_flits": depth}
        named = dict(zip(design["cores"], names, strict=False))
        design |= {"name": "*/ `undef", "cores": list(named.values())}
        design["mapping"] = {named[core]: at for core, at in design["mapping"].items()}
        for flow in design["flows"]:
            flow |= {"from": named[flow["from"]], "to": named[flow["to"]]}
        chip = Chip(design, kind, folder / str(index))
        assert [core["name"] for core in chip.manifest["cores"]] == design["cores"]
        chip.make()
        if index == 0 or ALL:
            chip.make("synth")
    return "3 designs"


def the_manuals_commands(kind: str, folder: Path) -> str:
    sparelink("spares", "pip", "--mesh", "3x3", "--out", folder / "spared.json")
    design = answer("inspect", folder / "spared.json")["design"]
    chip = Chip(design, kind, folder)
    timing = [*(folder / "rtl").glob("*.v"), Path("benches/timing.v").resolve()]
    lint = ["verilator", "--lint-only", "--timing", "--top-module", "timing"]
    subprocess.run([*lint, *timing], cwd=folder, check=True)
    dead = f"FAULTS={chip.manifest['cores'][0]['switch']}"
    chip.make(dead, passes=kind != "plain")
    if chip.has_tables:
        chip.make("FAULTS=2>3 spare:" + dead.removeprefix("FAULTS="))
    for drive in DRIVES:
        chip.make(dead, f"DRIVE={drive}", "IMAGE=none", "OPTIONS=+unflagged", passes=False)
    return "fails without recovery"


def main() -> None:
    jobs: list[tuple[Callable[..., str], tuple[str, ...]]] = []
    jobs += [(every_set_of_switches, (it,)) for it in (KINDS[1:] if ALL else KINDS[1:3])]
    for index, network in enumerate(NETWORKS):
        kinds = KINDS[2:] if ALL else [KINDS[3 - index % 2]]
        jobs += [(larger_network, (network, it)) for it in kinds + ["detour"] * (network == "mesh")]
    for index, name in enumerate(CHIPS):
        kinds = KINDS[2:] if ALL else [KINDS[3 - index % 2]]
        jobs += [(shared_or_slow, (name, it)) for it in kinds]
    jobs += [(spare_cores, (it,)) for it in KINDS[2:]]
    names = ["mms", "vopd", "mwd"] if ALL else ["mwd"]
    jobs += [(synthesised, (name, KINDS[3])) for name in names]
    jobs += [(many_ports, (it,)) for it in (KINDS[2:] if ALL else KINDS[3:])]
    jobs += [(job, (kind,)) for job in (odd_sizes, the_manuals_commands) for kind in KINDS]

    def run(job: Callable[..., str], arguments: tuple[str, ...]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            print(
                f"{job.__name__} {' '.join(arguments)}: {job(*arguments, Path(folder))}", flush=True
            )

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for job in [pool.submit(run, *job) for job in jobs]:
            job.result()


if __name__ == "__main__":
    main()
