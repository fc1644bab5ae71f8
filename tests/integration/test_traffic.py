"""Real files and datagrams cross the emulated channel. All sockets are on loopback."""

import contextlib
import json
import os
import random
import re
import signal
import socket
import subprocess
import time

import pytest

from harness import (BUILD, TOPOLOGIES, counts, direct, document, frames, link, network, points,
                     refusal, relayed, with_topology)
from proxy import Daemons, Proxy, free_port

WIMAX_2304 = {"family": "wimax", "n": 2304, "rate": "1/2"}
LARGEST_DATAGRAM = 65507


def fading(ebn0_db=9, **keys):
    """At 9 dB about one frame in fifteen fails."""
    return relayed(code=WIMAX_2304, sweep={"ebn0_db": ebn0_db}, **keys)


def with_file(topology, folder, size, **keys):
    """Makes the file `in`, and has the topology send it to `out`."""
    (folder / "in").write_bytes(random.Random(size).randbytes(size))
    return {**topology,
            "traffic": {"file": str(folder / "in"), "output": str(folder / "out"), **keys}}


def assert_arrived(folder):
    assert (folder / "out").read_bytes() == (folder / "in").read_bytes()
    assert set(os.listdir(folder)) - {"topology.yaml"} == {"in", "out"}


def exact_counts(run_points):
    return [{**point, "traffic": {**point["traffic"], "goodput": None}}
            for point in counts(run_points)]


def wait_for_log(process, words):
    assert any(words in line for line in process.stderr)


def scheme_names():
    listed = re.search(r"use (.*)", refusal(relayed("?", sweep={"ebn0_db": 1}))).group(1)
    return re.split(r", | or ", listed)


@pytest.mark.sanitized
@pytest.mark.parametrize("scheme", scheme_names())
def test_a_file_arrives_identical_with_every_scheme(tmp_path, scheme):
    topology = relayed(scheme, sweep={"ebn0_db": 9})
    if scheme == "direct":
        topology = direct("qsf", sweep={"ebn0_db": 9})
    elif scheme == "custom":
        topology["scheme"]["slots"] = [{"from": "s"}, {"from": "r", "send": "soft"}]
    elif scheme == "compress-forward":
        topology = network(scheme, [link("s", "d", "bec"), link("s", "r", "bec"),
                                    link("r", "d", "ideal")], sweep={"erasure": 0.68})
    topology = with_file(topology, tmp_path, 2000, retries=30)
    in_process = points(topology)
    assert_arrived(tmp_path)
    (tmp_path / "out").unlink()
    results = document("run", topology)
    assert exact_counts(results["points"]) == exact_counts(in_process)
    traffic = results["traffic"]
    assert_arrived(tmp_path)
    assert results["complete"]
    assert (traffic["bytes_in"], traffic["bytes_out"], traffic["lost"]) == (2000, 2000, 0)
    assert traffic["retries"] == results["points"][0]["frame_errors"] > 0


