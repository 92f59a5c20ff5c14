"""A chart of the year that zooms. It holds only the points in view, and fetches more as the view changes."""

from functools import partial

import numpy as np
from nicegui import events, ui

from jaxgrid.app.widgets.basics import box, text
from jaxgrid.app.widgets.charts import BASE, Options, axis, rounded
from jaxgrid.app.work.series import Points, Trace, Window, reduced
from jaxgrid.vocabulary.calendar import CALENDAR_START, HOURS_PER_YEAR

HOUR_MS = 3_600_000
START_MS = int(CALENDAR_START.astype("datetime64[ms]").astype(int))
SPANS_H = {"Year": HOURS_PER_YEAR, "Month": 30 * 24, "Week": 7 * 24, "Day": 24}
FEWEST_POINTS, MOST_POINTS, PIXELS_PER_POINT = 185, 370, 3
DATE_LABELS = {"year": "{MMM}", "month": "{MMM}", "day": "{d} {MMM}", "hour": "{HH}:{mm}", "minute": "{HH}:{mm}"}
# The year is a nominal one, so neither its number nor its weekdays are shown.
MOMENT = "ms => new Date(ms).toUTCString().replace(/^.{5}(.{7}).{5}(.{5}).*/, '$1$2')"
SCROLLS_THE_PAGE = "event => event.ctrlKey || event.stopPropagation()"  # only with Ctrl does the wheel zoom
ZOOMED = "event => { const zoom = event.batch?.[0] ?? event; emit(zoom.start, zoom.end) }"


