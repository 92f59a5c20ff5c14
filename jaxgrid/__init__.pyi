# For editors and type checkers, which cannot follow the lazy imports.
from jaxgrid.engine.runtime import configure as configure
from jaxgrid.errors import InputError as InputError
from jaxgrid.model import Design as Design
from jaxgrid.model import Metrics as Metrics
from jaxgrid.model.strategies.custom import Command as Command
from jaxgrid.model.strategies.custom import Moment as Moment
from jaxgrid.model.strategies.custom import Strategy as Strategy
from jaxgrid.optimizers.base import Optimizer as Optimizer
from jaxgrid.report.figures import figure as figure
from jaxgrid.report.figures import figure_names as figure_names
from jaxgrid.report.page import write_report as write_report
from jaxgrid.results.base import Result as Result
from jaxgrid.results.compare import CompareResult as CompareResult
from jaxgrid.results.design import DesignResult as DesignResult
from jaxgrid.results.pareto import ParetoResult as ParetoResult
from jaxgrid.results.storage.loading import load_result as load_result
from jaxgrid.results.stress import StressResult as StressResult
from jaxgrid.results.sweep import SweepResult as SweepResult
from jaxgrid.scenario.load import load_scenario as load_scenario
from jaxgrid.scenario.scenario import Scenario as Scenario
from jaxgrid.studies.compare.study import compare as compare
from jaxgrid.studies.evaluate import evaluate as evaluate
from jaxgrid.studies.pareto.study import pareto as pareto
from jaxgrid.studies.simulate.study import simulate as simulate
from jaxgrid.studies.size.study import size as size
from jaxgrid.studies.stress.study import stress as stress
from jaxgrid.studies.sweep.study import sweep as sweep

__version__: str
