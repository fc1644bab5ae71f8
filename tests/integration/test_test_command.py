"""`relaylab test` judges topologies, and the shipped ones pass it."""

import concurrent.futures
import json
import re
import signal
import subprocess
import xml.etree.ElementTree as xml

import pytest

import pins
from harness import BUILD, TOPOLOGIES, direct, frames, relaylab
from lab import ENDLESS, private_registry, snapshot

SHIPPED = pins.examples()  # test_tun.py runs the live one
QUICK = [TOPOLOGIES / f"{name}.yaml" for name in ["amplify-forward", "coded-cooperation"]]


def write(folder, name, expect, **keys):
    """Nothing is erased at the first point, and everything at the second."""
    path = folder / f"{name}.yaml"
    topology = direct("bec", sweep={"erasure": [0, 1]}, stop=frames(50), expect=expect)
    path.write_text(json.dumps({**topology, **keys}))
    return path


def verdicts(tap):
    """Each test line's verdict, once the lines are found to be numbered as the plan says."""
    lines = re.findall(r"^(ok|not ok) (\d+) - ", tap, re.MULTILINE)
    assert tap.startswith("TAP version 13\n") and tap.endswith(f"\n1..{len(lines)}\n")
    assert [int(number) for _, number in lines] == list(range(1, len(lines) + 1))
    return [verdict == "ok" for verdict, _ in lines]


@pytest.mark.sanitized
@pytest.mark.parametrize("mode", [[], ["--in-process"]], ids=["daemons", "in-process"])
def test_tap_and_junit_say_what_was_expected_and_what_was_measured(tmp_path, mode):
    good = write(tmp_path, "good", [{"at": 1, "frames": {"min": 50, "max": 50}}])
    bad = write(tmp_path, "bad", [{"fer": {"max": 0.5}}])
    tap = relaylab("test", good, bad, "--junit", tmp_path / "report.xml", *mode, status=1).stdout
    assert verdicts(tap) == [True, True, False]
    assert f"not ok 3 - {bad}: fer at erasure 1 is at most 0.5 (measured 1)\n  ---\n" in tap
    assert f'  expected: "at most 0.5"\n  measured: 1.0\n  at: "{bad}:1:' in tap
    report = xml.parse(tmp_path / "report.xml").getroot()
    assert [(suite.get("tests"), suite.get("failures")) for suite in [report, *report]] == [
        ("3", "1"), ("1", "0"), ("2", "1")]
    [failure] = report.iter("failure")
    assert failure.get("message") == "expected fer at erasure 1 to be at most 0.5, and measured 1"


def test_a_topology_that_expects_nothing_passes_by_running(tmp_path):
    assert verdicts(relaylab("test", write(tmp_path, "plain", [])).stdout) == [True]


def test_set_and_cases_reach_the_verdicts_and_json_has_them_too(tmp_path):
    path = write(tmp_path, "cases", [{"at": 0, "frames": {"max": 20}}],
                 cases=[{"name": "few", "set": {"stop.frames": 10}},
                        {"name": "many", "set": {"stop.frames": 30}}])
    report = json.loads(relaylab("test", path, "--json", status=1).stdout)
    assert (report["passed"], report["failed"]) == (1, 1)
    few, many = report["topologies"][0]["tests"]
    assert (few["measured"], many["measured"], "'many'" in many["name"]) == (10, 30, True)
    assert verdicts(relaylab("test", path, "--set", "stop.frames=5").stdout) == [True, True]
    assert verdicts(relaylab("test", path, "--case", "few").stdout) == [True]


def test_a_file_that_is_bad_or_cannot_run_fails_and_the_others_still_run(tmp_path):
    good = write(tmp_path, "good", [])
    lost = write(tmp_path, "lost", [], channel={"bindir": str(tmp_path)})
    wrong = write(tmp_path, "wrong", [], sede=1)
    assert verdicts(relaylab("test", lost, good, status=3).stdout) == [False, True]
    done = relaylab("test", lost, wrong, good, "--junit", tmp_path / "report.xml", status=2)
    assert verdicts(done.stdout) == [False, False, True]
    assert re.search(rf"^{wrong}:1:\d+: .*'sede'", done.stderr, re.MULTILINE)
    errors = [error.text for error in xml.parse(tmp_path / "report.xml").iter("error")]
    assert "cannot start the channel" in errors[0] and "'sede'" in errors[1]


@pytest.mark.sanitized
def test_no_name_breaks_tap_or_xml(tmp_path):
    path = write(tmp_path, '# SKIP <a>&"\nok 2 - \udcff', [{"at": 1, "fer": {"max": 0}}])
    tap = relaylab("test", path, "--in-process", "--junit", tmp_path / "r.xml", status=1).stdout
    assert verdicts(tap) == [False] and r"\# SKIP" in tap.splitlines()[1]
    assert '# SKIP <a>&"?ok 2 - ?' in xml.parse(tmp_path / "r.xml").getroot()[0].get("name")


def test_a_report_that_cannot_be_written_fails(tmp_path):
    path = write(tmp_path, "good", [])
    assert relaylab("test", path, "--junit", tmp_path / "no" / "r.xml", status=2).stdout == ""
    assert "No space" in relaylab("test", path, "--junit", "/dev/full", status=3).stderr


def test_ctrl_c_bails_out(tmp_path):
    path = write(tmp_path, "long", [], stop=ENDLESS)
    env = private_registry(tmp_path)
    with subprocess.Popen([BUILD / "relaylab", "test", path, path], stdout=subprocess.PIPE,
                          text=True, env=env) as process:
        try:
            snapshot(env=env)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=30) == 130
        finally:
            process.kill()
        assert process.stdout.read().endswith("Bail out! Interrupted.\n")


def test_many_runs_at_once_do_not_collide(tmp_path):
    path = write(tmp_path, "shared", [{"at": 0, "frame_errors": {"max": 0}},
                                      {"at": 1, "frame_errors": {"min": 50, "max": 50}}])
    with concurrent.futures.ThreadPoolExecutor(12) as pool:
        runs = pool.map(lambda seed: relaylab("test", path, "--set", f"seed={seed}"), range(12))
        assert [verdicts(done.stdout) for done in runs] == [[True, True]] * 12


def name_of(path):
    return str(path.relative_to(TOPOLOGIES))


def assert_passes(path, *mode):
    done = relaylab("test", path, *mode, status=None)
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(verdicts(done.stdout))
    assert "(measured" in done.stdout or path.parent == TOPOLOGIES, "it expects nothing"


@pytest.mark.parametrize("path", QUICK, ids=name_of)
def test_a_quick_example_meets_its_expectations_through_the_daemons(path):
    assert_passes(path)


@pytest.mark.slow
@pytest.mark.parametrize("path", SHIPPED, ids=name_of)
def test_every_shipped_topology_meets_its_expectations(path):
    assert_passes(path, "--in-process")
