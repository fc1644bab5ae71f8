"""The folders keep the order that docs/architecture.md gives."""

import re

from harness import ROOT


def documented_layers():
    text = (ROOT / "docs" / "architecture.md").read_text()
    return re.findall(r"^\| `((?:common/|tools/)\w+|daemons|library)/` \|", text, re.MULTILINE)


def test_every_folder_of_code_is_documented():
    folders = {"daemons", "library"} | {
        str(path.parent.relative_to(ROOT))
        for top in ["common", "tools"] for path in ROOT.glob(f"{top}/*/*.c")}
    assert folders == set(documented_layers())


def test_each_folder_includes_only_those_above_it():
    layers = documented_layers()
    names = [layer.split("/")[-1] for layer in layers]
    for rank, layer in enumerate(layers):
        for path in (ROOT / layer).rglob("*.[ch]"):
            for folder in re.findall(r'#include "(\w+)/', path.read_text()):
                assert names.index(folder) <= rank, f"{path} includes {folder}/"


def test_nothing_below_the_programs_prints_exits_or_handles_a_signal():
    layers = documented_layers()
    calls = r"\b(printf|puts|putchar|perror|exit|_Exit|signal|sigaction)\(|\bstd(out|err)\b"
    for layer in layers[:layers.index("common/program")] + ["common/theory"]:
        for path in (ROOT / layer).rglob("*.[ch]"):
            code = re.sub(r"//.*", "", path.read_text())
            # A broken invariant says where it is before it aborts.
            assert path.name == "error.c" or not re.search(calls, code), path


def sources(*folders):
    return [path for folder in folders for path in sorted((ROOT / folder).rglob("*.[ch]"))]


def code_of(path):
    """Without its comments and strings."""
    return re.sub(r'//.*|"(?:[^"\\]|\\.)*"', "", path.read_text())


def users_of(pattern, *folders):
    return [str(path.relative_to(ROOT)) for path in sources(*folders)
            if re.search(pattern, code_of(path))]


def outside(folder, paths):
    return [path for path in paths if not path.startswith(folder)]


def test_only_its_own_folder_knows_a_scheme():
    names = r"rl_scheme_(types|custom|direct|\w+_forward|coded\w+)\b|cmp\([^;]*type->name"
    users = users_of(names, "common", "daemons", "tools")
    assert users and outside("common/scheme/", users) == []


def test_what_runs_a_plan_knows_no_operation():
    assert users_of(r"\brl_send_\w+", "common/plan/operations")
    assert users_of(r"\brl_send_\w+|cmp\([^;]*operation->name", "common/engine", "common/study",
                    "common/net", "common/node", "daemons") == []


def test_only_its_own_folder_knows_a_link_model():
    models = "|".join(path.stem for path in (ROOT / "common/phy/models").glob("*.c"))
    users = users_of(rf"\brl_link_({models})\b|cmp\([^;{{]*model->name", "common", "daemons",
                     "tools")
    assert users and outside("common/phy/", users) == []
