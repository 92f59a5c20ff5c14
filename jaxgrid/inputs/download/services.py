"""What to ask PVGIS and NASA POWER for, and the checks that their replies must pass."""

import calendar
import re
import tempfile
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from jaxgrid.errors import InputError, suggest
from jaxgrid.inputs.assemble import read_site
from jaxgrid.inputs.download.transfer import Query, fetch, reason
from jaxgrid.inputs.feeds import file_feed
from jaxgrid.inputs.schema.settings import Settings
from jaxgrid.inputs.site import Site


class Service(NamedTuple):
    name: str
    url: str
    first_year: int
    last_year: int | None  # None where it goes on to the present
    credit: str
    mend: str


SERVICES = {
    "pvgis": Service(
        "PVGIS",
        "https://re.jrc.ec.europa.eu/api/v5_3",
        2005,
        2023,
        "PVGIS, © European Union",
        "Check the place and --years, or use --source nasa-power, which covers small islands and recent years.",
    ),
    "nasa-power": Service(
        "NASA POWER",
        "https://power.larc.nasa.gov/api/temporal/hourly",
        2001,
        None,
        "the POWER project of NASA's Langley Research Center",
        "Check the place and --years, or use --source pvgis.",
    ),
}
_NASA_SERIES = "ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DIFF,T2M,WS10M,WS50M"
_NASA_LAG = timedelta(days=183)  # its irradiance comes out some months late
_VERSION = re.compile(r"/v\d[\d_]*(?=/|$)")  # in an address; another version has other years
_NEAR_DEGREES = 0.5  # a reply may name the centre of a cell of its map


class Order(NamedTuple):
    """What is to be downloaded. With no years, it is a typical one."""

    service: Service
    latitude: float
    longitude: float
    years: range
    url: str
    timeout_s: float


def checked_order(
    source: str, latitude: float, longitude: float, years: str | None, url: str | None, timeout_s: float
) -> Order:
    """Refuses what can be seen to be wrong without asking the service. Messages name the command's flags."""
    if source not in SERVICES:
        raise InputError(f"--source {source}: there is no such service. {suggest(source, SERVICES)}")
    for flag, value, most, side in (("latitude", latitude, 90, "south"), ("longitude", longitude, 180, "west")):
        if not abs(value) <= most:
            raise InputError(f"--{flag} {value:g}: give degrees from -{most} to {most}, negative to the {side}.")
    if not 0 < timeout_s <= 3600:
        raise InputError(f"--timeout {timeout_s:g}: give a number of seconds above 0, up to 3600.")
    if url is not None and not re.fullmatch(r"https?://[^\s?#]+", url):
        raise InputError(f"--url {url}: give an address such as {SERVICES[source].url}.")
    if years is None and source == "nasa-power":  # it has no typical year
        years = str((date.today() - _NASA_LAG).year - 1)
    service = SERVICES[source]
    if (version := _VERSION.search(url or "")) and version[0] not in service.url:
        service = service._replace(last_year=None)
    span = range(0) if years is None else _years(years, service)
    return Order(service, latitude, longitude, span, (url or service.url).rstrip("/"), timeout_s)


def _years(text: str, service: Service) -> range:
    found = re.fullmatch(r"([0-9]{4})(?: ?[-–:] ?([0-9]{4}))?", text.strip())
    last = service.last_year or date.today().year - 1
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"--years {text}: give a year such as 2020, or the first and the last, such as 2016-2020.")
    span = range(int(found[1]), int(found[2] or found[1]) + 1)
    if span[0] < service.first_year or span[-1] > last:
        raise InputError(
            f"--years {text}: {service.name} has no whole year before {service.first_year} or after {last}. "
            f"Choose from those between{', or use --source nasa-power' if service.last_year else ''}."
        )
    return span


