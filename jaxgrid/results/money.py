"""What a result says of a design's money."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ComponentCost:
    """One component's costs, as equal yearly payments.

    Attributes:
        capital: For buying it.
        replacement: For replacing it.
        salvage: For the life that is left at the project's end. It is a credit, so it is never positive.
        om: For operation and maintenance.
        fuel: For its fuel.
        emissions: For its CO2.
        total: The sum of those.
        life_years: How long it lasts as it is used here, or None if it is not bought or never wears out.
        grid: For the grid's bill, minus sales.
        unmet: For lost load.
    """

    capital: float
    replacement: float
    salvage: float
    om: float
    fuel: float
    emissions: float
    total: float
    life_years: float | None
    grid: float = 0.0
    unmet: float = 0.0


@dataclass(frozen=True)
class DieselOnly:
    """A generator as large as the peak load and nothing else, and how the design compares with that.

    Attributes:
        asc: Its annual cost.
        npc: Its net present cost.
        lcoe: Its cost for each kWh.
        fuel_litres: Its fuel in a year, in litres.
        co2_kg: Its CO2 in a year, in kg.
        generator_kw: Its size, in kW.
        saving: Its annual cost minus the design's.
        saving_share: That saving as a share of its annual cost, or None if it costs nothing.
        payback_years: The years until the design's total payments fall below this plant's and stay below. It is None
            if that never happens.
        irr: The internal rate of return of the design's extra investment, as a fraction. None unless it has just one.
    """

    asc: float
    npc: float
    lcoe: float
    fuel_litres: float
    co2_kg: float
    generator_kw: float
    saving: float
    saving_share: float | None
    payback_years: float | None
    irr: float | None


@dataclass(frozen=True)
class BaseCase:
    """The plant that the owner would otherwise have, and how the design compares with that.

    Attributes:
        source: "given" for `[base_case]`; else "existing" for what is there, "grid" for the grid alone, or "diesel".
        sizes: By the design's field, the sizes of what it has.
        has_grid: Whether it has the grid.
        lpsp: The share of the demand that it leaves unserved.
        asc: Its annual cost.
        npc: Its net present cost.
        lcoe: Its cost for each kWh.
        fuel_litres: Its fuel in a year, in litres.
        co2_kg: Its CO2 in a year, in kg.
        saving: Its annual cost minus the design's.
        saving_share: That saving as a share of its annual cost, or None if it costs nothing.
        payback_years: The years until the design's total payments fall below this plant's and stay below. It is None
            if that never happens.
        irr: The internal rate of return of the design's extra investment, as a fraction. None unless it has just one.
    """

    source: str
    sizes: dict[str, float]
    has_grid: bool
    lpsp: float
    asc: float
    npc: float
    lcoe: float
    fuel_litres: float
    co2_kg: float
    saving: float
    saving_share: float | None
    payback_years: float | None
    irr: float | None


@dataclass(frozen=True)
class Purchase:
    """One line of the bill of materials.

    Attributes:
        component: Its name, such as "battery".
        size: The size of the whole line.
        unit: The unit of that size, such as "kWh".
        count: How many equal pieces it is made of. It is 1 unless the scenario gives a unit or several machines.
        rating: The size of each piece.
        price: What is paid for the whole line. It is 0 for what is already there.
        year: The year at whose end it is paid for, where 0 is the start.
        existing: Whether it is already there.
    """

    component: str
    size: float
    unit: str
    count: int
    rating: float
    price: float
    year: int
    existing: bool


@dataclass(frozen=True, kw_only=True)
class FinanceSummary:
    """The funder's figures. Rates are real fractions a year. Those from `npv` on are None without a given tariff.

    Attributes:
        required_tariff: The price for each billed kWh at which the project earns `economics.interest_rate`. It is
            None if no energy is served.
        investment: The money paid at the start.
        grant: The part of it that the grant pays.
        loan: The part of it that is borrowed.
        loan_payment: The loan's payment, which is the same in each year in nominal money. The rest are real.
        tariff_per_kwh: The tariff that was given, or None.
        npv: The project's net present value at that tariff.
        project_irr: The internal rate of return on the investment less the grant, after the tax that is really paid.
            It is None if there is none, or if there are several.
        equity_irr: The same for the owner's own money, after the loan.
        least_dscr: The lowest debt service coverage ratio of any year, or None without a loan.
        required_grant: The whole grant at which that tariff would be enough, or None if no grant is.
        npv_without_salvage: The net present value if the equipment is worth nothing when the project ends.
    """

    required_tariff: float | None
    investment: float
    grant: float
    loan: float
    loan_payment: float
    tariff_per_kwh: float | None = None
    npv: float | None = None
    project_irr: float | None = None
    equity_irr: float | None = None
    least_dscr: float | None = None
    required_grant: float | None = None
    npv_without_salvage: float | None = None
