"""Writes random graphs with other people's libraries, and checks what sparelink reads."""

import json
import math
import random
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import openpyxl
import scipy.io
import scipy.sparse
import yaml
from odf import opendocument, table, text

Flows = dict[tuple[str, str], float]
# A file's name, the function that writes it, and the flows that it holds.
Case = tuple[str, Callable[[Path], object], Flows]

ROUNDS = 12
DOT_GRAPHS = 25
NAMES = ["cpu", "mem 0", "dsp,1", 'a"b', "é<&>", "null", "007", "#1", "核"]


def total(edges: list[tuple[object, object, float]], directed: bool = True) -> Flows:
    flows: Flows = defaultdict(float)
    for sender, receiver, volume in edges:
        ways = [(sender, receiver)] if directed else [(sender, receiver), (receiver, sender)]
        for a, b in ways:
            if a != b and volume:
                flows[str(a), str(b)] += volume / len(ways)
    return flows


def random_edges(rng: random.Random, nodes: list[Any]) -> list[tuple[object, object, float]]:
    def volume() -> float:
        return rng.choice([rng.randint(2, 5000), round(rng.uniform(1, 9), 3), 2.5e-7])

    pairs = [(a, b) for a in nodes for b in nodes if a != b]
    return [(a, b, volume()) for a, b in rng.sample(pairs, 2 * len(nodes))]


def saving(contents: str) -> Callable[[Path], object]:
    return lambda path: path.write_text(contents, encoding="utf-8")


def networkx_cases(rng: random.Random) -> Iterator[Case]:
    graph = rng.choice([nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph])()
    nodes: list[Any] = rng.choice([NAMES, list(range(1, 8))])
    graph.add_weighted_edges_from(random_edges(rng, nodes), colour="red", latency=3)
    flows = total(list(graph.edges(data="weight")), graph.is_directed())
    yield "a.graphml", lambda path: nx.write_graphml(graph, path), flows
    yield "named.xml", lambda path: nx.write_graphml(graph, path, named_key_ids=True), flows
    for key in ["edges", "links"]:
        yield f"{key}.json", saving(json.dumps(nx.node_link_data(graph, edges=key))), flows

    grid = nx.DiGraph()
    grid.add_weighted_edges_from(random_edges(rng, [(0, 0), (0, 1), (1, 0), (1, 1)]))
    dumped = json.dumps(nx.node_link_data(grid, edges="edges"), indent=1)
    yield "grid.json", saving(dumped), total(list(grid.edges(data="weight")))

    plain = nx.DiGraph()
    plain.add_weighted_edges_from(random_edges(rng, list(range(6))))
    flows = total(list(plain.edges(data="weight")))
    yield "data.txt", lambda path: nx.write_edgelist(plain, path), flows
    yield "a.edgelist", lambda path: nx.write_weighted_edgelist(plain, path), flows


def converting(
    write: Callable[[Any, Path], object], graph: Any, name: str
) -> Callable[[Path], object]:
    """Writes a format that is not read, and runs the conversion that its refusal suggests."""

    def convert(path: Path) -> None:
        write(graph, foreign := path.with_name(name))
        run = subprocess.run(["sparelink", "inspect", foreign], capture_output=True, check=False)
        [script] = re.findall(r"python3 (-c .*) FILE > app.json", run.stderr.decode())
        path.write_bytes(subprocess.check_output([sys.executable, *shlex.split(script), foreign]))

    return convert


def hint_cases(rng: random.Random) -> Iterator[Case]:
    plain = nx.DiGraph()
    plain.add_nodes_from(range(6))
    plain.add_weighted_edges_from(random_edges(rng, list(plain)))
    flows = total(list(plain.edges(data="weight")))
    drawn = plain.copy()
    nx.set_node_attributes(drawn, {node: {"graphics": {"x": 1.0}} for node in drawn})
    yield "gml.json", converting(nx.write_gml, drawn, "a.gml"), flows
    drawn = plain.copy()
    nx.set_node_attributes(drawn, {node: {"viz": {"size": 2.0}} for node in drawn})
    yield "gexf.json", converting(nx.write_gexf, drawn, "a.gexf"), flows
    yield "pajek.json", converting(nx.write_pajek, plain, "a.net"), flows


def scipy_cases(rng: random.Random) -> Iterator[Case]:
    matrix = scipy.sparse.lil_array((6, 6), dtype=rng.choice(["float64", "int64", "uint32"]))
    for _ in range(9):
        matrix[rng.randrange(6), rng.randrange(6)] = rng.uniform(1, 99)
    dense = (matrix + matrix.T if rng.random() < 0.5 else matrix).toarray()
    flows = total([(a + 1, b + 1, float(dense[a, b])) for a in range(6) for b in range(6)])
    yield "dense.mtx", lambda path: scipy.io.mmwrite(path, dense), flows
    yield "sparse.mtx", lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(dense)), flows


def yaml_cases(rng: random.Random) -> Iterator[Case]:
    edges = random_edges(rng, NAMES)
    design = {"name": None, "flows": [{"from": a, "to": b, "volume": v} for a, b, v in edges]}
    styles: list[dict[str, Any]] = [
        {},
        {"canonical": True},
        {"default_flow_style": True, "allow_unicode": True, "width": 20},
        {"default_style": rng.choice("\"'|>"), "explicit_end": True},
    ]
    for index, style in enumerate(styles):
        yield f"style-{index}.yaml", saving(yaml.dump(design, **style)), total(edges)


