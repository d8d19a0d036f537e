"""Write the scenario's JSON Schema and its key reference from the models.

Run `python tools/scenario_reference.py` after changing a key; a test fails until you do.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from simulator.scenario.bundled import SCHEMA
from simulator.scenario.introspect import inner_model
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.series import Series

PAGE = Path(__file__).parent.parent / "docs/reference/scenario-keys.md"
INTRODUCTION = """\
# Scenario keys

Every key of a scenario file. [Writing a scenario](../how-to/scenario.md) shows how they fit together.
`NAME` is a name of your choice, and square brackets mark a list.
This page is written by `python tools/scenario_reference.py`.
"""
EXTENDS = {
    "anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}],
    "description": "Files or bundled names whose tables this file builds on. Later ones win.",
}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false", "object": "table"}

Node = dict[str, Any]


def _models(model: type[BaseModel] = Scenario, path: str = "") -> Iterator[tuple[str, type[BaseModel], bool]]:
    """Each table's path and model, and whether it is an item of a list."""
    for name, field in model.model_fields.items():
        inner, is_many = inner_model(field.annotation)
        if inner:
            is_named = is_many and "dict[" in str(field.annotation)
            place = f"{path}.{name}".lstrip(".")
            if is_named:
                place += ".NAME"
            yield place, inner, is_many and not is_named
            yield from _models(inner, place)


def _as_toml(node: Any) -> Any:
    """TOML has no null, and its dates need no offset."""
    if isinstance(node, list):
        return [_as_toml(item) for item in node]
    if isinstance(node, float) and node.is_integer():
        return int(node)  # pydantic's releases differ in this.
    if not isinstance(node, dict):
        return node
    tidy = {}
    for word, item in node.items():
        if word in ("properties", "$defs"):
            tidy[word] = {name: _as_toml(inner) for name, inner in item.items()}
        elif word != "title" and item is not None and (word, item) != ("format", "date-time"):
            tidy[_BOUNDS.get(word, word)] = _as_toml(item)
    if "date" in tidy.get("format", ""):
        tidy = {word: item for word, item in tidy.items() if word not in _BOUNDS.values()}
    if "prefixItems" in tidy:  # Draft 7, which editors know best, lacks it; our pairs are of one type.
        tidy["items"] = tidy.pop("prefixItems")[0]
    choices = [choice for choice in tidy.pop("anyOf", ()) if choice != {"type": "null"}]
    if len(choices) == 1:
        return tidy | choices[0]
    return tidy | {"anyOf": choices} if choices else tidy


def _takes_a_number(model: type[BaseModel]) -> bool:
    try:
        model.model_validate(1.0)
    except ValidationError:
        return False
    return True


def _whole_schema() -> Node:
    schema = _as_toml(Scenario.model_json_schema())
    schema["properties"] = {"extends": EXTENDS} | schema["properties"]
    schema["description"] = "A pshp scenario."
    for _, model, _ in _models():
        table = schema["$defs"][model.__name__]
        if _takes_a_number(model):
            table["type"] = ["number", "object"]
        if issubclass(model, Series):
            table["properties"]["where"]["additionalProperties"] = {"type": ["string", "number", "boolean"]}
            for key in ("column", "sheet"):
                table["properties"][key]["type"] = ["string", "number"]
            table["properties"]["missing"]["items"] = {"type": ["string", "number"]}
            if model.UNITS:
                table["properties"]["unit"]["examples"] = list(model.UNITS)
    return schema


def schema_text() -> str:
    """Any file may be one layer of several, so only the items of lists have required keys."""
    schema = _whole_schema()
    mergeable = [schema["$defs"][model.__name__] for _, model, is_item in _models() if not is_item]
    for table in (schema, *mergeable):
        table.pop("required", None)
    schema = {"$schema": "http://json-schema.org/draft-07/schema#"} | schema
    schema["definitions"] = schema.pop("$defs")
    return json.dumps(schema, indent=1, ensure_ascii=False).replace("#/$defs/", "#/definitions/") + "\n"


def _figure(number: float) -> str:
    return f"{number:,.12g}" if abs(number) < 1e6 else f"{number:.3g}".replace("e+0", "e").replace("e+", "e")


