"""Design networks-on-chip that survive faults.

Each function is the command of the same name, and its keywords are that command's flags:

>>> import sparelink
>>> best = sparelink.explore("mms", switch=0.9, recovery="tables")
>>> round(best.reliability, 3)
0.913

`Design` holds an application, and `score` rates one design for a search of your own.
"""

from ._commands import (
    chip_yield,
    compare,
    delay,
    explore,
    export,
    map,
    multistage,
    reliability,
    resilience,
    routes,
    score,
    simulate,
    spares,
    sweep,
    synthesise,
    synthesize,
)
from ._design import Design
from ._errors import Error, InputError, InputWarning, InternalError, NoSolutionError
from ._native import __version__
from ._polynomial import Polynomial
from ._records import Record, Table
from ._results import (
    Comparison,
    Delay,
    Exploration,
    Export,
    Multistage,
    Placement,
    Reliability,
    Resilience,
    Result,
    Routes,
    Simulation,
    SpareChoice,
    Sweep,
    Synthesis,
    Yield,
)

__all__ = [
    "Comparison",
    "Delay",
    "Design",
    "Error",
    "Exploration",
    "Export",
    "InputError",
    "InputWarning",
    "InternalError",
    "Multistage",
    "NoSolutionError",
    "Placement",
    "Polynomial",
    "Record",
    "Reliability",
    "Resilience",
    "Result",
    "Routes",
    "Simulation",
    "SpareChoice",
    "Sweep",
    "Synthesis",
    "Table",
    "Yield",
    "__version__",
    "chip_yield",
    "compare",
    "delay",
    "explore",
    "export",
    "map",
    "multistage",
    "reliability",
    "resilience",
    "routes",
    "score",
    "simulate",
    "spares",
    "sweep",
    "synthesise",
    "synthesize",
]