@pytest.mark.parametrize("size", [0, 1, 122, 123, 138, 139])
def test_so_does_one_that_ends_at_any_place_in_a_frame(tmp_path, size):
    point, = points(with_file(fading(), tmp_path, size), daemons=True)
    assert_arrived(tmp_path)
    assert point["frames"] - point["frame_errors"] == -(-(size + 16) // 138)


@pytest.mark.parametrize("keys", [
    {"code": {"family": "uncoded", "k": 61}, "sweep": {"ebn0_db": 16}},
    {"code": {"family": "uncoded", "k": 600001}, "sweep": {"ebn0_db": 60}},
    {"scheme": {"type": "decode-forward", "harq": True}, "crc": 32, "modulation": "qpsk"}],
    ids=["one byte", "huge", "harq"])
def test_so_it_does_in_frames_of_any_kind(tmp_path, keys):
    topology = with_file({**fading(), **keys}, tmp_path, 3000, retries=50)
    assert exact_counts(points(topology)) == exact_counts(points(topology, daemons=True))
    assert_arrived(tmp_path)


def test_a_file_of_zeros_meets_the_error_rates_of_a_simulation(tmp_path):
    topology = with_file(fading(), tmp_path, 0)
    (tmp_path / "in").write_bytes(bytes(138 * 3000))
    sent, = points(topology, daemons=True)
    simulated, = points(fading(stop=frames(3000)))
    # The first attempts have the simulation's very fades, so only the retries add any spread.
    assert sent["fer"] == pytest.approx(simulated["fer"], abs=0.01)
    assert sent["ber"] == pytest.approx(simulated["ber"], rel=0.1)


def peak_memory(processes):
    """In KiB, until the first ends. What wait4() gives would include this Python's own."""
    peaks = {}
    while all(process.poll() is None for process in processes):
        for process in processes:
            with open(f"/proc/{process.pid}/status") as status:
                peaks.update({process: int(line.split()[1]) for line in status if "VmHWM" in line})
        time.sleep(0.05)
    return [peaks[process] for process in processes]


@pytest.mark.slow
def test_twenty_megabytes_cross_at_a_fer_of_a_tenth_in_constant_memory(tmp_path):
    peaks = []
    for size in 2_000_000, 20_000_000:
        with Daemons(tmp_path, with_file(fading(8), tmp_path, size)) as daemons:
            daemons.start_all()
            peaks.append(peak_memory([daemons.processes[name] for name in "sd"]))
            point, = daemons.finish()
        assert_arrived(tmp_path)
        assert 0.08 < point["fer"] < 0.13
    for small, large in zip(*peaks):
        assert large - small < 9000  # half of the difference between the files


@pytest.mark.sanitized
@pytest.mark.parametrize("old", [None, b"yesterday's"])
@pytest.mark.parametrize("mode", [[], ["--in-process"]], ids=str)
def test_on_a_dead_link_the_run_fails_and_the_output_is_as_it_was(tmp_path, mode, old):
    topology = with_file(direct("bec", sweep={"erasure": 1}), tmp_path, 50000, retries=3)
    if old:
        (tmp_path / "out").write_bytes(old)
    done = with_topology("run", topology, "--json", *mode, status=3)
    results = json.loads(done.stdout)
    assert "the frame at byte 0 failed at every attempt" in done.stderr
    assert not results["complete"]
    assert [results["traffic"][key] for key in ("bytes_out", "retries", "lost")] == [0, 3, 1]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.name != "in"} == (
        {"out": old} if old else {})


@pytest.mark.parametrize("victim", ["s", "r", "channel", "d"])
def test_a_transfer_survives_a_restart_with_the_same_counts(tmp_path, victim):
    short_frames = relayed(sweep={"ebn0_db": 9})
    expected = points(with_file(short_frames, tmp_path, 120000))
    (tmp_path / "out").unlink()
    # It lasts a second, and has twice the frames that the destination fetches ahead.
    topology = with_file(short_frames, tmp_path, 120000, symbol_rate=5e6)
    with Daemons(tmp_path, topology) as daemons:
        daemons.start_all()
        for name in "srd":
            wait_for_log(daemons.processes[name], "joined")
        time.sleep(0.1)
        daemons.processes[victim].kill()
        assert not (tmp_path / "out").exists()
        daemons.start(victim)
        assert exact_counts(daemons.finish()) == exact_counts(expected)
    assert_arrived(tmp_path)


def test_so_it_does_a_network_that_loses_repeats_and_reorders(tmp_path):
    topology = with_file(fading(), tmp_path, 30000)
    expected = points(topology)
    (tmp_path / "out").unlink()
    with Daemons(tmp_path, topology) as daemons, Proxy(daemons.port, 0.15, 0.1, 0.1) as proxy:
        daemons.start_all(port=proxy.port)
        assert exact_counts(daemons.finish()) == exact_counts(expected)
    assert proxy.lost > 0
    assert_arrived(tmp_path)


