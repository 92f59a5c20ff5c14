"""Load following as a scalar Numba loop and as hand-vectorised C. They are yardsticks, never part of jaxgrid."""

import ctypes
import subprocess
import tempfile
import timeit
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import jaxgrid

Loop = Callable[[np.ndarray], np.ndarray]  # from sizes (4, rows) to sums (5, rows)
C_ROWS = 384  # a multiple of every width that limit.c is built for


def loop_inputs(result: jaxgrid.Result) -> tuple[int, np.ndarray, np.ndarray]:
    """Warm-up steps, parameters in the order of limit.c, and the series."""
    settings = result.scenario["settings"]
    battery, warm = settings["battery"], settings["battery"]["initial_soc"] == "warm"
    parameters = [
        settings["inverter"]["efficiency"],
        battery["charge_efficiency"],
        battery["discharge_efficiency"],
        1 - battery["self_discharge_per_hour"],
        battery["min_soc"],
        battery["max_soc"],
        battery["min_soc" if warm else "initial_soc"],
        battery["charge_rate"],
        battery["discharge_rate"],
        settings["generator"]["min_load"],
    ]
    series = np.ascontiguousarray(result.table("hourly")[["load_kw", "pv_per_kw", "wind_per_kw"]])
    return 14 * 24 * warm, np.array(parameters), series


def sums_of(metrics: jaxgrid.Metrics, sizes: np.ndarray) -> np.ndarray:
    """What the loops should give."""
    throughput_kwh = 2 * metrics.battery_cycles * sizes[2]
    return np.array(
        [metrics.generator_kwh, metrics.generator_hours, metrics.unmet_kwh, metrics.excess_kwh, throughput_kwh]
    )


def random_sizes(scenario: jaxgrid.Scenario, count: int) -> np.ndarray:
    return np.random.default_rng(0).uniform(0.01, 1, (4, count)) * scenario.space.axes.high[:, None]


def checked(loop: Loop, scenario: jaxgrid.Scenario, sizes: np.ndarray) -> Loop:
    """The loop, if its sums are jaxgrid's."""
    expected = sums_of(jaxgrid.evaluate(scenario, jaxgrid.Design(*sizes)), sizes)
    error = abs(loop(sizes) - expected) / expected.mean(axis=1, keepdims=True)
    if not (np.median(error, axis=1).max() <= 1e-4 and error.max() <= 0.02):
        raise AssertionError(f"a yardstick disagrees with jaxgrid: {np.median(error, axis=1)}, worst {error.max()}")
    return loop


def numba_loop(result: jaxgrid.Result) -> Loop:
    import numba

    return partial(numba.njit(_scalar_years, fastmath=True), *loop_inputs(result))


def _scalar_years(warm_up: int, parameters: np.ndarray, series: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    eta, charge, discharge, kept, min_soc, max_soc, start_soc, charge_rate, discharge_rate, min_load = parameters
    sums = np.zeros((5, sizes.shape[1]))
    for row in range(sizes.shape[1]):
        pv_kw, wind_kw, size_kwh, generator_kw = sizes[:, row]
        stored = start_soc * size_kwh
        made_kwh = hours = unmet_kwh = excess_kwh = throughput_kwh = 0.0
        for step in range(-warm_up, len(series)):
            if step == 0:
                made_kwh = hours = unmet_kwh = excess_kwh = throughput_kwh = 0.0
            load, renewable = series[step, 0], pv_kw * series[step, 1] + wind_kw * series[step, 2]
            stored = stored * kept if abs(stored) > 1e-300 else 0.0  # denormal numbers are slow on some processors
            out = min(max((stored - min_soc * size_kwh) * discharge, 0.0), discharge_rate * size_kwh)
            room = min(max((max_soc * size_kwh - stored) / charge, 0.0), charge_rate * size_kwh)
            need = load - eta * (renewable + out)
            if need > 0:
                made = min(max(need, min_load * generator_kw), generator_kw)
                load, made_kwh, hours = load - made, made_kwh + made, hours + 1
                unmet_kwh += max(need - generator_kw, 0.0)
            drawn = (load / eta if load > 0 else load * eta) - renewable
            power = min(max(drawn, -room), out)
            stored -= power / discharge if power > 0 else power * charge
            excess_kwh += max(power - drawn, 0.0)
            throughput_kwh += abs(power)
        sums[:, row] = made_kwh, hours, unmet_kwh, excess_kwh, throughput_kwh
    return sums


def c_loop(result: jaxgrid.Result, sizes: np.ndarray, quantile: float) -> Loop:
    """Of several builds of limit.c, the fastest at that quantile of its times, taken in turns on the first sizes."""
    builds, source = [], str(Path(__file__).with_name("limit.c"))
    for chains, flags in product((2, 3, 4, 6, 8), ([], ["-fschedule-insns", "-fsched-pressure"])):
        with suppress(subprocess.CalledProcessError) if flags else nullcontext():  # only GCC has those flags
            builds.append(compiled_loop(result, ["cc", "-O3", "-march=native", f"-DCHAINS={chains}", *flags, source]))
    trials = [[timeit.timeit(partial(build, sizes[:, : 4 * C_ROWS]), number=1) for build in builds] for _ in range(25)]
    return builds[np.quantile(trials, quantile, axis=0).argmin()]


def compiled_loop(result: jaxgrid.Result, command: list[str]) -> Loop:
    """The function `years` of the library that `command` builds."""
    warm_up, parameters, series = loop_inputs(result)
    inputs = [np.ascontiguousarray(array, np.float32) for array in (parameters, series)]
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "limit.so")
        subprocess.run([*command, "-shared", "-fPIC", "-o", target], check=True)
        library = ctypes.CDLL(str(target))

    def run(sizes: np.ndarray) -> np.ndarray:
        rows = sizes.shape[1]
        padded = np.ascontiguousarray(np.pad(sizes, [(0, 0), (0, -rows % C_ROWS)]), np.float32)
        sums = np.empty((5, padded.shape[1]), np.float32)
        pointers = (array.ctypes.data_as(ctypes.c_void_p) for array in (*inputs, padded, sums))
        library.years(padded.shape[1], len(series), warm_up, *pointers)
        return sums[:, :rows]

    return run
