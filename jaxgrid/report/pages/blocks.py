"""What a page is made of. Every string is plain text: the template and the figures escape it."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NARROW_COLUMNS = 3  # so few always fit a phone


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

    @property
    def least_width(self) -> int:
        """About how many digits wide it is with its text wrapped. With less room, each row is shown as a card."""
        if len(self.header) <= NARROW_COLUMNS:
            return 0
        width = 0.0
        for place, heading in enumerate(self.header):
            is_text = self.align[place : place + 1] == "<"
            cells = [row[place] for row in self.rows]
            unbroken = [word for cell in cells for word in (cell.split() if is_text else [cell])]
            width += 1.5 + max(map(len, [*heading.split(), *unbroken]), default=0)
        return 5 * math.ceil(width / 5)  # in steps, since each width takes a rule of the style sheet


class Chart(NamedTuple):
    """A named figure, drawn only when asked for."""

    name: str
    title: str
    caption: str
    draw: Callable[["Axes"], None]
    on_page: bool = True
    of_inputs: bool = False  # it would be the same for any design
    is_wide: bool = False  # it takes the whole width of a page that has room for two figures


class Box(NamedTuple):
    label: str
    size: str
    colour: str
    is_existing: bool
    x: int
    y: int
    width: int
    height: int


class Bus(NamedTuple):
    label: str
    x: int
    top: int
    bottom: int
    label_y: int


class Wire(NamedTuple):
    x1: int
    y1: int
    x2: int
    y2: int


class Arrow(NamedTuple):
    """Its tip, and 1 if it points to the right or -1 if to the left."""

    x: int
    y: int
    direction: int


class Diagram(NamedTuple):
    """A plant, in the units of an SVG's view box."""

    description: str
    width: int
    height: int
    buses: list[Bus]
    boxes: list[Box]
    wires: list[Wire]
    arrows: list[Arrow]


Block = Text | Bullets | Tiles | Table | Chart | Diagram


class Section(NamedTuple):
    """It is left out when it has no blocks. A "summary" has a printed page to itself, and an "annex" goes last."""

    title: str
    blocks: Sequence[Block]
    place: Literal["summary", "body", "annex"] = "body"
