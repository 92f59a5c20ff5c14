"""What stands in the way of a study, with the way to the place where it is mended."""

from functools import partial

from jaxgrid.app.widgets.basics import button, notice
from jaxgrid.app.widgets.page import Page
from jaxgrid.app.work.checking import Fault
from jaxgrid.app.work.fields import section_of


def fault_notices(page: Page, faults: list[Fault]) -> None:
    def mend(section: str) -> None:
        page.project.section = section
        page.go("settings")

    for fault in faults:
        with notice(fault.message, "error"):
            is_here = page.project.step == "settings" and page.project.section == section_of(fault.key)
            if fault.key and not is_here:
                button("Go to the setting", partial(mend, section_of(fault.key)))
