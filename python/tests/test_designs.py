"""Designs from every source, and polynomials."""

import itertools
import pickle
import subprocess
import sys
import xml.etree.ElementTree as ET
from fractions import Fraction

import networkx
import numpy
import pandas
import pytest
import sparelink
import sympy
from sparelink import Design

FLOWS = [("a", "b", 4.0), ("b", "c", 2.5), ("c", "a", 1.0)]
MATRIX = [[0, 4, 0], [0, 0, 2.5], [1, 0, 0]]


def test_every_source_gives_the_same_design(tmp_path):
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(FLOWS, weight="bytes")
    labelled = pandas.DataFrame(MATRIX, index=list("abc"), columns=list("abc"))
    Design(FLOWS).save(tmp_path / "saved.json")
    for design in [
        Design.from_networkx(graph, volume="bytes"),
        Design.from_matrix(numpy.array(MATRIX), cores="abc"),
        Design.from_matrix(labelled[["c", "a", "b"]]),
        Design.from_pandas(networkx.to_pandas_edgelist(graph), volume="bytes"),
        Design.from_pandas(pandas.DataFrame(Design(FLOWS).flows)),
        Design.from_dict(Design(FLOWS).to_dict()),
        Design.load(tmp_path / "saved.json"),
        Design(flow for flow in FLOWS),
        pickle.loads(pickle.dumps(Design(FLOWS))),
    ]:
        assert design == Design(FLOWS)
    assert sparelink.map(labelled).cost == sparelink.map(FLOWS).cost == 8.5


def test_numbers_name_cores_and_gaps_are_no_limits():
    table = pandas.DataFrame(
        {"src": [1, 2], "dst": [2, 3], "weight": [0.5, 2], "max_hops": [1, None]}
    )
    design = Design.from_pandas(table, mesh=(2, 2), mapping={1: numpy.int64(4)})
    assert (design.cores, design.mapping, design.mesh) == (["1", "2", "3"], {"1": 4}, "2x2")
    assert design.flows.column("max_hops") == [1, None]
    assert sparelink.map(design).design.mapping["1"] == 4


def test_an_undirected_edge_is_split_and_an_idle_node_is_a_core():
    graph = networkx.grid_2d_graph(3, 3)
    graph.add_node("idle")
    with pytest.warns(sparelink.InputWarning, match="undirected") as warned:
        design = Design.from_networkx(graph, volume=None)
    assert warned[0].filename == __file__
    assert (len(design.cores), set(design.flows.column("volume"))) == (10, {0.5})
    assert sparelink.map(design).cost == graph.number_of_edges()


@pytest.mark.parametrize("name", ["<b>&", 'say "no": #1', "naïve 🙂", "null", "--mesh", "a\\b"])
def test_any_name_survives_and_is_drawn(name):
    design = Design([(name, "other", 1)], name=name, cores=[name, "other"])
    mapped = sparelink.map(design).design
    assert mapped.cores == [name, "other"]
    for picture in (design._repr_svg_(), mapped._repr_svg_()):
        assert name in "".join(ET.fromstring(picture).itertext())


def test_the_polynomial_equals_a_sum_over_all_fault_sets():
    design = sparelink.spares(FLOWS, mesh="2x3", recovery="tables").design
    found, switch = sparelink.reliability(design, switch=0.9), Fraction(9, 10)
    total = sum(
        switch ** (6 - down) * (1 - switch) ** down
        for down in range(7)
        for faults in itertools.combinations(range(1, 7), down)
        if sparelink.routes(design, fault=list(faults)).survives
    )
    assert found.polynomial(switch) == total
    assert found.polynomial.to_sympy().subs("R", sympy.Rational(9, 10)) == total
    assert found.polynomial(0.9) == pytest.approx(found.reliability, rel=1e-14)
    assert str(found.polynomial) == found.polynomial_written.text
    points = numpy.linspace(0, 1, 5)
    assert found.curve(switch=points).column("reliability") == pytest.approx(
        found.polynomial(points)
    )


def test_a_curve_over_time_passes_through_the_result():
    found = sparelink.reliability("pip", switch_rate=1e-5, hours=1000)
    assert found.curve(hours=[0, 1000]).column("reliability") == [1, found.reliability]
    assert "hours" in found.curve()[0]


def test_a_pickled_result_keeps_its_figures():
    found = sparelink.spares("pip")
    again = pickle.loads(pickle.dumps(found))
    assert (again.to_dict(), again.design) == (found.to_dict(), found.design)
    with pytest.raises(sparelink.Error, match="pickled"):
        again.curve()


