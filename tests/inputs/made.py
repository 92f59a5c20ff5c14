"""Synthetic series, and files made from them."""

from datetime import datetime, timedelta

import numpy as np

from jaxgrid.inputs.assemble import read_site
from jaxgrid.inputs.schema.settings import Settings

HOURS = np.arange(8760)
_draw = np.random.RandomState(0).random_sample
LOAD = np.round(900 + 500 * np.sin(HOURS * np.pi / 12) + 300 * _draw(8760), 2)
GHI = np.round(np.maximum(900 * np.cos((HOURS + 0.5 - 12) * np.pi / 12), 0) * (0.5 + _draw(8760) / 2))
TEMPERATURE = np.round(5 + 20 * _draw(8760), 1)
WIND = np.round(12 * _draw(8760), 1)


def times(start="2019-01-01", count=8760, minutes=60):
    first = datetime.fromisoformat(start)
    return [first + timedelta(minutes=minutes * index) for index in range(count)]


TIMES = times()


def table(header="time,load_kw", stamps=TIMES, values=LOAD, stamp="%Y-%m-%d %H:%M", delimiter=",", number=str):
    write = stamp if callable(stamp) else lambda time: time.strftime(stamp)
    columns = np.atleast_2d(values).T.tolist()
    rows = [delimiter.join([write(time), *map(number, row)]) for time, row in zip(stamps, columns, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def with_row(text, row, change):
    lines = text.split("\n")
    lines[row - 1] = change(lines[row - 1])
    return "\n".join(lines)


def saved(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def site_of(series=None, **tables):
    return read_site(Settings.model_validate(tables), series)


def load_site(folder, content, **keys):
    return site_of(load={"file": saved(folder, content), **keys})


def weather_site(folder, content, **keys):
    return site_of(weather={"file": saved(folder, content), **keys})


def said(messages, words):
    return any(words in message for message in messages)
