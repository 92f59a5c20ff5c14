"""What the studies return, and the folders that hold it. Nothing here imports JAX until a folder is opened."""

from jaxgrid.results.base import Result
from jaxgrid.results.compare import BestRun, CompareResult, FriedmanTest, OptimizerFigures, PairTest
from jaxgrid.results.design import ConstraintCheck, DesignResult, LimitCheck, UnitCount, YearDetails
from jaxgrid.results.inputs import CustomNames, Inputs, InputSource, SiteTotals
from jaxgrid.results.life import LifeSummary, Replacement
from jaxgrid.results.money import BaseCase, ComponentCost, DieselOnly, FinanceSummary, Purchase
from jaxgrid.results.pareto import FrontRow, NearestDesign, ParetoResult
from jaxgrid.results.search import (
    Alternative,
    Architecture,
    LimitCost,
    LowerBound,
    OneYearDesign,
    RobustCheck,
    SearchRecord,
    SetPointsDesign,
    StrategyRow,
    UnseenYears,
)
from jaxgrid.results.stress import OutageSummary, StressResult
from jaxgrid.results.sweep import SobolIndices, SweepResult, SweepRow
from jaxgrid.results.years import Chance, LimitChance, Percentile, Spread, YearsSummary

__all__ = [
    "Alternative",
    "Architecture",
    "BaseCase",
    "BestRun",
    "Chance",
    "CompareResult",
    "ComponentCost",
    "ConstraintCheck",
    "CustomNames",
    "DesignResult",
    "DieselOnly",
    "FinanceSummary",
    "FriedmanTest",
    "FrontRow",
    "InputSource",
    "Inputs",
    "LifeSummary",
    "LimitChance",
    "LimitCheck",
    "LimitCost",
    "LowerBound",
    "NearestDesign",
    "OneYearDesign",
    "OptimizerFigures",
    "OutageSummary",
    "PairTest",
    "ParetoResult",
    "Percentile",
    "Purchase",
    "Replacement",
    "Result",
    "RobustCheck",
    "SearchRecord",
    "SetPointsDesign",
    "SiteTotals",
    "SobolIndices",
    "Spread",
    "StrategyRow",
    "StressResult",
    "SweepResult",
    "SweepRow",
    "UnitCount",
    "UnseenYears",
    "YearDetails",
    "YearsSummary",
]
