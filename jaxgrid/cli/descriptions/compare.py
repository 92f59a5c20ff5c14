"""What `compare` says."""

from jaxgrid.cli import terminal
from jaxgrid.cli.descriptions.rows import Cells
from jaxgrid.report.text.designs import design_phrase
from jaxgrid.report.text.inputs import objective_unit
from jaxgrid.report.text.limits import requirements
from jaxgrid.report.text.numbers import amount, in_currency, percent
from jaxgrid.results import CompareResult, OptimizerFigures, PairTest


def describe(result: CompareResult) -> None:
    best, optimizers = result.best, result.optimizers
    columns = [_column(figures, result.success_gap) for figures in optimizers.values()]
    aim = in_currency("Objective", objective_unit(result.inputs))
    terminal.table(
        f"{aim} over {result.seeds:,} seeds, equal {result.budget}, population {result.population:,}",
        [["", *optimizers], *([label, *(column[label] for column in columns)] for label in columns[0])],
    )
    if pairs := result.pairs:
        terminal.table("Mann-Whitney tests", [["", "A12", "p (Holm)", ""], *map(_pair_row, pairs)], "<>><")
    terminal.say()
    if test := result.friedman:
        finding = "the optimizers differ" if test.significant else "the differences are not significant"
        terminal.paragraph(f"Friedman test: {finding} (p = {test.p_value:.2g}).")
    found = "Best run" if best.feasible else f"Nearest run, which does not meet {requirements(result)}"
    terminal.paragraph(f"{found}: {best.optimizer}, seed {best.seed}: {design_phrase(result, best.design)}.")


def _column(figures: OptimizerFigures, success_gap: float) -> Cells:
    def objective(value: float | None) -> str:
        return "n/a" if value is None else f"{value:z,.7g}"

    return {
        "Best": objective(figures.best),
        "Median": objective(figures.median),
        "  95% interval, from": objective(figures.median_low),
        "  to": objective(figures.median_high),
        "Mean": objective(figures.mean),
        "Standard deviation": amount(figures.std),
        "Worst": objective(figures.worst),
        "Median gap to best found": percent(figures.median_gap),
        "Feasible": percent(figures.feasible_share),
        f"Within {success_gap:.1%} of best found": percent(figures.success_rate),
        "Mean rank": f"{figures.mean_rank:.2f}",
        "Evaluations a run": f"{figures.evaluations:,}",
        "Iterations": f"{figures.iterations:,}",
        "Seconds a run": f"{figures.seconds_per_run:.3g}",
    }


def _pair_row(pair: PairTest) -> list[str]:
    verdict = f"{pair.better} is better" if pair.significant else "not significant"
    return [f"{pair.first} against {pair.second}", f"{pair.a12:.2f}", f"{pair.p_holm:.2g}", verdict]
