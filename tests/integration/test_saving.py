"""Whatever a run saves is read back."""

import json

import pytest

import pins
from harness import direct, frames, relaylab, with_topology

RUNS = {name: pin["topology"] for name, pin in pins.stored().items()
        if name.startswith(("networks/", "specimens/")) and name != "specimens/file"}


@pytest.mark.parametrize("name", RUNS)
def test_the_counts_of_a_real_run_are_never_taken_for_impossible(name, tmp_path):
    arguments = ["--in-process", "--threads", 1, "--out", tmp_path, "--resume"]
    with_topology("run", RUNS[name], *arguments)
    first = (tmp_path / "results.json").read_text()
    with_topology("run", RUNS[name], *arguments)
    assert (tmp_path / "results.json").read_text() == first


def test_results_are_laid_out_as_python_lays_them_out(tmp_path):
    name = 'a "b" \\ \t é 😀'
    with_topology("run", direct(name=name, sweep={"ebn0_db": [-0.1, 1 / 3, 9]}, stop=frames(7)),
                  "--in-process", "--out", tmp_path)
    text = (tmp_path / "results.json").read_text()
    assert json.loads(text)["name"] == name
    assert text == json.dumps(json.loads(text), indent=2, ensure_ascii=False) + "\n"


@pytest.mark.slow
def test_results_beyond_256_mib_are_read(tmp_path):
    topology = direct(sweep={"ebn0_db": 1}, stop=frames(7))
    with_topology("run", topology, "--in-process", "--out", tmp_path)
    with (tmp_path / "results.json").open("a") as file:
        file.write(" " * (257 << 20))
    relaylab("report", tmp_path, "--no-theory", "-o", tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == (tmp_path / "results.csv").read_text()
    with_topology("run", topology, "--in-process", "--out", tmp_path, "--resume")
