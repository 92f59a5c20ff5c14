"""`jaxgrid size` and `jaxgrid simulate`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import jaxgrid
from jaxgrid.cli import common, drawing, terminal
from jaxgrid.cli import options as flag
from jaxgrid.cli.given_design import DesignFlags
from jaxgrid.errors import InputError
from jaxgrid.report.text import formatting, resilience
from jaxgrid.report.text.formatting import amount, exact, percent

if TYPE_CHECKING:
    from jaxgrid.results.base import Result

NO_FEASIBLE_DESIGN = 3


def size(
    scenario: flag.ScenarioName = None,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: flag.Out = None,
    force: flag.Force = False,
    as_json: flag.Json = False,
    search_dispatch: Annotated[
        bool, typer.Option("--search-dispatch", help="Search the dispatch settings too, and report the saving.")
    ] = False,
    limit_costs: Annotated[bool, typer.Option("--limit-costs", help="Report what each limit costs.")] = False,
    robust: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Meet the limits in this share of years, such as 0.95.")
    ] = None,
    optimizer: flag.OptimizerName = "apo",
    population: flag.Population = 50,
    iterations: flag.Iterations = 50,
    seed: flag.Seed = 0,
    no_refine: flag.NoRefine = False,
    effort: flag.Effort = "standard",
    device: flag.Device = None,
) -> None:
    """Find the best design that meets the limits."""
    with drawing.helpers(out is not None) as drawer:
        opened = common.open_scenario(scenario, sets, weather, load, device)
        common.check_out(out, force)
        with terminal.progress() as progress:
            result = jaxgrid.size(
                opened,
                seed=seed,
                optimizer=optimizer,
                population=population,
                iterations=iterations,
                refine=not no_refine,
                effort=effort,
                search_dispatch=search_dispatch,
                limit_costs=limit_costs,
                robust=robust,
                progress=progress,
            )
        common.deliver(result, as_json, describe, out, force, drawer)
    stop_if_infeasible(result.summary)


def simulate(
    scenario: flag.ScenarioName = None,
    pv: flag.Pv = None,
    wind: flag.Wind = None,
    battery: flag.Battery = None,
    generator: flag.Generator = None,
    sizes: flag.Sizes = None,
    design_folder: flag.DesignFolder = None,
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: flag.Out = None,
    force: flag.Force = False,
    as_json: flag.Json = False,
    device: flag.Device = None,
) -> None:
    """Run one design through the year, in float64.

    A size left out is the scenario's where that is fixed, and else 0.
    """
    with drawing.helpers(out is not None) as drawer:
        opened = common.open_scenario(scenario, sets, weather, load, device)
        design = DesignFlags(pv, wind, battery, generator, sizes, design_folder).design(opened)
        if design is None and opened.space.names:
            raise InputError("there is no design. Give sizes such as --pv 100, or --design DIR, or run jaxgrid size.")
        common.check_out(out, force)
        result = jaxgrid.simulate(opened, design or opened.space.fixed)
        common.deliver(result, as_json, describe, out, force, drawer)


def stop_if_infeasible(summary: dict[str, Any], ease: str = "that limit") -> None:
    if not summary["feasible"]:
        terminal.complain(
            f"no design met the limits. The nearest ({formatting.design_phrase(summary['design'])}) breaks "
            f"{formatting.broken_limits(summary)}. Ease {ease}, widen the size ranges or add a component."
        )
        raise typer.Exit(NO_FEASIBLE_DESIGN)


def describe(result: "Result") -> None:
    summary = result.summary
    found = "Best design" if summary["feasible"] else "Nearest design, which does not meet the limits"
    terminal.table(found if result.study == "size" else "Design", _design_rows(result), "<><<")
    terminal.table("Annual cost", _cost_rows(summary))
    terminal.table("The year", _year_rows(summary), "<><")
    terminal.say()
    lines = [
        formatting.diesel_sentence(summary),
        formatting.dispatch_sentence(summary),
        *formatting.limit_cost_sentences(summary),
    ]
    lines += resilience.robust_sentences(summary)
    if result.study == "size":
        search = summary["search"]
        method = f"{search['optimizer']} {search['population']} x {search['iterations']}"
        refined = " and refinement" if search["refine"] else ""
        lines.append(f"Simulated {search['years_simulated']:,} years: {method}{refined}, seed {search['seed']}.")
    elif not summary["feasible"]:
        lines.append(f"This design breaks {formatting.broken_limits(summary)}.")
    for line in filter(None, lines):
        terminal.paragraph(line)


def _design_rows(result: "Result") -> list[list[str]]:
    design, rows = result.summary["design"], []
    for name, (label, unit) in formatting.SIZE_NAMES.items():
        units = result.summary["units"].get(name) if design[name] else None
        rows.append(
            [label, exact(design[name]), unit, f"{units['count']:,} x {units['size']:g} {unit}" if units else ""]
        )
    if result.scenario["settings"]["dispatch"]:
        rows += [[name, exact(value), "", ""] for name, value in design.items() if name not in formatting.SIZE_NAMES]
    return rows


def _cost_rows(summary: dict[str, Any]) -> list[list[str]]:
    costs = {formatting.COMPONENT_NAMES[name]: cost for name, cost in summary["costs"].items() if cost["total"]}
    kinds = formatting.cost_kinds(costs) | {"total": "Total"}
    costs["Total"] = {kind: sum(cost[kind] for cost in costs.values()) for kind in kinds}
    return [["", *kinds.values()], *([name, *(f"{cost[kind]:,.0f}" for kind in kinds)] for name, cost in costs.items())]


def _year_rows(summary: dict[str, Any]) -> list[list[str]]:
    metrics, details = summary["metrics"], summary["details"]

    def share(label: str, name: str, key: str) -> list[str]:
        limit = summary["limits"].get(key)
        state = limit and ("broken" if not limit["met"] else "binding" if limit["binding"] else "met")
        return [label, percent(metrics[name]), f"limit {percent(limit['limit'])}, {state}" if limit else ""]

    running = f"{amount(metrics['generator_hours'])} running hours, {details['generator_starts']:,} starts"
    rows = [
        ["LCOE", formatting.lcoe_cell(metrics), "per kWh"],
        ["Net present cost", amount(metrics["npc"]), f"of which {amount(details['investment'])} at the start"],
        ["Fuel", amount(metrics["fuel_litres"]), f"litres; {running}"],
        ["CO2", amount(metrics["co2_kg"]), "kg"],
        share("Renewable fraction", "renewable_fraction", "min_renewable_fraction"),
        share("Unmet load (LPSP)", "lpsp", "max_lpsp"),
        share("Excess energy", "excess_ratio", "max_excess_ratio"),
    ]
    if "max_capacity_shortage" in summary["limits"]:
        rows.append(share("Capacity shortage", "capacity_shortage", "max_capacity_shortage"))
    if "min_survival" in summary["limits"]:
        rows.append(share("Outages survived", "survival", "min_survival"))
    if "min_share_of_years" in summary["limits"]:
        rows.append(share("Years assured", "share_of_years", "min_share_of_years"))
    if details["unmet_hours"]:
        rows.append(
            [
                "Hours short",
                amount(details["unmet_hours"]),
                f"in all; the longest run is {amount(details['longest_shortfall_hours'])}",
            ]
        )
    if "share_of_years" in metrics:
        rows.append(["Objective", amount(metrics["objective"]), "expected over the years"])
    elif metrics["objective"] not in (metrics["asc"], metrics["lcoe"]):
        rows.append(["Objective", amount(metrics["objective"]), "weighted cost and CO2"])
    return rows
