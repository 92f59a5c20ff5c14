"""A design's headline figures and its limits. They are made once and then only their words change."""

from collections.abc import Callable
from typing import NamedTuple

import jaxgrid
from jaxgrid.app.widgets.basics import Figure, box, text
from jaxgrid.report.text.limits import LIMIT_NAMES, bound, reached
from jaxgrid.report.text.numbers import amount, lcoe_of, percent

SAME_SHARE = 5e-5


class Headline(NamedTuple):
    title: str
    unit: str  # with {} for the currency
    value: Callable[[jaxgrid.Metrics, jaxgrid.DesignResult], float | None]


HEADLINES = (
    Headline("Annual cost", "{} a year", lambda metrics, _: metrics.asc),
    Headline("Cost of energy", "{} per kWh", lambda metrics, _: lcoe_of(metrics)),
    Headline("Investment", "{} at the start", lambda _, result: result.details.investment),
    Headline("Fuel", "litres a year", lambda metrics, _: metrics.fuel_litres),
    Headline("Renewable share", "of the energy served", lambda metrics, _: metrics.renewable_fraction),
)


class Figures:
    """Those of another result are shown with their change from `first`."""

    def __init__(self, first: jaxgrid.DesignResult) -> None:
        self._first, currency = _values(first), first.inputs.currency
        with box("figures"):
            self._figures = [Figure(each.title, below=each.unit.format(currency).strip()) for each in HEADLINES[:-1]]
            self._figures.append(
                Figure(HEADLINES[-1].title, below="in the worst year" if first.life else HEADLINES[-1].unit)
            )
        with box("limits"):
            self._limits = {key: text("span", "", "limit") for key in first.limits}
        self.show(first)

    def show(self, result: jaxgrid.DesignResult) -> None:
        for headline, figure, value, first in zip(HEADLINES, self._figures, _values(result), self._first, strict=True):
            is_share = headline is HEADLINES[-1]
            figure.value.set_text(percent(value) if is_share else amount(value))
            change = (value - first) / abs(first) if value is not None and first and not is_share else 0
            figure.change.set_text(f"{change:+.{2 if abs(change) < 0.001 else 1}%}" * (abs(change) > SAME_SHARE))
        for key, check in result.limits.items():
            words = f"{LIMIT_NAMES[key]} {reached(key, check)}, limit {bound(key, check.limit)}"
            self._limits[key].set_text(f"{'Met' if check.met else 'Broken'}: {words}")
            self._limits[key].classes(**{"remove" if check.met else "add": "broken"})


def _values(result: jaxgrid.DesignResult) -> list[float | None]:
    metrics = result.metrics
    return [each.value(metrics, result) for each in HEADLINES]
