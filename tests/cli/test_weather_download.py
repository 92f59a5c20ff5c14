"""`jaxgrid weather`, against a server on this machine that answers as the services document."""

import json
import threading
from datetime import date
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pvlib
import pytest
from numpy.testing import assert_allclose

from jaxgrid.inputs.download import transfer
from tests.commands import run
from tests.inputs.made import GHI, TEMPERATURE, WIND, site_of, table, times

IN_UTC = np.roll([GHI, TEMPERATURE, WIND], -3, axis=1)
PLACE = "Latitude (decimal degrees):\t-10.000\nLongitude (decimal degrees):\t45.000\nElevation (m):\t5\n"


@cache
def typical():
    return table(
        f"{PLACE}Irradiance Time Offset (h): 0.5\ntime(UTC),G(h),T2m,WS10m", values=IN_UTC, stamp="%Y%m%d:%H00"
    )


@cache
def nasa(year, sun=True):
    head = (
        f"-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates (month/day/year): 01/01/{year} through 12/31/{year} in UTC\n"
        "Location: Latitude -10.0 Longitude 45.0\n-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,WS10M,WS50M"
    )
    values = [IN_UTC[0] if sun else np.full(8760, -999), *IN_UTC[1:], IN_UTC[2] * 1.3]
    return table(head, times(f"{year}-01-01"), values, "%Y,%m,%d,%H").replace("\n", "\r\n")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.asked.append((address.path, dict(parse_qsl(address.query))))
        reply = self.server.replies.pop(0)
        status, text, headers = reply() if callable(reply) else reply
        if status:
            self.send_response(status)
            for name, value in ({"Content-Length": len(text.encode())} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.replies, server.pauses_s = [], [], []
        server.url = f"http://127.0.0.1:{server.server_port}/api"
        monkeypatch.setattr(transfer, "time", mock.Mock(sleep=server.pauses_s.append))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def ask(server, replies, *flags):
    server.replies[:] = [(200, reply, {}) if isinstance(reply, str) else reply for reply in replies]
    return run("weather", "--latitude", -10, "--longitude", 45, "--out", "w.csv", "--url", server.url, *flags)


def test_a_typical_year_is_stored_as_it_came(server, tmp_path):
    done = ask(server, [typical()])
    assert (done.status, (tmp_path / "w.csv").read_text()) == (0, typical())
    assert "10° S, 45° E" in done.out and "© European Union" in done.out and f"{GHI.sum() / 1000:,.1f}" in done.out
    assert server.asked == [("/api/tmy", {"lat": "-10.0000", "lon": "45.0000", "outputformat": "csv"})]
    assert [path.name for path in tmp_path.iterdir()] == ["w.csv"]


def test_real_years_from_pvgis_are_on_the_horizontal(server):
    series = table(f"{PLACE}Slope: 0 deg.\ntime,G(i),T2m,WS10m", values=IN_UTC, stamp="%Y%m%d:%H10")
    assert ask(server, [series], "--years", 2019).status == 0
    assert_allclose(site_of(weather={"file": "w.csv"}).ghi_w_m2, GHI)


def test_nasas_years_are_asked_for_in_turn_and_joined(server, tmp_path):
    assert ask(server, [nasa(2018), nasa(2019)], "--source", "nasa-power", "--years", "2018-2019").status == 0
    assert [(query["start"], query["end"]) for _, query in server.asked] == [
        ("20180101", "20181231"),
        ("20190101", "20191231"),
    ]
    assert "01/01/2018 through 12/31/2019" in (tmp_path / "w.csv").read_text()
    years = site_of(weather={"file": "w.csv"}, wind={"hub_height_m": 40}).real_years()
    assert_allclose([year.wind_m_s for year in years.values()], [WIND * 1.3] * 2)


def test_the_requests_agree_with_those_of_pvlibs_clients(server):
    refusal = (400, '{"message": "no"}', {})
    ask(server, [refusal], "--years", "2018-2019")
    ask(server, [refusal], "--source", "nasa-power", "--years", 2019)
    server.replies[:] = [refusal] * 2
    with pytest.raises(OSError, match="no"):
        pvlib.iotools.get_pvgis_hourly(-10, 45, 2018, 2019, outputformat="csv", url=f"{server.url}/")
    with pytest.raises(OSError, match="no"):
        pvlib.iotools.get_nasa_power(-10, 45, "2019-01-01", "2019-12-31", url=f"{server.url}/point")
    for (path, own), (their_path, theirs) in zip(server.asked[:2], server.asked[2:], strict=True):
        assert path == their_path and own.keys() <= theirs.keys()
        assert {key for key in own if own[key].removesuffix(".0000") != theirs[key]} <= {"parameters", "format"}


def test_a_busy_service_is_asked_again_after_the_pause_that_it_names(server):
    assert ask(server, [(529, "", {}), (429, "", {"Retry-After": "7"}), typical()]).status == 0
    assert server.pauses_s == [transfer.PAUSES_S[0], 7]


NASA = ("--source", "nasa-power", "--years", "2018-2019")
BAD_REPLIES = {
    "the sea": (lambda: [(400, json.dumps({"message": "Location over the sea."}), {})], (), 'over the sea". Check'),
    "NASA's refusal": (lambda: [nasa(2018), (422, '{"messages": ["Too", "late"]}', {})], NASA, '422): "Too late"'),
    "a message with 200": (lambda: ['{"messages": ["Down\\u001b"]}'], NASA, 'in place of the data: "Down?"'),
    "always busy": (lambda: [(503, "<html>", {})] * 3, (), "busy or out of order (HTTP 503)"),
    "a web page": (lambda: ["<!DOCTYPE html><html>Log in"], (), "web page"),
    "nothing": (lambda: [""], (), "it is empty"),
    "a dropped line": (lambda: [(0, "", {})], (), "could not be reached"),
    "less than announced": (lambda: [(200, "time", {"Content-Length": 99})], (), "broke off"),
    "a few hours short": (lambda: [typical().rsplit("\n", 4)[0]], (), "8,757 hours"),
    "another place": (lambda: [typical().replace("-10.000", "-12.000", 1)], (), "another place"),
    "the west for the east": (lambda: [typical().replace("45.000", "-45.000", 1)], (), "longitude -45"),
    "no longitude": (lambda: [nasa(2019).replace("Longitude 45.0", "")], (*NASA[:3], 2019), "which place"),
    "one year elsewhere": (lambda: [nasa(2018), nasa(2019).replace("tude 45.0", "tude 47.0")], NASA, "another place"),
    "no sunshine yet": (lambda: [nasa(2018), nasa(2019, sun=False)], NASA, "no whole year for 2019"),
}


@pytest.mark.parametrize("name", BAD_REPLIES)
def test_a_bad_reply_is_one_message_and_loses_nothing(server, tmp_path, name):
    replies, flags, message = BAD_REPLIES[name]
    (tmp_path / "w.csv").write_text("mine")
    done = ask(server, replies(), "--force", *flags)
    assert (done.status, done.err.count("Error: ")) == (2, 1) and message in done.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"w.csv": "mine"}


