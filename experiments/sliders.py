"""Time the app's sliders in the browser, with the model behind the page and without it.

python -m experiments.sliders [--example sand-point] [--moves 60]

A move is a key press on a slider. It is timed by the page's own clock, from the press to the end of the first frame
that has both the new cost and the redrawn year. Without the model, the server answers with results that it made
earlier, so that everything else is the same. The two take turns on one page, and so meet the same noise.
"""

import argparse
import itertools
import os
import re
import shutil
import statistics
import subprocess
import sys
from threading import Thread

from playwright.sync_api import Page, sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
LEVERS = {"a size": "battery_kwh", "a price": "economics.fuel_price"}
ROUNDS, WARM_MOVES = 3, 4
WATCH = """() => {
    const chart = getElement(document.querySelector(".timeline")).chart;
    const cost = document.querySelector(".figure strong");
    const changed = new Promise(done => new MutationObserver((_, watcher) => done(watcher.disconnect()))
        .observe(cost, {childList: true, characterData: true, subtree: true}));
    const drawn = new Promise(done => chart.on("rendered", function once() { chart.off("rendered", once); done() }));
    const pressed = new Promise(done =>
        addEventListener("keydown", key => done(key.timeStamp), {once: true, capture: true}));
    const shown = Promise.all([pressed, changed, drawn]).then(([start]) => new Promise(done =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)))));
    window.moved = Promise.race([shown, new Promise((_, fail) => setTimeout(fail, 60000, "no answer in a minute"))]);
}"""


def serve() -> None:
    """The app. Each line on stdin says whether the model is to be behind it."""
    import jaxgrid
    from jaxgrid.app.server import serve
    from jaxgrid.app.work.trial import Trial
    from jaxgrid.studies.simulate.glance import Glance

    made, real = [], Trial.glance

    def with_model(trial: Trial) -> Glance:
        made[:] = [*made[-1:], real(trial)]
        return made[-1]

    def without_model(_: Trial) -> Glance:
        made.reverse()
        return made[-1]

    def obey() -> None:
        for line in sys.stdin:
            Trial.glance = with_model if line.strip() == "True" else without_model
            print("done", flush=True)

    Thread(target=obey, daemon=True).start()
    jaxgrid.configure()
    serve(0, lambda address: print(address, flush=True))


def timed_moves(page: Page, lever: str, count: int) -> list[float]:
    page.locator(f"[data-lever='{lever}'] [tabindex='0']:not(input)").first.focus()
    times_ms = []
    for key in itertools.islice(itertools.cycle(["PageUp", "PageDown"]), count):
        page.evaluate(WATCH)
        page.keyboard.press(key)
        times_ms.append(page.evaluate("window.moved"))
        page.wait_for_timeout(80)  # past the slider's throttle, and short of the pause after which the map follows
    return times_ms


def measure(server: subprocess.Popen, page: Page, example: str, moves: int) -> None:
    page.set_default_timeout(300_000)
    page.goto(server.stdout.readline().strip())
    page.click(f"[data-example={example}]")
    page.wait_for_selector(".timeline")
    page.click("[data-step=size]")
    for name in ("Quick", "Rank each mix", "Find the best design", "Explore the best design"):
        page.get_by_text(name).click()
    page.get_by_text(re.compile("Of these")).wait_for()
    print(f"{example}, {moves} moves each, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}\n")
    print("| Slider | Median (ms) | 90th percentile (ms) | Median with no model (ms) | Ratio |\n|---|---|---|---|---|")
    for title, lever in LEVERS.items():
        times_ms: dict[bool, list[float]] = {True: [], False: []}
        for _, has_model in itertools.product(range(ROUNDS), times_ms):
            print(has_model, file=server.stdin, flush=True)
            server.stdout.readline()
            count = WARM_MOVES + moves // ROUNDS // 2 * 2
            times_ms[has_model] += timed_moves(page, lever, count)[WARM_MOVES:]
        median, bare = map(statistics.median, times_ms.values())
        slow = statistics.quantiles(times_ms[True], n=10)[-1]
        print(f"| {title} | {median:.0f} | {slow:.0f} | {bare:.0f} | {median / bare:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--example", default="sand-point")
    parser.add_argument("--moves", type=int, default=60)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve()
    command, pipe = [sys.executable, "-m", "experiments.sliders", "--serve"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as server, sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
            measure(server, browser.new_page(viewport={"width": 1366, "height": 850}), options.example, options.moves)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
