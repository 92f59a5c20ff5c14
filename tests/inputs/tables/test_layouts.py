"""The keys for a table's layout, tables in blocks, and archives."""

import gzip
import io
import tarfile
import tracemalloc
from datetime import timedelta

import pytest
from numpy.testing import assert_allclose

from jaxgrid.errors import InputError
from jaxgrid.inputs.tables import text
from tests.inputs.made import GHI, LOAD, TEMPERATURE, TIMES, load_site, said, table, weather_site
from tests.inputs.tables.test_containers import CLEAN, parquet, zipped


def test_header_row_names_the_header(tmp_path):
    content = table("2019-06-01 00:00,5\n2019-06-02 00:00,6\n\n\n\nwhen,Load\n,W", values=LOAD * 1000)
    site = load_site(tmp_path, content, header_row=6)
    assert_allclose(site.load_kw, LOAD)
    assert not site.warnings
    assert load_site(tmp_path, table("Mill,MW"), header_row=0, unit="kW").sources[0]["columns"] == {"load_kw": "2"}
    for wrong in ({"content": content, "header_row": 4}, {"content": parquet(), "header_row": 1}):
        with pytest.raises(InputError, match=r"load\.header_row"):
            load_site(tmp_path, **wrong)


def test_column_names_name_a_table_that_has_no_header(tmp_path):
    content = table("", values=[TEMPERATURE * 1.8 + 32, GHI])
    site = weather_site(tmp_path, content, column_names=["time", "Air temp (F)", "GHI"])
    assert_allclose([site.ghi_w_m2, site.temperature_c], [GHI, TEMPERATURE], atol=1e-9)
    with pytest.raises(InputError, match=r"3 columns, and weather\.column_names has 4"):
        weather_site(tmp_path, content, column_names=list("abcd"))


@pytest.mark.parametrize(
    "head",
    [
        '\n"Data from {day:%F %T} for 24 hours"\nEnergy {way} time period,Usage {way}(kilowatt-hours),Quality',
        "{way} on {day:%A %d %B}\nPeriod,kWh,Quality",
    ],
)
def test_daily_blocks_of_delivered_and_received_energy(tmp_path, head):
    lines = ["Usage report"]
    for first in range(0, 8760, 24):
        for way, values in (("Delivered", LOAD), ("Received", GHI)):
            lines.append(head.format(day=TIMES[first], way=way))
            hours = zip(TIMES[first : first + 24], values[first:], strict=False)
            lines += [f'"{time}\u00a0to {time + timedelta(hours=1)}","{kwh}",""' for time, kwh in hours]
    site = load_site(tmp_path, "\n".join(lines))
    assert_allclose(site.load_kw, LOAD)
    assert len(site.warnings) == 1 and said(site.warnings, "generates power of its own")


def test_a_table_in_a_tar_archive(tmp_path):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz", compresslevel=1) as archive:
        for name, content in (("in/data.csv", CLEAN), ("README.txt", b"1")):
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    assert_allclose(load_site(tmp_path, data.getvalue()).load_kw, LOAD)


@pytest.mark.parametrize(("row", "limit"), [(b"0", 50_000_000), (b"0", 10**9), (b"1\n", 10**9)])
def test_a_bomb_is_refused_without_being_held_in_memory(tmp_path, monkeypatch, row, limit):
    monkeypatch.setattr(text, "MAX_BYTES", limit)
    content = row * (60_000_000 // len(row))
    for packed in (gzip.compress(content, 1), zipped({"a.csv": content})):
        tracemalloc.start()
        try:
            with pytest.raises(InputError, match=r"limit|no table"):
                load_site(tmp_path, packed)
            assert tracemalloc.get_traced_memory()[1] < 10_000_000
        finally:
            tracemalloc.stop()
