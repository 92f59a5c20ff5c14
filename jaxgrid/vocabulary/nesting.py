"""Measure nested tables and lists without recursion, before code that recurses meets them."""

import math
from collections.abc import Collection, Mapping

MOST_DEPTH = 32  # several times that of any scenario or stored result


def nesting_fault(value: object, most_values: float = math.inf) -> str | None:
    """Why `value` is too deep or too large to walk, if it is. One that holds itself is too deep."""
    waiting, count = [(value, 0)], 0
    while waiting:
        item, depth = waiting.pop()
        if depth > MOST_DEPTH:
            return f"it is nested more than {MOST_DEPTH} deep"
        if hasattr(item, "__array__"):
            count += math.prod(getattr(item, "shape", ()))
        elif isinstance(item, Collection) and not isinstance(item, str | bytes):
            count += len(item)
            if count <= most_values:
                waiting += [(inner, depth + 1) for inner in (item.values() if isinstance(item, Mapping) else item)]
        if count > most_values:
            return f"it holds more than {most_values:,} values"
    return None