def _kind(node: Node, titles: dict[str, str]) -> str:
    if "$ref" in node:
        title = titles[node["$ref"].rpartition("/")[2]]
        return f"[{title.lower()}](#{title.lower().replace(' ', '-')})"
    if "anyOf" in node:
        return " or ".join(_kind(choice, titles) for choice in node["anyOf"])
    if "enum" in node or "const" in node:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in node.get("enum") or [node["const"]])
    kind = node["type"][0] if isinstance(node["type"], list) else node["type"]
    if kind == "array":
        least, most = node.get("minItems"), node.get("maxItems")
        count = f"{least} × " if least and least == most else ""
        return f"\\[{count}{_kind(node['items'], titles)}\\]"
    if kind == "object" and isinstance(node.get("additionalProperties"), dict):
        return f"by name: {_kind(node['additionalProperties'], titles)}"
    words = node.get("format") or _TYPES.get(kind, kind)
    least = node.get("minimum", node.get("exclusiveMinimum"))
    most = node.get("maximum", node.get("exclusiveMaximum"))
    if least is None or most is None or least <= -1e13:
        return words
    above = "above " if "exclusiveMinimum" in node else ""
    return f"{words}, {above}{_figure(least)} to {_figure(most)}"


def _shared(model: type[BaseModel]) -> type[BaseModel]:
    """Series and forecasts that differ only in their unit are described once."""
    for base in (Series, Forecast):
        if issubclass(model, base) and set(model.model_fields) == set(base.model_fields):
            return base
    return model


def _title(model: type[BaseModel]) -> str:
    return "".join(f" {c.lower()}" if c.isupper() else c for c in model.__name__).strip().capitalize()


def _rows(table: Node, titles: dict[str, str], skipped: set[str]) -> Iterator[str]:
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    for key, node in table["properties"].items():
        if key in skipped:
            continue
        default = ""
        if key in table.get("required", ()):
            default = "required"
        elif node.get("default", []) != []:
            default = f"`{json.dumps(node['default'])}`"
        meaning = " ".join(node.get("description", "").split()).replace("|", "\\|")
        yield f"| `{key}` | {_kind(node, titles)} | {default} | {meaning} |"


def page_text() -> str:
    schema = _whole_schema()
    titles = {model.__name__: _title(_shared(model)) for _, model, _ in _models()}
    headers: dict[type[BaseModel], list[str]] = {}
    tables: dict[type[BaseModel], Node] = {}
    for place, model, is_item in _models():
        headers.setdefault(_shared(model), []).append(f"`[[{place}]]`" if is_item else f"`[{place}]`")
        tables.setdefault(_shared(model), schema["$defs"][model.__name__])

    lines = [INTRODUCTION, "## Top level\n", *_rows(schema, titles, set())]
    series_last = sorted(headers, key=lambda model: issubclass(model, Series))
    for model in series_last:
        lines += _section(model, headers[model], tables[model], titles)
    lines += _units_section()
    return "\n".join(lines) + "\n"


def _section(
    model: type[BaseModel], headers: list[str], table: Node, titles: dict[str, str]
) -> Iterator[str]:
    """`headers` are the places in a file at which the table may stand."""
    extends_series = issubclass(model, Series) and model is not Series
    shown = [header for header in headers if "strategies" not in header or len(headers) == 2]
    where = "" if model is Series else f"{', '.join(shown)}. "
    about = " ".join((model.__doc__ or "").split())
    also = " It also takes every key of a [series](#series)." if extends_series else ""
    yield f"\n## {_title(model)}\n\n{where}{about}{also}".rstrip() + "\n"
    yield from _rows(table, titles, skipped=set(Series.model_fields) if extends_series else set())


def _units_section() -> Iterator[str]:
    yield "\n## Units of series\n"
    yield "| Default | Others |\n|---|---|"
    yield "| currency/MWh | currency/kWh |"
    all_units = [model.UNITS for _, model, _ in _models() if issubclass(model, Series) and model.UNITS]
    for default, *others in dict.fromkeys(all_units):
        yield f"| `{default}` | {', '.join(f'`{unit}`' for unit in others)} |"


if __name__ == "__main__":
    SCHEMA.write_text(schema_text(), encoding="utf-8", newline="\n")
    PAGE.write_text(page_text(), encoding="utf-8", newline="\n")
