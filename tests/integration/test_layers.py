"""The folders keep the order that docs/architecture.md gives."""

import re

from harness import ROOT


def documented_layers():
    text = (ROOT / "docs" / "architecture.md").read_text()
    return re.findall(r"^\| `((?:common/|tools/)\w+|daemons)/` \|", text, re.MULTILINE)


def test_every_folder_of_code_is_documented():
    folders = {"daemons"} | {str(path.parent.relative_to(ROOT))
                             for top in ["common", "tools"] for path in ROOT.glob(f"{top}/*/*.c")}
    assert folders == set(documented_layers())


def test_each_folder_includes_only_those_above_it():
    layers = documented_layers()
    names = [layer.split("/")[-1] for layer in layers]
    for rank, layer in enumerate(layers):
        for path in (ROOT / layer).rglob("*.[ch]"):
            for folder in re.findall(r'#include "(\w+)/', path.read_text()):
                assert names.index(folder) <= rank, f"{path} includes {folder}/"


def test_daemons_and_protocol_logic_name_no_scheme():
    for folder in ["daemons", "common/net", "common/node"]:
        for path in (ROOT / folder).glob("*.[ch]"):
            assert not re.search(r"rl_scheme_types|strcmp\(.*type->name|[-_]forward\b|bilayer",
                                 path.read_text()), path


def test_nothing_below_the_programs_prints_exits_or_handles_a_signal():
    layers = documented_layers()
    calls = r"\b(printf|puts|putchar|perror|exit|_Exit|signal|sigaction)\(|\bstd(out|err)\b"
    for layer in layers[:layers.index("common/program")] + ["common/theory"]:
        for path in (ROOT / layer).rglob("*.[ch]"):
            code = re.sub(r"//.*", "", path.read_text())
            # A broken invariant says where it is before it aborts.
            assert path.name == "error.c" or not re.search(calls, code), path
