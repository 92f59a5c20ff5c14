"""A kind that is added to the vocabulary appears everywhere, with no edit to the report or the command."""

import json
import pickle
import subprocess
import sys

import pytest

from tests.report.pages import copied, simulated, stored

COLOUR = "#123456"
# In a process of its own, since the vocabulary must change before anything reads it.
SHOW = f"""
import contextlib, dataclasses, io, json, pickle, sys
import jaxgrid.inputs.schema.keys  # first, since this kind has no table of keys for it to load
from jaxgrid.vocabulary import components

hydro = components.Kind("hydro", "kW", "Hydro", "hydro power", "{COLOUR}", is_source=True)
components.KINDS["hydro"] = components.SIZES["hydro_kw"] = hydro
from jaxgrid.vocabulary import design, values

@dataclasses.dataclass(frozen=True)
class Design(design.Design[values.Value]):
    hydro_kw: values.Value | None = dataclasses.field(default=None, kw_only=True)

design.Design = Design
from jaxgrid.cli.descriptions import describe
from jaxgrid.report import figures, page

shown = {{}}
for name, (result, wanted) in pickle.load(sys.stdin.buffer).items():
    with contextlib.redirect_stdout(io.StringIO()) as out:
        describe(result)
    shown[name] = {{"terminal": " ".join(out.getvalue().split()), "page": page._render(result, lambda chart: "")}}
    shown[name] |= {{name: figures.page_image(result, figures._charts(result)[name]) for name in wanted}}
print(json.dumps(shown))
"""


def with_hydro(result):
    result = copied(result)
    summary, tables = result.summary, result._tables
    result.scenario["settings"]["hydro"] = {"size_kw": [0, 20]}
    result.scenario["site"] |= {"hydro_kwh_per_kw": 4380, "hydro_capacity_factor": 0.5}
    for part in summary.get("rows") or [summary]:
        part["design"]["hydro_kw"] = 12.5
    if "rows" in tables:
        tables["rows"]["hydro_kw"], summary["held"] = 12.5, None
    if "hourly" in tables:
        tables["hourly"] = tables["hourly"].assign(hydro_kw=6.25, hydro_per_kw=0.5)
        summary["costs"]["hydro"] = summary["costs"]["pv"]
        summary["details"]["source_kwh"]["hydro"] = 54750
    if "outage" in summary:
        summary["outage"]["lose"] = ["hydro", "battery"]
    return result


@pytest.fixture(scope="module")
def shown():
    cases = {
        "design": (
            with_hydro(simulated()),
            ["costs", "energy-month", "week-july", "yield-month", "hydro-output-month"],
        ),
        "sweep": (with_hydro(stored("sweep")), ["sizes-economics.fuel_price"]),
        "pareto": (with_hydro(stored("pareto")), ["front-sizes"]),
        "stress": (with_hydro(stored("stress")), []),
        "old size": (stored("size"), ["week-july"]),
        "old pareto": (stored("pareto"), ["front-sizes"]),
    }
    done = subprocess.run([sys.executable, "-c", SHOW], input=pickle.dumps(cases), stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("case", "terminal", "page"),
    [
        (
            "design",
            "Hydro 12.5 kW",
            ["12.5 kW of hydro power", f'fill="{COLOUR}"', ">Hydro</td>", "From hydro", "Hydro capacity"],
        ),
        ("sweep", "Hydro kW", ["Hydro (kW)"]),
        ("pareto", "Hydro kW", ["Hydro (kW)"]),
        ("stress", "Outages without hydro and the battery", ["Without hydro and the battery", "<dt>Hydro"]),
    ],
)
def test_it_is_in_the_text_and_the_figures(shown, case, terminal, page):
    images = dict(shown[case])
    assert terminal in images.pop("terminal")
    html = images.pop("page")
    assert [part for part in page if part not in html] == []
    assert [name for name, image in images.items() if "Hydro" not in image or COLOUR[1:] not in image] == []


@pytest.mark.parametrize("case", ["old size", "old pareto"])
def test_a_result_without_it_does_not_mention_it(shown, case):
    assert [name for name, text in shown[case].items() if "hydro" in text.lower()] == []