class Timeline:
    """`units` names the axis of each panel, and `heights_px` gives its height."""

    def __init__(self, traces: list[Trace], units: list[str], heights_px: list[int], width_px: int) -> None:
        self._traces, self._window = traces, Window()
        self._most_points = int(np.clip(width_px // PIXELS_PER_POINT, FEWEST_POINTS, MOST_POINTS))
        with box("line apart"):
            _legend(traces)
            with ui.button_group().props("outline").classes("spans"):
                for label, span_h in SPANS_H.items():
                    ui.button(label, on_click=partial(self._zoom_to, span_h)).props("outline no-caps dense")
        points = self._points()
        options = _options(traces, units, heights_px) | _data(traces, points)
        self._chart = ui.echart(options).classes("timeline").style(f"height: {_tops_px(heights_px)[-1] + 26}px")
        self._chart.on("chart:datazoom", self._zoomed, js_handler=ZOOMED, throttle=0.08)
        self._chart.on("wheel.capture", js_handler=SCROLLS_THE_PAGE)
        # Until it is first drawn, the chart ignores new data.
        self._chart.on("chart:finished.once", lambda: None if self._traces is traces else self.show(self._traces), [])
        self._caption = text("p", _caption(points), "muted small span-caption")

    def show(self, traces: list[Trace]) -> None:
        """The same traces with other values."""
        self._traces = traces
        points = self._points()
        # Not through the element's options, which would send them all and make each number reactive.
        self._chart.run_chart_method("setOption", _data(traces, points))
        self._caption.set_text(_caption(points))

    def _points(self) -> Points:
        return reduced(self._traces, self._window, self._most_points)

    def _zoomed(self, event: events.GenericEventArguments) -> None:
        self._window = Window(*sorted(np.clip(event.args, 0, 100) * HOURS_PER_YEAR / 100))
        self.show(self._traces)

    def _zoom_to(self, span_h: int) -> None:
        start_h = np.clip((sum(self._window) - span_h) / 2 // 24 * 24, 0, HOURS_PER_YEAR - span_h)
        start, end = (float(100 * hour / HOURS_PER_YEAR) for hour in (start_h, start_h + span_h))
        self._chart.run_chart_method("dispatchAction", {"type": "dataZoom", "start": start, "end": end})


def _legend(traces: list[Trace]) -> None:
    """A panel with one line needs none."""
    is_stacked = any(trace.style == "stack" for trace in traces)
    with box("legend"):
        for trace in traces:
            if is_stacked and trace.panel == 0 and trace.style in ("stack", "line"):
                with text("span", trace.label):
                    ui.element("i").classes(f"{trace.style}-key").style(f"background: {trace.colour}")


def _caption(points: Points) -> str:
    minutes = points.span_minutes
    count, unit = (minutes // 60, "hour") if minutes % 60 == 0 else (minutes, "minute")
    count, unit = (count // 24, "day") if minutes % (24 * 60) == 0 else (count, unit)
    span = f"one {unit}" if count == 1 else f"{count} {unit}s"
    if points.is_exact:
        return f"Each point is {span}. Drag the chart to move through the year."
    return (
        f"Each point is the mean of {span}, and the thin lines are the highest and the lowest values. "
        "To zoom, drag an end of the bar, pinch, or hold Ctrl and scroll."
    )


def _data(traces: list[Trace], points: Points) -> Options:
    columns = [(START_MS + points.hours * HOUR_MS).round().astype(int).tolist()]
    for trace, values in zip(traces, points.values, strict=True):
        is_idle = (trace.style not in ("stack", "line") and points.is_exact) or (
            trace.style != "line" and not values.any()
        )
        columns.append([None] * len(values) if is_idle else rounded(values))
    return {"dataset": {"source": {f"c{place}": column for place, column in enumerate(columns)}}}


def _tops_px(heights_px: list[int]) -> list[int]:
    """Of each panel, and of what follows the last."""
    return np.cumsum([28, *(height + 36 for height in heights_px)]).tolist()


def _options(traces: list[Trace], units: list[str], heights_px: list[int]) -> Options:
    panels, tops = range(len(units)), _tops_px(heights_px)
    zoom = {"xAxisIndex": list(panels), "filterMode": "none", "minValueSpan": 12 * HOUR_MS, "throttle": 30}
    pointer = {"label": {":formatter": f"point => ({MOMENT})(point.value)"}}
    year: Options = {
        "type": "time",
        "min": START_MS,
        "max": START_MS + HOURS_PER_YEAR * HOUR_MS,
        "axisPointer": pointer,
    }
    labels = {"formatter": DATE_LABELS, "hideOverlap": True}
    return BASE | {
        "useUTC": True,
        "grid": [{"left": 48, "right": 14, "top": tops[panel], "height": heights_px[panel]} for panel in panels],
        "xAxis": [axis(gridIndex=panel, axisLabel=labels | {"show": panel == panels[-1]}, **year) for panel in panels],
        "yAxis": [
            axis(unit, gridIndex=panel, splitNumber=heights_px[panel] // 45, nameGap=12)
            | ({"min": 0, "max": 100, "interval": 50} if unit.endswith("(%)") else {})
            for panel, unit in enumerate(units)
        ],
        "axisPointer": {"link": [{"xAxisIndex": "all"}]},
        "tooltip": {"trigger": "axis", "confine": True, "transitionDuration": 0, "textStyle": {"fontSize": 12}},
        "dataZoom": [
            zoom | {"type": "inside", "preventDefaultMouseMove": False},
            zoom
            | {"type": "slider", "top": tops[-1], "height": 22, "showDataShadow": False, "brushSelect": False}
            | {"showDetail": False, "fillerColor": "#0B6B6326", "borderColor": "#D5DDDA", "left": 48, "right": 18},
        ],
        "series": [_series(trace, place) for place, trace in enumerate(traces, 1)],
    }


def _series(trace: Trace, place: int) -> Options:
    faint = {"lineStyle": {"width": 0.8, "opacity": 0.45}}
    # ECharts stacks by sign, and takes 0 for positive, so each side of the axis has a stack of its own.
    stack = {"stack": "taken" if trace.is_taken else "given", "stackStrategy": "all"}
    looks: dict[str, Options] = {
        "stack": stack | {"lineStyle": {"width": 0}, "areaStyle": {"opacity": 0.9}},
        "line": {"lineStyle": {"width": 1.4}, "z": 4},
        "high": faint,
        "low": faint,
        "alarm": {"lineStyle": {"width": 1.2}, "z": 3},
    }
    return looks[trace.style] | {
        "type": "line",
        "name": trace.label,
        "color": trace.colour,
        "encode": {"x": "c0", "y": f"c{place}"},
        "xAxisIndex": trace.panel,
        "yAxisIndex": trace.panel,
        "symbol": "none",
        "silent": True,
        "emphasis": {"disabled": True},
    }
