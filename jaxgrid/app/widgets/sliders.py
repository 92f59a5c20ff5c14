"""A slider with a box for typing the exact value."""

import math
from collections.abc import Callable
from contextlib import suppress

from nicegui import ui

from jaxgrid.app.widgets.basics import box, swatch, tagged, text
from jaxgrid.app.work.trial import Lever


class QuietSlider(ui.slider):
    LOOPBACK = None  # an echo of each move would redraw the page once more before the answer does


class LeverRow:
    def __init__(self, lever: Lever, value: float, on_move: Callable[[Lever, float], None]) -> None:
        self._lever, self._on_move, self._value = lever, on_move, value
        with tagged(box("lever"), "lever", lever.name).style(f"--q-primary: {lever.colour}"):
            with box("lever-head"):
                swatch(lever.colour)
                text("span", lever.label, "name")
                self._typed = ui.input(value=_written(value)).props("dense borderless inputmode=decimal")
                text("span", lever.unit, "muted unit")
            self._slider = QuietSlider(min=lever.low, max=lever.high, step=lever.step, value=value).props("dense")
        for control in (self._typed, self._slider):
            control.props["aria-label"] = f"{lever.label} ({lever.unit})" if lever.unit else lever.label
        self._slider.on_value_change(lambda event: self._moved(event.value))
        self._typed.on("keydown.enter", self._entered, []).on("blur", self._entered, [])

    def place(self, value: float) -> None:
        """Move it, without calling `on_move`."""
        self._value = value
        self._slider.set_value(value)
        self.echo()

    def echo(self) -> None:
        """Bring the box and the browser's copy of the slider up to date."""
        if self._typed.value != _written(self._value):
            self._typed.set_value(_written(self._value))
            self._slider.update()

    def _moved(self, value: float | None) -> None:
        if value is not None and value != self._value:
            self._value = float(value)
            self._on_move(self._lever, self._value)

    def _entered(self) -> None:
        """Anything but a number in the slider's range is undone. To take the nearest would hide a 6 typed for 0.06."""
        if self._typed.value != _written(self._value):
            value, low, high = math.nan, self._lever.low, self._lever.high
            with suppress(ValueError):
                value = float(self._typed.value)
            if low <= value <= high:
                self._slider.set_value(value)
            else:
                ui.notify(f"Write a number from {low:g} to {high:g}, with no comma or % sign.", type="warning")
            self.echo()


def _written(value: float) -> str:
    return f"{value:.8g}"
