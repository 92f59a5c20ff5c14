"""The keys of [dispatch]. docs/dispatch.md explains the strategies."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, PlainSerializer, PlainValidator, StrictBool

from jaxgrid.inputs.readers.units import unit_checker
from jaxgrid.inputs.schema.fields import PriceSetting, Setting, Size, Table, as_written
from jaxgrid.inputs.schema.sources import Choice, Output, Source


class LoadForecast(Source):
    file: str
    column: Choice | None = None
    unit: Annotated[str, AfterValidator(unit_checker("load"))] | None = None


class Forecasts(Table):
    """The user's own. Each row has what was expected of that time. A series without one is forecast from the past."""

    load: LoadForecast | None = None
    pv: Output | None = None
    wind: Output | None = None


def _forecast(value: Any) -> str | Forecasts:
    if isinstance(value, dict) and value:
        return Forecasts.model_validate(value)
    if value not in ("past", "perfect"):
        raise ValueError(
            'it must be "past", "perfect", or your own files, such as { load = { file = "expected.csv" } }'
        )
    return value


class Dispatch(Table):
    strategy: Literal["load_following", "cycle_charging", "set_points", "look_ahead", "foresight"] | None = None
    reserve_soc: Setting | None = None
    stop_soc: Setting | None = None
    charge_fraction: Setting | None = None
    generator_first: StrictBool | None = None
    discharge_above_price: PriceSetting | None = None
    charge_below_price: PriceSetting | None = None
    shave_to_kw: Size | None = None
    shave_follow_share: Setting | None = None
    backup_soc: Setting | None = None
    generator_above_price: PriceSetting | None = None
    generator_above_kw: Size | None = None
    generator_follow_share: Setting | None = None

    forecast: Annotated[str | Forecasts, PlainValidator(_forecast), PlainSerializer(as_written)] | None = None
    guard_soc: Setting | None = None
    guard_load: Setting | None = None
    guard_cover: Size | None = None
    start_soc: Setting | None = None
    start_cover: Size | None = None
    start_load: Size | None = None
    start_charging: Setting | None = None
    target_soc: Setting | None = None
    target_cover: Size | None = None
    run_on_soc: Setting | None = None
    outage_cover: Size | None = None
    buy_soc: Setting | None = None
    buy_cover: Size | None = None
    save_cover: Size | None = None

    @property
    def forecast_files(self) -> dict[str, LoadForecast | Output]:
        """By "load", or by the source's name."""
        return {name: file for name, file in self.forecast if file} if isinstance(self.forecast, Forecasts) else {}
