"""Bad input names its place and its mend, in Python's words."""

import random
import warnings

import networkx
import pandas
import pytest
import sparelink
from sparelink import Design, InputError, _flags

PAIR = [("a", "b", 1)]
BLANK = pandas.DataFrame({"from": ["a", None], "to": ["b", "c"], "volume": [1, 2]}, index=[5, 9])

CASES = [
    (lambda: Design([*PAIR, ("b", "c", -1)]), "flows[1].volume", "negative"),
    (lambda: Design([("a", "b", float("nan"))]), "flows[0].volume", "volume"),
    (lambda: Design([("a", "b", "1,5")]), "flows[0].volume", "not a number"),
    (lambda: Design([("a", "b")]), "flows[0]", "not a flow"),
    (lambda: Design([{"from": "a", "to": "b", "volum": 1}]), "flows[0]", "`volume`?"),
    (lambda: Design([]), "flows", "no traffic"),
    (lambda: Design("mms"), "flows", "Design.load"),
    (lambda: Design(PAIR, mehs="2x2"), "mehs", "`mesh`?"),
    (lambda: Design(PAIR, timing={"link": "slow"}), "timing", "slow"),
    (lambda: Design(PAIR, mesh="2x2", mapping={"a": 5}), "mapping.a", "no switch 5"),
    (lambda: Design(PAIR).with_mapping({"a": 1, "b": 1}), "mapping.b", "both on switch 1"),
    (lambda: Design(PAIR).with_mapping({"a": -1}), "mapping.a", "count from 1"),
    (lambda: Design(PAIR).with_spares({1: 2}), "design", "with_mapping"),
    (lambda: Design.from_networkx(networkx.DiGraph([(1, 2)])), "edges[1, 2]", "volume=None"),
    (lambda: Design.from_matrix([[0, -2], [0, 0]]), "matrix[0, 1].volume", "negative"),
    (lambda: Design.from_matrix([[0, 1]]), "matrix", "square"),
    (lambda: Design.from_pandas(BLANK), "table.loc[9].from", "missing"),
    (lambda: Design.from_pandas(BLANK, volume="bytes"), "table", "'volume'"),
    (lambda: Design.load("no-such.yaml"), "no-such.yaml", "cannot read"),
    (lambda: sparelink.map("pip", swich=0.9), "swich", "`switch`?"),
    (lambda: sparelink.map("pip", strategy="best"), "strategy", "nmap"),
    (lambda: sparelink.map("pip", effort="much"), "effort", "Multiply"),
    (lambda: sparelink.map("pip", shape=2), "shape", "`switch_rate`"),
    (lambda: sparelink.map("pip", remap="yes"), "remap", "True or False"),
    (lambda: sparelink.map(Design(PAIR), sheet=2), "sheet", "loaded"),
    (lambda: sparelink.map("pip", switch=95, link=0.9), "switch", "probability"),
    (lambda: sparelink.map("pip", mesh=[1, 2], time_limit=0), "time_limit", "above 0"),
    (lambda: sparelink.reliability("pip", switch=[0.9, 0.95]), "switch", "curve"),
    (lambda: sparelink.simulate("pip", fault={1: 2}), "fault", "hotspot"),
    (lambda: sparelink.compare(), None, "a design"),
    (lambda: sparelink.score(Design(PAIR), swich=1), "swich", "`switch`?"),
    (lambda: sparelink.map([[0, 5, 1], [2, 0, 7], [2, 4, 0]]), "design", "from_matrix"),
    (lambda: sparelink.map(BLANK.assign(unit=["MB/s", "GB/s"])), "table", "one unit"),
    (lambda: sparelink.map(PAIR).design.replace(mesh="4x4"), "mesh", "`mapping=None`"),
    (lambda: Design(networkx.path_graph(3)), "flows", "from_networkx"),
    (lambda: sparelink.map(5), "design", "a Design"),
    (lambda: sparelink.routes("pip", fault=(1, 2)), "fault", '"1:2"'),
    (lambda: sparelink.routes("pip", mesh="3x3", fault=99), "fault", "no switch 99"),
    (lambda: sparelink.delay("pip", mesh="3x3", fault="1:9"), "fault", "no link"),
    (lambda: sparelink.simulate(mesh="3x3", fault="99@5"), "fault", "no switch 99"),
    (lambda: sparelink.resilience(mesh="3x3", paths=(1, 99)), "paths", "no switch 99"),
    (lambda: sparelink.resilience(mesh="3x3", hotspot=99), "hotspot", "no switch 99"),
    (lambda: sparelink.simulate(routing=["xy", "yx"]), "routing", "one network"),
    (lambda: sparelink.simulate(rate=2), "rate", "up to 1"),
    (lambda: sparelink.simulate(iteration=True), "iteration", "first argument"),
    (lambda: sparelink.resilience(mesh="2x2x2"), "mesh", "one whole layer"),
    (lambda: sparelink.explore("pip", format="csv"), "format", "built-in"),
    (lambda: sparelink.explore("pip", keep_tiles=True), "keep_tiles", "`mesh`"),
    (lambda: sparelink.resilience(mesh="3x3,4x4", paths=(1, 2)), "paths", "not to a range"),
    (lambda: sparelink.resilience(hotspot_share=0.5), "hotspot_share", "add up"),
    (
        lambda: sparelink.resilience(faulty_links="0..200", faulty_switches="0..60"),
        "faulty_links",
        "combinations",
    ),
    (lambda: sparelink.simulate("pip", iteration=True, rate=0.1), "iteration", "`rate`"),
    (lambda: sparelink.score(Design(PAIR)), "design", "with_mapping"),
    (lambda: sparelink.reliability("pip").curve(hours=[1]), "hours", "`switch_rate`"),
]


