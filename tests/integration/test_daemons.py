"""The four daemons give what one process gives, however they are started."""

import json
import os
import random
import re
import signal
import socket
import subprocess
import time

import pytest

from harness import (BUILD, counts, direct, document, frames, link, network, points, refusal,
                     relayed, with_topology)
from lab import ENDLESS, Run
from proxy import Daemons, Proxy, fields, fragments

COUPLED = {"family": "coupled", "dv": 3, "dc": 6, "columns": 24, "ends": "terminated"}
NOISY = {"sweep": {"ebn0_db": [3, 6]}, "stop": {"frames": 400, "frame_errors": 60}}


def scheme_names():
    """Every named scheme, from the message that lists them."""
    listed = re.search(r"use (.*)", refusal(relayed("?", **NOISY))).group(1)
    return [name for name in re.split(r", | or ", listed) if name != "custom"]


def topology_for(scheme):
    if scheme == "direct":
        return direct("qsf", **NOISY)
    if scheme == "compress-forward":
        return network(scheme, [link("s", "d", "bec"), link("s", "r", "bec"),
                                link("r", "d", "ideal")], sweep={"erasure": 0.68}, stop=frames(30))
    return relayed(scheme, **NOISY)


@pytest.mark.sanitized
@pytest.mark.parametrize("scheme", scheme_names())
def test_every_scheme_gives_the_in_process_result_through_the_daemons(scheme):
    topology = topology_for(scheme)
    expected = points(topology, "--threads", 1)
    assert 0 < expected[0]["frame_errors"] < expected[0]["frames"]
    done = with_topology("run", topology, "--json", "--threads", 2)
    assert counts(json.loads(done.stdout)["points"]) == counts(expected)
    assert done.stderr == ""


@pytest.mark.sanitized
@pytest.mark.parametrize("scheme", [name for name in scheme_names() if name != "compress-forward"])
def test_so_it_does_with_antennas_learning_receivers_qpsk_and_shaping(scheme):
    topology = topology_for(scheme)
    topology.update(modulation="qpsk", shaping={"fraction": 0.25, "boost": 2},
                    sweep={"ebn0_db": 0}, stop=frames(100))
    for name, node in topology["nodes"].items():
        if name != "s":
            node.update(antennas=2, receiver={"type": "rls"})
    expected = points(topology)
    assert 0 < expected[0]["frame_errors"] < 100
    assert counts(points(topology, daemons=True)) == counts(expected)


@pytest.mark.sanitized
@pytest.mark.parametrize("scheme", [
    {"type": "decode-forward"}, {"type": "decode-forward", "fallback": "silence", "harq": True},
    {"type": "coded-cooperation", "cooperation": 0.25, "harq": True},
    {"type": "bilayer", "forward_if": "always"}], ids=str)
def test_so_it_does_with_three_relays_of_which_one_has_no_link_to_the_destination(scheme):
    topology = network(scheme, [
        link("s", "r1"), link("s", "r2", "bec", erasure=0.3), link("r1", "r2"), link("r2", "r3"),
        link("r2", "d"), link("r3", "d", "awgn", gain_db=-6)], **NOISY)
    expected = points(topology)
    assert expected[0]["frame_errors"] > 0
    assert counts(points(topology, daemons=True)) == counts(expected)


def assert_same_everywhere(topology):
    expected = counts(points(topology, "--threads", 1, env={"RELAYLAB_SIMD": "scalar"}))
    assert 0.1 < expected[0]["fer"] < 0.9
    assert 30 < expected[0]["relay_decoded"]["r"] < 270
    for level, threads, daemons in [("avx2", 4, False), ("avx512", 1, True), ("scalar", 4, True)]:
        assert counts(points(topology, "--threads", threads, daemons=daemons,
                             env={"RELAYLAB_SIMD": level})) == expected


@pytest.mark.parametrize("decoder", [
    {}, {"algorithm": "sum-product"}, {"algorithm": "self-corrected-min-sum"},
    {"schedule": "flooding", "scale": 0.75}], ids=str)
@pytest.mark.parametrize("code", [
    {"family": "wimax", "n": 864, "rate": "1/2"},
    {"family": "ensemble", "n": 500, "lambda": {"3": 1}, "rho": {"6": 1}}], ids=["qc", "random"])
def test_threads_and_instruction_sets_change_nothing(code, decoder):
    assert_same_everywhere(relayed(code=code, decoder=decoder, sweep={"ebn0_db": 4},
                                   stop=frames(300)))


@pytest.mark.parametrize("algorithm", ["min-sum", "sum-product"])
def test_nor_do_they_with_a_window(algorithm):
    assert_same_everywhere(relayed(
        code={**COUPLED, "lift": 40}, sweep={"ebn0_db": 4}, stop=frames(300),
        decoder={"algorithm": algorithm, "iterations": 5, "window": {"columns": 12}}))


