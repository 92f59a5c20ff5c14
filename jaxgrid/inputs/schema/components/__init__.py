"""The table of each kind of component, one kind to a module."""

from importlib import import_module

from jaxgrid.inputs.schema.components.base import ComponentTable
from jaxgrid.vocabulary.components import KINDS

TABLES: dict[str, type[ComponentTable]] = {
    name: getattr(import_module(f"{__name__}.{name}"), kind.class_name) for name, kind in KINDS.items()
}
