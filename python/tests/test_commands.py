"""Each function against the command of the same name."""

import json
import subprocess
import sys
import typing
from pathlib import Path

import pandas
import pytest
import sparelink
from sparelink import _flags, _keywords

COMMAND = Path(sys.executable).with_name("sparelink")


def printed(line):
    return subprocess.run(
        [COMMAND, *line.split()], capture_output=True, text=True, check=True
    ).stdout


CASES = [
    ("explore pip --switch 0.9 --recovery tables", ["pip"], {"switch": 0.9, "recovery": "tables"}),
    (
        "map vopd --mesh 4x4 --strategy random --seed 7",
        ["vopd"],
        {"mesh": (4, 4), "strategy": "random", "seed": 7},
    ),
    ("spares mwd --budget 3 --no-diagonals", ["mwd"], {"budget": 3, "no_diagonals": True}),
    (
        "routes pip --topology hex --fault 2 --fault 4:5",
        ["pip"],
        {"topology": "hex", "fault": [2, (4, 5)]},
    ),
    (
        "reliability pip --switch-rate 500fit --hours 1e4 --target 0.9",
        ["pip"],
        {"switch_rate": "500fit", "hours": 1e4, "target": 0.9},
    ),
    (
        "delay pip --fault 3 --delay-model crossbar",
        ["pip"],
        {"fault": 3, "delay_model": "crossbar"},
    ),
    ("simulate pip --cycles 2000 --fault 2@1500", ["pip"], {"cycles": 2e3, "fault": "2@1500"}),
    (
        "resilience --mesh 4x4 --routing xy-yx --faulty-links 2",
        [],
        {"mesh": "4x4", "routing": "xy-yx", "faulty_links": 2},
    ),
    (
        "multistage --size 8,16 --extra-stages 0..1 --switch 0.9",
        [],
        {"size": [8, 16], "extra_stages": range(2), "switch": 0.9},
    ),
]


@pytest.mark.parametrize(("line", "sources", "keywords"), CASES, ids=[it[0] for it in CASES])
def test_a_call_gives_the_commands_figures(line, sources, keywords):
    function, expected = getattr(sparelink, line.split()[0]), json.loads(printed(f"{line} --json"))
    result = function(*sources, **keywords)
    assert result.to_dict() == expected
    designs = [sparelink.Design.load(source) for source in sources]
    assert function(*designs, threads=1, **keywords).to_dict() == expected

    promised = {
        key for kind in type(result).__mro__ for key in vars(kind).get("__annotations__", {})
    }
    assert promised <= expected.keys()
    for key, value in expected.items():
        if isinstance(table := getattr(result, key), sparelink.Table):
            frame = pandas.DataFrame(table)
            assert len(frame) == len(value)
            assert not any(isinstance(cell, sparelink.Record) for cell in frame.to_numpy().flat)


def test_export_and_sweep_write_the_commands_files(tmp_path):
    assert sparelink.export("pip", to="dot").text == printed("export pip --to dot")
    made = sparelink.export(sparelink.map("pip").design, to="noxim", out=tmp_path / "run")
    assert len(made.files) == 3
    assert all(Path(file).is_file() for file in made.files)

    plan = tmp_path / "plan.yaml"
    plan.write_text("{applications: [pip], budgets: [1, 2], link: 0.99}")
    swept = sparelink.sweep(plan, out=tmp_path / "python")
    printed(f"sweep {plan} --out {tmp_path / 'command'}")
    assert (swept.finished, swept.computed) == (2, 2)
    assert Path(swept.results).read_text() == (tmp_path / "command/results.csv").read_text()


def test_an_empty_list_is_the_default():
    usual = sparelink.resilience(mesh="3x3").to_dict()
    assert sparelink.resilience(mesh="3x3", routing=[], topology=[], fault=[]).to_dict() == usual


def test_a_result_prints_as_the_command_does():
    assert str(sparelink.map("pip")) == printed("map pip")


