"""How the time and the memory of reading a load file grow with its rows.

    python experiments/reading.py [YEARS]

Writes synthetic 5-minute meter exports of YEARS (default 3) and ten times as many years, and reads each in a fresh
process, keeping the quickest of three runs. Needs Linux or macOS, for the peak memory.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from jaxgrid.inputs.assemble import read_site
from jaxgrid.inputs.schema.settings import Settings

STYLES = {
    "ISO stamps, commas": ("%Y-%m-%d", ",", "."),
    "day first, semicolons, decimal commas": ("%d.%m.%Y", ";", ","),
}


def write_export(path: Path, years: int, style: str) -> int:
    date_format, delimiter, mark = STYLES[style]
    days = np.arange("1990-01-01", f"{1990 + years}-01-01", dtype="datetime64[D]").tolist()
    clocks = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 1440, 5)]
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(f"time{delimiter}load_kw\n")
        for day in days:
            date, values = day.strftime(date_format), rng.uniform(10, 90, len(clocks))
            cells = (f"{value:.2f}".replace(".", mark) for value in values)
            file.writelines(f"{date} {clock}{delimiter}{cell}\n" for clock, cell in zip(clocks, cells, strict=True))
    return len(days) * len(clocks)


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path: Path) -> tuple[float, float]:
    """CPU seconds, and the growth of the peak memory in MB."""
    settings = Settings.model_validate({"load": {"file": str(path)}})
    before, start = peak_mb(), time.process_time()
    read_site(settings)
    return time.process_time() - start, peak_mb() - before


def main() -> None:
    years = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    print("| File | Rows | CPU seconds | MB |\n|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "load.csv"
        for style in STYLES:
            results = []
            for length in (years, 10 * years):
                rows = write_export(path, length, style)
                with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
                    seconds, mb = min(pool.apply(measure, (path,)) for _ in range(3))
                results.append((rows, seconds, mb))
                print(f"| {style} | {rows:,} | {seconds:.2f} | {mb:.0f} |")
            print("| ratio |", *(f"{large / small:.1f} |" for small, large in zip(*results, strict=True)))


if __name__ == "__main__":
    main()