@pytest.mark.sanitized
def test_nor_do_they_with_more_sets_of_heard_relays_than_a_station_keeps_decoders():
    hops = [link(*ends) for relay in ["r", *"123456"] for ends in [("s", relay), (relay, "d")]]
    topology = network({"type": "bilayer", "fallback": "silence", "parity": 24},
                       [link("s", "d"), *hops], sweep={"esn0_db": 1}, stop=frames(300))
    [point] = points(topology, "--threads", 1)
    assert all(100 < decoded < 200 for decoded in point["relay_decoded"].values())
    assert counts(points(topology, "--threads", 3, daemons=True)) == counts([point])


@pytest.mark.parametrize("order", ["channel s r d", "d r s channel", "r channel d s"])
def test_daemons_started_by_hand_in_any_order_all_exit_0(tmp_path, order):
    topology = relayed(**NOISY)
    with Daemons(tmp_path, topology) as daemons:
        for name in order.split():
            daemons.start(name)
            time.sleep(0.1)
        assert counts(daemons.finish()) == counts(points(topology))


def test_a_daemon_with_another_experiment_is_refused_by_name(tmp_path):
    with Daemons(tmp_path, relayed(**NOISY)) as daemons:
        daemons.start("channel")
        relay = daemons.start("r", "--set", "seed=2")
        assert relay.wait(timeout=30) == 2
        assert "differs in 'seed'" in relay.stderr.read()


def test_so_is_one_whose_equal_matrix_gives_its_relay_other_checks(tmp_path):
    topology = relayed("bilayer", code={**COUPLED, "lift": 40}, **NOISY)
    alone = direct(code=topology["code"], **NOISY)
    built = document("code", alone, "--export", tmp_path / "h.alist")
    as_file = {"family": "file", "path": str(tmp_path / "h.alist"),
               "information": built["information"]}
    assert len({document("check", {**alone, "code": code})["code"]["hash"]
                for code in [topology["code"], as_file]}) == 1
    with Daemons(tmp_path, topology) as daemons:
        daemons.start("channel")
        relay = daemons.start("r", "--set", f"code={json.dumps(as_file)}")
        assert relay.wait(timeout=30) == 2
        assert "differs in 'code'" in relay.stderr.read()


@pytest.mark.sanitized
def test_many_threads_with_a_key_and_small_datagrams_change_nothing(tmp_path):
    (tmp_path / "key").write_bytes(bytes(range(32)))
    topology = relayed(sweep={"ebn0_db": [3, 6]}, stop=frames(1500), channel={"mtu": 1500})
    expected = points(topology)
    assert counts(points(topology, "--threads", 6, "--key-file", tmp_path / "key",
                         daemons=True)) == counts(expected)


@pytest.mark.parametrize("cores, options, expected", [
    (1, [], [1, 1, 1, 1]), (2, [], [1, 2, 2, 2]), (1, ["--threads", 3], [3, 3, 3, 3])])
def test_a_local_run_shares_its_cores_among_the_daemons(tmp_path, cores, options, expected):
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    if len(allowed) < cores:
        pytest.skip("too few cores")
    with Run(tmp_path, relayed(sweep={"ebn0_db": 6}, stop=ENDLESS), *options,
             prefix=["taskset", "-c", ",".join(map(str, allowed))]) as run:
        threads = {node["name"]: node["threads"] for node in run.under_way()["nodes"]}
    assert [threads[name] for name in ["s", "r", "d", "channel"]] == expected


def negate_relay_slot(data, to_channel):
    changed = bytearray(data)
    for fragment in [] if to_channel else fragments(data):
        if fragment["item"] == 1:
            for at in fragment["bytes"][3 - fragment["offset"] % 4::4]:
                changed[at] ^= 0x80
    return bytes(changed)


def test_the_samples_really_cross_the_network(tmp_path):
    topology = relayed(sweep={"ebn0_db": 8}, stop=frames(200))
    expected = points(topology)[0]
    with Daemons(tmp_path, topology) as daemons, \
            Proxy(daemons.port, rewrite=negate_relay_slot) as proxy:
        daemons.start_all(port=proxy.port)
        [negated] = daemons.finish()
    assert negated["digest"] != expected["digest"]
    assert negated["frame_errors"] > 2 * expected["frame_errors"]
    assert negated["relay_decoded"] == expected["relay_decoded"]


def fields_in(data, span):
    return dict(fields(data, span.start, span.stop)) if span else {}


def spy_on(tmp_path, topology):
    """Runs a topology, and gives its points and each fragment's direction, size and header."""
    seen = []

    def note(data, to_channel):
        for fragment in fragments(data):
            header = fields_in(data, fragment["header"])
            header.update({("format", number): None for number in fields_in(data, header.get(1))})
            header.update({"levels": None} if fragment["levels"] else {})
            seen.append((to_channel, fragment["size"], header))
        return data

    with Daemons(tmp_path, topology) as daemons, Proxy(daemons.port, rewrite=note) as proxy:
        daemons.start_all(port=proxy.port)
        return daemons.finish(), seen


