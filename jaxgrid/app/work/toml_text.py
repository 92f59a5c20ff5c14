"""Write a scenario's tables as TOML, which the standard library only reads."""

import json
import re
from collections.abc import Mapping
from typing import Any


def value_text(value: Any) -> str:
    if isinstance(value, str):  # JSON's escapes are TOML's too, but it leaves these two as they are
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f").replace("\ufeff", r"\ufeff")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping):
        return f"{{ {', '.join(pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_text, value))}]"
    return str(value)  # a number with all its digits, or a date


def pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {value_text(value)}" for key, value in table.items()]


def document_text(tables: Mapping[str, Any], heading: str = "") -> str:
    inner = {key: value for key, value in tables.items() if isinstance(value, Mapping)}
    lines = [f"\n[{heading}]"] * bool(heading) + pairs({key: tables[key] for key in tables if key not in inner})
    below = (document_text(table, f"{heading}.{_key(key)}".lstrip(".")) for key, table in inner.items())
    return "".join([*(f"{line}\n" for line in lines), *below])


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else value_text(key)
