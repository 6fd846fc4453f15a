"""The manual's page and the docstrings show real output."""

import doctest
import re
import shutil
from pathlib import Path

import matplotlib
import pytest
import sparelink

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("page", "made"), [("python.md", "radar/report.html"), ("walk-through.md", "noc/rtl/noc.v")]
)
def test_the_code_prints_what_the_page_shows(page, made, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    matplotlib.use("agg")
    text = (ROOT / "docs" / page).read_text()
    cells = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(cells) == text.count("```python")
    names = {}
    for code, shown in cells:
        exec(code, names)  # noqa: S102
        assert capsys.readouterr().out == shown
    assert (tmp_path / made).exists()


def test_the_docstrings_examples_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in (sparelink, sparelink._commands, sparelink._design):
        failed, tried = doctest.testmod(module)
        assert tried > 0
        assert failed == 0