def test_no_other_package_is_needed():
    script = (
        "import sparelink, sys; sparelink.explore('pip').design._repr_svg_(); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"networkx", "numpy", "pandas", "sympy", "typing_extensions"} & {*run.stdout.split()}


@pytest.mark.filterwarnings("ignore::sparelink.InputWarning")
@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",0,1,2,3\n0,0,4,0,1\n1,4,0,2,0\n2,0,2,0,0\n3,1,0,0,0\n", 0),
        ("Source,Target,Type,Weight\na,b,Undirected,4\nb,c,Directed,2\n", None),
        ("src,dest,bw,unit\na,b,4,MB/s\nb,c,2,MB/s\n", None),
        ("from,to,volume,Max Hops\na,b,3,1\nb,c,4,\n", None),
        ("SrcCore,DstCore,Bandwidth (MB/s),Priority,Feedback\na,b,3,2,no\nb,a,4.125,,yes\n", None),
        ('from,to,load,delay\n1.101,1.2,"0,5 MB",7\n1.2,3.5,2 MB,9\n', None),
        ("from,to,latency_ns\na,b,5\nb,c,9\n", None),
        ("from,to,volume\na,b,5\nb,c,9\nTotal,,14\n", None),
        ("to\\from,a,b,c\na,0,4,\nb,,0,2\nc,1,INF,0\n", 0),
        (",a,b,Total\na,0,5,5\nb,2,0,2\nTotal,2,5,7\n", 0),
    ],
)
def test_a_table_means_what_its_file_does(tmp_path, text, labels):
    (file := tmp_path / "flows.csv").write_text(text)
    table = pandas.read_csv(file, index_col=labels)
    flows = (sparelink.map(source).design.flows for source in (file, table))
    assert len({frozenset(tuple(flow.values()) for flow in each) for each in flows}) == 1


def test_a_tables_columns_may_be_named():
    table = pandas.DataFrame([["x", "a\nb", "#1", 1.234], ["y", "#1", 'c"', 2]])
    expected = Design([("#1", "a\nb", 1.234), ('c"', "#1", 2)])
    assert Design.from_pandas(table, source=2, target=1, volume=3) == expected
    table.columns = ["from", "source", "to", "dist"]
    assert Design.from_pandas(table, source="to", target="source", volume="dist") == expected
    with pytest.raises(sparelink.InputError, match="negative") as caught:
        Design.from_pandas(table.assign(dist=[1, -2]), source="source", volume="dist")
    assert caught.value.place == "table.loc[1].dist"


def test_a_routing_table_is_no_table_of_flows():
    table = pandas.DataFrame({"router": [4, 2], "destination": [5, 5], "next_hop": [2, 5]})
    with pytest.raises(sparelink.InputError, match="routing table"):
        Design.from_pandas(table)


def test_a_graphs_attributes_mean_what_they_do_in_a_file():
    graph = networkx.DiGraph()
    graph.add_edge("a", "b", bandwidth=1.234, unit="MB/s", source="datasheet", MaxHops=1, dist=7)
    graph.edges["a", "b"]["directed"] = False
    graph.add_edge("b", "c", bandwidth=numpy.int64(2), unit="MB/s", priority=3, dist=9)
    design = Design.from_networkx(graph)
    assert (design.to_dict()["unit"], design.to_dict()["flows"]) == (
        "MB/s",
        [
            {"from": "a", "to": "b", "volume": 1.234, "max_hops": 1},
            {"from": "b", "to": "c", "volume": 2, "priority": 3},
        ],
    )
    assert Design.from_networkx(graph, volume="dist").flows.column("volume") == [7, 9]
    graph.edges["b", "c"]["unit"] = "GB/s"
    with pytest.raises(sparelink.InputError, match="one unit") as caught:
        Design.from_networkx(graph, volume="bandwidth")
    assert caught.value.place == "edges['b', 'c'].unit"


def test_weights_in_a_unit_of_time_are_volumes_only_if_named():
    graph = networkx.DiGraph([("a", "b", {"weight": 5, "unit": "ms"})])
    with pytest.raises(sparelink.InputError, match="no volume"):
        Design.from_networkx(graph)
    assert Design.from_networkx(graph, volume="weight").flows.column("volume") == [5]


def test_a_pivot_table_is_senders_by_receivers_with_gaps_for_no_flow(tmp_path):
    flows = {("a", "b", 5), ("a", "c", 3), ("b", "c", 7), ("c", "d", 2)}
    table = pandas.DataFrame(sorted(flows), columns=["src", "dst", "bw"])
    pivot = table.pivot(index="src", columns="dst", values="bw")
    pivot.to_csv(tmp_path / "pivot.csv")
    with pytest.warns(sparelink.InputWarning, match="different cores"):
        from_file = Design.load(tmp_path / "pivot.csv")
    indexed = [table.set_index("src"), table.set_index(["src", "dst"])]
    for design in [
        from_file,
        Design.from_matrix(pivot),
        sparelink.map(pivot).design,
        sparelink.map(table.pivot(index="src", columns="dst")).design,
        Design.from_matrix(table.pivot_table("bw", "src", "dst", "sum", margins=True)),
        *map(Design.from_pandas, indexed),
    ]:
        assert {(it["from"], it["to"], it["volume"]) for it in design.flows} == flows


