# For editors and type checkers, which cannot follow the lazy imports.
from jaxgrid.engine.runtime import configure as configure
from jaxgrid.errors import InputError as InputError
from jaxgrid.model.design import Design as Design
from jaxgrid.model.metrics import Metrics as Metrics
from jaxgrid.optimizers.base import Optimizer as Optimizer
from jaxgrid.report.figures import figure as figure
from jaxgrid.report.figures import figure_names as figure_names
from jaxgrid.report.page import write_report as write_report
from jaxgrid.scenario.load import load_scenario as load_scenario
from jaxgrid.scenario.scenario import Scenario as Scenario
from jaxgrid.studies.compare import compare as compare
from jaxgrid.studies.evaluate import evaluate as evaluate
from jaxgrid.studies.pareto import pareto as pareto
from jaxgrid.studies.result import Result as Result
from jaxgrid.studies.simulate import simulate as simulate
from jaxgrid.studies.size import size as size
from jaxgrid.studies.stored import load_result as load_result
from jaxgrid.studies.stress import stress as stress
from jaxgrid.studies.sweep import sweep as sweep

__version__: str
