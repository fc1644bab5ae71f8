"""Neither a bad network nor a node that stalls or dies changes a result."""

import json
import os
import signal
import time

import pytest

from harness import counts, direct, document, frames, points, relayed
from lab import ENDLESS, Run, is_alive, node_in, snapshot, until
from proxy import Daemons, Proxy

SHORT = relayed(sweep={"ebn0_db": [4, 8]}, stop=frames(1500))
# It cannot end before the test has interfered, however busy the machine is.
LONG = relayed(sweep={"ebn0_db": 6}, stop=ENDLESS)


def is_replaced(name, before):
    return lambda state: node_in(state, name)["pid"] not in {None, 0, node_in(before, name)["pid"]}


@pytest.mark.sanitized
@pytest.mark.parametrize("mtu", [1280, 576])
@pytest.mark.parametrize("scheme", ["decode-forward", "amplify-forward"])
def test_a_small_mtu_with_loss_repeats_and_reordering_changes_nothing(tmp_path, scheme, mtu):
    topology = relayed(scheme, sweep={"ebn0_db": [3, 9]}, stop={"frames": 200, "frame_errors": 40},
                       channel={"mtu": mtu})
    (tmp_path / "key").write_bytes(os.urandom(32))
    ipv6_and_udp_headers = 48
    with Daemons(tmp_path, topology) as daemons, Proxy(
            daemons.port, 0.2, 0.1, 0.1, largest=mtu - ipv6_and_udp_headers) as proxy:
        daemons.start_all("--key-file", tmp_path / "key", port=proxy.port)
        assert counts(daemons.finish()) == counts(points(topology))
    assert proxy.too_large == 0 and proxy.lost > 100


def test_a_tally_larger_than_a_datagram_reaches_the_live_view(tmp_path):
    """A long weighted run fills its sums with digits; here they are written into a checkpoint."""
    topology = direct("qsf", sampling="importance", channel={"mtu": 576}, sweep={"ebn0_db": 9},
                      stop=frames(200))
    stored = document("run", topology, "--in-process", "--out", tmp_path / "out")
    sums = stored["points"][0]["weighted"]
    sums.update({name: digits[:8].ljust(len(digits), "e") for name, digits in sums.items()})
    (tmp_path / "out/results.json").write_text(json.dumps(stored))
    with Daemons(tmp_path, {**topology, "stop": ENDLESS}) as daemons, \
            Proxy(daemons.port, largest=576 - 48) as proxy:
        daemons.start("channel")
        daemons.start("d", "--out", tmp_path / "out", "--resume", port=proxy.port)
        channel = f"127.0.0.1:{daemons.port}"
        until(lambda: snapshot(channel, env={})["point"].get("weighted") == sums, 20)
    assert proxy.too_large == 0


def test_a_path_that_drops_large_datagrams_points_to_the_mtu(tmp_path):
    with Daemons(tmp_path, {**SHORT, "channel": {"timeout": 1}}) as daemons, \
            Proxy(daemons.port, largest=1232) as proxy:
        daemons.start_all(port=proxy.port)
        assert [process.wait(timeout=60) for process in daemons.processes.values()] == [3] * 4
        assert "channel.mtu" in daemons.processes["d"].stderr.read()


@pytest.mark.parametrize("name", ["s", "r", "d", "channel"])
def test_a_node_that_is_paused_for_seconds_changes_nothing(tmp_path, name):
    with Run(tmp_path, LONG, "--threads", 1) as run:
        pid = node_in(run.under_way(), name)["pid"]
        os.kill(pid, signal.SIGSTOP)
        time.sleep(2)
        os.kill(pid, signal.SIGCONT)
        run.assert_it_goes_on_unchanged()
    assert "restart" not in run.log()


