"""What `relaylab` prints, keeps and returns."""

import csv
import json
import math
import os
import pty
import re
import subprocess

import pytest

from harness import (BUILD, TOPOLOGIES, counts, direct, document, frames, points, relayed, relaylab,
                     with_topology)

SHORT = relayed(sweep={"ebn0_db": [2, 6]}, stop={"frames": 500, "frame_errors": 40})


def test_a_points_numbers_follow_from_its_counts():
    results = document("run", SHORT, "--in-process")
    assert results["code"]["slots"] == [576, 576] and results["complete"] is True
    for point in results["points"]:
        n, errors = point["frames"], point["frame_errors"]
        assert errors == 40 and point["fer"] == errors / n
        assert point["ber"] == pytest.approx(point["bit_errors"] / (288 * n))
        assert point["esn0_db"] == pytest.approx(point["ebn0_db"] + 10 * math.log10(0.25))
        assert point["throughput"] == pytest.approx(0.25 * (1 - point["fer"]))
        for bound in point["fer_ci95"]:  # Wilson's bounds solve this
            assert abs(point["fer"] - bound) == pytest.approx(
                1.959964 * math.sqrt(bound * (1 - bound) / n))


def test_a_point_ends_at_its_last_error_and_does_not_depend_on_the_others():
    [point] = points(SHORT, "--set", "sweep.ebn0_db=6", "--set", "stop.frame_errors=10")
    assert point["frames"] == point["failed_frames"][9] + 1
    assert points(SHORT)[1]["failed_frames"] == point["failed_frames"]
    assert counts(points({**SHORT, "stop": frames(point["frames"])})[1:]) == counts([point])


def test_out_keeps_json_csv_and_logs_and_is_never_overwritten(tmp_path):
    out = tmp_path / "new" / "folder"
    printed = document("run", {**SHORT, "name": '=1+1,"x"'}, "--out", out)
    assert json.loads((out / "results.json").read_text()) == printed
    with open(out / "results.csv", newline="") as table:
        rows = list(csv.DictReader(table))
    assert [float(row["fer"]) for row in rows] == [point["fer"] for point in printed["points"]]
    assert rows[0]["name"] == "'=1+1,\"x\""
    assert "joined" in (out / "r.log").read_text()
    assert "already holds" in with_topology("run", SHORT, "--out", out, status=2).stderr
    assert json.loads((out / "results.json").read_text()) == printed


@pytest.mark.parametrize("bounds, status", [
    ({"at": 6, "fer": {"min": 0.05, "max": 0.6}}, 0), ({"at": 6, "fer": {"max": 1e-3}}, 1),
    ({"relay_decoded": {"r": {"min": 1}}}, 0), ({"relay_wrong": {"min": 1}}, 1)])
def test_expect_sets_the_exit_status(bounds, status):
    done = with_topology("run", {**SHORT, "expect": [bounds]}, "--json", status=status)
    assert len(json.loads(done.stdout)["points"]) == 2
    assert bool(re.search(r"yaml:\d+:\d+: expected .* but measured", done.stderr)) == bool(status)


def test_a_progress_bar_shows_on_a_terminal_only(tmp_path):
    path = tmp_path / "long.yaml"
    path.write_text(json.dumps(direct(sweep={"ebn0_db": 9}, stop={"seconds": 0.5, "frames": 1e9})))
    screen, terminal = pty.openpty()
    subprocess.run([BUILD / "relaylab", "run", path, "--in-process"], stdout=subprocess.DEVNULL,
                   stderr=terminal, check=True, env={**os.environ, "TERM": "xterm"})
    assert re.search(rb"point 1/1 \[.*\] .*s left", os.read(screen, 65536))
    os.close(screen)
    os.close(terminal)
    assert relaylab("run", path, "--in-process").stderr == ""


def test_check_shows_each_links_snr_at_each_point():
    shown = with_topology("check", SHORT, "--set", "links.s-r.distance=0.1").stdout
    assert re.search(r"^ +6 +-0\.02 +19\.98 +-0\.02$", shown, re.MULTILINE)


