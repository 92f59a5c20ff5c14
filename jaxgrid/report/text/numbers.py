"""How numbers are written. Each format has the z option, so that nothing prints as -0."""

import math
from decimal import Decimal

from jaxgrid.results.sweep import SobolIndices
from jaxgrid.vocabulary.metrics import Metrics

NEGLIGIBLE_SHARE = 1e-4  # a saving below this share of the cost is a search's noise, and is called nothing


def exact(value: float) -> str:
    """Every digit, so that a size can be typed back in."""
    return f"{value:z.12g}"


def whole(value: float) -> str:
    return f"{value:z,.0f}"


def amount(value: float | None) -> str:
    """Whole numbers when large, and three significant digits when small."""
    if value is None or math.isnan(value):
        return "n/a"
    return whole(value) if abs(value) >= 100 else f"{value:z.3g}"


def money(value: float | None, currency: str) -> str:
    return f"{amount(value)} {currency}".rstrip()


def in_currency(title: str, currency: str) -> str:
    """For a table or a column whose cells are bare sums."""
    return f"{title} ({currency})" if currency else title


def percent(share: float | None) -> str:
    """Never rounded to 0% or 100% unless it is that, but for the rounding of a year's sum."""
    if share is None:
        return "n/a"
    if min(abs(share), abs(share - 1)) < 1e-13:
        return f"{share:z.0%}"
    if 0.999 < share < 1:
        return f"{min(share, 0.99999):.3%}"
    return f"{share:.1%}" if abs(share) >= 0.01 else f"{Decimal(f'{100 * share:.2g}'):f}%"


def lcoe_of(metrics: Metrics[float]) -> float | None:
    """A design that serves nothing has no cost per kWh."""
    return metrics.lcoe if metrics.lpsp < 0.9999 else None


def lcoe_cell(metrics: Metrics[float]) -> str:
    return "n/a" if (lcoe := lcoe_of(metrics)) is None else f"{lcoe:z.4f}"


def sobol_cells(indices: SobolIndices) -> list[str]:
    """The first-order and the total index, each with its interval."""
    first = indices.first_order, indices.first_order_low, indices.first_order_high
    total = indices.total_order, indices.total_order_low, indices.total_order_high
    return [f"{value or 0:z.2f} ({low or 0:z.2f} to {high or 0:z.2f})" for value, low, high in (first, total)]
