"""A result in a few words, for a Python prompt and for a notebook."""

from collections.abc import Mapping
from html import escape

from jaxgrid.vocabulary.components import SIZES

Facts = dict[str, str]
"""Plain text by label."""


def shortened(text: str, most_characters: int = 80) -> str:
    """With its middle left out if it is longer than that."""
    kept = (most_characters - 3) // 2
    return text if len(text) <= most_characters else f"{text[:kept]}...{text[-kept:]}"


def short_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:z,.5g}"


def values_text(values: Mapping[str, float]) -> str:
    """A design's flat values, with each size under its component's label."""
    return ", ".join(
        f"{SIZES[name].label} {value:z.12g} {SIZES[name].unit}" if name in SIZES else f"{name} {value:z.12g}"
        for name, value in values.items()
    )


def as_text(title: str, facts: Facts) -> str:
    text = "; ".join([title, *(f"{label}: {fact}" for label, fact in facts.items())])
    return f"<{''.join(character if character.isprintable() else '?' for character in text)}>"


def as_html(title: str, facts: Facts) -> str:
    left = 'style="text-align: left"'
    rows = "".join(f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(facts[label])}</td></tr>" for label in facts)
    # The classes keep MathJax from reading a user's dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption {left}>{escape(title)}</caption>{rows}</table>'
