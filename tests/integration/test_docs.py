"""What the README and the manual show really works."""

import json
import os
import re
import subprocess

import pytest

from harness import BUILD, ROOT, document, relaylab
from tunnel import PATH, Sandbox

README = (ROOT / "README.md").read_text()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(text, language):
    return [body for kind, body in re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)
            if kind == language]


def without_seconds(table):
    return [re.sub(r" +[\d.]+$", "", line) if "e-0" in line else line for line in table.split("\n")]


def test_the_demo_prints_what_the_readme_shows():
    example = relaylab("example", "decode-forward").stdout
    printed = relaylab("run", "-", input=example).stdout
    assert without_seconds(printed) == without_seconds(blocks(README, "")[0])


def test_the_readmes_commands_run_on_its_topology(tmp_path):
    (tmp_path / "mine.yaml").write_text(blocks(README, "yaml")[0])
    subprocess.run(["bash", "-e", "-c", blocks(README, "sh")[1]], cwd=tmp_path, check=True,
                   env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert "<svg" in (tmp_path / "figure.svg").read_text()


def test_the_tutorials_commands_do_what_it_says(tmp_path):
    with Sandbox(tmp_path):  # skips where the ping cannot run
        pass
    printed = subprocess.run(
        ["bash", "-e", "-c", "".join(blocks((ROOT / "docs/tutorial.md").read_text(), "sh"))],
        cwd=tmp_path, check=True, text=True, stdout=subprocess.PIPE,
        env={**os.environ, "PATH": f"{BUILD}:{PATH}"}).stdout
    decode, mine, amplify = (
        json.loads((tmp_path / name / "results.json").read_text())["points"][-1]
        for name in ["decode", "mine", "amplify"])
    assert decode["fer"] < mine["fer"] < amplify["fer"]
    assert mine["throughput"] > 0.4 and 0.24 < decode["throughput"] < 0.25
    assert re.search(r"icmp_seq=(9|10) ttl", printed)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere_and_its_whole_topologies_are_valid(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    for topology in blocks(text, "yaml"):
        if all(re.search(f"^{key}:", topology, re.M) for key in ["scheme", "code", "nodes"]):
            assert document("check", topology)


@pytest.mark.parametrize("source", blocks((ROOT / "docs" / "architecture.md").read_text(), "c"),
                         ids=["link model", "operation"])
def test_the_code_in_the_architecture_page_compiles(source):
    subprocess.run(["cc", "-fsyntax-only", "-Wall", "-Werror", "-I", ROOT / "common", "-xc", "-"],
                   input=source, text=True, check=True)
