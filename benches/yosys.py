"""Yosys and OpenSTA on an exported network, with the OSU 0.18 µm cells.

LIBERTY is the path of those cells; by default it is where Debian's qflow-tech-osu018 puts them.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

LIBERTY = os.environ.get("LIBERTY", "/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
#: The area of a two-input NAND, in µm².
GATE = 24.0
#: The parts that can be measured, beside an instance such as `switch_6`.
WHOLE, REST = "the whole", "the rest"

_TIMING = """read_liberty {liberty}
read_verilog netlist.v
link_design {top}
create_clock -name clk -period 100 clk
set_input_delay 0 -clock clk [all_inputs]
set_output_delay 0 -clock clk [all_outputs]
report_worst_slack -digits 3
exit
"""


def _synthesise(export: Path, part: str, work: Path, buffered: bool) -> str:
    """Leaves netlist.v in `work`, with the top `part`, and gives the statistics."""
    files = " ".join(str(path) for path in sorted((export.resolve() / "rtl").glob("*.v")))
    (work / "loads").write_text("set_driving_cell BUFX2\nset_load 0.02\n")
    steps = [f"read_verilog {files}", "hierarchy -top noc"]
    if part == REST:
        steps += ["blackbox noc/switch_* %M"]
    elif part != WHOLE:
        steps += ["setattr -mod -unset top noc", f"setattr -mod -set top 1 noc/{part} %M"]
    steps += [
        "rename -top part",
        "synth -flatten -top part",
        f"dfflibmap -liberty {LIBERTY}",
        f"abc -liberty {LIBERTY}" + (" -constr loads" if buffered else ""),
        f"tee -q -o statistics stat -liberty {LIBERTY}",
        "splitnets -ports",
        "opt_clean -purge",
        "write_verilog -noattr -noexpr -simple-lhs netlist.v",
    ]
    subprocess.run(["yosys", "-qq", "-p", "; ".join(steps)], cwd=work, check=True)
    return (work / "statistics").read_text()


def _number(pattern: str, text: str) -> float:
    found = re.search(pattern, text)
    assert found, text
    return float(found[1])


def area(export: Path, part: str = WHOLE) -> float:
    """In gate equivalents."""
    with tempfile.TemporaryDirectory() as work:
        return _number(r"Chip area.*: (\S+)", _synthesise(export, part, Path(work), False)) / GATE


def clock_period(export: Path, part: str, buffered: bool) -> float:
    """In nanoseconds and without wires. `buffered` lets ABC size gates and add buffers."""
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        _synthesise(export, part, work, buffered)
        (work / "timing.tcl").write_text(_TIMING.format(liberty=LIBERTY, top="part"))
        timed = subprocess.run(
            ["sta", "timing.tcl"], cwd=work, capture_output=True, check=False, text=True
        )
        return 100 - _number(r"worst slack (\S+)", timed.stdout)
