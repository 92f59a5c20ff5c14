"""The manual builds, its commands and snippets run, and its figures and keys match the code."""

import html
import json
import math
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pvlib
import pytest

import jaxgrid
import jaxgrid.results
from jaxgrid.inputs.schema.keys import all_keys
from jaxgrid.vocabulary.components import KINDS, SIZES
from tests.commands import run
from tests.sites import series

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def documented_keys():
    rows = re.findall(r"^\| `(\w+\.\w+|name)` \| ([^|]+) \| [^|]+ \|$", "\n".join(map(text, PAGES)), re.M)
    return [(key, default) for written, default in rows for key in keys_meant(written)]


def keys_meant(written):
    if written.startswith("output."):
        return [f"{source}.{written}" for source in ("pv", "wind")]
    if written == "base_case.SIZE":
        return [f"base_case.{name}" for name in SIZES]
    return [written.replace("COMPONENT", name) for name in KINDS] if "COMPONENT" in written else [written]


def text(page):
    return page.read_text(encoding="utf-8")


def test_every_key_is_documented_once():
    assert sorted(key for key, _ in documented_keys()) == sorted(all_keys())


def test_documented_defaults_are_the_schemas():
    fields = all_keys()
    for key, written in documented_keys():
        default = fields[key].default
        if isinstance(default, bool):
            assert written == f"`{str(default).lower()}`", key
        elif default == math.inf:
            assert written == "`inf`", key
        elif isinstance(default, int | float):
            above, _, below = written.replace(",", "").partition("/")
            assert float(above) / float(below or 1) == default, key
        elif isinstance(default, str) and key != "name":
            assert default in written, key
        else:
            assert not re.fullmatch(r"[\d.]+", written), key


