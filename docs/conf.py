"""Sphinx's settings for the manual. The build needs no network, and the site loads nothing from one."""

import inspect
from typing import Any

from sphinx.application import Sphinx

import jaxgrid

project = "jaxgrid"
release = jaxgrid.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3  # the anchors that a git host makes, so that one link works in both places
smartquotes_action = "D"  # dashes only: a quoted value such as "cpu" must stay as it is typed

default_role = "code"  # docstrings put code between single backticks
autodoc_member_order = "bysource"
napoleon_use_ivar = True  # a class may list an attribute that is also a property
napoleon_custom_sections = ["Returns"]  # as plain text, in which a colon does not end a type
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"jaxgrid {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def _short_signature(
    app: Sphinx, what: str, name: str, item: Any, options: Any, signature: str | None, returns: str | None
) -> tuple[str, str | None] | None:
    """Leave out the arguments' types, which are long and which the docstrings give in words."""
    if not signature or signature == "()":
        return None
    if what == "class" and name.startswith("jaxgrid.results."):  # users read a record, and never make one
        return "", None
    found = [each for each in inspect.signature(item).parameters.values() if each.name != "self"]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in found])), returns


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _short_signature)
