"""Input that is absurdly deep, long or sparse is read, or refused in one short message."""

import io
import json
import shutil
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

import jaxgrid
from jaxgrid import InputError
from jaxgrid.inputs.tables import workbook
from tests.commands import run
from tests.inputs.made import LOAD, load_site, weather_site

STORED = Path(__file__).parent / "stored/v1"
LAST_COLUMN = 16_384  # XFD


def dotted(parts, part="a"):
    return ".".join([part] * parts)


def brackets(depth):
    return "[" * depth + "]" * depth


def nested(depth, wrap):
    return reduce(lambda inner, _: wrap(inner), range(depth), 1)


def holding_itself():
    table = {}
    table["again"] = table
    return table


def refusal(*words):
    done = run(*words)
    assert done.status == 2
    assert done.err.count("Error: ") == 1 and len(done.err) < 600
    return done.err


SCENARIOS = {
    "dotted key": (lambda: f"name = 'x'\n{dotted(1200)} = 1", "more than 32 parts (at line 2)"),
    "dotted header": (lambda: f"[{dotted(100_000)}]", "more than 32 parts"),
    "quoted parts": (lambda: dotted(20_000, """ "a\\"." . 'b' """) + "= 1", "more than 32 parts"),
    "keys within keys": (lambda: f"{dotted(30)} = {{" * 40 + "}" * 40, "nested more than 32 deep"),
    "deep list": (lambda: f"name = {brackets(300)}", "nested more than 32 deep"),
    "deeper list": (lambda: f"name = {brackets(100_000)}", "nested more than 32 deep"),
    "20 MB": (lambda: f"name = [{'1,' * 10**7}]", "too large for a scenario"),
    "long key": (lambda: "a" * 400_000 + " = 1", "is not a scenario key"),
    "long number": (lambda: "name = " + "9" * 5000, "not valid TOML"),
    "long hexadecimal": (lambda: "pv = 0x" + "f" * 5000, "must be a table"),
    "long list for a table": (lambda: f"pv = [{'1,' * 5000}]", "must be a table"),
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_file(name, tmp_path):
    make, cause = SCENARIOS[name]
    (tmp_path / "site.toml").write_text(make())
    message = refusal("size", tmp_path / "site.toml")
    assert "site.toml" in message and cause in message


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("size", "--set", f"pv.derate.{dotted(1200)}=1"), "pv.derate.a.a"),
        (("size", "--set", f"pv.derate={brackets(300)}"), "pv.derate: it is nested"),
        (("size", "--set", f"pv.derate={brackets(50_000)}"), "pv.derate = "),
        (("size", "--set", f"pv.derate={{{dotted(50_000)}=1}}"), "pv.derate = "),
    ],
    ids=["key", "list", "deeper list", "inline key"],
)
def test_a_flag(words, cause):
    assert cause in refusal(*words, "ras-ghareb")


VALUES = {
    "tables": lambda: nested(5000, lambda inner: {"a": inner}),
    "lists": lambda: nested(5000, lambda inner: [inner]),
    "a loop": holding_itself,
    "shared lists": lambda: nested(10, lambda inner: [inner] * 100),
    "an array": lambda: np.zeros(10**6),
}


@pytest.mark.parametrize("name", VALUES)
def test_a_value_from_python(name):
    value = VALUES[name]()
    with pytest.raises(InputError, match=r"scenario: it (is nested|holds) more than"):
        jaxgrid.load_scenario({"pv": {"derate": value}})
    with pytest.raises(InputError, match=r"pv\.derate: it (is nested|holds) more than"):
        jaxgrid.load_scenario("ras-ghareb", {"pv.derate": value})


@pytest.mark.parametrize(
    "part",
    [f'"summary": {brackets(100_000)}', f'"summary": {brackets(500)}', '"options": []', '"tables": 5'],
    ids=["deeper", "deep", "options", "tables"],
)
def test_a_manifest(part, tmp_path):
    content = f'{{"format_version": 1, {part}}}'
    (tmp_path / "result.json").write_text(content)
    assert "result.json: this is missing or damaged" in refusal("report", tmp_path)
    sweep = "sweep", "ras-ghareb", "--vary", "load.scale=1,2", "--out", tmp_path
    assert "already holds result.json" in refusal(*sweep)
    shutil.move(tmp_path / "result.json", tmp_path / "study.json")
    assert "already holds study.json" in refusal(*sweep)
    jaxgrid.load_result(STORED / "pareto").save(tmp_path, overwrite=True)
    assert jaxgrid.load_result(tmp_path).study == "pareto"


def pvgis(records):
    return f'{{"inputs": {{"location": {{"latitude": 1, "longitude": 1}}}}, "outputs": {{"hourly": {records}}}}}'


WEATHER = {
    "deep": lambda: '{"a":' * 100_000 + "1" + "}" * 100_000,
    "deep cell": lambda: pvgis(f'[{{"time": {brackets(800)}}}]'),
    "sparse": lambda: pvgis(json.dumps([dict.fromkeys(range(20_000), 1), *[{}] * 100_000])),
    "no series": lambda: '{"geometry": {"coordinates": [1, 1]}, "properties": {"parameter": {}}}',
}


@pytest.mark.parametrize("name", WEATHER)
def test_json_weather(name, tmp_path):
    with pytest.raises(InputError, match=r"data\.csv: (it is JSON, but|none of its columns)"):
        weather_site(tmp_path, WEATHER[name]())


def with_far_cells(value, rows):
    book = Workbook()
    for row in [["load_kw"], *LOAD[:, None].tolist()]:
        book.active.append(row)
    bold = Font(bold=True)
    for row in rows:
        book.active.cell(row, LAST_COLUMN, value).font = bold
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("value", "rows"), [(None, range(1, 8762)), (" ", range(1, 8762)), ("note", [1]), (None, [1_048_576])]
)
def test_a_workbook_with_far_cells_is_read(value, rows, tmp_path, monkeypatch):
    cells, cell_text = [], workbook.cell_text
    monkeypatch.setattr(workbook, "cell_text", lambda value: cells.append(value) or cell_text(value))
    np.testing.assert_allclose(load_site(tmp_path, with_far_cells(value, rows)).load_kw, LOAD)
    assert len(cells) <= len(LOAD) + LAST_COLUMN


def test_a_workbook_that_is_nearly_all_gaps_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'row \d+: the cells of sheet "Sheet" lie too far apart'):
        load_site(tmp_path, with_far_cells("x", range(1, 1000)))
