"""Size microgrids by simulating whole populations of designs in JAX.

The names below are the public interface. Each loads on first use, and importing changes no JAX setting.
"""

from importlib import import_module
from typing import Any

__version__ = "0.3.0"

_HOMES = {
    "InputError": "errors",
    "configure": "engine.runtime",
    "Design": "model",
    "Metrics": "model",
    "Optimizer": "optimizers.base",
    "Strategy": "model.strategies.custom",
    "Moment": "model.strategies.custom",
    "Command": "model.strategies.custom",
    "Scenario": "scenario.scenario",
    "load_scenario": "scenario.load",
    "evaluate": "studies.evaluate",
    "simulate": "studies.simulate.study",
    "size": "studies.size.study",
    "compare": "studies.compare.study",
    "sweep": "studies.sweep.study",
    "pareto": "studies.pareto.study",
    "stress": "studies.stress.study",
    "Result": "results.base",
    "DesignResult": "results.design",
    "CompareResult": "results.compare",
    "SweepResult": "results.sweep",
    "ParetoResult": "results.pareto",
    "StressResult": "results.stress",
    "load_result": "results.storage.loading",
    "write_report": "report.page",
    "figure": "report.figures",
    "figure_names": "report.figures",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jaxgrid' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"jaxgrid.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
