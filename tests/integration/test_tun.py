"""Unmodified programs talk IP through TUN devices, both ways."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

from harness import BUILD, ROOT, document, link, network, refusal, relayed
from lab import node_in, until
from tunnel import PATH, TUN, Sandbox


@pytest.fixture
def sandbox(tmp_path):
    with Sandbox(tmp_path) as made:
        yield made


def tunnel(scheme="decode-forward", **keys):
    return relayed(scheme, "awgn", **{"sweep": {"esn0_db": 8}, "traffic": {"tun": TUN}, **keys})


def two_way_relay(*slots, roles=("source", "relay", "destination")):
    return {**network({"type": "custom", "slots": list(slots)},
                      [link(end, "r", "awgn", both_ways=True) for end in "sd"]),
            "nodes": {name: {"role": role} for name, role in zip("srd", roles)},
            "flows": {"a": {"from": "s", "to": "d"}, "b": {"from": "d", "to": "s"}},
            "sweep": {"esn0_db": 10}, "traffic": {"tun": TUN}}


UP = [{"from": "s", "of": "a"}, {"from": "d", "of": "b"}]
XOR = {"from": "r", "of": ["a", "b"]}
CHAIN = [link("s", "r1", "awgn"), link("r1", "r2", "awgn"), link("r2", "d", "awgn")]
TOPOLOGIES = {
    **{name: tunnel(name)
       for name in ["decode-forward", "amplify-forward", "split-extend", "bilayer"]},
    "coded-cooperation": tunnel({"type": "coded-cooperation", "cooperation": 0.3, "harq": True}),
    "direct": {**tunnel(), **network("direct", [link("s", "d", "qsf")])},
    "chain": {**tunnel(), **network("decode-forward", CHAIN)},
    "xor": two_way_relay(*UP, XOR),
    "together": two_way_relay({"together": UP}, XOR),
    "the relay coordinates": two_way_relay(*UP, XOR, roles=("source", "destination", "source"))}


@pytest.mark.parametrize("name", [
    pytest.param(name, marks=[pytest.mark.sanitized] * (name in ("xor", "bilayer")))
    for name in TOPOLOGIES])
def test_ipv4_and_ipv6_cross_both_ways_and_nothing_stays(sandbox, name):
    run = sandbox.start(TOPOLOGIES[name])
    assert sandbox.replies(size=1400) == sandbox.replies("fd88::1", netns="right") == 2
    run.process.send_signal(signal.SIGINT)
    results = run.finish(130)
    [point], flows = results["points"], results["traffic"]["flows"]
    assert sandbox.namespaces() == []
    assert all(flow["bytes_out"] >= 2 * (1428 + 104) for flow in flows.values())
    # A direction without data takes no time on the air, and counts for nothing.
    good = sum(point["frames"] - flows[name]["idle_frames"] - point["flows"][name]["frame_errors"]
               for name in flows)
    assert point["throughput"] == pytest.approx(288 * good / point["symbols"])
    assert point["symbols"] < point["frames"] * sum(results["code"]["slots"]) or name == "together"


def test_the_way_back_swaps_the_ends_and_reverses_the_relays():
    topology = {**tunnel(), **network({"type": "decode-forward", "harq": True}, CHAIN)}
    expanded = document("check", topology, "--expand")
    assert [(slot["from"], slot["of"], slot.get("else", {}).get("from"), slot.get("unless_decoded"))
            for slot in expanded["scheme"]["slots"]] == [
        ("s", "forward", None, None), ("r1", "forward", "s", "d"), ("r2", "forward", "s", "d"),
        ("d", "back", None, None), ("r2", "back", "d", "s"), ("r1", "back", "d", "s")]
    assert document("check", expanded)["code"] == document("check", topology)["code"]


def test_ping_needs_the_direct_link_or_the_relay(sandbox):
    run = sandbox.start(tunnel(symbol_rate=4e6))
    for assignment, replies in [("links.s-d.down=true", 2), ("nodes.r.down=true", 0),
                                ("links.s-d.down=false", 2), ("links.s-d.down=true", 0),
                                ("nodes.r.down=false", 2)]:
        sandbox.set(run, assignment)
        assert sandbox.replies(wait=20 if replies else 0.3) == replies
        run.when(lambda state: state["traffic"]["waiting"] == 0)


def test_a_silent_relay_counts_as_down_until_it_is_back(sandbox):
    run = sandbox.start(tunnel(channel={"timeout": 1}))
    relay = node_in(run.state(), "r")["pid"]
    os.kill(relay, signal.SIGSTOP)
    assert sandbox.replies() == 2
    silent_from = run.state()["traffic"]["seconds"]
    run.when(lambda state: state["traffic"]["seconds"] > silent_from + 1.2)
    sandbox.set(run, "links.s-d.down=true")
    assert sandbox.replies(wait=0.3) == 0
    os.kill(relay, signal.SIGKILL)
    assert sandbox.replies() == 2


@pytest.mark.parametrize("victim", ["s", "d", "channel"])
def test_so_traffic_goes_on_after_a_restart_of_another_daemon(sandbox, victim):
    run = sandbox.start(tunnel())
    assert sandbox.replies() == 2
    old = node_in(run.state(), victim)["pid"]
    os.kill(old, signal.SIGKILL)
    run.when(lambda state: node_in(state, victim)["pid"] != old and state["traffic"]["flowing"])
    assert sandbox.replies() == 2
    run.process.terminate()
    assert run.finish(130)["traffic"]["datagrams_out"] >= 4
    assert sandbox.namespaces() == []


def test_the_next_run_removes_what_a_killed_one_left_but_not_a_users_namespace(sandbox):
    sandbox.call("ip", "netns", "add", "right")
    named = {**TUN, "d": {**TUN["d"], "name": "air0", "mtu": 1300}}
    run = sandbox.start(tunnel(traffic={"tun": named}))
    assert re.search(r"air0: .* mtu 1300", sandbox.call("ip", "-n", "right", "link"))
    nodes = run.state()["nodes"]
    run.process.send_signal(signal.SIGSTOP)
    for node in nodes:
        os.kill(node["pid"], signal.SIGKILL)
    run.process.kill()
    until(lambda: "air0" not in sandbox.call("ip", "-n", "right", "link"))
    assert sandbox.namespaces() == ["left", "right"]
    run = sandbox.start(tunnel())
    assert sandbox.replies() == 2
    run.process.send_signal(signal.SIGHUP)
    run.finish(130)
    assert sandbox.namespaces() == ["right"]


def test_a_run_that_cannot_start_leaves_no_namespace(sandbox, tmp_path):
    taken = {**TUN, "d": {**TUN["d"], "name": "lo"}}
    (tmp_path / "taken.yaml").write_text(json.dumps(tunnel(traffic={"tun": taken})))
    done = subprocess.run([*sandbox.prefix, BUILD / "relaylab", "run", tmp_path / "taken.yaml"],
                          text=True, capture_output=True)
    assert done.returncode == 3 and "there is a device of that name" in done.stderr
    assert sandbox.namespaces() == []


@pytest.mark.parametrize("netns", [{}, {"netns": "left"}], ids=str)
def test_without_the_privilege_it_says_what_is_needed(sandbox, tmp_path, netns):
    devices = {name: {"address": device["address"], **netns} for name, device in TUN.items()}
    (tmp_path / "plain.yaml").write_text(json.dumps(tunnel(traffic={"tun": devices})))
    done = subprocess.run([*sandbox.prefix, "setpriv", "--bounding-set=-all", BUILD / "relaylab",
                           "run", tmp_path / "plain.yaml"], text=True, capture_output=True)
    assert done.returncode == 3 and re.search("CAP_NET_ADMIN.*unshare", done.stderr)


def test_the_manuals_fixture_works(sandbox, tmp_path):
    [source] = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / "traffic.md").read_text(),
                          re.M | re.S)
    (tmp_path / "test_mine.py").write_text(source)
    (tmp_path / "live.yaml").write_text((ROOT / "topologies" / "live.yaml").read_text())
    sandbox.call("env", "-C", tmp_path, f"PATH={BUILD}:{PATH}", f"XDG_RUNTIME_DIR={tmp_path}",
                 sys.executable, "-m", "pytest", "-q", "test_mine.py")
    assert sandbox.namespaces() == []


@pytest.mark.lab
def test_the_demo_carries_ping_and_tcp():
    output = subprocess.run(
        [ROOT / "tools" / "demo-live", BUILD / "relaylab", "--set", "expect=[]"], text=True,
        stdout=subprocess.PIPE, check=True, env={**os.environ, "RELAYLAB_DEMO_SECONDS": "3"}).stdout
    assert "3 packets transmitted, 3 received" in output and "receiver" in output


def resident(state):
    """In KiB, for each daemon."""
    return [int(re.search(r"VmRSS:\s*(\d+)", open(f"/proc/{node['pid']}/status").read()).group(1))
            for node in state["nodes"]]


@pytest.mark.slow
def test_memory_is_flat_over_ten_minutes_of_traffic_and_a_thousand_events(sandbox):
    seconds = float(os.environ.get("RELAYLAB_SOAK_SECONDS", 600))
    run = sandbox.start(tunnel(symbol_rate=1e6, sweep={"esn0_db": 0}))
    flood = sandbox.enter_context(subprocess.Popen(
        [*sandbox.prefix, "ip", "netns", "exec", "left", "ping", "-q", "-i", "0.01", "-s", "200",
         "-w", str(int(2 * seconds + 600)), "10.88.0.2"], stdout=subprocess.DEVNULL))
    sandbox.callback(flood.kill)
    memory = []
    for hundred in range(10):
        for i in range(100):
            sandbox.set(run, f"links.s-d.gain_db={-(i % 20)}", f"nodes.r.down={i % 7 == 0}")
        state = run.when(lambda state: state["traffic"]["seconds"] > seconds * (hundred + 1) / 10,
                         seconds)
        memory.append(resident({"nodes": [*state["nodes"], {"pid": run.process.pid}]}))
    print("KiB after each hundred events, for s, r, d, the channel and the launcher:", *memory)
    assert state["live_events"] == 1000 and state["traffic"]["datagrams_out"] > 10 * seconds
    assert all(last - early < 1024 for early, last in zip(memory[2][:-1], memory[-1]))
    # It writes every event and second into each checkpoint.
    assert memory[-1][-1] - memory[2][-1] < 4096


def device(**keys):
    return {"tun": {**TUN, "d": {**TUN["d"], **keys}}}


@pytest.mark.parametrize("keys, message", [
    ({"traffic": {"tun": {"s": TUN["s"]}}}, "each of the two ends, 's' and 'd'"),
    ({"traffic": {"tun": {"s": TUN["s"], "r": TUN["d"]}}}, "each of the two ends"),
    ({"traffic": {"tun": {"s": TUN["s"], "x": TUN["d"]}}}, "unknown node 'x'"),
    ({"traffic": {"tun": None}}, "each of the two ends"),
    ({"traffic": {"tun": TUN, "listen": ":1"}}, "or 'tun'"),
    ({"traffic": device(address="10.88.0.2")}, "with its prefix length"),
    ({"traffic": device(address=["10.88.0.2/33"])}, "with its prefix length"),
    ({"traffic": device(address=[])}, "1 to 16 addresses"),
    ({"traffic": device(mtu=1279)}, "IPv6 needs"),
    ({"traffic": device(name="sixteen-letters!")}, "up to 15 bytes"),
    ({"traffic": device(netns="../up")}, "'netns' must be a name"),
    ({"links": [link("s", "r", both_ways=False), link("r", "d")]}, "every link both ways"),
    ({"scheme": {"type": "custom", "slots": [{"from": "s"}]}}, "two opposite 'flows'"),
    ({**TOPOLOGIES["xor"], "traffic": {"file": "a", "output": "b"}}, "needs one flow")])
def test_what_makes_no_sense_is_refused_with_its_place(keys, message):
    text = refusal({**tunnel(), **keys})
    assert re.match(r".*topology\.yaml:\d+:\d+: ", text) and message in text
