"""The app as a planner uses it, in headless Chromium. All the tests share one server and one browser."""

import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from typing import NamedTuple

import pytest
from playwright.sync_api import expect, sync_playwright

from experiments.sliders import FLAGS
from jaxgrid.report.text.numbers import amount
from tests.app.made import HTML, WEATHER, meter
from tests.commands import run

PATIENCE_MS = 300_000
CHART = "getElement(document.querySelector('{}')).chart"
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")]


class Server(NamedTuple):
    address: str
    port: int


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It must leave nothing behind, in its working folder or among the temporary files, and log no error."""
    home, log = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("log") / "stderr"
    command = [sys.executable, "-m", "jaxgrid", "app", "--no-browser", "--port", "0"]
    environment = os.environ | {"TMPDIR": str(home)}
    hang_up = signal.SIGTERM if signal.getsignal(signal.SIGHUP) is signal.SIG_IGN else signal.SIGHUP  # as under nohup
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, cwd=home, env=environment) as app,
    ):
        try:
            found = re.search(r"http://127\.0\.0\.1:(\d+)", app.stdout.readline())
            assert found, log.read_text()
            yield Server(found[0], int(found[1]))
        finally:
            app.send_signal(hang_up)
    assert list(home.iterdir()) == []
    assert log.read_text() == ""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        expect.set_options(timeout=PATIENCE_MS)
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


@pytest.fixture
def page(server, browser):
    """Whatever a test does, the page must ask nothing of any other origin, and no script may fail or slip in."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, addresses, errors = context.new_page(), [], []
        context.on("request", lambda request: addresses.append(request.url))
        page.on("websocket", lambda socket: addresses.append(socket.url.replace("ws:", "http:")))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
        page.goto(server.address)
        yield page
        assert page.evaluate("window.hacked") is None
    assert (
        addresses and [url for url in addresses if not url.removeprefix("blob:").startswith(server.address + "/")] == []
    )
    assert errors == []


def go(page, step, section=None):
    """Only where it is not there yet: a click would draw the screen anew, and the next could fall on the old one."""
    page.wait_for_selector(".screen")
    if not page.locator(f".screen.{step}").count():
        page.click(f"[data-step={step}]")
        page.wait_for_selector(f".screen.{step}")
    if section and not page.locator(f"[data-section={section}][aria-current]").count():
        page.click(f"[data-section={section}]")
        page.wait_for_selector(f"[data-section={section}][aria-current]")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def entry(page, key):
    return page.locator(f"[data-key='{key}'] :is(input:not([type=file]), textarea)")


def choose(page, zone, name, content):
    with page.expect_file_chooser() as chooser:
        page.click(f"[data-zone={zone}]")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def drop(page, zone, name, content):
    script = (
        "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data }"
    )
    carried = {"dataTransfer": page.evaluate_handle(script, [name, content.decode()])}
    page.dispatch_event(f"[data-zone={zone}] .q-uploader", "dragover", carried)
    page.dispatch_event(f"[data-zone={zone}] .q-uploader__dnd", "drop", carried)


def fetched(page, title, folder):
    with page.expect_download() as download:
        press(page, f"Download: {title}")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_two_files_to_a_report(page, tmp_path, monkeypatch):
    begin(page)
    cancel_and_size(page)
    best_cost = page.inner_text(".figure strong")
    tried_cost = explore(page, best_cost)

    go(page, "stress")
    entry(page, "uncertainty.years").fill("20")
    press(page, "Run the stress test")
    expect(page.get_by_text("of 20 sampled years")).to_be_visible()

    go(page, "download")
    report = fetched(page, "Report", tmp_path).read_text(encoding="utf-8")
    assert tried_cost in report
    assert "&lt;img src=x" in report and "<img src=x" not in report
    monkeypatch.chdir(tmp_path)
    zipfile.ZipFile(fetched(page, "Scenario", tmp_path)).extractall()
    summary = json.loads(run(*page.inner_text(".command").split()[1:], "--json").out)
    assert (summary["name"], amount(summary["metrics"]["asc"])) == (HTML, best_cost)

    go(page, "size")
    press(page, "Explore the best design")
    expect(page.locator(".explore .figure strong").first).to_have_text(best_cost)
    go(page, "download")
    expect(page.get_by_text("The stress test's files are from before your last change")).to_be_visible()
    manifest = zipfile.ZipFile(fetched(page, "Tables", tmp_path)).read("result.json").decode()
    stored = json.loads(manifest)
    assert all(stored["summary"][key] == summary[key] for key in ("design", "metrics", "architectures"))
    assert stored["scenario"]["settings"]["load"]["file"] == "data/meter.csv"
    assert "jaxgrid-app-" not in manifest + report


