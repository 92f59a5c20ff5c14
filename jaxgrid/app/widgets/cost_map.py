"""The annual cost over two sizes, with the designs that break a limit shaded."""

from collections.abc import Callable
from functools import partial

import numpy as np
from nicegui import events, ui

from jaxgrid.app.widgets.basics import box, text
from jaxgrid.app.widgets.charts import BASE, MUTED, Options, axis, lower_axis, rounded
from jaxgrid.app.widgets.page import Latest
from jaxgrid.app.work.jobs import MAPS
from jaxgrid.app.work.trial import CostMap, Lever, Trial
from jaxgrid.report.text.numbers import amount

PAUSE_S = 0.4  # the map waits for the sliders to rest, so that it never slows them
COLOURS = ["#FDF3B8", "#A9DB9B", "#46B3A2", "#2479A3", "#27397F"]  # from cheap to dear
HATCH = {"symbol": "rect", "color": "#FFFFFFB0", "dashArrayX": [1, 0], "dashArrayY": [2, 4], "rotation": -0.785}


class CostMapChart:
    """`current` gives the sliders' position, and `choose` moves two of them to a cell that was clicked."""

    def __init__(self, current: Callable[[], Trial], choose: Callable[[dict[Lever, float]], None]) -> None:
        self._current, self._choose = current, choose
        self._levers = current().sized.sizes
        self._drawn: tuple[Lever, Lever, CostMap] | None = None
        names = {place: lever.label for place, lever in enumerate(self._levers)}
        usual = [place for place, lever in enumerate(self._levers) if lever.name in ("pv_kw", "battery_kwh")]
        across, up = [*usual, *(place for place in names if place not in usual)][:2]
        with box("line"):
            self._across = ui.select(names, label="Across", value=across).props("outlined dense options-dense")
            self._up = ui.select(names, label="Up", value=up).props("outlined dense options-dense")
        for one, other in ((self._across, self._up), (self._up, self._across)):
            one.classes("axis-choice").on_value_change(partial(self._axis_chosen, other))
        with box("map-frame") as self._frame:
            self._chart = ui.echart(BASE).classes("cost-map").on("chart:click", self._clicked, ["value", "seriesType"])
        with box("legend"):
            for key, words in (
                ("here", "The sliders"),
                ("least", "Cheapest within the limits"),
                ("broken", "Breaks a limit"),
            ):
                with text("span", words):
                    ui.element("i").classes(f"{key}-key")
        self._caption = text("p", "Working out the map.", "muted small map-caption")
        self.follow = Latest(MAPS, self._prepare, self._show, self._caption.set_text, PAUSE_S)
        # A chart that is not there yet would ignore its data.
        self._chart.on("chart:finished.once", self.follow, [])

    def _axis_chosen(self, other: ui.select, event: events.ValueChangeEventArguments) -> None:
        if other.value == event.value:
            other.set_value(event.previous_value)
        self.follow()

    def _prepare(self) -> Callable[[], tuple[Trial, Lever, Lever, CostMap]]:
        trial, across, up = self._current(), self._levers[self._across.value], self._levers[self._up.value]
        self._frame.classes("outdated")
        return lambda: (trial, across, up, trial.cost_map(across, up))

    def _show(self, answer: tuple[Trial, Lever, Lever, CostMap]) -> None:
        trial, across, up, found = answer
        self._drawn = across, up, found
        self._frame.classes(remove="outdated")
        self._chart.run_chart_method("setOption", _options(trial, across, up, found), {"notMerge": True})
        count, broken = found.cost.size, int((~found.is_feasible).sum())
        self._caption.set_text(
            f"Of these {count} designs, {broken or 'none'} break{'s' * (broken < 2)} a limit. The other sizes and the "
            "prices are those of the sliders. Click a cell to try that design."
        )

    def _clicked(self, event: events.GenericEventArguments) -> None:
        if self._drawn and event.args.get("seriesType") == "heatmap":
            (across, up, found), (column, row, _) = self._drawn, event.args["value"]
            self._choose({across: float(found.across[column]), up: float(found.up[row])})


def _options(trial: Trial, across: Lever, up: Lever, found: CostMap) -> Options:
    cost, is_feasible = found.cost, found.is_feasible
    # The far corners cost many times the best, and would leave one colour for all that matters.
    low, high = rounded(np.quantile(cost[is_feasible] if is_feasible.sum() > 1 else cost, [0, 0.9]).astype(float), 3)

    def cells(chosen: np.ndarray, ending: str) -> list[Options]:
        return [
            {
                "value": [column, row, float(cost[column, row])],
                "name": f"{found.across[column]:g} {across.unit} and {found.up[row]:g} {up.unit}: "
                f"{amount(cost[column, row])} a year{ending}",
            }
            for column, row in np.argwhere(chosen).tolist()
        ]

    def marker(place: list[float], **looks: object) -> Options:
        return {"type": "scatter", "xAxisIndex": 1, "yAxisIndex": 1, "data": [place], "silent": True, "z": 5} | looks

    axes = (across, found.across), (up, found.up)
    here = [float(np.interp(trial.position(lever), ticks, np.arange(len(ticks)))) for lever, ticks in axes]
    least = np.argwhere(is_feasible & (cost == cost.min(where=is_feasible, initial=np.inf)))[:1].tolist()
    titles = [f"{lever.label} ({lever.unit})" for lever, _ in axes]
    labels = [[amount(tick) for tick in ticks] for _, ticks in axes]
    fine = [{"type": "value", "show": False, "min": -0.5, "max": len(ticks) - 0.5} for _, ticks in axes]
    scale = {"min": low, "max": max(high, low + 1), "seriesIndex": [0], "inRange": {"color": COLOURS}}
    return BASE | {
        "grid": {"left": 52, "right": 12, "top": 32, "bottom": 84},
        "tooltip": {"confine": True, "formatter": "{b}"},
        "xAxis": [lower_axis(titles[0], type="category", data=labels[0]), fine[0]],
        "yAxis": [
            axis(
                titles[1], type="category", data=labels[1], axisLabel={"color": MUTED, "interval": len(labels[1]) // 12}
            ),
            fine[1],
        ],
        "visualMap": [
            scale
            | {"orient": "horizontal", "left": "center", "bottom": 0, "itemHeight": 130, "itemWidth": 12}
            | {"text": [f"{amount(high)} or more", amount(low)], "textStyle": {"color": MUTED}, "hoverLink": False}
            | {"show": bool(is_feasible.any())},
            scale | {"show": False, "seriesIndex": [1], "inRange": {"color": ["#C3C9C7", "#8A9391"]}},
        ],
        "series": [
            {"type": "heatmap", "data": cells(is_feasible, ""), "progressive": 0},
            {"type": "heatmap", "data": cells(~is_feasible, ", breaks a limit"), "progressive": 0}
            | {"itemStyle": {"decal": HATCH}},
            *(marker(place, symbol="diamond", symbolSize=13, itemStyle={"color": "#D5281B"}) for place in least),
            marker(here, symbolSize=16, itemStyle={"color": "#FFFFFF66", "borderColor": "#000", "borderWidth": 2.5}),
        ],
    }