def test_with_harq_a_slot_crosses_the_network_only_when_it_is_asked_for(tmp_path):
    topology = relayed({"type": "decode-forward", "harq": True, "fallback": "silence"},
                       sweep={"ebn0_db": 15}, stop=frames(300))
    [point], seen = spy_on(tmp_path, topology)
    second_slots = point["symbols"] // 576 - 300
    assert 0 < second_slots < 100
    signals = sum(to_channel and size > 0 for to_channel, size, _ in seen)
    assert 300 + point["transmissions"][1]["frames"] <= signals < 450


@pytest.mark.parametrize("receiver, is_told", [("known", True), ("rls", False)])
def test_a_receiver_that_learns_is_told_no_fade_and_no_noise_level(tmp_path, receiver, is_told):
    topology = relayed("amplify-forward", sweep={"ebn0_db": 10}, stop=frames(20))
    for name in "rd":
        topology["nodes"][name]["receiver"] = {"type": receiver}
    _, seen = spy_on(tmp_path, topology)
    told = {number for to_channel, _, header in seen if not to_channel for number in header}
    amplifier_noise = ("format", 4)
    levels = {amplifier_noise, "levels"}
    assert told & levels == (levels if is_told else set())


@pytest.mark.sanitized
def test_no_datagram_stops_a_daemon(tmp_path):
    topology = relayed(sweep={"ebn0_db": 6}, stop=frames(3000))
    generator = random.Random(1)
    samples = []

    def keep(data, _):
        samples.append(data[:2000])
        return data

    with Daemons(tmp_path, topology) as daemons, Proxy(daemons.port, rewrite=keep) as proxy, \
            socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:
        daemons.start_all(port=proxy.port)
        for _ in range(60000):
            if daemons.processes["d"].poll() is not None:
                break
            junk = bytearray(generator.choice(samples or [b"RLB\0"]))
            for _ in range(generator.randrange(4)):
                junk[generator.randrange(len(junk))] = generator.randrange(256)
            for target in [proxy.channel, *list(proxy.backs)]:
                stranger.sendto(junk[:generator.choice([0, 5, 40, 2000])], target)
            time.sleep(0.001)
        assert counts(daemons.finish()) == counts(points(topology))


def children_of(pid):
    with open(f"/proc/{pid}/task/{pid}/children") as listing:
        return [int(word) for word in listing.read().split()]


@pytest.mark.parametrize("mode", [[], ["--in-process"]], ids=["daemons", "in-process"])
def test_ctrl_c_keeps_the_results_so_far_and_leaves_no_process(tmp_path, mode):
    path = tmp_path / "long.yaml"
    path.write_text(json.dumps(relayed(sweep={"ebn0_db": [0, 40]}, stop={"frames": 1e12})))
    with subprocess.Popen([BUILD / "relaylab", "run", path, "--out", tmp_path / "out", *mode],
                          stdout=subprocess.PIPE, text=True, start_new_session=True) as run:
        try:
            assert any(line.split()[:1] == ["0"] for line in iter(run.stdout.readline, ""))
            daemons = children_of(run.pid)
            os.killpg(run.pid, signal.SIGINT)
            assert run.wait(timeout=30) == 130
        finally:
            run.kill()
    assert len(daemons) == (0 if mode else 4)
    assert not any(os.path.exists(f"/proc/{pid}") for pid in daemons)
    results = json.loads((tmp_path / "out" / "results.json").read_text())
    assert results["complete"] is False
    assert results["points"][0]["frame_errors"] == 100


def write_staircase(path, k, m):
    """An alist file of the kind that DVB-S2 uses: three checks for each information bit."""
    generator = random.Random(1)
    columns = [generator.sample(range(m), 3) for _ in range(k)]
    columns += [[row, row + 1][:m - row] for row in range(m)]
    rows = [[] for _ in range(m)]
    for column, checks in enumerate(columns):
        for row in checks:
            rows[row].append(column)
    lines = [[k + m, m], [3, max(map(len, rows))], map(len, columns), map(len, rows)]
    lines += [[index + 1 for index in indices] for indices in columns + rows]
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))


def test_a_staircase_code_of_64800_bits_crosses_in_fragments(tmp_path):
    write_staircase(tmp_path / "long.alist", 32400, 32400)
    topology = relayed(code={"family": "file", "path": str(tmp_path / "long.alist")},
                       sweep={"ebn0_db": 6}, stop=frames(32))
    expected = points(topology)
    assert 0 < expected[0]["frame_errors"] < 32
    assert counts(points(topology, daemons=True)) == counts(expected)