@pytest.mark.sanitized
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.parametrize("names", ["s", "r", "channel", "d", "s r d channel"])
def test_the_launcher_restarts_what_dies_and_nothing_changes(tmp_path, names, ending):
    with Run(tmp_path, LONG, "--threads", 1) as run:
        before = run.under_way()
        for name in names.split():
            os.kill(node_in(before, name)["pid"], ending)
        for name in names.split():
            run.when(is_replaced(name, before))
        run.assert_it_goes_on_unchanged()
    assert run.log().count("restart 1 of 5") == len(names.split())


@pytest.mark.parametrize("name", ["s", "r", "channel"])
def test_so_it_is_with_a_daemon_that_is_restarted_by_hand(tmp_path, name):
    passed = [0]

    def kill_midway(data, _):
        if passed[0] <= 2e6 < passed[0] + len(data):
            daemons.processes[name].kill()
        passed[0] += len(data)
        return data

    with Daemons(tmp_path, SHORT) as daemons, Proxy(daemons.port, rewrite=kill_midway) as proxy:
        daemons.start_all(port=proxy.port)
        until(lambda: passed[0] > 2e6)
        assert daemons.processes[name].wait() == -signal.SIGKILL
        daemons.start(name, port=None if name == "channel" else proxy.port)
        assert counts(daemons.finish()) == counts(points(SHORT))


def test_editing_the_topology_changes_nothing_even_for_a_restarted_node(tmp_path):
    with Run(tmp_path, LONG, "--threads", 1) as run:
        before = run.under_way()
        run.path.write_text("seed: [")
        os.kill(node_in(before, "r")["pid"], signal.SIGKILL)
        run.when(is_replaced("r", before))
        run.assert_it_goes_on_unchanged()


def test_restarts_are_bounded(tmp_path):
    killed = set()
    with Run(tmp_path, LONG, "--threads", 1) as run:
        run.under_way()
        for _ in range(6):
            pid = node_in(run.when(lambda state: node_in(state, "r")["pid"] not in killed | {0}),
                          "r")["pid"]
            os.kill(pid, signal.SIGKILL)
            killed.add(pid)
        assert run.finish(3)["complete"] is False
    assert "the relay 'r' is not restarted after 5 times" in run.log()


@pytest.mark.parametrize("name, title", [
    ("s", "the source 's'"), ("r", "the relay 'r'"), ("d", "the destination 'd'"),
    ("channel", "the channel at")])
def test_a_silent_node_is_named_and_the_results_so_far_are_kept(tmp_path, name, title):
    topology = relayed(sweep={"ebn0_db": [0, 60]}, stop={"frames": 1e12}, channel={"timeout": 2})
    with Run(tmp_path, topology, "--threads", 1) as run:
        state = run.when(lambda state: state["point_index"] and state["point"]["seconds"] > 0.3)
        os.kill(node_in(state, name)["pid"], signal.SIGSTOP)
        results = run.finish(3, timeout=60)
    message = run.log().splitlines()[-1]
    assert f"(channel.timeout): {title}" in message and message.endswith("is silent")
    assert results["complete"] is False and results["points"][1]["frames"] > 0
    assert counts(results["points"][:1]) == counts(points({**topology, "sweep": {"ebn0_db": 0}}))
    assert not any(is_alive(node["pid"]) for node in state["nodes"])


@pytest.mark.slow
def test_the_run_ends_even_if_every_daemon_stalls(tmp_path):
    with Run(tmp_path, {**LONG, "channel": {"timeout": 1}}) as run:
        for node in run.under_way()["nodes"]:
            os.kill(node["pid"], signal.SIGSTOP)
        run.finish(3, timeout=20)
    assert "is silent" in run.log()


@pytest.mark.slow
def test_a_launcher_that_is_paused_beyond_the_timeout_loses_nothing(tmp_path):
    with Run(tmp_path, {**LONG, "channel": {"timeout": 2}}, "--threads", 1) as run:
        daemons = [node["pid"] for node in run.under_way()["nodes"]]
        run.process.send_signal(signal.SIGSTOP)
        time.sleep(5)
        assert all(map(is_alive, daemons))
        run.process.send_signal(signal.SIGCONT)
        run.assert_it_goes_on_unchanged()
