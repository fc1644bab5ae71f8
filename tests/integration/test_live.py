"""Runs with traffic that change, end by themselves and are watched. All sockets are on loopback."""

import contextlib
import json
import math
import re
import signal
import socket
import statistics
import sys
import time
import xml.etree.ElementTree as ElementTree

import pytest

from harness import (BUILD, counts, direct, document, frames, link, network, points, refusal,
                     relayed, relaylab, with_topology)
from lab import Run, node_in, private_registry, until
from proxy import Daemons, Proxy, free_port

DATA_BYTES = 30  # of a frame of WiMAX (576, 288)
SINK = socket.socket(type=socket.SOCK_DGRAM)  # which nobody reads
SINK.bind(("127.0.0.1", 0))
UDP = {"listen": "127.0.0.1:0", "deliver": f"127.0.0.1:{SINK.getsockname()[1]}"}


def clean(**keys):
    """A relay on links that never fail."""
    return relayed(model="awgn", **{"sweep": {"esn0_db": 8}, **keys})


def with_file(topology, folder, frame_count, **keys):
    (folder / "in").write_bytes(bytes(frame_count * DATA_BYTES - 16))
    return {**topology,
            "traffic": {"file": str(folder / "in"), "output": str(folder / "out"), **keys}}


def traced(topology, folder, *arguments):
    results = document("run", topology, "--trace", folder / "trace", *arguments)
    return results, list(map(json.loads, (folder / "trace").read_text().splitlines()))


def sender(count, gap=0.0, size=20):
    """A command for --exec, which sends datagrams."""
    return (f"{sys.executable} -c \"import os, socket, time\n"
            "host, port = os.environ['RELAYLAB_LISTEN'].split(':')\n"
            "out = socket.socket(type=socket.SOCK_DGRAM)\n"
            f"for _ in range({count}):\n"
            f"    out.sendto(bytes({size}), (host, int(port))); time.sleep({gap})\"")


class Ends(contextlib.ExitStack):
    """A socket that sends into a run and gets what comes out."""

    def __init__(self):
        super().__init__()
        self.socket = self.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.socket.bind(("127.0.0.1", 0))
        self.port = free_port()
        self.traffic = {"listen": f"127.0.0.1:{self.port}",
                        "deliver": f"127.0.0.1:{self.socket.getsockname()[1]}"}

    def send(self, data=b"x"):
        self.socket.sendto(data, ("127.0.0.1", self.port))

    def delay(self):
        started = time.monotonic()
        self.send()
        self.socket.settimeout(30)
        self.socket.recv(100)
        return time.monotonic() - started

    def gets_through(self, state):
        """Whether a datagram is delivered or lost, by the run's own counts."""
        before = until(lambda: (now := state()["traffic"])["flowing"] and now)
        self.send()
        after = until(lambda: sum((now := state()["traffic"])[key] - before[key]
                                  for key in ("lost", "datagrams_out")) > 0 and now)
        return after["datagrams_out"] > before["datagrams_out"]


@pytest.fixture
def ends():
    with Ends() as opened:
        yield opened


def change(run, *assignments, status=0):
    return relaylab("set", run.path, *assignments, env=run.env, status=status)


def test_events_give_each_frame_the_levels_of_its_time(tmp_path):
    topology = clean(symbol_rate=1152 * 400, path_loss=3, events=[
        {"at": 0.2, "set": {"nodes.r.power": 10, "links.d-s.gain_db": 0}},
        {"at": 0.05, "until": 0.15,
         "set": {"links.s-d.gain_db": -20, "nodes.r.position": [0.9, 0]}},
        {"at": "225ms", "set": {"sweep.esn0_db": 11, "links.s-r.esn0_db": 7}}])
    topology["links"][0]["both_ways"] = True
    for name, x in ("s", 0), ("r", 0.5), ("d", 1):
        topology["nodes"][name]["position"] = [x, 0]
    results, lines = traced(with_file(topology, tmp_path, 100), tmp_path, "--in-process")
    assert [line["seconds"] for line in lines] == pytest.approx([i / 400 for i in range(100)])
    for line in lines:
        now = line["seconds"]
        share = min(max((now - 0.05) / 0.1, 0), 1)
        swept, x = 11 if now >= 0.225 else 8, 0.5 + 0.4 * share
        straight = swept - (20 * share if now < 0.2 else 0)
        assert line["levels"] == pytest.approx({
            "s-d": straight, "d-s": straight,
            "s-r": 7 if now >= 0.225 else swept - 30 * math.log10(x),
            "r-d": swept - 30 * math.log10(1 - x) + 10 * (now >= 0.2)}, abs=1e-3)
    assert [event["at"] for event in results["events"]] == [0.05, 0.2, 0.225]
    assert document("check", {**topology, "events": results["events"], "traffic": UDP})


