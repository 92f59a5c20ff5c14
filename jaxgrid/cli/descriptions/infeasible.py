"""What is said when a search finds no design that meets the limits."""

from jaxgrid.report.text.designs import design_phrase
from jaxgrid.report.text.limits import Judged, broken_keys, conflict_keys, requirements, what_to_ease
from jaxgrid.results import ParetoResult, Result


def message(result: Result, nearest: Judged) -> str:
    ease = what_to_ease(nearest)
    if isinstance(result, ParetoResult) and "max_lpsp" in nearest.conflicts:  # --set would not move the front's
        ease += " (for max_lpsp, with --max-lpsp)"
    sentences = [
        f"no design met {requirements(result)}.",
        f"The nearest ({design_phrase(result, nearest.design)}) breaks {broken_keys(nearest)}.",
        conflict_keys(nearest),
        f"Ease {ease}, widen the size ranges or add a component.",
    ]
    return " ".join(filter(None, sentences))
