"""`jaxgrid compare`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import jaxgrid
from jaxgrid.cli import batch, common, terminal
from jaxgrid.cli import options as flag
from jaxgrid.report.text.formatting import amount, design_phrase, percent

if TYPE_CHECKING:
    from jaxgrid.results.base import Result


def compare(
    scenario: flag.ScenarioName = None,
    optimizers: Annotated[
        str, Option(metavar="A,B,...", help="Of apo, apo-paper, gwo, alo, sfoa, pso, de, cmaes, adam and random.")
    ] = "apo,gwo,alo,sfoa",
    seeds: Annotated[int, Option(metavar="N", help="Runs of each optimizer.")] = 30,
    seed: batch.FirstSeed = 0,
    population: flag.Population = 50,
    iterations: flag.Iterations = 50,
    budget: Annotated[
        str, Option(metavar="evaluations|iterations", help="What is equal for all. The paper's is iterations.")
    ] = "evaluations",
    weather: flag.WeatherFile = None,
    load: flag.LoadFile = None,
    sets: flag.Sets = None,
    out: batch.Out = None,
    force: batch.Force = False,
    as_json: flag.Json = False,
    scheduler: batch.Scheduler = None,
    chunk_size: batch.ChunkSize = None,
    device: flag.Device = None,
) -> None:
    """Compare optimizers over many seeds, with rank tests."""
    batch.advise_on_resuming(out)
    opened = common.open_scenario(scenario, sets, weather, load, device)
    with terminal.progress() as progress:
        result = jaxgrid.compare(
            opened,
            [name.strip() for name in optimizers.split(",") if name.strip()],
            seeds=batch.seed_range(seed, seeds),
            population=population,
            iterations=iterations,
            budget=budget,
            out=out,
            overwrite=force,
            scheduler=scheduler,
            chunk_size=chunk_size,
            progress=progress,
        )
    common.show(result, as_json, describe)
    batch.report(result, out, force)


def describe(result: "Result") -> None:
    summary, best = result.summary, result.summary["best"]
    figures = summary["optimizers"]
    terminal.table(
        f"Objective over {summary['seeds']:,} seeds, equal {summary['budget']}, population {summary['population']:,}",
        [["", *figures], *([label, *map(cell, figures.values())] for label, cell in _lines(summary["success_gap"]))],
    )
    if summary["pairs"]:
        rows = [
            [f"{pair['first']} against {pair['second']}", f"{pair['a12']:.2f}", f"{pair['p_holm']:.2g}", _verdict(pair)]
            for pair in summary["pairs"]
        ]
        terminal.table("Mann-Whitney tests", [["", "A12", "p (Holm)", ""], *rows], "<>><")
    terminal.say()
    if test := summary["friedman"]:
        finding = "the optimizers differ" if test["significant"] else "the differences are not significant"
        terminal.paragraph(f"Friedman test: {finding} (p = {test['p_value']:.2g}).")
    found = "Best run" if best["feasible"] else "Nearest run, which does not meet the limits"
    terminal.paragraph(f"{found}: {best['optimizer']}, seed {best['seed']}: {design_phrase(best['design'])}.")


def _lines(success_gap: float) -> list[tuple[str, Any]]:
    """Each line's label, and the function that writes an optimizer's cell."""

    def number(key: str, form: str = ",.7g") -> Any:
        return lambda own: "n/a" if own[key] is None else format(own[key], form)

    def share(key: str) -> Any:
        return lambda own: percent(own[key])

    return [
        ("Best", number("best")),
        ("Median", number("median")),
        ("  95% interval, from", number("median_low")),
        ("  to", number("median_high")),
        ("Mean", number("mean")),
        ("Standard deviation", lambda own: amount(own["std"])),
        ("Worst", number("worst")),
        ("Median gap to best found", share("median_gap")),
        ("Feasible", share("feasible_share")),
        (f"Within {success_gap:.1%} of best found", share("success_rate")),
        ("Mean rank", number("mean_rank", ".2f")),
        ("Evaluations a run", number("evaluations", ",")),
        ("Iterations", number("iterations", ",")),
        ("Seconds a run", number("seconds_per_run", ".3g")),
    ]


def _verdict(pair: dict[str, Any]) -> str:
    return f"{pair['better']} is better" if pair["significant"] else "not significant"
