"""The plant as a one-line diagram: the DC bus above the AC bus, with the inverter between them.

It is narrow, so that it can be read on a phone and stand beside a table on paper. diagram.svg draws it.
"""

from typing import NamedTuple

from jaxgrid.report.pages.blocks import Arrow, Box, Bus, Diagram, Wire
from jaxgrid.report.text.designs import size_of
from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import amount
from jaxgrid.results import DesignResult
from jaxgrid.vocabulary.components import FIXTURES, HYDROGEN, KINDS, Kind

WIDTH, BOX_WIDTH, BOX_HEIGHT = 360, 148, 34
MIDDLE, PITCH = WIDTH // 2, BOX_HEIGHT + 10
LABEL_HEIGHT = 16  # above the DC bus and below the AC bus
MOST_CHARACTERS = 20  # of a label; the table of what to buy has the whole name
LOAD_COLOUR = "#000000"


class Part(NamedTuple):
    """One box, and which way power flows between it and its bus."""

    label: str
    size: str
    colour: str
    gives: bool = False
    takes: bool = False
    is_existing: bool = False
    is_hydrogen: bool = False


def plant_diagram(result: DesignResult) -> Diagram:
    design, inputs = result.full_design, result.inputs
    kinds = [kind for kind in inputs.components if size_of(design, kind) and kind.name != "inverter"]
    dc = [_part(result, kind) for kind in kinds if _is_on_dc_bus(result, kind)]
    ac = [*(_part(result, kind) for kind in kinds if not _is_on_dc_bus(result, kind)), *_fixtures(result)]
    inverter = _part(result, KINDS["inverter"]) if design.inverter_kw else None

    drawn, top = Diagram(_description(dc, ac, inverter), WIDTH, 0, [], [], [], []), 1
    if dc or inverter:
        bottom = _add_bus(drawn, dc, LABEL_HEIGHT, "DC bus", is_label_above=True)
        top = bottom + (BOX_HEIGHT + 24 if inverter else 24)
        if inverter:
            drawn.wires.append(Wire(MIDDLE, bottom, MIDDLE, top))
            drawn.boxes.append(_box(inverter, MIDDLE - BOX_WIDTH // 2, bottom + 12))
    bottom = _add_bus(drawn, ac, top, "AC bus", is_label_above=False)
    return drawn._replace(height=bottom + LABEL_HEIGHT)


def _is_on_dc_bus(result: DesignResult, kind: Kind) -> bool:
    usual = "dc" if kind.is_source or kind.name == "battery" else "ac"
    return (result.inputs.setting(f"{kind.name}.bus") or usual) == "dc"


def _part(result: DesignResult, kind: Kind) -> Part:
    """The direction is the kind's own where that is known. Any other component may both give and take."""
    size = size_of(result.full_design, kind)
    there = sum(item.size for item in result.purchases if item.component == kind.name and item.existing)
    only_gives = kind.is_source or kind.family in ("generator", "fuel_cell")
    return Part(
        kind.label,
        f"{amount(size)} {kind.unit}",
        kind.colour,
        gives=kind.name not in ("electrolyser", "hydrogen_tank"),
        takes=not only_gives and kind.name != "hydrogen_tank",
        is_existing=there >= size,
        is_hydrogen=kind.name in HYDROGEN,
    )


def _fixtures(result: DesignResult) -> list[Part]:
    inputs, grid, flexible = result.inputs, FIXTURES["grid"], FIXTURES["flexible_load"]
    parts = [Part("Load", f"{amount(inputs.site.peak_kw)} kW at its peak", LOAD_COLOUR, takes=True)]
    if inputs.table(flexible.name):
        daily = f"{amount(inputs.number('flexible_load.daily_kwh'))} kWh a day"
        parts.append(Part(flexible.label, daily, flexible.colour, takes=True))
    if grid.name in inputs.settings:
        capacity = inputs.setting("grid.capacity_kw")
        size = f"up to {amount(capacity)} kW" if isinstance(capacity, int | float) else "connected"
        parts.append(Part(grid.label, size, grid.colour, gives=True, takes=bool(inputs.setting("grid.export_kw"))))
    return parts


def _sides(parts: list[Part]) -> tuple[list[Part], list[Part]]:
    """What only gives is on the left and what only takes on the right. The rest go where there is most room."""
    others = [part for part in parts if not part.is_hydrogen]
    left, right = [part for part in others if not part.takes], [part for part in others if not part.gives]
    hydrogen = [part for part in parts if part.is_hydrogen]  # they stay together, since a pipe joins them
    for group in (hydrogen, *([part] for part in others if part.gives and part.takes)):
        (left if len(left) < len(right) else right).extend(group)
    return left, right


def _add_bus(drawn: Diagram, parts: list[Part], top: int, label: str, *, is_label_above: bool) -> int:
    """Add the bus with its boxes on both sides, and return where it ends."""
    left, right = _sides(parts)
    bottom = top + max(len(left), len(right), 1) * PITCH - (PITCH - BOX_HEIGHT)
    drawn.buses.append(Bus(label, MIDDLE, top, bottom, top - 5 if is_label_above else bottom + 13))
    for column, x, edge in ((left, 1, 1 + BOX_WIDTH), (right, WIDTH - 1 - BOX_WIDTH, WIDTH - 1 - BOX_WIDTH)):
        inward = 1 if edge < MIDDLE else -1
        for row, part in enumerate(column):
            y = top + row * PITCH
            level = y + BOX_HEIGHT // 2
            drawn.boxes.append(_box(part, x, y))
            if part.gives or part.takes:
                drawn.wires.append(Wire(edge, level, MIDDLE, level))
            drawn.arrows.extend([Arrow(MIDDLE - 3 * inward, level, inward)] * part.gives)
            drawn.arrows.extend([Arrow(edge, level, -inward)] * part.takes)
            if row and part.is_hydrogen and column[row - 1].is_hydrogen:
                drawn.wires.append(Wire(x + BOX_WIDTH // 2, y - PITCH + BOX_HEIGHT, x + BOX_WIDTH // 2, y))
    return bottom


def _box(part: Part, x: int, y: int) -> Box:
    label = part.label if len(part.label) <= MOST_CHARACTERS else f"{part.label[:10]}…{part.label[-7:]}"
    size = f"{part.size}, existing" if part.is_existing else part.size
    return Box(label, size, part.colour, part.is_existing, x, y, BOX_WIDTH, BOX_HEIGHT)


def _description(dc: list[Part], ac: list[Part], inverter: Part | None) -> str:
    """For a reader who cannot see it."""
    buses = [
        f"On the {name} bus: {listed([f'{part.label} ({part.size})' for part in parts])}."
        for name, parts in (("DC", dc), ("AC", ac))
        if parts
    ]
    joint = f"An inverter of {inverter.size} joins the buses." if inverter else "No inverter joins them." * bool(dc)
    return " ".join([*buses, joint]).strip()
