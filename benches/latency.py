"""The Verilog's latency beside `simulate` and both delay models: `python3 benches/latency.py`."""

import math
import os
import random
import re
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from exports import Json, answer, export

APPLICATIONS = ["mms", "vopd", "mwd"]
AS_THE_VERILOG = ["--router-cycles", 1, "--credit-cycles", 1, "--buffer-flits", 4]
BENCH = Path(__file__).resolve().with_name("timing.v")
MAPPINGS = 24
WARMUP, CYCLES = 2_000, 200_000
#: Of the rate at which the simulator saturates.
LOADS = [0.1, 0.3, 0.5, 0.7, 0.8, 0.9]


class Packet(NamedTuple):
    sender: int
    receiver: int
    birth: int = 0
    #: How many packets the sender must have had, and whether this counts as one for the receiver.
    needs: int = 0
    counts: bool = False


def arrivals(folder: Path, packets: Sequence[Packet], command: Sequence[str]) -> list[int]:
    """The cycle at whose start each packet has arrived. A sender's packets must stand together."""
    lines = (
        f"{it.birth:08x}{it.needs:04x}{it.counts:04x}{it.sender:04x}{it.receiver:04x}\n"
        for it in packets
    )
    (folder / "packets.hex").write_text("".join(lines))
    said = subprocess.run(
        [*command, f"+packets={len(packets)}"],
        cwd=folder,
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    times = {int(number): int(cycle) for number, cycle in re.findall(r"arrived (\d+) (\d+)", said)}
    return [times[number] for number in range(len(packets))]


def sources(folder: Path) -> list[str]:
    return [*map(str, (folder / "rtl").glob("*.v")), str(BENCH)]


def flows_of(design: Json) -> list[tuple[int, int, float]]:
    cores = design["cores"]
    return [
        (cores.index(it["from"]), cores.index(it["to"]), it["volume"]) for it in design["flows"]
    ]


def steady_packets(design: Json, rate: float, count: int) -> list[Packet]:
    """The first `count` packets, if each core sends by chance in every cycle, as in `simulate`."""
    flows, draw, packets = flows_of(design), random.Random(1), []
    nodes, total = len({core for it in flows for core in it[:2]}), sum(it[2] for it in flows)
    for sender in sorted({it[0] for it in flows}):
        receivers, volumes = zip(*(it[1:] for it in flows if it[0] == sender), strict=True)
        chance, cycle = rate * nodes * sum(volumes) / total, 0
        while cycle < 1.1 * count / (rate * nodes):
            cycle += 1 + int(math.log(1 - draw.random()) / math.log(1 - chance))
            packets.append(Packet(sender, draw.choices(receivers, volumes)[0], cycle))
    first = sorted(packets, key=lambda it: it.birth)[:count]
    return sorted(first, key=lambda it: it.sender)


def steady(application: str) -> str:
    design = answer("explore", application, "--recovery", "tables")["design"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        export(design, "input-port", folder)
        build = ["verilator", "--binary", "--top-module", "timing"]
        subprocess.run(
            [*build, *sources(folder)], cwd=folder, check=True, stdout=subprocess.DEVNULL
        )
        simulate = ["simulate", folder / "design.json", *AS_THE_VERILOG, "--warmup", WARMUP]
        curve = answer(*simulate, "--cycles", CYCLES // 4, "--rate", "0.01..0.2:0.01")
        saturation, cells = curve["saturation"]["rate"], []
        for load in LOADS:
            # Near saturation a queue's mean settles slowly.
            count = int(20_000 / (1 - load) ** 1.5)
            packets = steady_packets(design, load * saturation, count)
            times = zip(packets, arrivals(folder, packets, ["obj_dir/Vtiming"]), strict=True)
            real = statistics.mean(time - it.birth for it, time in times if it.birth > WARMUP)
            simulated = answer(*simulate, "--cycles", 20 * CYCLES, "--rate", load * saturation)[
                "latency"
            ]
            cells.append(f"{load:.0%}: {real:.1f} cycles, {simulated / real - 1:+.1%}")
    return f"{application}, saturated at {saturation:.3f}; Verilog and simulator at " + "; ".join(
        cells
    )


def iteration_packets(design: Json, feedback: set[tuple[int, int]]) -> list[Packet]:
    """As in the delay model: a core sends once its inputs are there, one of each flow in turn."""
    flows = flows_of(design)
    size = max(it[2] for it in flows) / 64
    each = [(*it[:2], turn) for it in flows for turn in range(math.ceil(it[2] / size))]
    needs = Counter(it[1] for it in each if it[:2] not in feedback)
    return [
        Packet(sender, receiver, 0, needs[sender], (sender, receiver) not in feedback)
        for sender, receiver, _ in sorted(each, key=lambda it: (it[0], it[2]))
    ]


def ranks(values: Sequence[float]) -> list[float]:
    return [sum(other < it for other in values) + values.count(it) / 2 for it in values]


def iterations(application: str) -> str:
    timed, draw, rows = answer("delay", application)["flow_delays"], random.Random(1), []
    design = answer("map", application)["design"]
    cores, switches = design["cores"], list(design["mapping"].values())
    feedback = {(cores.index(it["from"]), cores.index(it["to"])) for it in timed if it["feedback"]}
    packets = iteration_packets(design, feedback)
    for _ in range(MAPPINGS):
        with tempfile.TemporaryDirectory() as name:
            folder, file = Path(name), Path(name, "design.json")
            mapping = dict(zip(cores, draw.sample(switches, len(switches)), strict=True))
            export(design | {"mapping": mapping}, "input-port", folder)
            build = ["iverilog", "-g2005", f"-Ptiming.MOST_PACKETS={len(packets)}", "-o", "timing"]
            subprocess.run([*build, *sources(folder)], cwd=folder, check=True)
            last: dict[int, int] = {}
            for packet, time in zip(
                packets, arrivals(folder, packets, ["vvp", "-n", "timing"]), strict=True
            ):
                last[packet.receiver] = max(time, last.get(packet.receiver, 0))
            lines = [["simulate", file, "--iteration", *AS_THE_VERILOG]]
            lines += [["delay", file, "--delay-model", it] for it in ("shared", "crossbar")]
            rows.append(
                [statistics.mean(last.values()), *(answer(*it)["response_time"] for it in lines)]
            )
    real, *models = zip(*rows, strict=True)
    worst = max(abs(simulated / it - 1) for it, simulated in zip(real, models[0], strict=True))
    cells = (
        f"{name} {statistics.mean(times):.0f} (rank correlation "
        f"{statistics.correlation(ranks(real), ranks(times)):.2f})"
        for name, times in zip(["simulator", "shared", "crossbar"], models, strict=True)
    )
    return (
        f"{application}, response time over {MAPPINGS} mappings: Verilog {statistics.mean(real):.0f}, "
        f"{', '.join(cells)}; the simulator is at most {worst:.1%} off"
    )


if __name__ == "__main__":
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for job in [pool.submit(it, name) for it in (iterations, steady) for name in APPLICATIONS]:
            print(job.result(), flush=True)
