"""Fields that write into the draft as they are typed in, and that show the library's objections."""

import asyncio
import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from nicegui import ui

from jaxgrid.app.widgets.basics import box, tagged, text
from jaxgrid.app.widgets.page import Latest, Page
from jaxgrid.app.widgets.sources import tried_source, use_source
from jaxgrid.app.widgets.upload import file_target
from jaxgrid.app.work import checking
from jaxgrid.app.work.checking import Fault
from jaxgrid.app.work.fields import Field, fields_of, main_keys, table_names
from jaxgrid.app.work.files import Upload, stored
from jaxgrid.app.work.jobs import READING
from jaxgrid.app.work.labels import label_and_unit, table_title
from jaxgrid.inputs.schema import customers
from jaxgrid.vocabulary.components import FURTHER_GENERATORS, LOSSES

TYPING_PAUSE_S = 0.3
MONTHLY_SOURCES = {"weather.monthly_ghi_kwh_m2_day": "pv", "weather.monthly_wind_m_s": "wind"}
LIST_HELP = "Put commas or spaces between several values."
EXAMPLES = {
    "load.customers": f"For example: tier_2 = 120, shop = 6. The kinds are {', '.join(customers.KINDS)}.",
    "load.column": 'For several, write 2, 3 or "Phase A", "Phase B".',
    "load.seasons": "For example: [{ months = [6, 7, 8], daily_kw = [24 values] }].",
    "grid.price_per_kwh": "For example: 24 prices from midnight, or weekday = [24 prices], weekend = 0.1.",
    "dispatch.forecast": "The buttons upload your own forecasts.",
    "grid.sell_price_per_kwh": "",
    "wind.power_curve": "For example: [[3, 0], [12, 100], [25, 100]].",
}


