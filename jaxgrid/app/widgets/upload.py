"""Places to drop a file. The whole of each is a button too, for those who would rather choose one."""

from collections.abc import Awaitable, Callable

from nicegui import events, ui

from jaxgrid.app.work.files import MOST_BYTES, Upload

TRIGGER = """
<q-btn flat class="fit" aria-label="{title}" :loading="props.isUploading" @click="props.pickFiles">
  <q-uploader-add-trigger />
</q-btn>
"""


def file_target(title: str, take: Callable[[list[Upload]], Awaitable[None]], *, is_multiple: bool = False) -> None:
    """It covers the element that it is put in. `title` is the app's own words, since it goes into a template."""

    async def uploaded(event: events.MultiUploadEventArguments) -> None:
        await take([(file.name, await file.read()) for file in event.files])

    def refused() -> None:
        most = f"{'files' if is_multiple else 'one file'} of at most {MOST_BYTES // 10**6} MB"
        ui.notify(f"That was not taken. Give {most}.", type="negative")
        target.reset()

    target = ui.upload(
        multiple=is_multiple, max_total_size=MOST_BYTES, auto_upload=True, on_multi_upload=uploaded, on_rejected=refused
    )
    target.classes("file-target").on("failed", refused, args=[])
    target.on("uploaded", target.reset, args=[])  # any sooner, and the browser would take it for a failure
    target.add_slot("header", TRIGGER.format(title=title))
    target.add_slot("list", "<span />")
