"""The rules that one design is held to and run by: its limits and constraints, and its dispatch."""

from jaxgrid.report.pages import labels
from jaxgrid.report.pages.blocks import Block, Bullets, Section, Table, Text
from jaxgrid.report.text import limits, plant
from jaxgrid.report.text.designs import chosen_settings, design_words, settings_text
from jaxgrid.report.text.grammar import capitalised
from jaxgrid.report.text.inputs import objective_name
from jaxgrid.report.text.limits import LIMIT_NAMES
from jaxgrid.report.text.look_ahead import look_ahead_sentences
from jaxgrid.report.text.numbers import NEGLIGIBLE_SHARE, amount, in_currency, money, percent
from jaxgrid.report.text.resilience import chance_cell
from jaxgrid.report.text.strategies import YARDSTICK
from jaxgrid.results import DesignResult
from jaxgrid.vocabulary.design import DISPATCH_SETTINGS, GRID_SETTINGS, flat_values
from jaxgrid.vocabulary.strategies import FORESIGHT, LOOK_AHEAD

SET_THIS_WAY = "The figures here hold only if the controller is set this way. The last annex has its exact settings."


def rules_section(result: DesignResult) -> Section:
    blocks: list[Block] = [
        _limits_table(result),
        Text(_binding_note(result), "note"),
        _limit_costs(result),
        *_robust(result),
        *_generator_rules(result),
        Text(_beside_the_grid(result)),
        Text(_dispatch_saving(result)),
    ]
    return Section("Limits and dispatch", blocks)


def _limits_table(result: DesignResult) -> Table:
    rows = [
        [
            capitalised(LIMIT_NAMES[key]),
            limits.bound(key, check.limit),
            limits.reached(key, check),
            "broken" if not check.met else "met, binding" if check.binding else "met",
        ]
        for key, check in result.limits.items()
    ]
    rows += [
        [f"Constraint {name}", "at most 0", limits.constraint_value(check), "met" if check.met else "broken"]
        for name, check in result.constraints.items()
    ]
    return Table("", ["Limit", "Asked", "Reached", "State"], rows, "<>><")


def _binding_note(result: DesignResult) -> str:
    checks = result.limits
    if not any(check.met and check.binding for check in checks.values()):
        return ""
    aim = "objective" if result.inputs.custom.objective else "cost"
    note = f"A binding limit is one that the design only just meets, so easing it may lower the {aim}."
    if any(limits.binds_at_zero(key, check) for key, check in checks.items()):
        note += f" The limit of 0% is binding because {limits.smaller_design(result)} would break it."
    return note


def _limit_costs(result: DesignResult) -> Table:
    rows = []
    for key, cost in result.limit_costs.items():
        change = f"no limit on {LIMIT_NAMES[key]}"
        if key in limits.RELIABILITY_LIMITS:
            change = f"{LIMIT_NAMES[key]} up to {percent(cost.eased_to)}"
        share = cost.saving_share
        saving = "nothing" if share is not None and share < NEGLIGIBLE_SHARE else percent(share)
        outcome = [saving, amount(cost.asc), design_words(result, cost.design)]
        rows.append([change, *(outcome if cost.feasible else ["", "", "still none found"])])
    header = [
        "Sized again with",
        f"Saving in {objective_name(result.inputs)}",
        in_currency("Annual cost", result.inputs.currency),
        "Design",
    ]
    return Table("What each limit costs", header, rows, "<>><")


def _robust(result: DesignResult) -> list[Block]:
    if not (robust := result.robust):
        return []
    headings, sizes = labels.design_columns(result, [result.full_design, robust.one_year.design])
    rows = [
        [label, chance_cell(years.all_limits), amount(years.expected_asc), *cells]
        for label, years, cells in (("This design", robust, sizes[0]), ("Sized on one year", robust.one_year, sizes[1]))
    ]
    note = (
        f"The search ran on {robust.sizing_years:,} {robust.sizing_source} years. Both designs were then run "
        f"through the same {robust.unseen_years:,} new sampled ones, which are synthetic. Intervals are 95%."
    )
    header = ["", "Years within the limits", in_currency("Expected annual cost", result.inputs.currency), *headings]
    return [Table("What sizing for many years buys", header, rows), Text(note, "note")]


def _generator_rules(result: DesignResult) -> list[Block]:
    name = result.inputs.setting("dispatch.strategy")
    if name == FORESIGHT:
        return [Text(f"{YARDSTICK} Each hour's output was chosen for this one year, so there is no rule to state.")]
    if name == LOOK_AHEAD:
        opening, *rules = look_ahead_sentences(result) or [""]
        closing = "" if SET_THIS_WAY in _beside_the_grid(result) else SET_THIS_WAY
        return [Text(opening), Bullets("", rules), Text(closing)] if rules else []
    return [Text(_strategy(result) if result.inputs.custom.strategy else _dispatch(result))]


def _strategy(result: DesignResult) -> str:
    settings = settings_text(chosen_settings(result, result.full_design))
    return (
        f"The figures here hold only if the generator is run by the custom strategy {result.inputs.custom.strategy}"
        f"{settings and f' ({settings})'}."
    )


def _dispatch(result: DesignResult) -> str:
    design, inputs = result.full_design, result.inputs
    if not (design.battery_kwh and (design.generator_kw or any((design.generators_kw or {}).values()))):
        return ""
    reserve_soc, stop_soc, charge_fraction = (getattr(design, name) for name in DISPATCH_SETTINGS)
    min_soc, start = inputs.number("battery.min_soc"), "when the other sources and the battery fall short"
    if any(inputs.table("operating_reserve").values()):
        start += " of the load and its operating reserve"
    first = " It then takes the whole load before the battery gives any." * bool(
        inputs.setting("dispatch.generator_first")
    )
    if max(reserve_soc, stop_soc) <= min_soc and not charge_fraction:
        return (
            ""
            if "grid" in inputs.settings and not first
            else f"The generator follows the load: it runs only {start}.{first}"
        )
    if reserve_soc > min_soc:
        start += f", or to keep the battery at {percent(reserve_soc)}"
    stop = f" It then runs until the battery is at {percent(stop_soc)}." if stop_soc > min_soc else ""
    charge = f" While running, it adds {percent(charge_fraction)} of the most that the battery could take."
    subject = "While the grid is down, the" if "grid" in inputs.settings else "The"
    return f"{subject} generator starts {start}.{first}{stop}{charge if charge_fraction else ''} {SET_THIS_WAY}"


def _beside_the_grid(result: DesignResult) -> str:
    text, is_set = plant.grid_sentences(result), any(name in GRID_SETTINGS for name in flat_values(result.full_design))
    return f"{text} {SET_THIS_WAY}" if text and is_set else text


def _dispatch_saving(result: DesignResult) -> str:
    following = result.load_following
    if following is None or not result.feasible:
        return ""
    if not following.feasible:
        return "No design whose generator only follows the load met the limits."
    if (following.saving_share or 0) < NEGLIGIBLE_SHARE:
        return "Other dispatch settings were searched, and saved nothing."
    return (
        f"Searching these settings saves {percent(following.saving_share)} of the {objective_name(result.inputs)}. "
        f"With a generator that only follows the load, the best design found costs "
        f"{money(following.asc, result.inputs.currency)} "
        f"a year and has {design_words(result, following.design)}."
    )
