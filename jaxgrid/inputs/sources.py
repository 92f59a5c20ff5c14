"""The scenario tables that say where the series come from."""

from jaxgrid.inputs.fields import NonNegative, Positive, Table


class Location(Table):
    """[site]"""


class Weather(Table):
    file: str | None = None
    wind_height_m: Positive | None = None
    irradiance_scale: NonNegative = 1.0
    wind_scale: NonNegative = 1.0


class Load(Table):
    file: str | None = None
    column: str | None = None
    unit: str | None = None
    peak_kw: Positive | None = None
    annual_kwh: Positive | None = None
    scale: Positive = 1.0


class Output(Table):
    file: str
    column: str | None = None
    unit: str | None = None
