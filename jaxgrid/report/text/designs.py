"""Components and designs in words. Every name comes from the vocabulary's kinds."""

from jaxgrid.report.text.grammar import listed
from jaxgrid.report.text.numbers import amount, exact
from jaxgrid.results.base import Result
from jaxgrid.results.design import OneDesign
from jaxgrid.results.display import values_text
from jaxgrid.vocabulary.components import KINDS, SIZES, Kind
from jaxgrid.vocabulary.design import Design


def size_of(design: Design[float], kind: Kind) -> float:
    """0 where the design has no such size, as in a result that is older than the kind."""
    return getattr(design, kind.size_name, None) or 0.0


def component_label(name: str) -> str:
    """For a row of the costs, where "other" is the fixed capital."""
    return KINDS[name].label if name in KINDS else "Fixed capital"


def short_noun(kind: Kind) -> str:
    """Its label within a sentence."""
    return kind.label if kind.label.isupper() else kind.label.lower()


def definite_noun(kind: Kind) -> str:
    """As in "without wind" and "without the battery"."""
    return short_noun(kind) if kind.is_source else f"the {short_noun(kind)}"


def design_phrase(result: Result, design: Design[float]) -> str:
    """With every digit, and with the settings that were searched."""
    return values_text(result.chosen_values(design))


def design_words(result: Result, design: Design[float]) -> str:
    """The rounded sizes of what it has."""
    kinds = [kind for kind in result.chosen_components if size_of(design, kind)]
    parts = [f"{amount(size_of(design, kind))} {kind.unit} of {kind.noun}" for kind in kinds]
    return listed(parts) or "no generation and no storage"


def chosen_settings(result: Result, design: Design[float]) -> dict[str, float]:
    """The dispatch settings that were searched or given, and those of a user's strategy."""
    return {name: value for name, value in result.chosen_values(design).items() if name not in SIZES}


def settings_text(settings: dict[str, float]) -> str:
    return ", ".join(f"{name} = {exact(value)}" for name, value in settings.items())


def size_and_note(result: Result, design: Design[float], kind: Kind) -> tuple[str, str]:
    """A size with every digit, and how it is made up. One that the model chose is rounded, as it is not typed back."""
    size = size_of(design, kind)
    if size and kind not in result.chosen_components:
        return exact(float(f"{size:.6g}")), "rated at the peak load"
    units = result.units.get(kind.size_name) if size and isinstance(result, OneDesign) else None
    return exact(size), f"{units.count:,} x {units.size:g} {kind.unit}" if units else ""
