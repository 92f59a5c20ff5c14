"""Pages as a browser lays them out."""

import shutil

import pytest

from jaxgrid.report import page
from tests.report.pages import copied, crowded, simulated, stored

pytestmark = pytest.mark.slow

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
TOO_WIDE = """() => [document.documentElement, ...document.querySelectorAll(".scroll")]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText.slice(0, 40))"""


@pytest.fixture(scope="module")
def tab():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE).new_page()


def show(tab, result):
    tab.set_content(page._render(result, lambda _: "data:,"))


@pytest.mark.parametrize("study", ["crowded", "size", "sweep", "pareto", "stress", "compare"])
def test_nothing_scrolls_sideways(tab, study):
    show(tab, crowded() if study == "crowded" else stored(study))
    for width in (360, 720):
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate(TOO_WIDE) == []


def test_a_files_long_name_wraps(tab):
    result = copied(stored("size"))
    result.scenario["settings"]["weather"]["file"] = "EGY_Hurghada.624630_ETMY.epw"
    show(tab, result)
    tab.set_viewport_size({"width": 360, "height": 800})
    assert tab.evaluate(TOO_WIDE) == []


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("result", [crowded, simulated])
def test_the_summary_is_one_printed_page(tab, result, paper):
    show(tab, result())
    tab.add_style_tag(content="section:not(.summary), footer { display: none; }")
    assert tab.pdf(format=paper).count(b"/Type /Page\n") == 1
