"""Draw docs/report.png, the top of the Sand Point example's report. It needs Playwright and Chromium.

Run it from the project's root: python tools/readme_picture.py
"""

import shutil
from io import BytesIO
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

import jaxgrid

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
WIDTH_PX, COLOURS = 920, 96  # few colours keep the file small


def main() -> None:
    jaxgrid.configure()
    result = jaxgrid.size(jaxgrid.load_scenario("sand-point", {"economics.currency": "USD"}))
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        tab = browser.new_page(viewport={"width": WIDTH_PX, "height": 800})
        tab.goto(jaxgrid.write_report(result, folder).as_uri())
        height_px = tab.evaluate("document.querySelector('nav').offsetTop")
        picture = tab.screenshot(full_page=True, clip={"x": 0, "y": 0, "width": WIDTH_PX, "height": height_px})
    Image.open(BytesIO(picture)).quantize(COLOURS, Image.Quantize.FASTOCTREE).save("docs/report.png", optimize=True)


if __name__ == "__main__":
    main()
