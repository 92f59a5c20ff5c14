"""Whether a design's generators could run the largest motor among the site's customers."""

from jaxgrid.scenario.scenario import Scenario
from jaxgrid.vocabulary.design import Design, value_of


def motor_warnings(scenario: Scenario, design: Design[float]) -> list[str]:
    """A year's energy does not show this, since the battery and the allowed unmet load hide it."""
    motors = [(group.motor_kw, group.name) for group in scenario.settings.load.customers or () if group.number]
    motor_kw, name = max(motors, default=(0.0, ""))
    rated_kw = sum(value_of(design, generator.size_name) or 0 for generator in scenario.system.generators)
    if not 0 < rated_kw < motor_kw:
        return []
    return [
        f"The generator's {rated_kw:,.3g} kW cannot run the {name}'s motor of {motor_kw:,.3g} kW alone, and a motor "
        "needs several times its rating to start. If it must, start the range of generator.size_kw above that."
    ]