@pytest.mark.parametrize("mode", [[], ["--in-process"]], ids=str)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["INT", "KILL"])
def test_a_transfer_that_is_stopped_leaves_no_output(tmp_path, mode, number):
    folder, results = tmp_path / "data", tmp_path / "results" / "results.json"
    folder.mkdir()
    path = tmp_path / "topology.yaml"
    path.write_text(json.dumps(with_file(fading(), folder, 10**5, symbol_rate=1e5)))
    with subprocess.Popen([BUILD / "relaylab", "run", path, "--out", results.parent, *mode]) as run:
        while run.poll() is None and not (
                results.exists() and json.loads(results.read_text())["traffic"]["bytes_out"]):
            time.sleep(0.05)
        run.send_signal(number)
    assert run.returncode == (130 if number == signal.SIGINT else -number)
    assert os.listdir(folder) == ["in"]


def test_each_end_has_its_own_paths(tmp_path):
    with Daemons(tmp_path, with_file(fading(), tmp_path, 500)) as daemons:
        daemons.start("channel")
        daemons.start("r", "--set", "traffic={file: /no/such, output: /no/where}")
        daemons.start("s", "--set", "traffic.output=/no/where")
        daemons.start("d", "--set", "traffic.file=/no/such")
        daemons.finish()
    assert_arrived(tmp_path)


def test_the_example_meets_its_expectation(tmp_path):
    results = document("run", TOPOLOGIES / "traffic-file.yaml", "--set", "traffic.output=copy",
                       cwd=tmp_path)
    with open(results["topology"]["traffic"]["file"], "rb") as original:
        assert (tmp_path / "copy").read_bytes() == original.read()
    assert document("check", results["topology"])["topology"] == results["topology"]


FILE = {"file": __file__, "output": "out"}
UDP = {"listen": "127.0.0.1:1", "deliver": "127.0.0.1:2"}


@pytest.mark.parametrize("keys, arguments, message", [
    ({"traffic": {}}, [], "either 'file' and 'output', or 'listen' and 'deliver'"),
    ({"traffic": {**FILE, **UDP}}, [], "either 'file' and 'output', or 'listen' and 'deliver'"),
    ({"traffic": {"file": "a"}}, [], "'output'"),
    ({"traffic": {**FILE, "file": "absent"}}, [], "absent': No such file"),
    ({"traffic": {**FILE, "file": "."}}, [], "must be a regular file"),
    ({"traffic": {**FILE, "output": "."}}, [], "must be a regular file"),
    ({"traffic": {**FILE, "output": "absent/out"}}, [], "absent/out': No such file"),
    ({"traffic": {**FILE, "queue": 9}}, [], "only datagrams"),
    ({"traffic": {**FILE, "retries": -1}}, [], "'retries'"),
    ({"traffic": {**FILE, "symbol_rate": 0}}, [], "'symbol_rate'"),
    ({"traffic": {**UDP, "listen": "5000"}}, [], "'listen' must be HOST:PORT"),
    ({"traffic": {**UDP, "deliver": "127.0.0.1:0"}}, [], "'deliver' must be HOST:PORT"),
    ({"stop": {"frames": 9}}, [], "'stop'"),
    ({"sweep": {"ebn0_db": [1, 2]}}, [], "takes one point"),
    ({"sampling": "importance"}, [], "'sampling'"),
    ({"code": {"family": "uncoded", "k": 55}}, [], "needs k of at least 56"),
    ({"traffic": UDP}, ["--in-process"], "leave out --in-process"),
    ({}, ["--resume"], "leave out --resume"),
    ({}, ["--shard", "1/2"], "shards")])
def test_what_cannot_be_carried_is_refused_with_its_place(keys, arguments, message):
    text = refusal({**fading(traffic=FILE), **keys}, *arguments, command="run")
    assert re.match(r".*topology\.yaml:\d+:\d+: ", text) and message in text


