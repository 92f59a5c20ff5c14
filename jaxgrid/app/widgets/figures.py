"""A design's headline figures and its limits. They are made once and then only their words change."""

from collections.abc import Callable
from typing import NamedTuple

import jaxgrid
from jaxgrid.app.widgets.basics import Figure, box, text
from jaxgrid.report.text.limits import LIMIT_NAMES, bound, reached
from jaxgrid.report.text.numbers import amount, lcoe_of, percent
from jaxgrid.studies.simulate.glance import Glance

SAME_SHARE = 5e-5


class Headline(NamedTuple):
    title: str
    unit: str  # with {} for the currency
    value: Callable[[Glance], float | None]


HEADLINES = (
    Headline("Annual cost", "{} a year", lambda design: design.metrics.asc),
    Headline("Cost of energy", "{} per kWh", lambda design: lcoe_of(design.metrics)),
    Headline("Investment", "{} at the start", lambda design: design.investment),
    Headline("Fuel", "litres a year", lambda design: design.metrics.fuel_litres),
    Headline("Renewable share", "of the energy served", lambda design: design.metrics.renewable_fraction),
)


class Figures:
    """Those of another design are shown with their change from `first`."""

    def __init__(self, first: jaxgrid.DesignResult) -> None:
        self._first, currency = Glance.of(first), first.inputs.currency
        with box("figures"):
            self._figures = [Figure(each.title, below=each.unit.format(currency).strip()) for each in HEADLINES[:-1]]
            self._figures.append(
                Figure(HEADLINES[-1].title, below="in the worst year" if first.life else HEADLINES[-1].unit)
            )
        with box("limits"):
            self._limits = {key: text("span", "", "limit") for key in first.limits}
        self.show(self._first)

    def show(self, design: Glance) -> None:
        for headline, figure in zip(HEADLINES, self._figures, strict=True):
            value, first = headline.value(design), headline.value(self._first)
            is_share = headline is HEADLINES[-1]
            figure.value.set_text(percent(value) if is_share else amount(value))
            change = (value - first) / abs(first) if value is not None and first and not is_share else 0
            figure.change.set_text(f"{change:+.{2 if abs(change) < 0.001 else 1}%}" * (abs(change) > SAME_SHARE))
        for key, check in design.limits.items():
            words = f"{LIMIT_NAMES[key]} {reached(key, check)}, limit {bound(key, check.limit)}"
            self._limits[key].set_text(f"{'Met' if check.met else 'Broken'}: {words}")
            self._limits[key].classes(**{"remove" if check.met else "add": "broken"})
