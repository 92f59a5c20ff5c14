"""The keys of [inverter]."""

from typing import ClassVar, Self

from pydantic import model_validator

from jaxgrid.inputs.schema.components.base import ComponentTable, Demand
from jaxgrid.inputs.schema.fields import Efficiency, Life, NonNegative, Ratio, SizeOrSearch


class Inverter(ComponentTable):
    name = "inverter"
    heading_comment = "Without a size it is rated at the peak load, and limits nothing."
    commented_keys: ClassVar = {
        "size_kw": "its most AC output; a number or a range will do too",
        "efficiency": "",
        "capital_per_kw": "",
    }

    size_kw: SizeOrSearch | None = None
    rectifier_ratio: NonNegative = 1.0
    ac_coupling_ratio: Ratio | None = None  # unset is 1 beside a grid, and no limit without one
    efficiency: Efficiency = 0.96
    capital_per_kw: NonNegative = 300.0
    om_per_kw_year: NonNegative = 0.0
    lifetime_years: Life = 15.0
    replacement_ratio: NonNegative = 1.0

    @model_validator(mode="after")
    def _limits_have_a_size(self) -> Self:
        if self.size_kw is None and self.rectifier_ratio != 1:
            raise ValueError("rectifier_ratio has no effect on an inverter that limits nothing. Give size_kw too")
        return self

    @property
    def size(self) -> float | tuple[float, float] | None:
        return None if isinstance(self.size_kw, str) else self.size_kw

    @property
    def is_searched(self) -> bool:
        return self.is_rated and self.fixed_kw is None

    def default_top(self, demand: Demand) -> float | None:
        return 1.5 * demand.peak_kw * (1 + demand.reserve_share) + demand.export_kw if self.is_rated else None

    @property
    def is_rated(self) -> bool:
        return self.size_kw is not None

    @property
    def fixed_kw(self) -> float | None:
        return self.size_kw if isinstance(self.size_kw, float) else None