class Application(contextlib.ExitStack):
    """The programs at both ends of datagram traffic."""

    def __init__(self, topology, **keys):
        super().__init__()
        self.socket = self.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        self.socket.bind(("127.0.0.1", 0))
        self.port = free_port()
        self.topology = {**topology, "traffic": {
            "listen": f"127.0.0.1:{self.port}",
            "deliver": f"127.0.0.1:{self.socket.getsockname()[1]}", **keys}}

    def launch(self, folder):
        (folder / "topology.yaml").write_text(json.dumps(self.topology))
        self.run = self.enter_context(subprocess.Popen(
            [BUILD / "relaylab", "run", folder / "topology.yaml", "--json"],
            stdout=subprocess.PIPE))
        self.callback(self.run.kill)
        self.wait_for_listener()

    def wait_for_listener(self):
        for _ in range(3000):
            with open("/proc/net/udp") as table:
                if any(row.split()[1] == f"0100007F:{self.port:04X}" for row in table):
                    return
            time.sleep(0.01)
        pytest.fail("the source does not listen")

    def send(self, data):
        self.socket.sendto(data, ("127.0.0.1", self.port))

    def receive(self, timeout=30):
        self.socket.settimeout(timeout)
        return self.socket.recv(1 << 16)

    def drain(self):
        """Whatever is still on its way. A marker is sent again until it gets through."""
        received = []
        self.markers = 0
        for self.markers in range(1, 100):
            marker = b"end %d" % self.markers
            self.send(marker)
            with contextlib.suppress(TimeoutError):
                while marker not in received[-1:]:
                    received.append(self.receive(0.3))
                return received
        pytest.fail("nothing gets through")

    def interrupt(self):
        self.run.send_signal(signal.SIGINT)
        results = json.loads(self.run.communicate(timeout=30)[0])
        assert self.run.returncode == 130
        return results


def numbered(count, longest, seed=1):
    draws = random.Random(seed)
    return [b"%06d" % i + draws.randbytes(draws.randrange(longest)) for i in range(count)]


def assert_in_order_and_once(received, sent):
    remaining = iter(sent)
    assert all(data in remaining for data in received if not data.startswith(b"end"))


@pytest.mark.sanitized
def test_datagrams_of_every_size_come_out_whole_and_the_report_is_exact(tmp_path):
    sizes = [1, 0, 135, 136, 137, 274, 1316, LARGEST_DATAGRAM, 0, 2]
    with Application(fading()) as application:
        application.launch(tmp_path)
        for size in sizes:
            data = random.Random(size).randbytes(size)
            application.send(data)
            assert application.receive() == data
        traffic = application.interrupt()["traffic"]
    assert traffic["bytes_in"] == traffic["bytes_out"] == sum(sizes)
    assert (traffic["datagrams_out"], traffic["lost"]) == (len(sizes), 0)
    assert traffic["retries"] > 0


def test_an_idle_run_outlasts_the_timeout(tmp_path):
    with Application(fading(channel={"timeout": 1})) as application:
        application.launch(tmp_path)
        time.sleep(2)
        application.send(b"still there?")
        assert application.receive() == b"still there?"


@pytest.mark.parametrize("keys", [{"retries": 0}, {"queue": 3000, "symbol_rate": 1e6}], ids=str)
def test_what_fades_or_overflows_is_counted_and_the_rest_is_in_order(tmp_path, keys):
    sent = numbered(150, 400)
    with Application(fading(), **keys) as application:
        application.launch(tmp_path)
        for data in sent:
            application.send(data)
        received = application.drain()
        traffic = application.interrupt()["traffic"]
    assert_in_order_and_once(received, sent)
    assert 10 < len(received) < 150
    assert traffic["lost"] == len(sent) + application.markers - len(received)
    assert traffic["bytes_out"] == sum(map(len, received))
    assert traffic["overflow"] == (traffic["lost"] if "queue" in keys else 0)


