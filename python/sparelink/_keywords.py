"""The keywords of each function, for type checkers. A test holds them to the commands' flags."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, TypedDict

Path = str | PathLike[str]
Size = str | tuple[int, ...]
Faults = int | str | Iterable[int | str | tuple[int, int]]
#: One number, several, or a range such as "0..8:2".
Numbers = float | str | Iterable[float | str]
Names = str | Iterable[str]


class Common(TypedDict, total=False):
    """Of every command."""

    seed: int
    threads: int
    time_limit: float | None
    quiet: bool
    progress: bool | Callable[[str, int, int], object]


class Reading(Common, total=False):
    """How a design is read and changed."""

    network: Path
    cores_per_switch: int
    spare_cores: int
    format: str
    encoding: str
    decimal: str
    volume: str
    labels: bool
    recovery: str
    table_shape: str
    delay_model: str
    sheet: str | int
    per_period: bool
    keep_tiles: bool
    remap: bool
    link_latency: float
    router_latency: float
    p_up: float
    p_left: float
    bind: bool
    core_capacity: float
    imbalance: float
    load: str | int


class InputKeywords(Reading, total=False):
    """Of a command that takes one design."""

    mesh: Size
    topology: str
    force: bool


class Conditions(TypedDict, total=False):
    """How components fail."""

    switch: float
    link: float
    interface: float
    spare_link: float
    core: float
    shape: float
    hours: float
    switch_rate: float | str
    link_rate: float | str
    interface_rate: float | str
    spare_link_rate: float | str
    core_rate: float | str


class Constraints(Conditions, total=False):
    """On spare links and loads."""

    budget: int | None
    no_diagonals: bool
    deadlock_free: bool
    keep_spares: bool
    under_fault: bool
    link_capacity: float | str | None


class Effort(TypedDict, total=False):
    """Of a search for a mapping."""

    minimise: str
    effort: float
    max_cost_increase: float


class Price(TypedDict, total=False):
    """The sizes of the Verilog, and the constants of its power."""

    flit_bits: int
    buffer_flits: int
    switch_pj: float
    link_pj: float
    leakage_mw: float
    unit_mbps: float


class Choice(InputKeywords, Constraints, Price, total=False):
    """Of a command that chooses spare links."""

    objective: str
    method: str
    out: Path


class Network(Reading, total=False):
    """A whole network, its traffic and its faults."""

    topology: Names
    routing: Names
    mesh: Size | Iterable[Size | int]
    traffic: Any
    hotspot: Numbers | Mapping[int, float]
    hotspot_share: float
    faulty_switches: Numbers
    faulty_links: Numbers
    faulty_interfaces: Numbers
    bypass: str
    fault: Faults
    samples: int
    packet_flits: int
    router_cycles: int
    plot: Path
    force: bool


class ExploreKeywords(Choice, Effort, total=False):
    """Of `explore`."""

    strategy: str


class SynthesiseKeywords(InputKeywords, Conditions, Price, total=False):
    """Of `synthesise`."""

    minimise: str
    effort: float
    out: Path
    max_degree: int
    max_length: float
    links: int | None
    max_area: float | None
    keep_mesh: bool
    link_capacity: float | None
    under_fault: bool


class MapKeywords(InputKeywords, Constraints, Effort, total=False):
    """Of `map`."""

    strategy: str
    out: Path
    plot: Path


class SparesKeywords(Choice, total=False):
    """Of `spares`."""

    plot: Path


class CompareKeywords(Reading, Constraints, Effort, Price, total=False):
    """Of `compare`."""

    mesh: Size
    topology: Names
    strategies: Names
    seeds: int
    switch_energy: float
    link_energy: float
    plot: Path
    force: bool


class DelayKeywords(InputKeywords, total=False):
    """Of `delay`."""

    fault: Faults


class RoutesKeywords(DelayKeywords, total=False):
    """Of `routes`."""

    tables: Path
    image: Path
    check_tables: Path
    link_capacity: float | str | None


class ReliabilityKeywords(InputKeywords, Conditions, total=False):
    """Of `reliability`."""

    flow: str | tuple[str, str] | Iterable[str | tuple[str, str]]
    notation: str
    polynomial: bool
    target: float
    top: int
    memory_limit: float
    plot: Path


class ChipYieldKeywords(InputKeywords, total=False):
    """Of `chip_yield`."""

    defect_density: float
    clustering: float
    core_area: float
    switch_area: float
    gate_area: float
    plot: Path
    out: Path


class SimulateKeywords(Network, total=False):
    """Of `simulate`."""

    iteration: bool
    per_flow: bool
    rate: Numbers
    buffer_flits: int
    credit_cycles: int
    virtual_channels: int
    warmup: int
    cycles: int
    drain: int
    fault_cycle: int
    reload_cycles: int


class ResilienceKeywords(Network, Conditions, total=False):
    """Of `resilience`."""

    reachability: bool
    paths: str | tuple[int, int]
    max_hops: int
    matrix: Path


class ExportKeywords(InputKeywords, Conditions, total=False):
    """Of `export`."""

    to: str
    out: Path
    view: str
    flit_bits: int
    plain: bool
    rate: float
    packet_flits: int
    buffer_flits: int
    warmup: int
    cycles: int
    fault: Faults


class SweepKeywords(Common, total=False):
    """Of `sweep`."""

    out: Path
    shard: str
    merge: Path | Iterable[Path]
    force: bool


class MultistageKeywords(Common, total=False):
    """Of `multistage`."""

    size: Numbers
    extra_stages: Numbers
    switch: Numbers
    hours: Numbers
    switch_rate: float
    processor_rate: float
    memory_rate: float
    repair_rate: float
    reboot_rate: float
    coverage: float
    samples: int
    block_diagrams: bool
    polynomial: bool
    plot: Path
    curve: str
    force: bool
