"""Results that the report tests share, and a reader of pages."""

import io
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np

import jaxgrid
from jaxgrid.cli.descriptions import describe
from jaxgrid.report import page
from tests.studies.batches import DESIGN, easy

HOSTILE = "_</title><script>alert(1)</script> $x^$ 5% 東京 قرية"
STORED = Path(__file__).parents[1] / "stored/v1"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.rows, self.text = [], [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in {"src", "href"}]
        self.text += " "
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.text += data
        if self.lasttag in {"td", "th"} and data.strip():
            self.rows[-1].append(data)

    def row(self, first):
        return next(row[1:] for row in reversed(self.rows) if row[:1] == [first])

    def figure_texts(self):
        """Parsing them shows that they are well formed."""
        images = [unquote(link.partition(",")[2]) for link in self.links if link.startswith("data:image/svg")]
        return ["".join(ElementTree.fromstring(image).itertext()) for image in images]


def words(result):
    """The page without its images, which take most of the time."""
    return Page(page._render(result, lambda _: ""))


def first_page(result):
    """What comes before the list of contents."""
    return Page(page._render(result, lambda _: "").partition("</style>")[2].partition("<nav")[0])


def before_annexes(result):
    return Page(page._render(result, lambda _: "").partition('class="annex"')[0])


def printed(result):
    """What the terminal says, with each run of spaces as one."""
    with redirect_stdout(io.StringIO()) as out:
        describe(result)
    return "\n".join(" ".join(line.split()) for line in out.getvalue().splitlines())


def stored(study):
    return jaxgrid.load_result(STORED / study)


def copied(result):
    """A copy whose JSON and tables a test may change."""
    tables = {name: result.table(name) for name in result.table_names}
    return replace(result, summary=deepcopy(result.summary), scenario=deepcopy(result.scenario), _tables=tables)


def crowded():
    """A stored result that is given a part of every kind, and more warnings than a page can hold."""
    result = copied(stored("size"))
    summary, settings = result.summary, result.scenario["settings"]
    sizes = {"pv_kw": 46.8965, "wind_kw": 20, "electrolyser_kw": 9, "hydrogen_tank_kg": 80, "fuel_cell_kw": 5}
    further = {"night": 12, "a_generator_with_a_long_name_too": 8}
    summary["design"] |= sizes | {"generators_kw": further}
    for name, size in sizes.items():
        table, _, unit = name.rpartition("_")
        settings[table] = {f"size_{unit}": size, f"capital_per_{unit}": 1_234_567}
    settings["generators"] = {name: {"capital_per_kw": 500} for name in further}
    settings["wind"]["bus"] = "ac"
    settings |= {"grid": {"capacity_kw": 30, "price_scale": 1}, "flexible_load": {"daily_kwh": 60}}
    settings["economics"]["currency"] = "<i>Sh"
    result._tables["hourly"] = result.hourly.assign(price_per_kwh=0.2, hydrogen_kg=40.0)
    summary["warnings"] = [f"Warning {number} is about the data of the site, and is long. " * 3 for number in range(12)]
    return result


@cache
def simulated():
    return jaxgrid.simulate(easy().with_overrides({"name": HOSTILE}), DESIGN)


def drawn(result, name):
    """The figure's main axes, once it is known to have labelled axes and nothing cut off."""
    figure = jaxgrid.figure(result, name)
    figure.draw_without_rendering()
    box, axes = figure.get_tightbbox(), figure.axes[0]
    assert min(box.x0, box.y0) >= -0.01, name
    assert np.all(box.p1 <= figure.get_size_inches() + 0.01), name
    assert axes.get_xlabel(), name
    assert axes.get_ylabel() or axes.yaxis_inverted(), name  # rows carry their own names
    return axes


def marked(axes):
    """By legend label, what was drawn."""
    handles, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))