@pytest.mark.parametrize("victim", ["s", "r", "channel", "d"])
def test_only_a_restart_of_an_end_loses_datagrams_and_none_comes_twice(tmp_path, victim):
    before, after = numbered(100, 400), numbered(20, 400, seed=2)
    with Application(fading(), symbol_rate=2e6) as application, \
            Daemons(tmp_path, application.topology) as daemons:
        daemons.start_all()
        application.wait_for_listener()
        for data in before:
            application.send(data)
        received = [application.receive() for _ in range(10)]
        daemons.processes[victim].kill()
        daemons.processes[victim].wait()
        daemons.start(victim)
        application.wait_for_listener()
        received += application.drain()
        for data in after:
            application.send(data)
            assert application.receive() == data
        daemons.processes["d"].send_signal(signal.SIGINT)
        traffic = json.loads(daemons.processes["d"].communicate(timeout=30)[0])["traffic"]
        assert {name: process.wait(timeout=30) for name, process in daemons.processes.items()} == {
            "s": 0, "r": 0, "channel": 0, "d": 130}
    assert_in_order_and_once(received, before)
    assert traffic["datagrams_in"] == len(before) + application.markers + len(after)
    missing = len(before) + application.markers - len(received)
    assert traffic["lost"] == missing or (victim == "d" and traffic["lost"] > missing)
    assert missing == 0 or victim in ("s", "d")


def stream_from_socat(folder, rate, harq):
    """Checks that it arrives intact. Gives the report, the seconds taken and those on the air."""
    block, blocks = 1316, 80
    stream = random.Random(1).randbytes(blocks * block)
    (folder / "stream").write_bytes(stream)
    topology = {**fading(), "scheme": {"type": "decode-forward", "harq": harq}}
    with Application(topology, symbol_rate=rate) as application:
        application.launch(folder)
        application.drain()
        started = time.monotonic()
        subprocess.run(["socat", "-u", "-b", str(block), f"OPEN:{folder / 'stream'}",
                        f"UDP-SENDTO:127.0.0.1:{application.port}"], check=True)
        assert b"".join(application.receive() for _ in range(blocks)) == stream
        elapsed = time.monotonic() - started
        results = application.interrupt()
    goodput = rate * results["points"][0]["throughput"] * 138 / 144 * block / (block + 2)
    return results["traffic"], elapsed, 8 * len(stream) / goodput


def test_a_stream_from_socat_arrives_intact_and_no_sooner_than_the_symbol_rate_allows(tmp_path):
    traffic, elapsed, on_the_air = stream_from_socat(tmp_path, 4e6, harq=False)
    assert elapsed > 0.98 * on_the_air
    assert traffic["mean_delay_seconds"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("harq", [False, True])
def test_its_goodput_is_the_rate_times_the_throughput_less_the_framing(tmp_path, harq):
    # So slow a channel leaves even a busy machine idle.
    traffic, elapsed, on_the_air = stream_from_socat(tmp_path, 4e5, harq)
    assert elapsed == pytest.approx(on_the_air, rel=0.1)
    assert traffic["goodput"] == pytest.approx(8 * traffic["bytes_out"] / on_the_air, rel=0.1)
    # All came at once, so the average datagram waited for half the stream.
    assert traffic["mean_delay_seconds"] == pytest.approx(on_the_air / 2, rel=0.2)


def test_every_daemon_takes_a_case(tmp_path):
    topology = fading(stop=frames(50), cases=[
        {"name": "low", "set": {"sweep.ebn0_db": 2}}, {"name": "high", "set": {"seed": 5}}])
    with Daemons(tmp_path, topology) as daemons:
        daemons.start_all("--case", "low")
        assert counts(daemons.finish()) == counts(points(topology, "--case", "low"))


def test_a_destination_resumes_from_its_folder(tmp_path):
    points(fading(stop=frames(100)), "--out", tmp_path / "results")
    with Daemons(tmp_path, fading(stop=frames(300))) as daemons:
        for name in "channel", "s", "r":
            daemons.start(name)
        daemons.start("d", "--out", tmp_path / "results", "--resume")
        assert counts(daemons.finish()) == counts(points(fading(stop=frames(300))))
