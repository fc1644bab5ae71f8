"""The programs in examples/ and in the library's two manual pages."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from harness import BUILD, ROOT, WITH_PYTHON, counts, points
from installation import assert_runs_python_example, output
from test_docs import blocks

EXAMPLES = ROOT / "examples"
TOPOLOGY = EXAMPLES / "relay.yaml"


@pytest.mark.parametrize("name", [
    "relay_rule", "measured_channel", "training_set",
    *(pytest.param(name, marks=pytest.mark.slow) for name in ["numpy_decoder", "paper_figure"])])
def test_a_python_example_shows_what_it_says(name, tmp_path):
    assert_runs_python_example(sys.executable, EXAMPLES / f"python/{name}.py", tmp_path,
                               WITH_PYTHON)


@pytest.mark.sanitized
def test_the_decoder_loop_succeeds_far_below_capacity_and_fails_above_it():
    """A rate of 1/2 is the capacity at a crossover of 0.11."""
    printed = output(BUILD / "examples/decoder_loop", TOPOLOGY)
    wrong = {float(p): int(count) for p, count in re.findall(r"([\d.]+): (\d+) of 500", printed)}
    assert wrong[0.02] == 0 and wrong[0.14] > 490


@pytest.mark.sanitized
def test_the_c_relay_gives_the_built_in_counts_in_process_and_as_a_daemon():
    program, expected = BUILD / "examples/relay", counts(points(TOPOLOGY))
    assert counts(json.loads(output(program, TOPOLOGY))["points"]) == expected
    assert counts(points(TOPOLOGY, f"--node=r={program}", daemons=True)) == expected


def test_the_first_program_of_each_page_runs(tmp_path):
    shutil.copy(TOPOLOGY, tmp_path)
    program = blocks((ROOT / "docs/python.md").read_text(), "python")[0]
    assert 0 < float(output(sys.executable, "-c", program, cwd=tmp_path, env=WITH_PYTHON)) < 0.05
    [source] = blocks((ROOT / "docs/library.md").read_text(), "c")
    subprocess.run(["cc", "-std=c99", "-pedantic", "-Wall", "-Werror", "-I", ROOT / "common", "-xc",
                    "-", "-L", BUILD / "library", "-lrelaylab"], input=source, text=True,
                   check=True, cwd=tmp_path)
    printed = output("./a.out", cwd=tmp_path,
                     env={**os.environ, "LD_LIBRARY_PATH": BUILD / "library"})
    assert counts(json.loads(printed)["points"]) == counts(points(TOPOLOGY))


def test_the_library_exports_the_headers_functions_and_nothing_else():
    declared = re.findall(r"^\w.*\b(relaylab_\w+)\(", (ROOT / "common/relaylab.h").read_text(),
                          re.M)
    exported = output("nm", "--dynamic", "--defined-only", BUILD / "library/librelaylab.so.0")
    assert sorted(re.findall(r" [^A] (\w+)", exported)) == sorted(declared)
