"""One load, saved in every way that people save it."""

import io
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook

from jaxgrid.errors import InputError
from jaxgrid.inputs.tables import lines, text
from jaxgrid.inputs.tables.text import read_text
from tests.inputs.made import LOAD, TIMES, load_site, said, saved, table, times, with_row

CLEAN = table()
ROWS = CLEAN.splitlines()[1:]
BARE = "\n".join(map(str, LOAD))
HOUR = timedelta(hours=1)


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def on_the_clock_of(zone, standard_h, start="2019-01-01", minutes=60):
    standard = times(start, 8760 * 60 // minutes, minutes)
    return [(time - standard_h * HOUR).replace(tzinfo=UTC).astimezone(ZoneInfo(zone)) for time in standard]


def workbook(**sheets):
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def by_day(heading="{0:02}:00"):
    header = "date," + ",".join(heading.format(hour, hour + 1) for hour in range(24)) + ",total"
    days = LOAD.reshape(365, 24)
    return table(header, TIMES[::24], np.c_[days, days.sum(axis=1)].T, "%Y-%m-%d")


def swapped_by_a_spreadsheet(time):
    return time.strftime("%m/%d/%Y %H:%M" if time.day <= 12 else "%d/%m/%Y %H:%M")


FORMS = {
    "byte-order mark": lambda: CLEAN.encode("utf-8-sig"),
    "UTF-16": lambda: CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda: CLEAN.encode("utf-16-be"),
    "Windows-1252": lambda: table("Heure,Puissance appelée (kW)").encode("cp1252"),
    "Windows-1251": lambda: table("Время измерения,Нагрузка потребителей (Вт)", values=LOAD * 1000).encode("cp1251"),
    "CRLF": lambda: CLEAN.replace("\n", "\r\n"),
    "CR": lambda: CLEAN.replace("\n", "\r"),
    "semicolons, decimal commas, thousands": lambda: table("Zeit;Last [kW]", delimiter=";", number=european),
    "quoted thousands": lambda: table(number=lambda value: f'"{value:,.2f}"'),
    "spaces in thousands": lambda: table("t;kW", delimiter=";", number=lambda v: european(v).replace(".", "\u00a0")),
    "spaces between columns": lambda: table("time  load", delimiter="  "),
    "titles and footers": lambda: f"sep=,\nMeter 42\nFrom,2019-01-01\n\n{CLEAN}\nTotal,{LOAD.sum()}\nPrinted today\n",
    "case and padding": lambda: table(" TIME , LOAD ( KW ) ", delimiter=" , "),
    "units under the names": lambda: table("time,load\n,W", values=LOAD * 1000),
    "unit in the title": lambda: table("Unit: MW\ntime,value", values=LOAD / 1000),
    "unit in a column": lambda: table("time,value,uom", values=LOAD * 1000, number=lambda value: f"{value},Wh"),
    "unit in the cells": lambda: table("time,load", values=LOAD * 1000, number=lambda value: f"{value} W"),
    "line break in a heading": lambda: table('time,"Load\n(MW)"', values=LOAD / 1000),
    "header again after a join": lambda: with_row(CLEAN, 4000, lambda row: f"\ufefftime,load_kw\n{row}"),
    "a utility's download": lambda: table(
        "Name,A\nAccount,12\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES",
        stamp="Electric usage,%Y-%m-%d,%H:00,%H:59",
        number=lambda value: f"{value},kWh,$0.05,",
    ),
    "unit in a block of facts": lambda: table(
        "Compteur;Début;Unité\n123;01/01/2019;W\nHorodate;Valeur", values=LOAD * 1000, delimiter=";"
    ),
    "no header": lambda: table(""),
    "other columns": lambda: table("time,PV (kW),Demand (kW),kvar", values=[LOAD / 3, LOAD, LOAD / 2]),
    "day first": lambda: table(stamp="%d/%m/%Y %H:%M"),
    "month first": lambda: table(stamp=lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:00"),
    "two-digit years": lambda: table(stamp="%d.%m.%y %H:%M:%S"),
    "12-hour": lambda: table(stamp="%m/%d/%Y %I:%M %p"),
    "month names": lambda: table(stamp='"%a, %b %d, %Y %I%p"'),
    "day, name, year": lambda: table(stamp="%d-%b-%y %H:%M"),
    "compact": lambda: table(stamp="%Y%m%d%H%M"),
    "swapped day and month": lambda: table(stamp=swapped_by_a_spreadsheet),
    "date and time apart": lambda: table("Date,Time,kW", stamp="%d.%m.%Y,%H:%M"),
    "compact date and hour": lambda: table("Date,Hour,kW", stamp="%Y%m%d,%H"),
    "a column for each of the hours 1 to 24": lambda: by_day("Hour {1}"),
    "hours 1 to 24": lambda: table("Date,Hour,kW", stamp=lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
    "intervals": lambda: table("Date,Time,kW", stamp=lambda t: f"{t:%Y-%m-%d,%H:%M} - {t + HOUR:%H:%M}"),
    "start and end": lambda: table("End,Start,kW", stamp=lambda t: f"{t + HOUR},{t}"),
    "parts of the date": lambda: table("Year,Month,Day,Hour,kW", stamp="%Y,%m,%d,%H"),
    "no year, and 24:00": lambda: table("Date/Time,kW", stamp=lambda t: f" {t:%m/%d}  {t.hour + 1:02}:00:00"),
    "ends of intervals": lambda: table(stamps=times("2019-01-01 01:00")),
    "a second short of the end": lambda: table(stamp="%Y-%m-%d %H:59:59"),
    "drift in a spreadsheet": lambda: table(stamp=lambda t: f"{t - timedelta(seconds=t.month > 2):%Y-%m-%d %H:%M}"),
    "a minute short of the end": lambda: table(stamp="%Y-%m-%d %H:59"),
    "jitter": lambda: table(stamp=lambda t: str(t + timedelta(seconds=t.hour % 5 * 3 - 4))),
    "Unix time": lambda: table("timestamp,kW", stamp=lambda t: f"{t.replace(tzinfo=UTC).timestamp():.0f}"),
    "spreadsheet days": lambda: table(",kW", stamp=lambda t: f"{43466 + (t - TIMES[0]) / (24 * HOUR):.5f}"),
    "newest first": lambda: table(stamps=TIMES[::-1], values=LOAD[::-1]),
    "sorted as text": lambda: "t,kW\n" + "\n".join(sorted(table("", stamp="%d/%m/%Y %H:%M").splitlines())),
    "overlapping exports": lambda: CLEAN + "\n".join(ROWS[100:900]),
    "clock changes": lambda: table(stamps=on_the_clock_of("Europe/Paris", 1)),
    "clock changes in the south": lambda: table(stamps=on_the_clock_of("Australia/Sydney", 10)),
    "clock changes, newest first": lambda: table(stamps=on_the_clock_of("America/Denver", -7)[::-1], values=LOAD[::-1]),
    "clock changes at 30 minutes": lambda: table(
        stamps=on_the_clock_of("Europe/London", 0, minutes=30), values=LOAD.repeat(2)
    ),
    "offsets": lambda: table(stamps=on_the_clock_of("America/Halifax", -4), stamp=lambda t: t.isoformat()),
    "leap year": lambda: table(stamps=times("2020-01-01", 8784), values=np.insert(LOAD, 59 * 24, np.ones(24))),
    "from September": lambda: table(stamps=times("2018-09-01"), values=np.roll(LOAD, -243 * 24)),
    "more than a year": lambda: table(stamps=times("2018-12-01", 10000), values=np.r_[np.ones(744), LOAD, LOAD[:496]]),
    "kWh per 15 minutes": lambda: table("time,Energy (kWh)", times(count=35040, minutes=15), LOAD.repeat(4) / 4),
    "a change of step": lambda: table(
        "time,kWh", TIMES[:2400] + times("2019-04-11", 12720, 30), np.r_[LOAD[:2400], LOAD[2400:].repeat(2) / 2]
    ),
    "a register": lambda: table("time,Reading (kWh)", times(count=8761), np.r_[0, LOAD.cumsum()] + 5000),
    "a row a day": by_day,
    "bare": lambda: BARE,
    "bare, decimal commas": lambda: "Last\n" + BARE.replace(".", ","),
    "bare, with pandas' header": lambda: "0\n" + BARE,
    "bare, numbered": lambda: "\n".join(f"{hour},{value}" for hour, value in enumerate(LOAD, 1)),
    "bare, 30 minutes": lambda: "\n".join(map(str, LOAD.repeat(2))),
    "bare, leap year": lambda: "\n".join(map(str, np.insert(LOAD, 59 * 24, np.ones(24)))),
    "workbook, date and time apart": lambda: workbook(
        Data=[
            ["Meter 42"],
            [],
            ["Date", "Time", "kW"],
            *([t.date(), t.time(), v] for t, v in zip(TIMES, LOAD, strict=True)),
        ]
    ),
    "workbook": lambda: workbook(About=[["Meter", 42]], Data=[["Time", "kW"], *zip(TIMES, LOAD, strict=True)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(tmp_path, form):
    assert_allclose(load_site(tmp_path, FORMS[form]()).load_kw, LOAD, rtol=1e-9)


def marked(mark):
    return lambda value: f"{value / 1000 + 1:.3f}".replace(".", mark)


THOUSANDS = np.round(LOAD + 1000)
AMBIGUOUS = {
    "column": (lambda: table("time,a,b", values=[LOAD * 2, LOAD]), "b", LOAD),
    "decimal": (lambda: table("t;kW", values=THOUSANDS - 1000, delimiter=";", number=marked(".")), ",", THOUSANDS),
    "sheet": (lambda: workbook(A=[[1]] * 400, B=[[value] for value in LOAD]), "b", LOAD),
    "step_minutes": (lambda: BARE + "\n" + BARE, 60, LOAD),
}


@pytest.mark.parametrize("key", AMBIGUOUS)
def test_a_doubt_names_the_key_that_settles_it(tmp_path, key):
    make, value, expected = AMBIGUOUS[key]
    content = make()
    with pytest.raises(InputError, match=rf"data\.csv.*load\.{key}"):
        load_site(tmp_path, content)
    assert_allclose(load_site(tmp_path, content, **{key: value}).load_kw, expected)


def value_on(row, cell, content=CLEAN):
    return with_row(content, row, lambda line: f"{line.split(',')[0]},{cell}")


REFUSED = {
    "text": (lambda: value_on(50, "approx. 3"), r'row 50: "approx. 3" in column "load_kw" is not a number'),
    "inf": (lambda: value_on(2, "inf"), r'row 2: "inf"'),
    "overflow": (lambda: value_on(8761, "1e999"), r"row 8761: .* too large"),
    "underscore": (lambda: value_on(9, "1_0"), "row 9"),
    "inf at the top of a bare column": (lambda: with_row(BARE, 1, lambda _: "inf"), "row 1"),
    "negative": (lambda: value_on(70, "-3"), "row 70: the load is negative"),
    "all zero": (lambda: table(values=0 * LOAD), "zero all year"),
    "all missing": (lambda: table(values=0 * LOAD - 999), "every one of its values"),
    "one stray decimal comma": (lambda: value_on(60, "12,5"), "row 60: it has 3 cells"),
    "comma as both marks": (lambda: table(number=lambda v: str(v).replace(".", ",")), "both the delimiter and"),
    "no such date": (lambda: with_row(CLEAN, 900, lambda _: "2019-02-30 00:00,5"), "row 900: .*not a date"),
    "bad first stamp": (lambda: with_row(CLEAN, 2, lambda _: "soon,5"), "row 2: .*not a date"),
    "unknown stamps": (lambda: table(stamp="day %j hour %H"), "row 2: .*not a date"),
    "12-hour without AM": (lambda: table(stamp="%Y-%m-%d %I:%M"), "AM and PM"),
    "two meters": (lambda: CLEAN + table("", values=LOAD * 2), "one meter"),
    "dates alone": (lambda: table(stamp="%Y-%m-%d"), "no times of day"),
    "daily": (lambda: table(stamps=TIMES[::24], values=LOAD[::24]), "1440 minutes apart"),
    "part year": (lambda: "\n".join(ROWS[:4344]), "181 days, from 2019-01-01 00:00 to 2019-07-01 00:00"),
    "a row short": (lambda: BARE.split("\n", 1)[1], "8,759 values"),
    "empty": (lambda: "\n\n", "empty"),
    "web page": (lambda: "<!DOCTYPE html><html>", "web page"),
    "old workbook": (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"Save it as \.xlsx"),
    "cut workbook": (lambda: workbook(A=[[1]])[:900], "damaged, cut short"),
    "binary": (lambda: bytes(range(256)) * 9, "not a text file"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_refused_with_its_cause(tmp_path, fault):
    make, message = REFUSED[fault]
    with pytest.raises(InputError, match=message):
        load_site(tmp_path, make())


def test_an_unknown_column_suggests_the_nearest(tmp_path):
    with pytest.raises(InputError, match=r'load\.column.*Did you mean "load_kw"'):
        load_site(tmp_path, CLEAN, column="lod_kw")


def test_summer_time_follows_the_zone_when_the_repeated_hour_is_merged(tmp_path):
    clock = on_the_clock_of("Europe/Paris", 1)
    kept = [not time.fold for time in clock]
    site = load_site(tmp_path, table(stamps=np.array(clock)[kept], values=LOAD[kept]), timezone="Europe/Paris")
    assert_allclose(site.load_kw[kept], LOAD[kept])
    assert said(site.notes, "1 missing value")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_text_is_the_same_in_any_encoding(tmp_path, encoding):
    saved(tmp_path, 'name = "Île à 20 °C"\r\n[pv]\r'.encode(encoding))
    assert read_text(tmp_path / "data.csv") == 'name = "Île à 20 °C"\n[pv]\n'


def test_a_stray_byte_does_not_garble_utf_8(tmp_path):
    saved(tmp_path, "°C é ² à ".encode() + b"\xe9")
    assert read_text(tmp_path / "data.csv").startswith("°C é ² à")


def test_files_that_cannot_be_read(tmp_path):
    for path, message in [(tmp_path, "is a folder"), (tmp_path / "no", "does not exist"), (tmp_path / "\0", "cannot")]:
        with pytest.raises(InputError, match=message):
            read_text(path)


def test_the_limits(tmp_path, monkeypatch):
    assert lines.MAX_ROWS > 3 * 30 * 8760 * 12
    with pytest.raises(InputError, match="characters long"):
        load_site(tmp_path, "1," * lines.MAX_LINE)
    monkeypatch.setattr(lines, "MAX_ROWS", 8000)
    with pytest.raises(InputError, match="more than 8,000 rows"):
        load_site(tmp_path, CLEAN + "\n")
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="the limit is"):
        load_site(tmp_path, CLEAN)