class Form:
    """`on_checked` is given the draft's faults after each pause in the typing."""

    def __init__(self, page: Page, on_checked: Callable[[list[Fault]], None]) -> None:
        self._project, self._go, self._on_checked = page.project, page.go, on_checked
        self._errors: dict[str, tuple[ui.element, Any]] = {}  # by key, its field and the place for its message
        self._folded: dict[str, ui.expansion] = {}  # by key, what it is hidden in
        self.check = Latest(
            READING,
            lambda: partial(checking.faults, self._project.draft.copy()),
            self._show,
            lambda message: self._show([Fault("", message, message)]),
            TYPING_PAUSE_S,
        )

    def table(self, name: str, main: Collection[str] | None = None) -> None:
        self.folded(fields_of(name), main or main_keys(name))

    def folded(self, fields: list[Field], main: Collection[str]) -> None:
        """Those whose keys are `main` or have a value, and the others folded away."""
        shown = [each for each in fields if each.key in main or self._project.draft.get(each.key) is not None]
        self.fields(shown)
        if rest := [each for each in fields if each not in shown]:
            with ui.expansion(f"More settings ({len(rest)})").props("dense").classes("more") as folded:
                self.fields(rest)
            self._folded |= {each.key: folded for each in rest}

    def fields(self, fields: list[Field]) -> None:
        with box("fields hide-empty"):
            for each in fields:
                self._field(each)

    def _field(self, field: Field) -> None:
        draft, (outer, _, _) = self._project.draft, field.key.rpartition(".")
        label, unit = label_and_unit(field.name, draft.currency)
        if "." in outer and not outer.startswith("generators."):
            label = f"{table_title(outer.partition('.')[2])}: {label.lower()}"
        value = draft.get(field.key)
        is_long = (
            len(field.text(value)) > 40
            or field.forms == {"table"}
            or (field.forms >= {"list"} and field.name.startswith(("daily", "month")))
        )
        with tagged(box(f"field {'wide' * is_long}"), "key", field.key) as whole:
            with box("field-head"):
                text("span", label)
                text("code", field.key)
            if field.key == "outage.lose":
                control = self._losses(field, value)
            else:
                control = self._entry(field, value, is_long) if field.forms else self._choice(field, value)
            control.props("outlined dense").props.update({"aria-label": label, "suffix": unit})
            self._errors[field.key] = whole, text("p", "", "field-error").props("aria-live=polite")
            text("p", _help(field), "field-help")

    def _entry(self, field: Field, value: Any, is_long: bool) -> ui.element:
        draft = self._project.draft
        words = [field.text(choice) for choice in field.choices] or None
        entry = ui.input(value=field.text(value), placeholder=field.default, autocomplete=words)
        entry.on_value_change(lambda event: self._set(field, field.value(event.value or "")))
        doubt = text("p", "", "field-doubt").props("aria-live=polite")
        entry.on_value_change(lambda event: doubt.set_text(field.doubt(event.value or "")))
        entry.props(f"spellcheck=false autocomplete=off {'autogrow' * is_long}")

        async def attach(key: str, uploads: list[Upload]) -> None:
            typed = draft.get(field.key)
            if isinstance(typed, list) or (key == f"{field.key}.file" and typed is not None and draft.get(key) is None):
                return ui.notify(
                    "This field holds values that you typed. Empty it, then upload the file.", type="warning"
                )
            if key in ("weather.file", "load.file"):
                return await self._take_source(key.removesuffix(".file"), uploads[0])
            path = await asyncio.to_thread(stored, self._project.folder, *uploads[0])
            name = draft.add_file(path, key)
            draft.set(key, name)
            if not entry.is_deleted:
                entry.set_value(field.text(draft.get(field.key)))
            self.check()  # a mended file has the name that the field already holds

        is_one = len(field.file_keys) == 1
        with entry.add_slot("after") if is_one else box("line hide-empty"):
            for key in field.file_keys:
                title = "" if is_one else table_title(key.split(".")[-2])
                with box("attach"):
                    ui.icon("upload_file")
                    text("p", title)
                    file_target(f"Upload a file {title}".strip(), partial(attach, key))
        return entry

    async def _take_source(self, table: str, upload: Upload) -> None:
        """As in the first step. It may add components and clear keys, so the page is drawn again."""
        draft = self._project.draft
        path, fault, fed = await tried_source(self._project, table, upload)
        if fault:
            return ui.notify(f"The {table} was not changed. {fault}", type="negative", close_button=True, timeout=0)
        use_source(draft, table, path, fed)
        self._go(self._project.step)

    def _choice(self, field: Field, value: Any) -> ui.element:
        """By place, since 1 and true are equal in Python. A value that is not a choice is listed, to be seen."""
        is_listed = value is None or any(repr(value) == repr(choice) for choice in field.choices)
        values = [None, *field.choices, *[value] * (not is_listed)]
        words = [f"Default ({field.default})" if field.default else "Default", *map(field.text, values[1:])]
        choice = ui.select(
            {place: each.replace("_", " ") for place, each in enumerate(words)},
            value=list(map(repr, values)).index(repr(value)),
        )
        return choice.on_value_change(lambda event: self._set(field, values[event.value])).props("options-dense")

    def _losses(self, field: Field, value: Any) -> ui.element:
        """The schema has these as one text, with + between them."""
        draft = self._project.draft
        chosen = [
            str(name).strip()
            for name in (value if isinstance(value, list) else re.findall("[^+,]+", field.text(value)))
        ]
        further = [FURTHER_GENERATORS + name for name in draft.get("generators") or ()]
        present = [name for name in LOSSES if name not in table_names() or draft.get(name) is not None]
        words = {name: table_title(name) for name in [*present, *further, *chosen] if name}
        choice = ui.select(words, value=[name for name in chosen if name], multiple=True)
        return choice.on_value_change(lambda event: self._set(field, "+".join(event.value) or None))

    def _set(self, field: Field, value: Any) -> None:
        self._project.draft.set(field.key, value)
        if value is not None and field.key in MONTHLY_SOURCES:
            self._project.draft.gain([MONTHLY_SOURCES[field.key]])
        self.check()

    def _show(self, faults: list[Fault]) -> None:
        causes = {fault.key: fault.cause for fault in faults}
        for key, (whole, message) in self._errors.items():
            if not whole.is_deleted and message.text != causes.get(key, ""):
                message.set_text(causes.get(key, ""))
                whole.classes(**{"add" if key in causes else "remove": "wrong"})
                if key in causes and key in self._folded:
                    self._folded[key].open()
        self._on_checked(faults)


def _help(field: Field) -> str:
    """What the manual says that it means, and how it is written here."""
    if field.name == "file":  # the manual speaks of a path
        return "Upload it with the button."
    if field.key == "outage.lose":
        return f"Choose one or more. By default it is the {field.default}."
    meaning = field.help and f"{'Y' + field.help[1:] if field.help.startswith('yes') else field.help}".rstrip(".") + "."
    how = LIST_HELP * ("list" in field.forms and "text" not in field.forms)
    if "range" in field.forms:
        how = f"Write a range as {'0 to 100' if re.search('_k(w|wh|g)$', field.name) else '0.2 to 0.6'}."
    return f"{meaning} {EXAMPLES.get(field.key, how)}".strip()