def test_a_tables_labels_and_columns_are_not_lost():
    labelled = pandas.DataFrame([[0, 5, 1], [2, 0, 7]], index=["a", "b"], columns=["c", "d", "e"])
    with pytest.raises(sparelink.InputError, match="labels would be lost"):
        sparelink.map(labelled)
    table = pandas.DataFrame({"src": ["a"], "dst": ["b"], "bw": [1], "unit": ["MB/s"]})
    with pytest.raises(sparelink.InputError, match="named twice"):
        Design.from_pandas(table, source="dst", target="dst")
    with pytest.warns(sparelink.InputWarning, match="converts no volume"):
        Design.from_pandas(table, unit="GB/s")
    with pytest.warns(sparelink.InputWarning, match="not `volume`"):
        Design.from_networkx(networkx.DiGraph([("a", "b", {"weight": 1, "volume": 300})]))


def test_score_warns_of_a_keyword_that_changes_nothing():
    design = Design([("a", "b", 1)], mesh="1x2", mapping={"a": 1, "b": 2})
    for keyword in ["hours", "spare_link"]:
        with pytest.warns(sparelink.InputWarning, match=f"`{keyword}` changes nothing"):
            sparelink.score(design, **{keyword: 0.5})


def test_three_rows_of_three_numbers_are_ambiguous_in_any_container():
    rows = [[1, 2, 50], [2, 3, 70], [3, 1, 30]]
    for source in (rows, numpy.array(rows), numpy.array(rows, float), pandas.DataFrame(rows)):
        with pytest.raises(sparelink.InputError, match="ambiguous"):
            sparelink.map(source)
    assert Design(list(numpy.array(rows))) == Design(rows)
    square = numpy.array([[0, 2, 50], [2, 0, 70], [3, 1, 0]])
    assert sparelink.map(square).design.flows == Design.from_matrix(square).flows
    longer = [*rows, [3, 4, 5]]
    assert sparelink.map(numpy.array(longer)).cost == sparelink.map(longer).cost


def test_the_volume_and_the_labels_are_keywords(tmp_path):
    (file := tmp_path / "app.dot").write_text("digraph { 0 [label=cpu] 0 -> 1 [len=7] }")
    design = Design.load(file, volume="len", labels=True)
    assert design == Design([("cpu", "1", 7)])
    table = pandas.DataFrame({"source": ["a"], "target": ["b"], "weight": [2], "dist": [7]})
    for source in (table, networkx.from_pandas_edgelist(table, edge_attr=True).to_directed()):
        assert set(sparelink.map(source, volume="dist").design.flows.column("volume")) == {7}


@pytest.mark.parametrize("gap", [numpy.nan, numpy.inf, None])
def test_a_gap_among_bare_numbers_is_refused(gap):
    with pytest.raises(sparelink.InputError, match="finite") as caught:
        Design.from_matrix([[0, gap], [2, 0]])
    assert caught.value.place == "matrix[0, 1].volume"


def test_replace_takes_new_cores_and_any_network():
    ring = networkx.cycle_graph(range(1, 6))
    design = Design(FLOWS).replace(
        flows=[*FLOWS, ("c", "d", 1)], network={"switches": 5, "links": ring.edges}
    )
    assert len(sparelink.map(design).design.mapping) == 4


def test_tasks_are_bound_from_a_graph_and_from_a_file():
    chain = networkx.path_graph([(0, 0), (0, 1), (1, 0), (1, 1)], networkx.DiGraph)
    loads = dict(zip(chain, [3, 1, 2, 2], strict=True))
    design = sparelink.Design.from_networkx(chain, volume=None, loads=loads)
    found = sparelink.map(design, bind=True, mesh="1x2", core_capacity=4)
    assert (found.cost, found.status, found.internal_share) == (1, "optimal", 2 / 3)
    assert found.design.binding["(0, 0)"] == found.design.binding["(0, 1)"]
    assert found.design.loads["(0, 0)"] == 3
    assert sparelink.Design.from_dict(found.design.to_dict()) == found.design
    assert sparelink.delay(found.design).task_response_times[3].response_time > 0
    tasks = sparelink.Design.load("pip", bind=True, mesh="2x2", core_capacity=2)
    assert "8 tasks" in repr(tasks) and "4 cores" in repr(sparelink.map(tasks).design)
