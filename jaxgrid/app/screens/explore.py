"""Step 5: sliders for sizes and prices, which the figures, the year and the map of cost follow."""

from functools import partial

from jaxgrid.app.screens.size import needs_a_design, stale_notice
from jaxgrid.app.widgets.basics import box, button, card, heading, notice, notices, onward, text, waiting
from jaxgrid.app.widgets.cost_map import CostMapChart
from jaxgrid.app.widgets.figures import Figures
from jaxgrid.app.widgets.page import Latest, Page
from jaxgrid.app.widgets.sliders import LeverRow
from jaxgrid.app.widgets.timeline import Timeline
from jaxgrid.app.work.jobs import SLIDERS
from jaxgrid.app.work.series import operation
from jaxgrid.app.work.trial import Lever, Trial
from jaxgrid.studies.simulate.glance import Glance

PHONE_PX = 900  # as in app.css
PANELS_PX, PHONE_PANELS_PX = (250, 70), (140, 46)  # on a phone, the first sliders must fit below the chart


def show(page: Page) -> None:
    heading("Explore", "Move a slider, and the whole year runs again. A change in % is from the search's design.")
    if (trial := page.project.trial) is None:
        return needs_a_design(page)
    stale_notice(page, trial.sized)
    Explorer(page, trial)
    onward("Stress this design", partial(page.go, "stress"))


class Explorer:
    def __init__(self, page: Page, trial: Trial) -> None:
        self._page, self._trial, sized = page, trial, trial.sized
        self._inputs = sized.result.inputs
        self._timeline: Timeline | None = None
        self._map: CostMapChart | None = None
        self._rows: dict[Lever, LeverRow] = {}
        with box("explorer"):
            with card().classes("headline"):
                with box("stack") as self._figures_box:
                    self._figures = Figures(sized.result)
                self._figures_box.set_visibility(not trial.is_moved)  # until they are this design's
                self._messages = box("stack hide-empty")
            with card().classes("levers"):
                for title, levers in (("Sizes", sized.sizes), ("Prices", sized.prices)):
                    with box("tight"):
                        text("h2", title)
                        for lever in levers:
                            self._rows[lever] = LeverRow(lever, trial.position(lever), self._moved)
                button("Back to the search's design", lambda: self._jump(Trial.of(sized)), "undo")
            with card("The first year" if sized.result.life else "The year").classes("year"), box() as self._year:
                waiting("Running the year")
            if len(sized.sizes) > 1:
                with card("Annual cost over two sizes").classes("map"):
                    self._map = CostMapChart(lambda: self._trial, self._chosen)
        self._simulate = Latest(SLIDERS, lambda: self._trial.glance, self._show, self._fail)
        self._simulate()

    def _moved(self, lever: Lever, value: float) -> None:
        self._follow(self._trial.moved(lever, value))

    def _chosen(self, sizes: dict[Lever, float]) -> None:
        trial = self._trial
        for lever, size in sizes.items():
            trial = trial.moved(lever, size)
        self._jump(trial)

    def _jump(self, trial: Trial) -> None:
        for lever, row in self._rows.items():
            row.place(trial.position(lever))
        self._follow(trial)

    def _follow(self, trial: Trial) -> None:
        self._trial, kept = trial, self._page.project.trial
        if kept and kept.sized is trial.sized:  # else a new search has ended meanwhile
            self._page.project.trial = trial
        self._simulate()
        if self._map:
            self._map.follow()

    def _show(self, design: Glance) -> None:
        sized, traces = self._trial.sized, operation(self._inputs, design.hourly)
        self._settle()
        self._figures.show(design)
        self._figures_box.set_visibility(True)
        with self._messages:
            notices(
                [sized.draft.plain(each) for each in design.warnings if each not in sized.result.warnings], "warning"
            )
        if self._timeline:
            return self._timeline.show(traces)
        with self._year.clear():
            stores = [trace.label for trace in traces if trace.panel and trace.style == "line"]
            power_px, store_px = PHONE_PANELS_PX if self._page.width_px <= PHONE_PX else PANELS_PX
            heights_px = [power_px, *[store_px] * len(stores)]
            self._timeline = Timeline(traces, ["Power (kW)", *stores], heights_px, self._page.width_px)

    def _fail(self, message: str) -> None:
        self._settle()
        with self._messages:
            notice(f"These figures are not for the sliders as they stand. {message}", "error")

    def _settle(self) -> None:
        if self._messages.default_slot.children:
            self._messages.clear()
        for row in self._rows.values():
            row.echo()