def begin(page):
    go(page, "settings")
    entry(page, "name").fill(HTML)
    go(page, "start")
    for cell in ("first", "<img src=x>"):  # a file that has been edited is often given again under its name
        choose(page, "load", "<b>notes.csv", f"a,b\n{cell},d\n".encode())
        expect(page.get_by_role("alert")).to_contain_text(re.compile(f"_b_notes.csv: it holds no column.*{cell}"))
    choose(page, "weather", "weather.csv", WEATHER.read_bytes())
    page.wait_for_selector("[data-zone=weather].filled")
    drop(page, "load", "meter.csv", meter())
    expect(page.locator(".data .heading")).to_contain_text(HTML)
    expect(page.get_by_role("cell", name="TMY3")).to_be_visible()
    page.wait_for_selector(".timeline canvas")
    go(page, "settings", "wind")
    page.get_by_role("switch").click()
    page.wait_for_selector("[data-section=wind].off")


def cancel_and_size(page):
    go(page, "size")
    for name in ("Thorough", "Find the best design"):
        press(page, name)
    expect(page.get_by_role("status")).to_contain_text("The search has run for")
    page.reload()  # the search goes on
    press(page, "Cancel")
    expect(page.get_by_text("The search was cancelled")).to_be_visible()
    for name in ("Quick", "Find the best design"):
        press(page, name)
    expect(page.locator(".architecture")).to_have_count(6)
    expect(page.locator(".architecture").first).to_contain_text("best")


def explore(page, best_cost):
    """It returns the cost that it leaves the sliders at."""
    page.locator(".architecture", has_text=re.compile("^Generator")).get_by_role("button").click()
    cost, timeline = page.locator(".explore .figure strong").first, CHART.format(".timeline")
    expect(page.locator("[data-lever=pv_kw] input")).to_have_value("0")
    expect(page.locator(".map-caption")).to_contain_text("designs")
    page.wait_for_function(f"document.querySelector('.timeline canvas') && {timeline}.getOption()")
    points = f"{timeline}.getOption().dataset[0].source"
    assert page.evaluate(f"[{points}.c0.length, Math.max(...{points}.c1)]") == [365, 0]

    page.click("[data-lever=generator_kw] .q-slider", position={"x": 40, "y": 10})
    expect(page.locator(".limit.broken")).to_contain_text("unmet load")
    page.click("[data-lever=pv_kw] .q-slider")
    page.wait_for_function(f"Math.max(...{points}.c1) > 0")
    press(page, "Week")
    expect(page.locator(".span-caption")).to_contain_text("Each point is one hour")
    page.wait_for_function(f"{points}.c0.length < 175")

    press(page, "Back to the search's design")
    expect(cost).to_have_text(best_cost)
    page.click(".cost-map", position={"x": 700, "y": 60})
    expect(cost).not_to_have_text(best_cost)
    press(page, "Back to the search's design")
    expect(cost).to_have_text(best_cost)
    page.fill("[data-lever='economics.interest_rate'] input", "6")
    page.keyboard.press("Enter")
    expect(page.get_by_text("with no comma or % sign")).to_be_visible()
    expect(cost).to_have_text(best_cost)
    page.fill("[data-lever='pv.capital_per_kw'] input", "2000")
    page.keyboard.press("Enter")
    expect(cost).not_to_have_text(best_cost)
    return cost.inner_text()