def write_xlsx(rows: list[list[Any]], path: Path) -> None:
    book = openpyxl.Workbook()
    book.active.append(["A cover, with no figures"])
    sheet = book.create_sheet("Flows")
    for row in rows:
        sheet.append(row)
    book.save(path)


def write_ods(rows: list[list[Any]], path: Path) -> None:
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Flows")
    for row in rows:
        line = table.TableRow(parent=sheet)
        for value in row:
            if isinstance(value, str):
                text.P(text=value, parent=table.TableCell(valuetype="string", parent=line))
            elif value is None:
                table.TableCell(parent=line)
            else:
                table.TableCell(valuetype="float", value=value, parent=line)
        table.TableCell(numbercolumnsrepeated=1000, parent=line)
    table.TableCell(parent=table.TableRow(numberrowsrepeated=1_000_000, parent=sheet))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def spreadsheet_cases(rng: random.Random) -> Iterator[Case]:
    flows = total(random_edges(rng, NAMES))
    listed: list[list[Any]] = [["Target", "Source", "Bandwidth (MB/s)"]]
    listed += [[b, a, volume] for (a, b), volume in flows.items()]
    matrix: list[list[Any]] = [[None, *NAMES]]
    matrix += [[a, *(flows.get((a, b)) for b in NAMES)] for a in NAMES]
    margin: list[Any] = [None] * rng.randrange(3)
    rows = [["Traffic"], [], *(margin + row for row in rng.choice([listed, matrix]))]
    yield "book.xlsx", lambda path: write_xlsx(rows, path), flows
    yield "book.ods", lambda path: write_ods(rows, path), flows


def random_dot(rng: random.Random, operator: str, keys: list[str], depth: int = 0) -> str:
    def attributes() -> str:
        volume = rng.choice([f"volume={rng.randint(2, 99)}", 'volume=""', "color=red"])
        return f"[{volume} {rng.choice(keys)}]"

    def end() -> str:
        if depth < 2 and rng.random() < 0.3:
            name = rng.choice(["", "subgraph", "subgraph s", "subgraph s", "subgraph t"])
            return f"{name} {{ {random_dot(rng, operator, keys, depth + 1)} }}"
        return rng.choice(["a", "b:p", '"c"', "d, e", '"f" + "g"', "1.5", r'"q\"r"'])

    def statement() -> str:
        if rng.random() < 0.2:
            return f"edge {attributes()}"
        return operator.join(end() for _ in range(rng.randint(1, 3))) + attributes()

    return "; ".join(statement() for _ in range(rng.randint(0 if depth else 4, 2 if depth else 6)))


def graphviz(*command: str, source: str) -> str:
    return subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout


def flows_by_graphviz(source: str, directed: bool) -> Flows:
    program = r'E { printf("%s\t%s\t%s\n", $.tail.name, $.head.name, aget($, "volume")) }'
    edges = [line.split("\t") for line in graphviz("gvpr", program, source=source).splitlines()]
    return total([(a, b, float(volume or 1)) for a, b, volume in edges], directed)


def graphviz_cases(rng: random.Random) -> Iterator[Case]:
    for _ in range(DOT_GRAPHS):
        directed, strict = rng.random() < 0.7, rng.random() < 0.3
        kind = ("strict " if strict else "") + ("digraph" if directed else "graph")
        operator, keys = " -> " if directed else " -- ", [""] if strict else ["", "key=j", "key=k"]
        source = f"{kind} {{ x {operator} y; {random_dot(rng, operator, keys)} }}"
        yield "typed.dot", saving(source), flows_by_graphviz(source, directed)
        rewritten = graphviz("dot", "-Tcanon", source=source)
        yield "canon.dot", saving(rewritten), flows_by_graphviz(rewritten, directed)


def misreading(path: Path, expected: Flows) -> str | None:
    run = subprocess.run(["sparelink", "inspect", path, "--json"], capture_output=True, check=False)
    if run.returncode:
        return run.stderr.decode()
    flows = json.loads(run.stdout)["design"]["flows"]
    found = {(flow["from"], flow["to"]): flow["volume"] for flow in flows}
    pairs = found.keys() | expected.keys()
    wrong = [it for it in pairs if not math.isclose(found.get(it, 0), expected.get(it, 0))]
    return ", ".join(f"{it}: {found.get(it)}, not {expected.get(it)}" for it in wrong) or None


def main() -> None:
    writers = [networkx_cases, scipy_cases, yaml_cases, spreadsheet_cases, graphviz_cases]
    writers.append(hint_cases)
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(ROUNDS):
            for writer in writers:
                for name, write, expected in writer(random.Random(seed)):
                    path = Path(folder, name)
                    write(path)
                    if problem := misreading(path, expected):
                        print(f"{name} of seed {seed}: {problem}\n{path.read_bytes()[:1000]!r}")
                    passed, failed = passed + (not problem), failed + bool(problem)
    print(f"{passed} passed, {failed} failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
