"""What the charts share, and the small ones. Their options hold only the app's own words and numbers."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from nicegui import ui

Options = dict[str, Any]

MUTED, RULE = "#566562", "#E4E9E7"
BASE: Options = {"animation": False, "textStyle": {"fontFamily": "Roboto, sans-serif", "color": MUTED}}


def axis(name: str = "", **more: Any) -> Options:
    lines = {"axisLine": {"lineStyle": {"color": "#B5C0BD"}}, "splitLine": {"lineStyle": {"color": RULE}}}
    words = {"axisLabel": {"color": MUTED, "hideOverlap": True}, "nameTextStyle": {"color": MUTED, "align": "left"}}
    return {"type": "value", "name": name} | lines | words | more


def lower_axis(name: str, **more: Any) -> Options:
    return axis(name, nameLocation="middle", nameGap=28, nameTextStyle={"color": MUTED}, **more)


def rounded(values: np.ndarray, digits: int = 4) -> list[float]:
    """To so many digits of the largest, which is all that a chart can show."""
    top = np.abs(values).max(initial=0)
    return (np.round(values, digits - 1 - int(np.floor(np.log10(top))) if 0 < top < np.inf else 0) + 0.0).tolist()


def small_chart(
    kind: Literal["line", "bar"],
    across: Sequence[Any],
    values: np.ndarray,
    names: tuple[str, str],
    colour: str,
    **up: Any,
) -> ui.echart:
    series = {"type": kind, "data": rounded(values), "color": colour, "showSymbol": False, "barCategoryGap": "15%"}
    options = {
        "grid": {"left": 48, "right": 16, "top": 32, "bottom": 46},
        "tooltip": {"trigger": "axis", "confine": True},
        "xAxis": lower_axis(names[0], type="category", data=list(across), boundaryGap=kind == "bar"),
        "yAxis": axis(names[1], **up),
        "series": [series | ({"areaStyle": {"opacity": 0.12}} if kind == "line" else {})],
    }
    return ui.echart(BASE | options).classes("small-chart")