def test_the_date_line_is_one_longitude_and_another_version_may_have_later_years(server):
    assert ask(server, [typical().replace("45.000", "-179.900", 1)], "--longitude", 179.9).status == 0
    ask(server, [(400, "", {})], "--years", 2024, "--url", f"{server.url}/v6", "--force")
    assert server.asked[-1][1]["endyear"] == "2024"


def test_silence_and_an_endless_reply_are_cut_off(server, monkeypatch):
    over = threading.Event()
    done = ask(server, [lambda: over.wait(30) and (0, "", {})], "--timeout", 0.05)
    over.set()
    assert done.status == 2 and "did not answer in 0.05 s" in done.err
    monkeypatch.setattr(transfer, "MOST_BYTES", 1000)
    assert "which is no series of weather" in ask(server, ["1" * 2000]).err


def test_a_file_that_appears_meanwhile_is_kept(server, tmp_path):
    done = ask(server, [lambda: (tmp_path / "w.csv").write_text("mine") and (200, typical(), {})])
    assert (done.status, (tmp_path / "w.csv").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--latitude", 100], "from -90 to 90"),
        (["--longitude", "nan"], "from -180 to 180"),
        (["--years", "2020-2018"], "such as 2016-2020"),
        (["--years", 1999], "before 2005"),
        (["--years", "2022-2024"], "after 2023"),
        (["--years", date.today().year], "no whole year"),
        (["--source", "nasa"], "nasa-power"),
        (["--timeout", 0], "above 0"),
        (["--out", "w.epw"], "ends in .csv"),
        (["--out", "mine.csv"], "exists already"),
        (["--out", "mine.csv/w.csv"], "cannot write it"),
    ],
)
def test_what_is_plainly_wrong_is_refused_before_asking(server, tmp_path, flags, message):
    (tmp_path / "mine.csv").write_text("mine")
    done = ask(server, [], *flags)
    assert (done.status, server.asked) == (2, []) and message in done.err