def test_errors_stand_beside_their_fields_and_each_tab_keeps_its_own_work(page, server):
    page.click("[data-example=ras-ghareb]")
    page.wait_for_selector(".screen.data")
    go(page, "settings", "battery")
    entry(page, "battery.min_soc").fill("20")
    expect(page.locator("[data-key='battery.min_soc'] .field-error")).to_contain_text("Write 0.2")
    go(page, "size")
    expect(page.get_by_role("button", name="Find the best design")).to_be_disabled()
    press(page, "Go to the setting")
    page.wait_for_selector(".field.wrong")

    other = page.context.new_page()
    other.set_viewport_size({"width": 360, "height": 700})
    other.goto(server.address)
    go(other, "settings")
    expect(entry(other, "name")).to_have_value("My microgrid")
    assert other.evaluate("document.documentElement.scrollWidth") == 360
    other.close()

    with page.expect_popup() as opened:  # as a duplicate of the tab does, it has a copy of the session's storage
        page.evaluate("void window.open('/')")
    expect(entry(opened.value, "battery.min_soc")).to_have_value("20")
    entry(opened.value, "battery.min_soc").fill("0.3")
    expect(opened.value.locator(".field.wrong")).to_have_count(0)
    opened.value.close()

    go(page, "start")
    page.click("[data-example=sand-point]")
    press(page, "Keep my work")
    page.reload()
    go(page, "settings", "battery")
    expect(entry(page, "battery.min_soc")).to_have_value("20")


def test_a_scenario_waits_for_its_files_and_a_failed_search_loses_nothing(page, tmp_path):
    (outside := tmp_path / "meter.csv").write_bytes(meter())
    text = f"load.file = '{outside}'\ngenerator.size_kw = 50\neconomics = {{lifetime = true, expansion = true}}"
    choose(page, "scenario", "clinic.toml", text.encode())
    expect(page.get_by_text("files that the app does not have: meter.csv")).to_be_visible()
    choose(page, "scenario", "meter.csv", meter())
    page.wait_for_selector(".screen.data")
    go(page, "settings", "load")
    other = {"name": "other.csv", "mimeType": "text/csv", "buffer": meter(2)}
    page.set_input_files("[data-key='load.file'] input[type=file]", other)
    expect(entry(page, "load.file")).to_have_value("other.csv")
    go(page, "settings", "economics")
    entry(page, "economics.fuel_price").fill("1.75")
    go(page, "size")
    press(page, "Find the best design")
    expect(page.get_by_role("alert")).to_contain_text("none can be expanded")
    go(page, "settings", "economics")
    expect(entry(page, "economics.fuel_price")).to_have_value("1.75")


def test_what_is_typed_is_queried_used_and_not_replaced_by_an_upload(page):
    go(page, "settings", "weather")
    page.get_by_text("More settings").click()
    page.wait_for_selector("[data-section=pv].off")
    entry(page, "weather.monthly_ghi_kwh_m2_day").fill("5 " * 12)
    go(page, "settings", "pv")
    entry(page, "pv.capital_per_kw").fill("1.500")
    expect(page.locator("[data-key='pv.capital_per_kw']")).to_contain_text("1.500 is read as 1.5")

    go(page, "settings", "grid")
    page.get_by_role("switch").click()
    entry(page, "grid.price_per_kwh").fill("0.25")
    prices = {"name": "prices.csv", "mimeType": "text/csv", "buffer": b"0.1\n" * 8760}
    page.set_input_files("[data-key='grid.price_per_kwh'] input[type=file]", prices)
    expect(page.get_by_text("This field holds values that you typed")).to_be_visible()
    expect(entry(page, "grid.price_per_kwh")).to_have_value("0.25")


@pytest.mark.parametrize("foreign", [{}, {"Host": "other.example"}, {"Origin": "http://other.example"}])
@pytest.mark.parametrize("is_websocket", [False, True])
def test_the_running_server_refuses_other_hosts_and_origins(server, foreign, is_websocket):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket"}
    upgrade |= {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "=="}
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    path = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket" if is_websocket else "/favicon.ico"
    connection.request("GET", path, headers=foreign | (upgrade if is_websocket else {}))
    assert connection.getresponse().status == (403 if foreign else 101 if is_websocket else 200)
    connection.close()
