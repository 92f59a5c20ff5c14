"""A comparison's summary as a LaTeX table that needs no package."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jaxgrid.results.compare import OptimizerFigures

SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, these two would belong to the line break before it
    "*": "{*}",
} | {character: f"\\{character}" for character in "&%$#_{}"}
COLUMNS = {
    "best": ("Best", ".7g"),
    "median": ("Median", ".7g"),
    "mean": ("Mean", ".7g"),
    "std": ("Std", ".6g"),
    "worst": ("Worst", ".7g"),
    "feasible_share": ("Feasible", ".1%"),
    "success_rate": ("Success", ".1%"),
    "mean_rank": ("Mean rank", ".2f"),
    "evaluations": ("Evaluations", "d"),
    "iterations": ("Iterations", "d"),
}


def summary_table(optimizers: dict[str, "OptimizerFigures"]) -> str:
    rows = [["Optimizer", *(label for label, _ in COLUMNS.values())]]
    for name, figures in optimizers.items():
        cells = ((getattr(figures, key), form) for key, (_, form) in COLUMNS.items())
        rows.append([name, *("--" if value is None else format(value, form) for value, form in cells)])
    head, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
    begin = rf"\begin{{tabular}}{{l{'r' * len(COLUMNS)}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def escaped(text: str) -> str:
    return "".join(SPECIAL.get(character, character) for character in re.sub(r"[\s\x00-\x1f\x7f]+", " ", text))
