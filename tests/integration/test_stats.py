"""`relaylab stats` finds a run, and shows it to people, scripts and Prometheus."""

import contextlib
import fcntl
import math
import os
import pty
import re
import select
import shutil
import signal
import socket
import struct
import subprocess
import termios
import urllib.error
import urllib.request

import pyte
import pytest

from harness import BUILD, counts, direct, frames, link, network, points, relayed, relaylab
from lab import ENDLESS, Run, node_in, private_registry, snapshot, until
from proxy import Daemons, Proxy, free_port

# The first two points end at once, and the third never. The relay's decoder is the bottleneck.
WATCHED = network(
    "decode-forward",
    [link("s", "d", "awgn", gain_db=-3), link("s", "r", "awgn", gain_db=6),
     link("r", "d", "bec", erasure=0.25)],
    name='a "lab" run', sweep={"esn0_db": [-20, -19, 5]}, stop={"frames": 1e12})
WATCHED["nodes"]["r"]["decoder"] = {"algorithm": "sum-product", "early_stop": False}
WATCHED["scheme"]["fallback"] = "silence"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with Run(tmp_path_factory.mktemp("watched"), WATCHED, "--threads", 1) as watched:
        watched.when(lambda state: len(state["curve"]) == 2 and state["point"]["frames"] > 500 and
                     node_in(state, "r")["load"] > 0)
        yield watched


@contextlib.contextmanager
def stats(*arguments, env, **streams):
    with subprocess.Popen([BUILD / "relaylab", "stats", *arguments], env={**os.environ, **env},
                          **streams) as process:
        try:
            yield process
        finally:
            process.kill()


class Terminal(contextlib.ExitStack):
    """`relaylab stats` in a pseudo-terminal, and what an emulator makes of its output."""

    def __init__(self, env, rows=30, columns=100):
        super().__init__()
        self.master, self.slave = pty.openpty()
        self.callback(os.close, self.master)
        self.callback(os.close, self.slave)
        self.screen, self.raw = pyte.Screen(columns, rows), b""
        self.stream = pyte.ByteStream(self.screen)
        self.resize(rows, columns)
        self.process = self.enter_context(stats(
            env={"TERM": "linux", "NO_COLOR": "", **env}, stdin=self.slave, stdout=self.slave,
            start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)))

    def resize(self, rows, columns):
        self.screen.resize(rows, columns)
        self.screen.reset()
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def text(self):
        while select.select([self.master], [], [], 0.02)[0]:
            data = os.read(self.master, 65536)
            self.raw += data
            self.stream.feed(data)
        return "\n".join(line.rstrip() for line in self.screen.display)

    def shows(self, pattern):
        return until(lambda: re.search(pattern, self.text(), re.MULTILINE), 20)

    def leave(self, key):
        os.write(self.master, key)
        status = self.process.wait(timeout=20)
        assert termios.tcgetattr(self.slave)[3] & termios.ECHO
        return status


def test_the_json_has_the_point_the_curve_and_the_nodes(run):
    state = run.state()
    assert (state["name"], state["point_index"], state["point_count"]) == (WATCHED["name"], 2, 3)
    assert state["point"]["esn0_db"] == 5 and state["seconds_left"] > 0
    assert [(point["esn0_db"], point["frame_errors"]) for point in state["curve"]] == [
        (-20, 100), (-19, 100)]
    assert [(node["name"], node["role"]) for node in state["nodes"]] == [
        ("s", "source"), ("r", "relay"), ("d", "destination"), ("channel", "channel")]
    for node in state["nodes"]:
        with open(f"/proc/{node['pid']}/cmdline") as command:
            assert f"relaylab-{node['role']}" in command.read()
        assert node["up"] and node["address"].startswith("127.0.0.1:")
        assert min(node["frames"], node["datagrams_in"], node["datagrams_out"]) > 0
        assert node["dropped"]["bad_tag"] == 0


def test_each_link_measures_what_was_set(run):
    weak, strong, erasing = run.state()["links"]
    for noisy, esn0_db in [(weak, 2), (strong, 11)]:
        assert noisy["set_esn0_db"] == pytest.approx(esn0_db)
        assert noisy["esn0_db"] != noisy["set_esn0_db"]
        metered = noisy["symbols"] / 61
        assert noisy["esn0_db"] == pytest.approx(esn0_db, abs=5 * 4.343 * math.sqrt(2 / metered))
    assert erasing["set_erasure"] == 0.25
    assert erasing["erasure"] == pytest.approx(0.25, abs=5 * math.sqrt(0.1875 / erasing["symbols"]))