def test_the_typed_keywords_are_the_flags():
    for name in sparelink.__all__:
        if name in _flags.FLAGS:
            keywords = getattr(_keywords, f"{name.title().replace('_', '')}Keywords")
            typed = typing.get_type_hints(keywords)
            assert typed.keys() == _flags.FLAGS[name].keys() | {"progress"}, name
            assert all(f"{keyword}:" in getattr(sparelink, name).__doc__ for keyword in typed)
            assert "--" not in getattr(sparelink, name).__doc__


def test_the_command_keeps_its_exit_statuses():
    lines = {"map pip": 0, "map pip --link-capacity 1": 1, "map pip --mesh 1x2": 2, "mop": 2}
    for line, status in lines.items():
        assert (
            subprocess.run([COMMAND, *line.split()], capture_output=True, check=False).returncode
            == status
        )


def test_score_gives_the_figures_of_spares():
    chosen = sparelink.spares("mwd", switch_rate=1e-5, shape=2, hours=1e4, link=0.99)
    figures = sparelink.score(chosen.design, switch_rate=1e-5, shape=2, hours=1e4, link=0.99)
    assert (len(figures) > 10, figures.pop("violations")) == (True, 0)
    assert sparelink.score(chosen.design.replace(link_capacity=1)).violations > 0
    assert figures == {key: chosen.to_dict()[key] for key in figures}


def test_a_saved_report_is_the_commands(tmp_path):
    sparelink.explore("pip", seed=3).save(tmp_path / "python")
    printed(f"explore pip --seed 3 --out {tmp_path / 'command'}")
    ours, theirs = (
        {it.name: it.read_text() for it in (tmp_path / name).iterdir()}
        for name in ["python", "command"]
    )
    assert ours == theirs
    assert "report.html" in ours


def test_a_design_serves_as_traffic_and_in_a_comparison():
    design = sparelink.map("pip").design
    found = sparelink.resilience(traffic=design, faulty_switches=1)
    assert (
        found.drop_probability
        == sparelink.resilience(traffic="pip", faulty_switches=1).drop_probability
    )
    rows = sparelink.compare(design.with_mapping({}), "mwd", strategies="auto", seeds=1).results
    assert rows.column("cost") == [640, 1184]


def test_the_nearest_design_comes_with_the_error():
    with pytest.raises(sparelink.NoSolutionError, match="impossible") as caught:
        sparelink.map("pip", link_capacity=100)
    assert caught.value.result.violations[0].limit == 100
    assert caught.value.mend.endswith('`link_capacity="lowest"`')


def test_one_value_of_a_range_is_a_table_too():
    assert sparelink.resilience(faulty_links=range(1, 2)).points.column("settings_mesh") == ["8x8"]
    assert len(sparelink.compare(["pip", "mwd"], strategies="nmap").results) == 2


def test_spare_cores_raise_the_yield_and_take_over():
    figures = {"defect_density": 0.002, "core_area": 20}
    spared = sparelink.chip_yield("pip", spare_cores=1, **figures)
    line = "yield pip --spare-cores 1 --defect-density 0.002 --core-area 20 --json"
    assert spared.to_dict() == json.loads(printed(line))
    assert spared.share > sparelink.chip_yield("pip", **figures).share + 0.1
    core = spared.design.cores[0]
    assert sparelink.routes(spared.design, fault=f"core:{core}").takeovers.column("core") == [core]
    pair = sparelink.Design(
        [(1, 2, 5)], mesh="2x2", kinds={1: "dsp"}, spare_cores=[{"kind": "dsp"}]
    )
    assert sparelink.reliability(pair, switch=1, core=0.5).reliability == 0.375


def test_a_synthesised_design_is_the_commands_and_goes_into_other_functions(tmp_path):
    own = sparelink.synthesize("mwd", mesh="2x3", cores_per_switch=2, max_degree=3, links=7)
    assert (own.status, own.links, own.rules.max_degree) == ("optimal", 7, 3)
    assert own.design in own.pareto.column("design")
    assert sparelink.routes(own.design, fault=1).survives
    assert own.curve(switch=[0.95])[0].reliability == pytest.approx(own.reliability)
    own.save(tmp_path)
    assert sparelink.Design.load(tmp_path / "design.yaml") == own.design
    with pytest.raises(sparelink.NoSolutionError, match="max_degree"):
        sparelink.synthesise("mwd", max_degree=1)
