"""The one error that means "mend your input", and the checks and wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message names the file, the row or key, the cause and how to correct it.

    Example:
        >>> try:
        ...     jaxgrid.load_scenario("ras-ghareb", {"limits.max_lpsp": 5})
        ... except jaxgrid.InputError as error:
        ...     print(error)
        ras-ghareb: limits.max_lpsp = 5: this is a fraction from 0 to 1, not a percentage. Write 0.05.
    """


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    choices = list(choices)
    nearest = get_close_matches(word, choices, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Choose from: {', '.join(choices)}."


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name}: {value!r} will not do. Give a whole number from {least} to {most:,}.")
    return int(value)
