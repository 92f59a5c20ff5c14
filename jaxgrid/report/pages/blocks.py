"""What a page is made of. Every string is plain text: the template and the figures escape it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Text(NamedTuple):
    """A paragraph, left out when empty. `tone` is "lead", "alert", "note" or plain."""

    text: str
    tone: str = ""


class Bullets(NamedTuple):
    title: str
    items: Sequence[str]
    tone: str = ""


class Tile(NamedTuple):
    label: str
    value: str
    note: str = ""
    colour: str = ""


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Table(NamedTuple):
    """`align` has < or > for each column; by default the first is left and the rest right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = "<"
    total: bool = False  # the last row is a sum
    half: bool = False  # narrow enough to stand beside another


class Chart(NamedTuple):
    """A named figure, drawn only when asked for."""

    name: str
    title: str
    caption: str
    draw: Callable[["Axes"], None]
    on_page: bool = True
    of_inputs: bool = False  # it would be the same for any design


Block = Text | Bullets | Tiles | Table | Chart


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]