@pytest.mark.sanitized
def test_what_is_down_neither_sends_nor_is_heard(tmp_path):
    topology = clean(symbol_rate=1152 * 1000, events=[
        {"at": 0.02, "set": {"links.s-d.down": True}}, {"at": 0.04, "set": {"nodes.r.down": True}},
        {"at": 0.06, "set": {"links.0.down": False}}, {"at": 0.08, "set": {"nodes.r.down": False}}])
    _, lines = traced(with_file(topology, tmp_path, 100, retries=100), tmp_path)
    assert (tmp_path / "out").exists() and len(lines) == 120
    for line in lines:
        period = min(round(1000 * line["seconds"]) // 20, 4)
        assert (line["sent"], line["decoded"]) == [
            (["s", "r"], ["r", "d"]), (["s", "r"], ["r", "d"]), (["s", "s"], []),
            (["s", "s"], ["d"]), (["s", "r"], ["r", "d"])][period]


def test_a_repeat_meets_the_fade_of_its_time_in_process_as_in_the_daemons(tmp_path):
    topology = with_file(
        relayed({"type": "decode-forward", "harq": True}, symbol_rate=4e6, sweep={"esn0_db": 1}),
        tmp_path, 3000, retries=1000)
    for item in topology["links"]:
        item.update(model="doppler", hz=3)
    results, lines = traced(topology, tmp_path, "--in-process")
    [expected], [through_daemons] = counts(results["points"]), counts(points(topology,
                                                                             daemons=True))
    assert {**expected, "traffic": None} == {**through_daemons, "traffic": None}
    # A fade of 3 Hz outlasts the 10 ms between attempts far more often than a new one would.
    failures = [statistics.mean(line["bit_errors"] > 0 for line in lines
                                if (line["attempt"] > 0) == is_repeat) for is_repeat in (0, 1)]
    assert failures[1] > 3 * failures[0] > 0
    lines.sort(key=lambda line: line["seconds"])
    fades = [line["fades"]["s-d"] for line in lines]
    assert statistics.correlation(fades[1:], fades[:-1]) > 0.98


def test_a_simulations_trace_is_the_same_either_way_and_agrees_with_the_counts(tmp_path):
    topology = relayed(sweep={"ebn0_db": [2, 6]}, stop=frames(60))
    results, lines = traced(topology, tmp_path, "--in-process")
    assert traced(topology, tmp_path)[1] == lines
    for point in results["points"]:
        own = [line for line in lines if line["ebn0_db"] == point["ebn0_db"]]
        assert [line["frame"] for line in own] == list(range(60))
        assert sum("d" not in line["decoded"] for line in own) == point["frame_errors"]
        assert sum("r" in line["sent"] for line in own) == point["relay_decoded"]["r"]
        # BPSK at rate 1/2 cannot be decoded below -2.8 dB.
        assert all(line["levels"]["s-r"] + 10 * math.log10(line["fades"]["s-r"]) > -3.5
                   for line in own if "r" in line["decoded"])


def test_delays_add_up_along_the_path_and_hold_no_air_time(tmp_path, ends):
    topology = clean(symbol_rate=1e6, traffic=ends.traffic)
    for item, delay in zip(topology["links"], ["10ms", 0.1, "150 ms"]):
        item["delay"] = delay
    with Run(tmp_path, topology) as run:
        run.when(lambda state: state["traffic"]["flowing"])
        assert ends.delay() > 0.25
        change(run, "nodes.r.down=true")
        assert 0.01 < min(ends.delay() for _ in range(5)) < 0.25
    # One at a time, these would take 25 s.
    traffic = document("run", {**topology, "traffic": {**UDP, "queue": "1s", "seconds": 20}},
                       "--exec", sender(100, 0.002))["traffic"]
    assert traffic["datagrams_out"] == 100 and traffic["delay_p50_seconds"] > 0.23


@pytest.mark.sanitized
def test_set_is_in_force_when_it_returns_and_a_bad_one_changes_nothing(tmp_path, ends):
    with Run(tmp_path, clean(symbol_rate=1e6, traffic=ends.traffic)) as run:
        change(run, "links.s-d.down=true")
        assert ends.gets_through(run.state)
        assert "links.s-x.down" in change(run, "nodes.r.down=true", "links.s-x.down=1",
                                          status=2).stderr
        assert ends.gets_through(run.state)
        event = json.loads(change(run, "links.r-d.gain_db=-40", "--json").stdout)
        assert not ends.gets_through(run.state)
        state = run.state()
        page = relaylab("stats", "--once", env=run.env).stdout
        run.process.send_signal(signal.SIGINT)
        results = run.finish(130)
    assert [(item["down"], item["set_esn0_db"]) for item in state["links"]] == [
        (True, 8), (False, 8), (False, -32)]
    assert results["events"] == state["events"]
    assert [item["set"] for item in results["events"]] == [{"links.s-d.down": True}, event["set"]]
    assert "links.r-d.gain_db=-40" in page and re.search(r"last [\d.]+ s: .* kbit/s", page)


def test_set_needs_the_key_and_a_replayed_one_does_nothing(tmp_path, ends):
    key, other = tmp_path / "key", tmp_path / "other"
    key.write_bytes(b"k" * 32)
    other.write_bytes(b"o" * 32)
    heard = []

    def tap(data, to_channel):
        heard.extend([data] * to_channel)
        return data

    with Run(tmp_path, clean(traffic=ends.traffic), "--key-file", key) as run:
        port = int(node_in(run.state(), "channel")["address"].split(":")[1])
        stranger = private_registry(tmp_path / "nowhere")
        relaylab("set", f"127.0.0.1:{port}", "nodes.r.down=true", "--key-file", other,
                 env=stranger, status=3)
        with Proxy(port, rewrite=tap) as proxy:
            relaylab("set", f"127.0.0.1:{proxy.port}", "nodes.r.down=true", "--key-file", key,
                     env=stranger)
            change(run, "nodes.r.down=false")
            for way in *proxy.backs.values(), ends.socket:
                for data in list(heard):
                    way.sendto(data, proxy.channel)
                    time.sleep(0.02)
            state = run.state()
    assert state["live_events"] == 2 and not node_in(state, "r")["down"]


def test_events_and_the_clock_survive_a_restart_of_each_daemon(tmp_path, ends):
    topology = clean(traffic=ends.traffic, events=[{"at": 0, "set": {"links.s-d.down": True}}])
    env = private_registry(tmp_path)
    with Daemons(tmp_path, topology) as daemons:
        def state():
            return json.loads(relaylab("stats", address, "--json", env=env).stdout)

        address = f"127.0.0.1:{daemons.port}"
        daemons.start_all()
        relaylab("set", address, "links.r-d.gain_db=-40", env=env)
        for victim in "channel", "d", "s", "channel", "r":
            before = state()["traffic"]["seconds"]
            daemons.processes[victim].kill()
            daemons.processes[victim].wait()
            pid = daemons.start(victim).pid
            until(lambda: node_in(now := state(), victim)["pid"] == pid and
                  now["traffic"]["flowing"] and now["traffic"]["seconds"] > before + 0.2)
            assert not ends.gets_through(state)
        relaylab("set", address, "links.s-d.down=false", env=env)
        assert ends.gets_through(state)


def test_a_simulation_cannot_be_set(tmp_path):
    with Run(tmp_path, clean(stop=frames(1e12))) as run:
        assert "no 'traffic'" in change(run, "nodes.r.down=true", status=2).stderr


@pytest.mark.sanitized
def test_exec_gets_the_addresses_and_its_datagrams_are_drained(tmp_path):
    topology = clean(symbol_rate=1e6, traffic=UDP, expect=[
        {"frame_errors": {"max": 0},
         "traffic": {"datagrams_out": {"min": 200}, "lost": {"max": 0}}}])
    command = (f"{sender(200)} && {BUILD}/relaylab set nodes.r.power=2 && "
               "echo said $RELAYLAB_CHANNEL")
    done = with_topology("run", topology, "--json", "--exec", command)
    results = json.loads(done.stdout)
    assert re.search(r"said 127.0.0.1:\d+", done.stderr)
    assert results["complete"] and len(results["events"]) == 1
    assert sum(row["bytes_out"] for row in results["timeline"]) == 4000
    assert sum(row["frames"] for row in results["timeline"]) == results["points"][0]["frames"]


@pytest.mark.parametrize("keys, command, message", [
    ({}, "exit 7", "exit status to be at most 0, but measured 7"),
    ({"traffic": {**UDP, "seconds": 0.2}}, "sleep 60", "the command still runs"),
    ({"expect": [{"traffic": {"bytes_out": {"min": 21}}}]}, sender(1), "traffic.bytes_out"),
    ({"expect": [{"fer": {"max": 0.5}}]}, "true", "expected fer")], ids=range(4))
def test_a_failed_command_or_bound_gives_exit_status_1(keys, command, message):
    done = with_topology("run", clean(**{"traffic": UDP, **keys}), "--exec", command, status=1)
    assert message in done.stderr


def test_cases_that_end_by_themselves_follow_each_other_under_test():
    topology = clean(traffic=UDP, expect=[{"traffic": {"lost": {"max": 0}}}], cases=[
        {"name": "good"}, {"name": "cut", "set": {"sweep.esn0_db": -20}}])
    assert "would never end" in refusal(topology, command="run")
    tap = with_topology("test", topology, "--exec", sender(2), status=1).stdout
    assert re.findall(r"^(.*ok) \d.*: (.*) in the case '(\w+)'", tap, re.M) == [
        ("ok", "the command's exit status", "good"), ("ok", "the command's exit status", "cut"),
        ("ok", "traffic.lost", "good"), ("not ok", "traffic.lost", "cut")]
    cases = document("run", topology, "--set", "traffic.seconds=0.1")["cases"]
    assert [(case["complete"], len(case["timeline"])) for case in cases] == [(True, 1)] * 2


def test_an_interrupted_run_reports_its_bounds(tmp_path):
    with Run(tmp_path, clean(traffic=UDP, expect=[{"traffic": {"bytes_in": {"min": 1}}}])) as run:
        run.when(lambda state: state["traffic"]["flowing"])
        run.process.send_signal(signal.SIGINT)
        run.finish(130)
    assert re.search(r"takes traffic on 127.0.0.1:[1-9]", run.log())
    assert "expected traffic.bytes_in to be at least 1, but measured 0" in run.log()


def test_a_queue_in_time_drops_what_has_waited_that_long():
    # Each datagram fills a frame of 10 ms. Two are spared, however long they have waited.
    traffic = document("run", clean(symbol_rate=115200, traffic={**UDP, "queue": "200ms"}),
                       "--exec", sender(200, size=DATA_BYTES - 2))["traffic"]
    assert 5 <= traffic["datagrams_out"] < 60
    assert traffic["overflow"] == traffic["lost"] == 200 - traffic["datagrams_out"]


def test_daemons_that_cannot_keep_up_say_so_and_do_not_blame_the_channel():
    topology = clean(symbol_rate=1e12, traffic={**UDP, "queue": "150ms"})
    done = with_topology("run", topology, "--json", "--exec", sender(400, 0.001, 30000))
    results = json.loads(done.stdout)
    traffic = results["traffic"]
    assert "could not keep up with 'symbol_rate'" in done.stderr
    assert traffic["late_seconds"] > 0.05 and traffic["lost_late"] > 0
    assert traffic["lost"] == traffic["overflow"] and results["points"][0]["frame_errors"] == 0


def test_stats_forgets_what_is_older_than_its_window(tmp_path, ends):
    with Run(tmp_path, clean(traffic=ends.traffic)) as run:
        def recent(window):
            return json.loads(relaylab("stats", "--json", "--window", window,
                                       env=run.env).stdout)["traffic"]["recent"]

        run.when(lambda state: state["traffic"]["seconds"] > 0.1)
        assert ends.gets_through(run.state)
        until(lambda: recent(0.3)["bytes_out"] == 0)
        whole = recent(600)
    assert (whole["bytes_out"], whole["lost"], whole["frames"]) == (1, 0, 1)
    assert whole["goodput"] == pytest.approx(8 / whole["seconds"])
    assert whole["delay_p50_seconds"] > 0


def test_the_report_draws_the_timeline_with_its_events(tmp_path):
    topology = network("decode-forward", [link("s", "<r>"), link("<r>", "d")],
                       sweep={"esn0_db": 20},
                       events=[{"at": 0, "until": 0.5, "set": {"nodes.<r>.power": 2}}])
    points(with_file(topology, tmp_path, 50), "--out", tmp_path / "results")
    relaylab("report", tmp_path / "results", "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    chart = ElementTree.fromstring(re.search(r'"timeline">\n(.*?</svg>)', page, re.S).group(1))
    [event] = chart.findall("{*}g[@class='event']")
    assert event.find("{*}title").text == "nodes.<r>.power=2, until 0.5 s"
    # 1,484 bytes in one second are 11.9 kbit/s, on an axis to 20.
    bottom, top = re.match(r"M\d+ (\d+)V([\d.]+)",
                           chart.find("{*}path[@class='bytes_out']").get("d")).groups()
    assert (float(bottom) - float(top)) / 96 == pytest.approx(11.872 / 20, abs=0.01)


def event(path, value, **keys):
    return {"events": [{"at": 1, "set": {path: value}, **keys}]}


@pytest.mark.parametrize("keys, message", [
    (event("links.s-x.down", True), "the links are s-d, s-r, r-d"),
    (event("links.s-d.model", "qsf"), "only gain_db, distance, esn0_db and down"),
    (event("links.s-d.erasure", 0.1), "only gain_db"),
    (event("links.s-d.gain_db", "loud"), "'gain_db' must be"),
    (event("links.s-d.distance", 0), "'distance' must be"),
    (event("links.s-d.down", 3), "true or false"),
    (event("links.s-d.down", None), "true or false"),
    (event("links.s-d.down", True, until=2), "'until' makes a ramp"),
    (event("links.s-d.gain_db", 1, until=1), "'until' must be after"),
    (event("links.s-d.gain_db", 1, at=-1), "'at' must be a time"),
    (event("nodes.q.down", True), "unknown node 'q'"),
    (event("nodes.r.position", [1, 1]), "no 'position'"),
    (event("nodes.d.power", 2), "sends nothing"),
    (event("sweep.ebn0_db", 2), "does not sweep that"),
    (event("seed", 2), "a run can change only"),
    ({"events": [{"at": 1, "set": {}}]}, "'set' must map"),
    ({"events": [{"set": {"nodes.r.down": True}}]}, "'at'"),
    ({"traffic": {**UDP, "queue": "soon"}}, "or a time such as 100ms"),
    ({"traffic": {**UDP, "queue": "0ms"}}, "above 0"),
    ({"traffic": {"file": "a", "output": "b", "seconds": 1}}, "ends with its file"),
    ({"links": [link("s", "r", "awgn", delay="2h"), link("r", "d", "awgn")]}, "'delay' must be"),
    ({"expect": [{"traffic": {"files_out": {"min": 1}}}]}, "not a file"),
    ({"expect": [{"traffic": {}}]}, "expects nothing")])
def test_what_makes_no_sense_is_refused_with_its_place(keys, message):
    text = refusal({**clean(traffic=UDP), **keys})
    assert re.match(r".*topology\.yaml:\d+:\d+: ", text) and message in text


def test_without_traffic_there_are_no_events_and_no_command():
    assert "only a run with 'traffic'" in refusal(clean(**event("nodes.r.down", True)))
    assert "has none" in refusal(direct(sweep={"ebn0_db": 1}), "--exec", "true", command="run")