def test_the_slow_decoder_is_named_as_the_busiest(run):
    until(lambda: "the busiest node is r\n" in relaylab("stats", "--once", env=run.env).stdout)


def test_a_run_is_found_by_nothing_its_file_a_copy_or_its_address(run, tmp_path):
    channel = node_in(run.state(), "channel")
    copy = shutil.copy(run.path, tmp_path / "copy.yaml")
    for arguments in [[], [copy], [run.path, "--set", "seed=2"], [channel["address"]]]:
        assert node_in(snapshot(*arguments, env=run.env), "channel")["pid"] == channel["pid"]


def test_a_pipe_gets_plain_lines_again_and_again(run):
    with stats(env=run.env, stdout=subprocess.PIPE, text=True) as process:
        text = ""
        while text.count("point 3/3") < 2:
            text += process.stdout.readline() or pytest.fail(text)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=20) == 130
    assert "\033" not in text
    assert re.search(r"^r-d +bec +0\.2500 +0\.2[45]", text, re.MULTILINE)


def test_the_screen_shows_it_all_follows_resizing_and_leaves_on_q(run):
    with Terminal(run.env) as terminal:
        terminal.shows(r"^point 3/3, esn0_db 5 \[.*\] .* left\nFER .*95%: .* to ")
        terminal.shows(r"^r +relay +[\d.]+ +\d+% \[.{10}\]  (none|repeated|stale)")
        terminal.shows(r"^s-r +awgn +11\.00 dB +1[01]\.\d\d dB")
        terminal.shows(r"^ +-19 +1\.00e\+00 +100 +100 +-*\*")
        first = terminal.shows(r"^ +5 .*").group()
        until(lambda: terminal.shows(r"^ +5 .*").group() != first)
        terminal.resize(10, 40)
        terminal.shows(r"^node +frames/s +load .* 2 more\ns .*\nr .*\nlink .* 2 more\ns-d ")
        terminal.resize(1, 3)
        terminal.shows(r'\Aa( ")?\Z')
        terminal.resize(40, 140)
        terminal.shows(r"^channel +channel .* 127\.0\.0\.1:\d+")
        assert terminal.leave(b"q") == 0


@pytest.mark.parametrize("refusal, is_coloured", [("", True), ("1", False)])
def test_the_screen_honours_no_color_and_leaves_on_ctrl_c(run, refusal, is_coloured):
    with Terminal({**run.env, "NO_COLOR": refusal}) as terminal:
        terminal.shows(r"busiest(.|\n)*^ +-19 ")
        assert bool(re.search(rb"\033\[([\d;]*;)?3[0-7]m", terminal.raw)) == is_coloured
        assert terminal.leave(b"\x03") == 130


@pytest.mark.parametrize("kind", ["dumb", "no-such-terminal"])
def test_a_terminal_that_cannot_place_text_gets_plain_lines(run, kind):
    with Terminal({**run.env, "TERM": kind}) as terminal:
        terminal.shows("^point 3/3")
        assert b"\033" not in terminal.raw


