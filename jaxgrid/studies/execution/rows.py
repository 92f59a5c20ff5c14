"""A design and its metrics as one flat row of a table, and back."""

from dataclasses import fields
from typing import Any

from jaxgrid.model.plant import spelt_out
from jaxgrid.studies.search.float64_check import Checked
from jaxgrid.studies.search.problems import Problems
from jaxgrid.vocabulary.design import Design, design_of, flat_values
from jaxgrid.vocabulary.metrics import Metrics

Row = dict[str, Any]
METRIC_NAMES = tuple(field.name for field in fields(Metrics))


def design_rows(problems: Problems, checked: Checked) -> list[Row]:
    """For each problem: `feasible`, the design spelt out, and the metrics in use."""
    rows = []
    for number in range(problems.size):
        _, design, metrics = checked.at(number)
        values = flat_values(spelt_out(problems.at(number).system, design)) | metrics.to_dict()
        rows.append({"feasible": metrics.violation == 0} | {name: float(value) for name, value in values.items()})
    return rows


def nested(row: Row) -> dict[str, Design[float] | Metrics[float] | bool]:
    """A row's `design`, `metrics` and `feasible`, as the summaries have them."""
    metrics = Metrics(**{name: row[name] for name in METRIC_NAMES if name in row})
    return {"design": design_of(row), "metrics": metrics, "feasible": row["feasible"]}
