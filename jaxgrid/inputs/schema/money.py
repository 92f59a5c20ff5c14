"""The keys of [economics], [base_case] and [finance]. docs/money.md explains the last two."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictBool, create_model, field_validator, model_validator

from jaxgrid.inputs.schema.fields import Count, Efficiency, Fraction, Growth, NonNegative, Number, Table
from jaxgrid.vocabulary.components import SIZES
from jaxgrid.vocabulary.design import Design, flat_values


def _real_rate(value: float) -> float:
    if not -0.2 <= value < 1:
        raise ValueError("it is a real yearly rate as a fraction, from -0.2 to below 1. For 7% write 0.07")
    return value


def _yearly_rate(value: float) -> float:
    if not -0.2 <= value < 1:
        raise ValueError("it is a yearly rate as a fraction, from -0.2 to below 1. For 7% write 0.07")
    return value


Rate = Annotated[Number, AfterValidator(_real_rate)]
NominalRate = Annotated[Number, AfterValidator(_yearly_rate)]
Years = Annotated[Count, Field(le=100)]

DOLLARS = ("", "USD", "US$", "$")  # the currencies that the default prices suit


class Economics(Table):
    method: Literal["cash_flow", "sinking_fund"] = "cash_flow"
    currency: str | None = None
    project_years: Years = 25
    interest_rate: Rate = 0.06
    fuel_price: NonNegative = 1.3
    fuel_escalation: Growth = 0.0
    co2_price_per_tonne: NonNegative = 0.0
    unmet_cost_per_kwh: NonNegative = 0.0
    fixed_capital: NonNegative = 0.0
    fixed_om_per_year: NonNegative = 0.0
    salvage: StrictBool = True
    lifetime: StrictBool = False
    expansion: StrictBool = False

    @field_validator("currency")
    @classmethod
    def _is_a_label(cls, value: str | None) -> str | None:
        if value is not None and not (0 < len(value.strip()) <= 12 and value.isprintable()):
            raise ValueError('it is a short label, such as "EUR" or "KSh", of 1 to 12 characters')
        return value and value.strip()

    @model_validator(mode="after")
    def _expansion_has_years(self) -> Self:
        if self.expansion and not self.lifetime:
            raise ValueError("expansion is planned over the project's years. Set lifetime = true (--lifetime) too")
        if self.expansion and self.project_years < 2:
            raise ValueError("expansion needs a later year to fall in. Raise project_years")
        return self


class Finance(Table):
    grant: NonNegative = 0.0
    billed_share: Efficiency = 1.0
    tariff_per_kwh: NonNegative | None = None
    loan_share: Fraction = 0.0
    loan_rate: Rate | None = None  # None is economics.interest_rate
    nominal_loan_rate: NominalRate | None = None
    loan_years: Years | None = None  # None is the whole project
    tax_rate: Annotated[Fraction, Field(lt=1)] = 0.0
    inflation: NominalRate = 0.0

    @model_validator(mode="after")
    def _terms_have_a_loan(self) -> Self:
        # A share of 0 that is written out is a choice, such as one end of a sweep.
        for key in ("loan_rate", "nominal_loan_rate", "loan_years"):
            if getattr(self, key) is not None and "loan_share" not in self.model_fields_set:
                raise ValueError(f"finance.{key} is set, but nothing is borrowed. Give finance.loan_share too")
        if self.loan_rate is not None and self.nominal_loan_rate is not None:
            raise ValueError(
                "finance.loan_rate and finance.nominal_loan_rate each give the loan's rate, without and with "
                "inflation. Remove one of the two"
            )
        return self


class BaseCaseKeys(Table):
    """The plant to compare with. It has a key for each size too."""

    generators_kw: dict[str, NonNegative] | None = None
    grid: StrictBool | None = None  # None is the scenario's grid, if it has one

    @property
    def sizes(self) -> dict[str, float]:
        """Those that are given, by their flat names."""
        return flat_values(Design(**{name: value for name, value in self if name != "grid"}))


if TYPE_CHECKING:
    BaseCase = BaseCaseKeys
else:
    BaseCase = create_model(
        "BaseCase", __base__=BaseCaseKeys, __module__=__name__, **dict.fromkeys(SIZES, (NonNegative | None, None))
    )
