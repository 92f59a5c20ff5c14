"""Headings, cards, notices and tables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeVar

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

Tagged = TypeVar("Tagged", bound=ui.element)
Tone = Literal["error", "warning", "note"]

ICONS = {"error": "error", "warning": "warning", "note": "info"}


def box(classes: str = "stack") -> ui.element:
    return ui.element("div").classes(classes)


def tagged(element: Tagged, name: str, value: str) -> Tagged:
    """With a data attribute. A string of props would be parsed, and a part of it could be run as a script."""
    element.props[f"data-{name}"] = value
    return element


def text(tag: str, words: str, classes: str = "") -> TextElement:
    return TextElement(tag=tag, text=words).classes(classes)


def heading(title: str, lead: str = "") -> None:
    with box("heading"):
        text("h1", title)
        if lead:
            text("p", lead, "muted")


def card(title: str = "", about: str = "") -> ui.element:
    with ui.element("section").classes("card stack") as section:
        if title:
            with box("tight"):
                text("h2", title)
                if about:
                    text("p", about, "muted")
    return section


def notice(words: str, kind: Tone = "note") -> ui.element:
    """Anything put in it, such as a button, follows the words."""
    with box(f"notice {kind}").props("role=alert" if kind == "error" else "") as whole:
        ui.icon(ICONS[kind])
        text("p", words)
    return whole


def notices(sentences: Iterable[str], kind: Tone) -> None:
    for sentence in filter(None, sentences):
        notice(sentence, kind)


def button(label: str, on_click: Callable[..., Any], icon: str | None = None, *, is_main: bool = False) -> ui.button:
    return ui.button(label, on_click=on_click, icon=icon).props(f"no-caps {'unelevated' if is_main else 'outline'}")


def onward(label: str, on_click: Callable[[], None]) -> None:
    with box("onward"):
        button(label, on_click, is_main=True).props("icon-right=arrow_forward")


def waiting(words: str) -> None:
    with box("line muted waiting"):
        ui.spinner(size="20px")
        text("span", words)


def swatch(colour: str) -> None:
    ui.element("span").classes("swatch").style(f"background: {colour}")


def table(rows: Sequence[Sequence[str]], *, has_head: bool = False, is_words: bool = False) -> list[ui.element]:
    """All columns but the first are numbers, unless `is_words`. It returns the rows."""
    made = []
    with box("scroll"), ui.element("table").classes("words" if is_words else ""):
        for place, row in enumerate(rows):
            with ui.element("tr") as line:
                for cell in row:
                    text("th" if has_head and not place else "td", cell)
            made.append(line)
    return made


class Figure:
    """One large number, with what it is, a place for its change, and a line below it."""

    def __init__(self, title: str, value: str = "", below: str = "") -> None:
        with box("figure"):
            text("span", title, "muted")
            self.value, self.change = text("strong", value), text("span", "", "change")
            text("small", below, "muted")
