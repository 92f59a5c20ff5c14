"""What is asked of a component's table.

With U for the unit of its size in lower case, it has the keys size_U, capital_per_U, om_per_U_year, lifetime_years
and replacement_ratio. If it has unit_U too, it is searched in whole units.
"""

from typing import ClassVar, NamedTuple

from jaxgrid.inputs.schema.fields import Table
from jaxgrid.vocabulary.components import KINDS, Kind


class Demand(NamedTuple):
    """What a default range of sizes follows from."""

    peak_kw: float
    mean_kw: float
    reserve_share: float  # of the load, to be kept as operating reserve
    has_generator: bool

    @property
    def sizing_kw(self) -> float:
        """A mean load to multiply. Without a generator, the worst week of the year sets the sizes."""
        return max(self.mean_kw, self.peak_kw / 10) * (1 if self.has_generator else 4)


class Resource(NamedTuple):
    """The data that a component runs on."""

    name: str
    series: tuple[str, ...]  # of a site; any one will do


class ComponentTable(Table):
    name: ClassVar[str]
    resource: ClassVar[Resource | None] = None
    # For `jaxgrid init`. A key alone is written with its default; one with a value is an example, commented out.
    heading_comment: ClassVar[str] = ""
    commented_keys: ClassVar[dict[str, str]] = {}

    @classmethod
    def kind(cls) -> Kind:
        return KINDS[cls.name]

    @classmethod
    def per_unit(cls, pattern: str) -> str:
        """One of the keys that name the unit: "capital_per_{}" gives capital_per_kwh for a battery."""
        return pattern.format(cls.kind().unit.lower())

    @property
    def size(self) -> float | tuple[float, float] | None:
        return getattr(self, self.per_unit("size_{}"))

    @property
    def size_step(self) -> float | None:
        """The size is searched in whole multiples of this."""
        return getattr(self, self.per_unit("unit_{}"), None)

    def default_top(self, demand: Demand) -> float | None:
        """The top of the range to search where the table gives no size. With None, the model decides the size."""
        return 10 * demand.sizing_kw

    def units_in(self, size: float) -> tuple[int, float] | None:
        """The count and the size of the units, where that size is a whole number of them."""
        step = self.size_step
        return (round(size / step), step) if step and abs(size / step - round(size / step)) < 1e-6 else None