def download(order: Order, name: str, progress: Callable[[str], None]) -> tuple[bytes, Site]:
    """The service's own CSV, and the site that a file of that name would give."""

    def get(tool: str, query: Query) -> bytes:
        body = fetch(order.service.name, f"{order.url}/{tool}", query, order.timeout_s, order.service.mend)
        if said := reason(body):
            raise InputError(f"{order.service.name} sent a message in place of the data{said}. {order.service.mend}")
        return body

    if order.service.name == SERVICES["pvgis"].name:
        progress(f"Asking PVGIS for {described(order.years)}...")
        data = get(*_pvgis_request(order))
    else:
        replies = []
        for year in order.years:  # it turns down a long period
            progress(f"Asking NASA POWER for {year}...")
            replies.append(get("point", _nasa_query(order, year)))
        data = _joined(replies, order.years)
    return data, _checked(data, order, name)


def described(years: range) -> str:
    return "a typical year" if not years else str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"


def _pvgis_request(order: Order) -> tuple[str, Query]:
    place: Query = {"lat": f"{order.latitude:.4f}", "lon": f"{order.longitude:.4f}", "outputformat": "csv"}
    if not order.years:
        return "tmy", place
    # On the horizontal, so that pv.tilt still applies.
    return "seriescalc", {**place, "startyear": order.years[0], "endyear": order.years[-1], "angle": 0}


def _nasa_query(order: Order, year: int) -> Query:
    return {
        "latitude": f"{order.latitude:.4f}",
        "longitude": f"{order.longitude:.4f}",
        "start": f"{year}0101",
        "end": f"{year}1231",
        "parameters": _NASA_SERIES,
        "community": "re",
        "format": "csv",
        "time-standard": "utc",
    }


def _joined(replies: list[bytes], years: range) -> bytes:
    """Under the first one's header, which then names the whole period."""
    tables = [re.split(rb"(?m)^(YEAR,.*\n)", reply, maxsplit=1) for reply in replies]
    if len(replies) == 1 or any(len(table) != 3 for table in tables):
        return min(replies, key=len)  # of several, the one that is no table, for the reader to refuse
    if len({names for _, names, _ in tables}) > 1:
        raise InputError("NASA POWER sent other columns for some years than for the rest. Ask for fewer --years.")
    if len({tuple(re.findall(rb"(?i)(?:latitude|longitude) +(\S+)", head)[:2]) for head, _, _ in tables}) > 1:
        raise InputError("NASA POWER sent another place for some years than for the rest. Try again.")
    head = tables[0][0].replace(b"through 12/31/%d" % years[0], b"through 12/31/%d" % years[-1])
    return head + tables[0][1] + b"".join(rows.rstrip() + b"\n" for _, _, rows in tables)


def _checked(data: bytes, order: Order, name: str) -> Site:
    """A reply may be a proxy's web page, be cut short, or hold only the mark for missing values."""

    def refusal(cause: str) -> InputError:
        return InputError(
            f"{order.service.name} did not send the weather that was asked for, and nothing was written: {cause}. "
            "Try again, or choose other --years or another --source."
        )

    with tempfile.TemporaryDirectory() as folder:
        (draft := Path(folder, name)).write_bytes(data)
        try:
            settings = Settings.model_validate({"weather": {"file": str(draft)}})
            site, stated = read_site(settings), file_feed(settings.weather, "weather", None).format
        except InputError as error:
            raise refusal(re.split(r"\. (?=[A-Z])", str(error).replace(name, "its reply", 1))[0].rstrip(".")) from None
    source, hours = site.sources[0], sum(8760 + 24 * calendar.isleap(year) for year in order.years) or 8760
    if not source["format"].startswith(order.service.name):
        raise refusal("its reply is not in the service's format")
    if site.ghi_w_m2 is None or site.temperature_c is None or site.wind_m_s is None:
        raise refusal("its reply lacks the irradiance, the temperature or the wind")
    if source["rows"] != hours:
        raise refusal(f"its reply has {source['rows']:,} hours, and not {hours:,}")
    if lacking := [str(year) for year in order.years if str(year) not in source["years"]]:
        raise refusal(f"it has no whole year for {', '.join(lacking)}")
    if stated.latitude is None or stated.longitude is None:
        raise refusal("its reply does not say which place it is for")
    east_degrees = (stated.longitude - order.longitude + 180) % 360 - 180
    if max(abs(stated.latitude - order.latitude), abs(east_degrees)) > _NEAR_DEGREES:
        raise refusal(f"its reply is for another place: latitude {stated.latitude:g}, longitude {stated.longitude:g}")
    return site