@pytest.mark.parametrize(("call", "place", "words"), CASES, ids=[it[2] for it in CASES])
def test_bad_input_names_its_place_and_mend(call, place, words):
    with pytest.raises(InputError) as caught:
        call()
    error = caught.value
    assert (error.place, isinstance(error, ValueError)) == (place, True)
    assert error.mend
    assert words in str(error)
    assert "--" not in str(error)
    assert "FILE" not in str(error)


QUICK = {
    "resilience": {"mesh": "3x3"},
    "simulate": {"mesh": "3x3", "cycles": 50, "warmup": 0},
    "export": {"to": "openpsa"},
    "explore": {"effort": 0.01},
    "synthesise": {"effort": 0.01},
    "compare": {"effort": 0.01, "seeds": 1},
    "multistage": {"size": 4},
    "chip_yield": {"defect_density": 0.002, "core_area": 20},
}


@pytest.mark.filterwarnings("ignore::sparelink.InputWarning")
@pytest.mark.parametrize("name", sorted(set(sparelink.__all__) & set(_flags.FLAGS) - {"sweep"}))
def test_the_place_is_always_the_keyword_that_was_wrong(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = [] if name in ("resilience", "multistage", "simulate") else [PAIR]
    wrong = {}
    for keyword, flag in _flags.FLAGS[name].items():
        others = flag.choices[-1:] or ["1x1", "9x9x99", 99999999999 * ("rate" in keyword)]
        for value in [-1, "odd", *others] if flag.takes_value else [True]:
            try:
                getattr(sparelink, name)(*sources, **QUICK.get(name, {}) | {keyword: value})
            except InputError as error:
                if error.place != keyword or not error.mend:
                    wrong[keyword, value] = error.place, error.problem
            except sparelink.NoSolutionError:
                pass
    assert not wrong


def test_a_panic_says_that_it_is_our_fault(capfd, monkeypatch):
    monkeypatch.delenv("RUST_BACKTRACE", raising=False)
    with pytest.raises(sparelink.InternalError, match="its own fault") as caught:
        sparelink._native.provoke_panic()
    assert isinstance(caught.value, RuntimeError)
    assert "untouched" in caught.value.problem
    assert "src/lib.rs:" in caught.value.mend
    assert capfd.readouterr().err == ""


def test_a_file_is_quoted_as_it_is(tmp_path):
    file = tmp_path / "app.yaml"
    file.write_text("flows:\n  - {from: a --mesh, to: b, volume: -3}\n")
    with pytest.raises(InputError, match="from: a --mesh") as caught:
        sparelink.map(file)
    assert caught.value.place == f"{file}:2:37"


def test_an_export_that_does_not_suit_the_design_is_blamed_on_its_kind(tmp_path):
    with pytest.raises(InputError, match="Noxim cannot run") as caught:
        sparelink.export(Design(PAIR, mesh="3x3"), topology="torus", to="noxim", out=tmp_path)
    assert caught.value.place == "to"


@pytest.mark.parametrize("read", [Design.load, sparelink.map])
def test_a_column_that_is_not_there_is_the_fault_of_the_keyword(read, tmp_path):
    file = tmp_path / "app.csv"
    file.write_text("from,to,volume\na,b,1\n")
    with pytest.raises(InputError, match=r"app\.csv: there is no column") as caught:
        read(file, volume="bytes")
    assert caught.value.place == "volume"


def test_a_setting_in_a_plan_is_placed_in_the_plan(tmp_path):
    plan = tmp_path / "plan.yaml"
    plan.write_text("applications: [pip]\nlink: 2\n")
    with pytest.raises(InputError) as caught:
        sparelink.sweep(plan, out=tmp_path / "out")
    assert caught.value.place == f"{plan}:2:7"


@pytest.mark.parametrize("line", ["sides: {up: 7}", "reliability: {switch: 7}", "mesh: 0x0"])
def test_a_value_in_a_file_is_not_blamed_on_the_keyword_of_its_name(line, tmp_path):
    file = tmp_path / "app.yaml"
    file.write_text(f"flows: [{{from: a, to: b, volume: 1}}]\n{line}\n")
    with pytest.raises(InputError) as caught:
        sparelink.map(file)
    assert caught.value.place.startswith(f"{file}:2:")


def test_a_change_of_size_asks_for_remap():
    with pytest.raises(InputError, match="`remap=True`"):
        sparelink.map(sparelink.map("pip").design, mesh="4x4")


def test_odd_values_give_an_answer_or_one_of_our_errors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    odd = [
        0,
        -1,
        2.5,
        10**30,
        float("nan"),
        "",
        "é\0",
        "\ud800",
        [],
        (1, 2, 3),
        {1: 2},
        object(),
        True,
        1j,
    ]
    draw, refusals = random.Random(1), 0
    functions = [name for name in sparelink.__all__ if name in _flags.FLAGS]
    for _ in range(400):
        name = draw.choice(functions)
        keywords = {"time_limit": 0.05, draw.choice(list(_flags.FLAGS[name])): draw.choice(odd)}
        sources = [] if name in ("resilience", "multistage") else [PAIR]
        key, value = (
            draw.choice(["mesh", "cores", "mapping", "spares", "network", "name"]),
            draw.choice(odd),
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sparelink.InputWarning)
            for function, arguments, given in [
                (getattr(sparelink, name), sources, keywords),
                (Design, [PAIR], {key: value}),
                (Design, [[(draw.choice(odd), "b", draw.choice([1, value]))]], {}),
            ]:
                try:
                    function(*arguments, **given)
                except sparelink.Error:
                    refusals += 1
    assert 600 < refusals < 1200