def test_every_public_name_is_documented_and_typed():
    assert sorted(re.findall(r" as (\w+)", text(ROOT / "jaxgrid/__init__.pyi"))) == sorted(jaxgrid.__all__)
    assert [name for name in jaxgrid.__all__ if f"`{name}`" not in text(ROOT / "docs/python.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)$", text(linked), re.M)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", text(PAGES[0])))
    assert {page.name for page in PAGES[1:]} - linked == {"index.md"}


@pytest.fixture
def own_files(tmp_path, monkeypatch):
    """A new folder to work in, with the two files that the manual's reader is assumed to have."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(Path(pvlib.__file__).parent / "data/703165TY.csv", "weather.csv")
    stamps = pd.date_range("2023-01-01", periods=8760, freq="h").strftime("%d.%m.%Y %H:%M")
    pd.DataFrame({"Time": stamps, "Import (kWh)": series()["load_kw"]}).to_csv(
        "meter.csv", sep=";", decimal=",", index=False
    )


def follow(page, as_json=False):
    """Do what the page says, in order. Gives what each command printed, and None for each block of Python."""
    outputs, names = [], {"__name__": "snippet"}
    for language, block in re.findall(r"^```(sh|python|toml)\n(.*?)^```", page, re.M | re.S):
        if language == "toml" and (named := re.match(r"# (\S+\.toml)\n", block)):
            Path(named[1]).write_text(block, encoding="utf-8")
        if language == "python":
            exec(block, names)
            outputs.append(None)
        for line in re.findall(r"^jaxgrid (.+)$", block if language == "sh" else "", re.M):
            words = shlex.split(line, comments=True)
            flags = ["--json"] if as_json and words[0] != "init" else []
            done = run(*words, *flags)
            assert done.status == 0, done.err
            assert "--out" not in words or Path(words[words.index("--out") + 1], "report.html").is_file()
            outputs.append(json.loads(done.out) if flags else done.out)
    return outputs


def figures(page):
    """The cells of the tables that are headed "Figure", by the name of their row."""
    rows = "".join(re.findall(r"^\| Figure \|.*\n.*\n((?:\|.*\n)+)", page, re.M)).splitlines()
    return {name: cells for name, *cells in (row.strip("| ").split(" | ") for row in rows)}


@pytest.mark.parametrize(
    "name",
    [
        "docs/results.md",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("README.md", "docs/optimizers.md", "docs/python.md")),
    ],
)
def test_commands_and_snippets_run(name, own_files):
    assert follow(text(ROOT / name))


@pytest.mark.slow
def test_the_village_example_gives_its_figures(own_files):
    page = text(ROOT / "docs/village.md")
    checked, sized, funded, stressed, *_ = follow(page, as_json=True)
    design, metrics, finance = sized["design"], sized["metrics"], funded["finance"]
    site, life = checked["site"], stressed["life"]
    assert {name: value for name, (value,) in figures(page).items()} == {
        "PV": f"{design['pv_kw']:g} kW",
        "Battery": f"{design['battery_kwh']:g} kWh",
        "Generator": f"{design['generator_kw']:g} kW",
        "Investment at the start": f"{sized['finance']['investment']:,.0f} USD",
        "Annual cost": f"{metrics['asc']:,.0f} USD",
        "Annual cost with only a diesel generator": f"{sized['diesel_only']['asc']:,.0f} USD",
        "Renewable share of the energy": f"{metrics['renewable_fraction']:.1%}",
        "Unmet load, or loss of power supply probability (LPSP)": f"{metrics['lpsp']:.2%}",
        "Levelised cost of energy (LCOE)": f"{metrics['lcoe']:.3f} USD per kWh",
        "Required tariff": f"{sized['finance']['required_tariff']:.3f} USD per kWh",
        "Required tariff with the grant": f"{finance['required_tariff']:.3f} USD per kWh",
        "Net present value (NPV) at the given tariff": f"{finance['npv']:,.0f} USD",
        "The project's internal rate of return (IRR)": f"{finance['project_irr']:.1%}",
        "Smallest grant for the given tariff": f"{finance['required_grant']:,.0f} USD",
    }
    assert f"uses {site['load_kwh']:,.0f} kWh a year, and its peak load is {site['peak_kw']:.1f} kW" in page
    assert "in {broken_years} of the {years} years, starting in year {first_broken_year}.".format(**life) in page
    assert life["broken_limits"] == ["max_lpsp"]
    assert {"hourly.csv", "statement.xlsx"} <= {path.name for path in Path("design").iterdir()}
    assert jaxgrid.load_scenario("site.toml").synthetic == ()


# Another processor rounds differently, which sends a run along another path. These allow for that.
OPTIMIZER_ROWS = {
    "Iterations": ("iterations", 0),
    "Evaluations": ("evaluations", 0),
    "Feasible runs": ("feasible_share", 0),
    "Best": ("best", 100),
    "Median": ("median", 60),
    "Worst": ("worst", 200),
    "Runs within 0.1% of the best found": ("success_rate", 0.25),
    "Mean rank": ("mean_rank", 0.2),
}


@pytest.mark.slow
def test_the_optimizer_example_gives_its_figures(own_files, capsys):
    page = text(ROOT / "docs/optimizer-study.md")
    follow(page)
    result = jaxgrid.load_result("runs")
    found = [result.optimizers[name] for name in ("apo", "gwo", "de")]
    assert figures(page).keys() == OPTIMIZER_ROWS.keys()
    for name, cells in figures(page).items():
        field, tolerance = OPTIMIZER_ROWS[name]
        quoted = [float(cell.replace(",", "").replace("%", "e-2")) for cell in cells]
        assert [getattr(each, field) for each in found] == pytest.approx(quoted, abs=tolerance), name
    years = result.seeds * sum(each.evaluations for each in found)
    assert f"makes {len(result.runs)} runs, and simulates {years:,} years" in page
    assert found[0].median < 1.005 * found[2].median
    assert f"```text\n{capsys.readouterr().out}```" in page
    listed = re.findall(r"`(\w+\.(?:tex|csv|json|html))`", page)
    assert {Path("runs", name).is_file() for name in listed} == {True}
    assert Path("convergence.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_the_site_builds_with_every_public_name_and_loads_nothing_from_outside(tmp_path):
    command = [sys.executable, "-m", "sphinx", "-W", "-q", "docs", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for page in PAGES[1:]:  # Sphinx silently replaces a page that has the name of one of its own
        title = text(page).partition("\n")[0].removeprefix("# ")
        assert f"<h1>{title}<" in html.unescape(text(tmp_path / f"{page.stem}.html"))
    described = {name.rpartition(".")[2] for name in re.findall(r'id="(jaxgrid[\w.]+)"', text(tmp_path / "api.html"))}
    assert {*jaxgrid.__all__, *jaxgrid.results.__all__} - described == set()
    outside = r'(?:src|<link[^>]*href)="(?:https?:)?//[^"]*'
    assert [found for page in tmp_path.glob("*.html") for found in re.findall(outside, text(page))] == []
