"""Follow docs/contributing.md on a copy of the package, and use the component that it adds."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = """
import jaxgrid
from tests.commands import run

def command(*words):
    done = run(*words)
    assert done.status == 0, done.err
    return done.out

jaxgrid.configure()
own = ["sand-point", "--set", "hydro.flow_share=0.6"]
"""


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    for name in ("jaxgrid", "data"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "tests").mkdir()
    shutil.copy(ROOT / "tests/commands.py", folder / "tests")
    page = (ROOT / "docs/contributing.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```(python|diff)\n(?:#|---) (\S+)\n(.*?)^```", page, re.M | re.S)
    for language, name, text in blocks:
        if language == "diff":
            before, after = (re.sub(rf"^[{dropped}].*\n|^.", "", text, flags=re.M) for dropped in "+-")
            source = (folder / name).read_text(encoding="utf-8")
            assert source.count(before) == 1
            text = source.replace(before, after)
        (folder / name).write_text(text, encoding="utf-8")
    assert len({name for _, name, _ in blocks}) == 4
    return folder


def printed(folder, script):
    done = subprocess.run([sys.executable, "-c", SCRIPT + script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_it_is_searched_costed_stored_and_reported(copy):
    stored = ROOT / "tests/stored/v1/size"
    out = printed(
        copy,
        f"""
print(command("size", *own, "--no-refine", "--out", "sized"))
command("simulate", *own, "--design", "sized", "--size", "hydro=100", "--out", "again")
command("init")
assert jaxgrid.load_scenario("scenario.toml").settings.hydro is None
assert "no [hydro] table" in run("simulate", "sand-point", "--size", "hydro=1").err
jaxgrid.write_report(jaxgrid.load_result({str(stored)!r}), "old")
weeks = jaxgrid.figure(jaxgrid.load_result("sized"), "week-january")
assert "Hydro" in weeks.axes[0].get_legend_handles_labels()[1]
""",
    )
    summary = json.loads((copy / "sized/result.json").read_text())["summary"]
    size_kw, hourly = summary["design"]["hydro_kw"], pd.read_parquet(copy / "sized/hourly.parquet")
    assert summary["feasible"]
    assert size_kw > 50
    assert summary["metrics"]["asc"] < 0.6 * 693_553  # the best without it
    assert summary["costs"]["hydro"]["om"] == pytest.approx(80 * size_kw)
    assert sum(cost["total"] for cost in summary["costs"].values()) == pytest.approx(summary["metrics"]["asc"])
    assert hourly.hydro_kw.tolist() == pytest.approx([0.6 * size_kw] * 8760)
    assert pd.read_parquet(copy / "again/hourly.parquet").hydro_kw[0] == pytest.approx(60)
    assert re.search(rf"Hydro +{size_kw:g} +kW", out)
    assert "hydro power" in (copy / "sized/report.html").read_text(encoding="utf-8")
    assert "ydro" not in re.sub(r'src="[^"]*"', "", (copy / "old/report.html").read_text(encoding="utf-8"))
    assert "# [hydro]" in (copy / "scenario.toml").read_text()


@pytest.mark.slow
def test_it_works_in_every_other_study(copy):
    out = printed(
        copy,
        """
design = ["--size", "hydro=300", "--generator", "100", "--battery", "200"]
command("stress", *own, *design, "--lose", "hydro", "--hours", "6", "--years", "8", "--out", "stress")
command("sweep", *own, *design, "--vary", "hydro.flow_share=0.2,0.9", "--out", "held")
print(command("sweep", *own, "--vary", "hydro.capital_per_kw=2000,90000", "--no-refine", "--out", "sweep"))
command("compare", *own, "--optimizers", "apo", "--seeds", "2", "--out", "compare")
command("pareto", *own, "--effort", "quick", "--points", "5", "--out", "pareto")
scenario = jaxgrid.load_scenario("sand-point", {"hydro.flow_share": 0.6})
lpsp = jaxgrid.evaluate(scenario, jaxgrid.Design(hydro_kw=300), parameters={"hydro.flow_share": [0, 1]}).lpsp
assert lpsp.round(3).tolist() == [1, 0], lpsp
""",
    )

    def table(name):
        return pd.read_parquet(copy / f"{name}.parquet")

    assert table("stress/survival").survival.iloc[-1] < 0.9
    assert table("stress/years").hydro_kwh.tolist() == pytest.approx([0.6 * 300 * 8760] * 8)
    assert table("held/rows").fuel_litres[0] > table("held/rows").fuel_litres[1]
    assert table("sweep/rows").hydro_kw[0] > 10 * table("sweep/rows").hydro_kw[1]
    assert (table("compare/runs").hydro_kw > 0).all()
    assert (table("pareto/rows").hydro_kw > 0).all()
    assert "Hydro kW" in out
