"""Maps a graph onto a square mesh with Mt-KaHyPar, for the binding benchmark.

Usage: kahypar.py GRAPH.metis SIDE CAPACITY
It prints each task's core, counted row by row from 0.
"""

import os
import sys

import mtkahypar


def main() -> None:
    path, side, capacity = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    cores = side * side
    peer = mtkahypar.initialize(os.cpu_count() or 1)
    mtkahypar.set_seed(1)
    context = peer.context_from_preset(mtkahypar.PresetType.HIGHEST_QUALITY)
    context.logging = False
    graph = peer.graph_from_file(path, context, mtkahypar.FileFormat.METIS)
    # It allows (1 + epsilon) times the mean load rounded up, and rounds that down.
    mean = -(-graph.total_weight() // cores)
    context.set_mapping_parameters(cores, (capacity + 0.5) / mean - 1)
    links = [(core, core + 1) for core in range(cores) if (core + 1) % side]
    links += [(core, core + side) for core in range(cores - side)]
    mesh = peer.create_target_graph(context, cores, len(links), links, [1] * len(links))
    print(*graph.map_onto_graph(mesh, context).get_partition())


if __name__ == "__main__":
    main()
