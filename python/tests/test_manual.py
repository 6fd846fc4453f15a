"""The manual's page and the docstrings show real output."""

import doctest
import re
from pathlib import Path

import matplotlib
import sparelink

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_study_prints_what_the_page_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    cells = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", PAGE.read_text(), re.DOTALL)
    assert len(cells) == PAGE.read_text().count("```python")
    names = {}
    for code, shown in cells:
        exec(code, names)  # noqa: S102
        assert capsys.readouterr().out == shown
    assert (tmp_path / "radar" / "report.html").exists()


def test_the_docstrings_examples_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in (sparelink, sparelink._commands, sparelink._design):
        failed, tried = doctest.testmod(module)
        assert tried > 0
        assert failed == 0
