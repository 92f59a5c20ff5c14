"""The help for each key, from its row in the manual. So there is one text to keep true, and a wheel carries it."""

import re
from functools import cache
from typing import NamedTuple

from jaxgrid.inputs.document import EXAMPLES
from jaxgrid.inputs.schema.keys import listed_key
from jaxgrid.vocabulary.components import SIZES

PAGES = EXAMPLES.parent / "docs"
ROW = re.compile(r"^\| `(\w+\.\w+|name)` \| ([^|]+) \| ([^|]+) \|$", re.MULTILINE)


class Entry(NamedTuple):
    default: str
    meaning: str


def entry(key: str) -> Entry:
    """Both are empty for a key that the manual lacks."""
    key = listed_key(key)
    name, rows = key.rpartition(".")[2], _rows()
    general = "base_case.SIZE" if name in SIZES else f"COMPONENT.{name}"
    default, meaning = rows.get(key) or rows.get(key.partition(".")[2]) or rows.get(general) or ("", "")
    return Entry(_plain(default), _plain(meaning))


@cache
def _rows() -> dict[str, Entry]:
    text = "\n".join(page.read_text(encoding="utf-8") for page in sorted(PAGES.rglob("*.md")))
    return {key: Entry(default, meaning) for key, default, meaning in ROW.findall(text)}


def _plain(markdown: str) -> str:
    return re.sub(r"\[([^][]+)\]\([^)]*\)", r"\1", markdown).replace("`", "")
