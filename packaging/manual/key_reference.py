#!/usr/bin/env python3
"""Lists the keys of the topology's JSON Schema. As a program, it turns one into docs/keys.md."""

import itertools
import json
import re
import sys
from typing import Any, Iterator, NamedTuple

Schema = dict[str, Any]

INTRODUCTION = """# Keys

Every key of a [topology](topology.md), by the path that `--set` takes. `N` is a position in a list,
from 0, and `NAME` is a name that you choose. A row in bold is a choice, and the indented rows
below it are the keys that it brings.

`tools/dev docs` writes this page from the keys' declarations. `man relaylab-topology` has the same
list, and `relaylab schema` prints it as a JSON Schema."""


class Row(NamedTuple):
    """A key, or a choice that brings further keys."""

    path: str
    depth: int  # the number of choices that it depends on
    meaning: str
    values: str = ""
    default: str = ""
    choice: str = ""


def number_text(number: float) -> str:
    if number == 2**63 - 1 or number == 2**31 - 1:
        return f"2^{int(number).bit_length()} - 1"
    short = re.sub(r"e\+?(-?)0*", r"e\1", f"{number:g}")
    return short if float(short) == number else str(number)


def range_text(schema: Schema) -> str:
    if "minimum" in schema and "maximum" in schema:
        return f" from {number_text(schema['minimum'])} to {number_text(schema['maximum'])}"
    words = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most",
             "exclusiveMaximum": "below"}
    return " and".join(f" {words[key]} {number_text(schema[key])}" for key in words
                       if key in schema)


def either(texts: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def definition_name(schema: Schema) -> str:
    return str(schema.get("$ref", "")).removeprefix("#/$defs/")


def definition_path(schema: Schema) -> str:
    """The path at which the keys of a map are listed."""
    return re.sub(r"-\d+$", "", definition_name(schema))


def values_text(schema: Schema, path: str) -> str:
    scalars = {"Number": "a number", "Integer": "a whole number", "Text": "text",
               "Flag": "`true` or `false`"}
    if "enum" in schema:
        names = [choice for choice in schema["enum"] if isinstance(choice, str)]
        return either([f"`{choice}`" for choice in names or schema["enum"]])
    if "anyOf" in schema:
        texts = [values_text(other, path) for other in schema["anyOf"] if other != {"type": "null"}]
        return "; or ".join(dict.fromkeys(texts))
    if definition_name(schema) in scalars:
        return scalars[definition_name(schema)] + range_text(schema)
    if "$ref" in schema:
        return "a map" + f" like `{definition_path(schema)}`" * (definition_path(schema) != path)
    if "items" in schema:
        return "a list, each item " + values_text(schema["items"], f"{path}.N")
    if "additionalProperties" in schema:
        return "a map, each value " + values_text(schema["additionalProperties"], f"{path}.NAME")
    return "a map"


class KeyList:
    """Walks the schema. A map that stands at several paths is listed at one of them."""

    def __init__(self, root: Schema):
        self.root = root
        self.unlisted = dict(root["$defs"])

    def rows(self) -> Iterator[Row]:
        return self.of_map({**self.root, **self.root["else"]}, "", 0)

    def of_map(self, schema: Schema, prefix: str, depth: int) -> Iterator[Row]:
        for key, value in schema["properties"].items():
            if value and "const" not in value:
                default = json.dumps(value["default"]).strip('"') if "default" in value else ""
                yield Row(prefix + key, depth, value.get("description", ""),
                          values_text(value, prefix + key),
                          "required" if key in schema.get("required", []) else
                          default and f"`{default}`")
                yield from self.below(value, prefix + key, depth)
        for variant in schema.get("anyOf", []):
            key, value = next(iter(variant["properties"].items()))
            yield Row(prefix + key, depth, variant.get("description", ""), choice=value["const"])
            yield from self.of_map(variant, prefix, depth + 1)

    def below(self, schema: Schema, path: str, depth: int) -> Iterator[Row]:
        if definition_path(schema) == path and definition_name(schema) in self.unlisted:
            yield from self.of_map(self.unlisted.pop(definition_name(schema)), f"{path}.", depth)
        for keyword, step in ("items", "N"), ("additionalProperties", "NAME"):
            if keyword in schema:
                yield from self.below(schema[keyword], f"{path}.{step}", depth)
        for alternative in schema.get("anyOf", []):
            yield from self.below(alternative, path, depth)


def markdown_table(title: str, rows: list[Row]) -> str:
    lines = [f"## {title}", "", "| Key | Meaning | Values | Default |", "|---|---|---|---|"]
    for row in rows:
        key = f"**`{row.path}: {row.choice}`**" if row.choice else f"`{row.path}`"
        cells = ["&emsp;" * row.depth + key, row.meaning, row.values, row.default]
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines)


def markdown(schema: Schema) -> str:
    rows = list(KeyList(schema).rows())
    sections = itertools.groupby((row for row in rows if "." in row.path),
                                 lambda row: row.path.split(".")[0])
    return "\n\n".join([INTRODUCTION,
                        markdown_table("Top level", [row for row in rows if "." not in row.path]),
                        *(markdown_table(name, list(below)) for name, below in sections)])


if __name__ == "__main__":
    print(markdown(json.load(sys.stdin)))
