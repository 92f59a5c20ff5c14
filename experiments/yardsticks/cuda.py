"""Count launches and instructions in compiled GPU code, and build the hand-written CUDA that it is set beside."""

import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import NamedTuple

import jaxgrid
from experiments.yardsticks.loops import Loop, compiled_loop

SOURCE = Path(__file__).with_name("limit.cu")
LAUNCHING = {"fusion", "custom-call", "copy", "sort", "scatter", "dynamic-update-slice", "dynamic-slice"}
HOST_BOUND = {"send", "recv", "infeed", "outfeed", "conditional"}


class Kernel(NamedTuple):
    registers: int
    spilled_bytes: int
    per_step: float  # instructions for each design, in its longest loop
    double_per_step: float  # those of them that take the float64 units


class Launches(NamedTuple):
    all: int
    time_loops: int
    waits: int  # places at which the card must report to the host before the program can go on


def launches(program: str) -> Launches:
    """In one call of an optimised XLA program. A loop counts once a turn, or once if only the card knows its turns."""
    bodies = dict(re.findall(r"^(?:ENTRY )?(%\S+) [^\n]*\{\n(.*?)^\}", program, re.MULTILINE | re.DOTALL))

    def count(name: str) -> Launches:
        found = [Launches(0, 0, 0)]
        for kind, rest in re.findall(r" = .*? ([a-z-]+)\((.*)", bodies[name]):
            if kind in {"while", "call", "async-start"}:
                turns = re.search(r'"known_trip_count":\{"n":"(\d+)"', rest)
                inner = count(re.search(r"(?:body|to_apply|calls)=(%[\w.-]+)", rest)[1])
                found.append(Launches(*(part * int(turns[1] if turns else 1) for part in inner)))
                found.append(Launches(0, 0, kind == "while" and not turns))
            else:
                is_loop = kind == "custom-call" and "triton" in rest
                found.append(Launches(kind in LAUNCHING, is_loop, kind in HOST_BOUND or "_callback" in rest))
        return Launches(*map(sum, zip(*found, strict=True)))

    return count(re.search(r"^ENTRY (%\S+)", program, re.MULTILINE)[1])


def assembled(ptx: Path, architecture: str, steps: int, designs: int | None = None) -> Kernel:
    """`steps` are those in one turn of the loop. By default the `designs` of a thread are counted from its stores."""
    binary = ptx.with_suffix(".cubin")
    target = re.search(r"^\.target (\w+)", ptx.read_text(), re.MULTILINE)[1]
    log = _run("ptxas", "-v", f"-arch={target if target.startswith(architecture) else architecture}", ptx, "-o", binary)
    code = _run(_disassembler(), "-c", binary)
    loops = re.findall(r"^(\.L_x_\d+):\n((?:(?!\.L_x).*\n)*?.*BRA.* `\(\1\).*\n)", code, re.MULTILINE)
    operations = max((re.findall(r"\*/\s+(?:@\S+ )?([A-Z]\w*)", body) for _, body in loops), key=len)
    designs = designs or (2 if re.search(r"st\.global\S*\.v2", ptx.read_text()) else 1)
    return Kernel(
        int(re.search(r"Used (\d+) registers", log)[1]),
        sum(map(int, re.findall(r"(\d+) bytes spill stores", log))),
        len(operations) / (steps * designs),
        sum(name in {"DADD", "DMUL", "DFMA", "DSETP"} for name in operations) / (steps * designs),
    )


def best_yardstick(architecture: str) -> Kernel:
    """The build of limit.cu with the fewest instructions, among those that spill nothing."""
    builds = []
    with tempfile.TemporaryDirectory() as folder:
        for designs in (1, 2, 4):
            for hours in (8, 12, 24):
                ptx, sizes = Path(folder, "limit.ptx"), (f"-DDESIGNS={designs}", f"-DHOURS={hours}")
                _run("nvcc", "-O3", "-ptx", f"-arch={architecture}", *sizes, SOURCE, "-o", ptx)
                builds.append(assembled(ptx, architecture, hours, designs))
    return min(builds, key=lambda build: (build.spilled_bytes, build.per_step))


def on_host(result: jaxgrid.Result) -> Loop:
    """limit.cu built as plain C++, to check its sums."""
    return compiled_loop(result, ["c++", "-O2", "-DON_HOST", "-DDESIGNS=2", "-DHOURS=24", "-x", "c++", str(SOURCE)])


def _disassembler() -> str | Path:
    installed = Path(sysconfig.get_path("purelib")).glob("nvidia/*/bin/nvdisasm")
    return shutil.which("nvdisasm") or next(installed, "nvdisasm")


def _run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
