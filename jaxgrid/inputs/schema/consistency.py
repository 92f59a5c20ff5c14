"""The rules that span several tables of a scenario. Each raises a `ValueError` that names the keys."""

import math
from typing import TYPE_CHECKING

from jaxgrid.inputs.schema.fields import span
from jaxgrid.inputs.schema.strategies import check_strategy
from jaxgrid.vocabulary.components import HYDROGEN, KINDS, SIZES
from jaxgrid.vocabulary.design import BATTERY_GRID_SETTINGS, GRID_SETTINGS

if TYPE_CHECKING:
    from jaxgrid.inputs.schema.settings import CoreSettings

MOST_SETS = 48  # of generator units, which are all costed at every step


def check_together(settings: "CoreSettings") -> None:
    for check in (_hydrogen, _generators, _losses, check_strategy, _dispatch, _money):
        check(settings)


def _hydrogen(settings: "CoreSettings") -> None:
    """It is of use only if it can be made, stored and turned back into power."""
    tables = {name: table for name, table in settings.components.items() if name in HYDROGEN}
    if tables and (missing := [f"[{name}]" for name in HYDROGEN if name not in tables]):
        first = next(reversed(tables))
        raise ValueError(
            f"[{first}] is of no use without {' and '.join(missing)}. Hydrogen needs all three tables: "
            "an electrolyser to make it, a tank to keep it and a fuel cell to use it"
        )


def _generators(settings: "CoreSettings") -> None:
    tables = settings.generator_tables
    sets = math.prod(table.units + 1 for table in tables.values())
    if settings.generators and sets > MOST_SETS:
        raise ValueError(
            f"[generators]: the units can run in {sets:,} different sets, and at most {MOST_SETS} can be compared at "
            "each step. Give fewer tables or units. Equal machines in one table make the fewest sets"
        )


def _losses(settings: "CoreSettings") -> None:
    outage, tables = settings.outage, settings.generator_tables
    present = {*settings.components, *["grid"] * bool(settings.grid), *["fuel_supply"] * bool(tables)}
    present |= {"generator", *["generator_unit"] * bool(settings.generator)}  # the default must suit every scenario
    for name in outage.lost:
        if name not in present:
            table = name if name in KINDS or name == "grid" else "generator"
            raise ValueError(f"outage.lose names {name}, but there is no [{table}] table. Lose something else")
    if "generator_unit" in outage.lost and settings.generator and settings.generator.units == 1:
        raise ValueError(
            'outage.lose names generator_unit, but there is only one. Raise generator.units, or lose "generator"'
        )
    if outage.tank_litres is not None and not tables:
        raise ValueError("outage.tank_litres is set, but there is no [generator] table. Remove the key")


def _dispatch(settings: "CoreSettings") -> None:
    given, battery = settings.dispatch.model_dump(exclude_none=True), settings.battery
    for key in ("reserve_soc", "stop_soc", "backup_soc"):
        if battery and key in given and (top := span(given[key])[1]) > battery.max_soc:
            result = "it could never be reached" if key == "backup_soc" else "the generator would never stop"
            raise ValueError(
                f"dispatch.{key} reaches {top:g}, above battery.max_soc ({battery.max_soc:g}), so {result}. Lower it"
            )
    for key in filter(given.__contains__, GRID_SETTINGS):
        relief = settings.generator_tables or settings.table("fuel_cell")
        part = ("battery", battery) if key in BATTERY_GRID_SETTINGS else ("generator", relief)
        for name, table in (("grid", settings.grid), part):
            if not table:
                raise ValueError(f"dispatch.{key} has no effect without a [{name}] table. Add one, or remove the key")
    if given.get("generator_first") and not settings.generator_tables:
        raise ValueError("dispatch.generator_first has no effect without a [generator] table. Remove the key")


def _money(settings: "CoreSettings") -> None:
    years, finance, base = settings.economics.project_years, settings.finance, settings.base_case
    if finance and (finance.loan_years or 0) > years:
        raise ValueError(
            f"finance.loan_years ({finance.loan_years}) is longer than economics.project_years ({years}), so the loan "
            "would not be repaid within the project. Shorten the loan, or lengthen the project"
        )
    if settings.economics.lifetime and settings.limits.min_share_of_years is not None:
        raise ValueError(
            "economics.lifetime (--lifetime) and limits.min_share_of_years (--robust) cannot be combined. "
            "Size with one, and test the design against the other with jaxgrid stress"
        )
    if base and base.grid and not settings.grid:
        raise ValueError("base_case.grid is true, but there is no [grid] table. Add one with its tariff")
    for name, size in base.sizes.items() if base else ():
        table = SIZES[name].name if name in SIZES else name.removesuffix("_kw")
        if size and table not in {*settings.components, "generator"}:
            raise ValueError(f"[base_case] gives {name}, but there is no [{table}] table. Add one with its prices")
    if base and not any(base.sizes.values()) and not (settings.grid and base.grid is not False):
        raise ValueError("[base_case] has nothing to serve the load. Give a size, such as generator_kw = 50")
