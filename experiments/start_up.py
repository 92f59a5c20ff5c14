"""Whole commands beside a bare import, in interleaved rounds. Run it on an idle machine.

python -m experiments.start_up [SCENARIO] [--rounds N]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np


def seconds(command: list[str], folder: Path) -> float:
    """With its compile cache, and its working folder, in `folder`."""
    environment = os.environ | {"JAXGRID_CACHE_DIR": str(folder / "cache")}
    start_s = perf_counter()
    subprocess.run([sys.executable, *command], check=True, capture_output=True, env=environment, cwd=folder)
    return perf_counter() - start_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scenario", nargs="?", default="sand-point")
    parser.add_argument("--rounds", type=int, default=9)
    args = parser.parse_args()
    size = [
        "-m",
        "jaxgrid",
        "size",
        str(Path(args.scenario).resolve()) if Path(args.scenario).is_file() else args.scenario,
    ]
    commands = {
        "size, with an empty cache": size,
        "import jax, pandas": ["-c", "import jax, pandas"],
        "size --out": [*size, "--out", "result"],
        "size": size,
        "--help": [*size[:2], "--help"],
    }
    rounds = []
    for _ in range(args.rounds):
        with tempfile.TemporaryDirectory() as folder:
            rounds.append([seconds(command, Path(folder)) for command in commands.values()])
    times = np.array(rounds)
    print("| Command | Seconds | Over the import | Least | Most |\n|---|---|---|---|---|")
    for name, own, ratios in zip(commands, times.T, times.T / times[:, 1], strict=True):
        print(f"| {name} | {np.median(own):.2f} | {np.median(ratios):.2f} | {ratios.min():.2f} | {ratios.max():.2f} |")


if __name__ == "__main__":
    main()
