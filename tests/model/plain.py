"""Load following with generator units, an operating reserve and a tank, case by case in plain Python."""

from typing import NamedTuple


class Step(NamedTuple):
    stored: float
    tank: float
    units_on: int
    generator: float
    fuel: float
    unmet: float
    shortage: float


def plain_step(settings, design, stored, load, pv_per_kw, wind_per_kw, units_up=None, tank=float("inf")):
    battery, generator, reserve = settings.battery, settings.generator, settings.operating_reserve
    eta, hours, size = settings.inverter.efficiency, settings.simulation.step_minutes / 60, design.battery_kwh
    pv, wind = design.pv_kw * pv_per_kw, design.wind_kw * wind_per_kw
    stored *= (1 - battery.self_discharge_per_hour) ** hours
    out = max(stored - battery.min_soc * size, 0) * battery.discharge_efficiency / hours
    out = min(out, battery.discharge_rate * size)
    room = min(max(battery.max_soc * size - stored, 0) / battery.charge_efficiency / hours, battery.charge_rate * size)
    short = load - eta * (pv + wind + out)
    wanted = short + reserve.load_share * load + eta * (reserve.pv_share * pv + reserve.wind_share * wind)

    unit_kw, on = design.generator_kw / generator.units, 0
    while unit_kw and on * unit_kw < wanted and on < (generator.units if units_up is None else units_up):
        on += 1
    idle, least = generator.fuel_per_rated_kwh * on * unit_kw, generator.min_load * on * unit_kw
    most = min(on * unit_kw, (tank / hours - idle) / generator.fuel_per_kwh)
    if most < least:
        on = idle = least = most = 0
    power = min(max(short, least), most)
    fuel = (idle + generator.fuel_per_kwh * power) * hours

    drawn = ((load - power) / eta if load > power else (load - power) * eta) - pv - wind
    if drawn > 0:
        stored -= min(drawn, out) / battery.discharge_efficiency * hours
    else:
        stored += min(-drawn, room) * battery.charge_efficiency * hours
    return Step(stored, tank - fuel, on, power, fuel, max(short - most, 0), max(wanted - most, 0))
