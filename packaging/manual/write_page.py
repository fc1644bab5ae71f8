#!/usr/bin/env python3
"""Writes a manual page: a template, filled in from a program's --help or from the JSON Schema."""

import argparse
import json
import os
import pathlib
import re
import subprocess
import time
from typing import Iterator

from key_reference import KeyList


def roff(text: str) -> str:
    """Plain text as one line of roff, with `code` in bold."""
    text = " ".join(text.split()).replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return r"\&" + re.sub("`(.*?)`", r"\\fB\1\\fR", text.replace("^", r"\(ha"))


def entry(term: str, text: str) -> str:
    return f".TP\n{roff(term)}\n{roff(text)}"


class Help:
    """What a program, or one of its subcommands, prints for --help."""

    def __init__(self, command: list[str]):
        self.command = command
        printed = subprocess.run([*command, "--help"], stdout=subprocess.PIPE, text=True,
                                 check=True).stdout
        head, tail = re.split(r"\n\n(?:Options|Commands):\n", printed, maxsplit=1)
        usage, about = head.split("\n\n", 1)
        self.about: str = about
        self.name, self.operands = re.findall(r"Usage: ((?:[a-z][a-z-]* )+) *(.*)", usage)[0]
        self.name = self.name.strip()
        self.rows = [row.strip() for row in tail.split("\n\n")[0].splitlines()]

    def usage(self) -> str:
        return f"`{self.name}` {self.operands}"

    def options(self, leaving_out: tuple[str, ...] = ()) -> Iterator[str]:
        for row in self.rows:
            name, value, text = row.split(" ", 2)
            if name not in leaving_out:
                yield entry(f"`{name}` {value}", text)

    def subcommands(self) -> Iterator["Help"]:
        """All below this one, depth first."""
        first = self.operands.split()[0]
        if first == "COMMAND":
            names = [row.split()[0] for row in self.rows]
        else:
            names = first.split("|") if first[0].islower() else []
        for name in names:
            below = Help([*self.command, name])
            yield below
            yield from below.subcommands()


def fields_from_help(command: list[str]) -> dict[str, str]:
    program = Help(command)
    commands = []
    for below in program.subcommands():
        commands += [f".SS {below.name}", roff(below.usage()), ".PP", roff(below.about)]
        commands += below.options(leaving_out=("--help", "--version"))
    return {
        "name": program.name,
        "title": program.name.upper(),
        "summary": roff(program.about[0].lower() + program.about[1:].rstrip(".")),
        "usage": roff(program.usage()),
        "options": "" if commands else "\n".join(program.options()),
        "commands": "\n".join(commands),
    }


def fields_from_schema(path: str) -> dict[str, str]:
    lines = []
    for row in KeyList(json.loads(pathlib.Path(path).read_text())).rows():
        term = f"`{row.path}: {row.choice}`" if row.choice else f"`{row.path}`"
        values = row.values and f"{row.values[0].upper()}{row.values[1:]}."
        default = "Required." if row.default == "required" else f"Default: {row.default}."
        text = f"{row.meaning} {values} {default if row.default else ''}"
        lines += [*[".RS"] * row.depth, entry(term, text), *[".RE"] * row.depth]
    return {"keys": "\n".join(lines)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in "--version", "--datadir", "--output":
        parser.add_argument(option, required=True)
    parser.add_argument("template", type=pathlib.Path)
    parser.add_argument("kind", choices=["help", "schema"])
    parser.add_argument("source", nargs=argparse.REMAINDER, help="a command line, or the schema")
    given = parser.parse_args()
    if given.kind == "help":
        fields = fields_from_help([*given.source[:-1], os.path.abspath(given.source[-1])])
    else:
        fields = fields_from_schema(given.source[0])
    now = time.gmtime(float(os.environ.get("SOURCE_DATE_EPOCH", time.time())))
    fields.update(version=given.version, datadir=roff(given.datadir),
                  date=time.strftime("%Y-%m-%d", now))
    page = re.sub(r"@(\w+)@", lambda match: fields[match[1]], given.template.read_text())
    pathlib.Path(given.output).write_text(page)


if __name__ == "__main__":
    main()