@contextlib.contextmanager
def exporter(env):
    """Gives a function that fetches a path."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with stats("--prometheus", "127.0.0.1:0", env=env, stderr=subprocess.PIPE, text=True) as server:
        root = re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline()).group()
        yield lambda path: opener.open(root + path, timeout=20).read().decode()


def test_each_flow_has_its_own_line_and_metrics(tmp_path):
    topology = network({"type": "custom", "slots": [{"from": "s", "of": "up"},
                                                    {"from": "d", "of": "down"}]},
                       [link("s", "d", both_ways=True)], sweep={"ebn0_db": 5}, stop=ENDLESS,
                       flows={"up": {"from": "s", "to": "d"}, "down": {"from": "d", "to": "s"}})
    env = private_registry(tmp_path)
    with Daemons(tmp_path, topology) as daemons:
        for name in ["channel", "s", "d"]:
            daemons.start(name, env=env)
        until(lambda: snapshot(f"127.0.0.1:{daemons.port}", env=env)["point"]["frame_errors"] > 0)
        page = relaylab("stats", "--once", env=env).stdout
        assert re.search(r"^ +down +\d\.\d\de-01", page, re.M)
        with exporter(env) as fetch:
            assert re.findall(r'^relaylab_flow_frame_error_ratio.*flow="(\w+)"} 0\.\d',
                              fetch("/metrics"), re.M) == ["up", "down"]


def check_with_promtool(metrics):
    if not shutil.which("promtool"):
        pytest.skip("promtool is not installed")
    subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)


def test_the_metrics_are_the_runs_and_promtool_accepts_them(run):
    before = run.state()["point"]["frames"]
    with exporter(run.env) as fetch:
        text = fetch("/metrics")
        with pytest.raises(urllib.error.HTTPError, match="404"):
            fetch("/other")
    samples = dict(line.replace(r'run="a \"lab\" run"', "").rsplit(" ", 1)
                   for line in text.splitlines() if line[0] != "#")
    assert before <= int(samples["relaylab_point_frames{}"]) <= run.state()["point"]["frames"]
    assert samples['relaylab_link_set_erasure_ratio{,from="r",to="d"}'] == "0.25"
    assert samples['relaylab_node_dropped_total{,node="d",role="destination",reason="bad_tag"}'] \
        == "0"
    check_with_promtool(text)


def test_the_exporter_goes_on_from_one_run_to_the_next(tmp_path):
    with exporter(private_registry(tmp_path)) as fetch:
        for name in ["first", "second"]:
            until(lambda: fetch("/metrics").endswith("relaylab_up 0\n"))
            with Run(tmp_path, direct(sweep={"ebn0_db": 1}, stop=ENDLESS), name=name):
                until(lambda: f'relaylab_points{{run="{name}"}} 1' in fetch("/metrics"))


def test_the_exporter_serves_every_run_and_goes_on_past_a_silent_one(tmp_path):
    idle = direct(sweep={"ebn0_db": 1}, traffic={"listen": "", "deliver": "127.0.0.1:9"})
    with contextlib.ExitStack() as stack:
        channels = []
        for file, name in [("a", "twin"), ("b", "twin"), ("c", "paused")]:
            idle["traffic"]["listen"] = f"127.0.0.1:{free_port()}"
            started = stack.enter_context(Run(tmp_path, {**idle, "name": name}, name=file))
            # Until it is listed, `stats` finds its twin by their name.
            known = [channel["pid"] for channel in channels]
            state = started.when(lambda state: node_in(state, "channel")["pid"] not in known)
            channels.append(node_in(state, "channel"))
        fetch = stack.enter_context(exporter(private_registry(tmp_path)))
        until(lambda: fetch("/metrics").count("relaylab_points{") == 3)
        os.kill(channels[2]["pid"], signal.SIGSTOP)
        until(lambda: 'relaylab_run_up{run="paused"} 0' in fetch("/metrics"))
        text = fetch("/metrics")
    assert set(re.findall(r"relaylab_points{(.*)}", text)) == {
        f'run="twin",channel="{channel["address"]}"' for channel in channels[:2]}
    check_with_promtool(text)


def test_of_two_runs_it_wants_one_named(run):
    with Run(run.path.parent, direct(sweep={"ebn0_db": 1}, stop=ENDLESS), name="other") as other:
        address = node_in(other.state(), "channel")["address"]
        assert f"{address} (other)" in relaylab("stats", env=run.env, status=2).stderr
        assert run.state()["name"] == WATCHED["name"]


@pytest.mark.slow
def test_it_stays_with_a_run_through_its_cases_and_ends_with_it(tmp_path):
    topology = direct(sweep={"ebn0_db": 1}, stop={**ENDLESS, "seconds": 2.5},
                      cases=[{"name": name, "set": {"seed": 1}} for name in ["one", "two"]])
    with Run(tmp_path, topology, "--threads", 1) as cases:
        text = relaylab("stats", env=cases.env).stdout
    assert re.search(r"(?s)one: .*two: .*The run has ended", text)


def test_the_curve_of_a_search_has_the_points_that_it_tried(tmp_path):
    topology = direct(sweep={"ebn0_db": [-2, -1, 2, 6, 7, 8, 9], "target": {"fer": 0.02}},
                      stop={"frames": 1e12, "frame_errors": 1e9})
    with Run(tmp_path, topology, "--threads", 1) as search:
        state = search.when(lambda state: len(state["curve"]) >= 2, seconds=10)
    assert state["searching"] and state["point"]["ebn0_db"] == 2
    assert [(point["ebn0_db"], round(point["fer"])) for point in state["curve"]] == [
        (-1, 1), (6, 0)]


def test_real_traffic_shows_in_the_view_and_the_metrics(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as user:
        user.bind(("127.0.0.1", 0))
        entrance = free_port()
        topology = direct(sweep={"ebn0_db": 10}, traffic={
            "listen": f"127.0.0.1:{entrance}", "deliver": f"127.0.0.1:{user.getsockname()[1]}"})
        with Run(tmp_path, topology) as carrier, exporter(carrier.env) as fetch:
            carrier.when(lambda state: all(node["up"] for node in state["nodes"]))
            user.sendto(bytes(100), ("127.0.0.1", entrance))
            state = carrier.when(lambda state: state["traffic"]["bytes_out"] == 100)
            view = relaylab("stats", "--once", env=carrier.env).stdout
            metrics = fetch("/metrics")
    assert state["seconds_left"] is None and "0 lost, 0 retries, 100 bytes out, 0 waiting" in view
    assert 'relaylab_traffic_out_bytes_total{run="topology"} 100\n' in metrics
    check_with_promtool(metrics)


def test_a_shards_time_left_is_that_of_its_share(tmp_path):
    topology = direct(sweep={"ebn0_db": 1}, stop=frames(1e12))
    with Run(tmp_path, topology, "--shard", "2/1000", "--threads", 1) as shard:
        state = shard.when(lambda state: state["point"]["frames"] > 0)
    point = state["point"]
    assert state["seconds_left"] / point["seconds"] * point["frames"] == pytest.approx(1e9, rel=0.1)


def test_a_channel_elsewhere_is_watched_with_its_key_even_through_loss(tmp_path):
    (tmp_path / "key").write_bytes(bytes(range(32)))
    env = private_registry(tmp_path)
    with Daemons(tmp_path, relayed(sweep={"ebn0_db": 1})) as daemons, \
            Proxy(daemons.port, loss=0.2, repeats=0.2) as proxy:
        daemons.start("channel", "--key-file", tmp_path / "key", env=env)
        assert "waiting for s, r, d\n" in relaylab("stats", "--once", env=env).stdout
        address = f"127.0.0.1:{proxy.port}"
        assert "--key-file" in relaylab("stats", address, env=env, status=3).stderr
        state = snapshot(address, "--key-file", tmp_path / "key", env=env)
    assert [node["up"] for node in state["nodes"]] == [False, False, False, True]
    assert node_in(state, "channel")["dropped"]["bad_tag"] > 0


def test_watching_changes_no_result(tmp_path):
    topology = relayed(sweep={"ebn0_db": [3, 6]}, stop=frames(5000))
    looks = 0
    with Run(tmp_path, topology, "--threads", 1) as watched:
        while watched.process.poll() is None:
            looks += relaylab("stats", "--once", env=watched.env, status=None).returncode == 0
        assert looks > 0
        assert counts(watched.finish()["points"]) == counts(points(topology))


def test_without_a_run_it_says_so(tmp_path):
    done = relaylab("stats", "--once", "--json", env=private_registry(tmp_path), status=3)
    assert done.stdout == "" and "no run" in done.stderr


@pytest.mark.parametrize("arguments, cause", [
    (["missing.yaml"], "missing.yaml"), (["127.0.0.1:0"], "not 0"),
    (["--set", "seed=2"], "need a topology"), (["--key-file", "/dev/null"], "32 bytes"),
    (["--prometheus", "9100"], "HOST:PORT"), (["--prometheus", "127.0.0.1:0", "--once"], "--once")])
def test_bad_usage_is_refused(tmp_path, arguments, cause):
    assert cause in relaylab("stats", *arguments, env=private_registry(tmp_path), status=2).stderr


def test_a_metrics_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        done = relaylab("stats", "--prometheus", address, env=private_registry(tmp_path), status=3)
    assert f"{address}: Address already in use" in done.stderr
