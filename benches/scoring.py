"""The loop of scoring.rs, in Python. Its argument is a file of mappings and spare links."""

import json
import sys
import time
from pathlib import Path

import sparelink


def main() -> None:
    mappings, pairs = json.loads(Path(sys.argv[1]).read_text())
    design, spares = sparelink.Design.load("mms"), dict(pairs)
    cores, total, start = design.cores, 0.0, time.perf_counter()
    for switches in mappings:
        placed = design.with_mapping(dict(zip(cores, switches, strict=True)))
        total += sparelink.score(placed.with_spares(spares), switch=0.9).reliability
    print(json.dumps({"seconds": time.perf_counter() - start, "total": total}))


if __name__ == "__main__":
    main()