def test_example_lists_and_prints_the_shipped_files():
    names = [line.split()[0] for line in relaylab("example").stdout.splitlines()]
    assert sorted(names) == sorted(
        str(path.relative_to(TOPOLOGIES))[:-5] for path in TOPOLOGIES.rglob("*.yaml"))
    for name in names:
        text = relaylab("example", name).stdout
        assert text == (TOPOLOGIES / f"{name}.yaml").read_text()
        assert re.match(r"# .+\n# .+\n", text), name


@pytest.mark.parametrize("arguments, words", [
    ([], "Usage"), (["rnu"], "did you mean 'run'"), (["run"], "needs TOPOLOGY"),
    (["run", "x", "--thread", "2"], "did you mean --threads"), (["run", "x", "y"], "too many"),
    (["run", "x", "--threads", "0"], "from 1"), (["run", "missing.yaml"], "cannot open"),
    (["example", "decode-froward"], "did you mean")])
def test_bad_usage_exits_2(arguments, words):
    done = relaylab(*arguments, status=2)
    assert words in done.stderr and done.stdout == ""


def test_the_version_names_the_instruction_set():
    assert relaylab("--version", env={"RELAYLAB_SIMD": "scalar"}).stdout.endswith("(scalar)\n")
    assert "avx2" in relaylab("--version", env={"RELAYLAB_SIMD": "mmx"}, status=2).stderr


def test_a_users_file_is_never_taken_for_an_output(tmp_path):
    topology, script = tmp_path / "a.yaml", tmp_path / "shard.sh"
    topology.write_text(json.dumps(SHORT))
    script.write_text("mine")
    relaylab("test", "--junit", topology, topology, status=2)
    relaylab("submit", topology, "--shards", 2, "--out", tmp_path, status=2)
    assert (json.loads(topology.read_text()), script.read_text()) == (SHORT, "mine")


def test_a_matrix_is_read_once_so_it_may_come_through_a_pipe():
    topology = direct(code={"family": "file", "path": "/dev/stdin"}, sweep={"ebn0_db": 9},
                      stop=frames(10), cases=[{"name": "only", "set": {"seed": 2}}])
    [case] = document("run", topology, input="4 2 5\n0 1 -1 3\n2 -1 4 0\n")["cases"]
    assert (case["code"]["k"], case["points"][0]["frames"]) == (10, 10)


def test_a_target_beyond_what_the_frames_can_show_gives_no_required_value():
    topology = direct(sweep={"ebn0_db": [0, 8], "target": {"ber": 1e-10}}, stop=frames(100))
    assert document("run", topology, "--in-process")["required"] is None


@pytest.mark.parametrize("words", [
    ["--set", "seed=7", "--json", "./-t.yaml"], ["./-t.yaml", "--set=seed=7", "--json"],
    ["--set", "name=--help", "--set=seed=7", "--json", "--", "-t.yaml"]])
@pytest.mark.parametrize("environment", [{}, {"POSIXLY_CORRECT": "1"}])
def test_options_may_come_in_any_form_and_order(tmp_path, words, environment):
    (tmp_path / "-t.yaml").write_text(json.dumps(direct(sweep={"ebn0_db": 1})))
    done = relaylab("check", *words, cwd=tmp_path, env=environment)
    assert json.loads(done.stdout)["topology"]["seed"] == 7


@pytest.mark.parametrize("word, cause", [
    ("--thread", "did you mean --threads?"), ("--thread=2", "did you mean --threads?"),
    ("-json", "did you mean --json?"), ("-host", "unknown option '-host'"),
    ("--he", "unknown option '--he'"), ("--json=1", "--json takes no value"),
    ("--out", "--out needs its DIR"), ("--threads=", "takes a number from 1")])
def test_a_wrong_or_abbreviated_option_is_refused_with_the_cause(word, cause):
    assert cause in relaylab("run", "absent.yaml", word, status=2).stderr
