"""How daemons start on machines as they come: their names, sockets, limits and logs."""

import json
import os
import resource
import subprocess

import pytest

from harness import BUILD, frames, link, network, relayed, with_topology
from lab import private_registry, until
from proxy import free_port

SHORT = {"sweep": {"ebn0_db": 6}, "stop": frames(10)}


@pytest.mark.parametrize("logs", [
    {"источник": "источник", "приёмник": "приёмник"},
    {"r 1": "r_1.2", "r/1": "r_1.3", "r_1": "r_1", "x.y": "x_y"}], ids=["cyrillic", "punctuation"])
def test_each_daemon_has_a_log_of_its_own(tmp_path, logs):
    links = [link(*ends) for relay in logs for ends in [("s", relay), (relay, "d")]]
    with_topology("run", network("decode-forward", links, **SHORT), "--out", tmp_path)
    expected = {**logs, "s": "s", "d": "d", "channel": "channel"}
    assert {path.stem for path in tmp_path.glob("*.log")} == set(expected.values())
    for name, stem in expected.items():
        lines = (tmp_path / f"{stem}.log").read_text().splitlines()
        assert lines and all(f" [{name}] " in line for line in lines)


def limit_descriptors(count):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (count, count))


def test_a_launcher_with_too_few_descriptors_says_so(tmp_path):
    for count in range(5, 60):
        done = with_topology("run", relayed(**SHORT), "--out", tmp_path / str(count), status=None,
                             preexec_fn=limit_descriptors(count), timeout=60)
        if done.returncode == 0:
            break
        assert done.returncode == 3 and "many open files" in done.stderr, (count, done.stderr)
    assert count > 12 and done.returncode == 0


@pytest.mark.parametrize("count", range(4, 10))
def test_so_does_a_daemon(tmp_path, count):
    (tmp_path / "lab.json").write_text(json.dumps(relayed(**SHORT)))
    done = subprocess.run(
        [BUILD / "relaylab-channel", tmp_path / "lab.json", "--listen", f"127.0.0.1:{free_port()}"],
        preexec_fn=limit_descriptors(count), stdin=subprocess.DEVNULL, capture_output=True,
        text=True, timeout=60)
    assert done.returncode == 3 and "ulimit -n" in done.stderr


# A machine called lab2 that has loopback alone. Nothing answers at its name server's address.
MACHINE = """set -e
hostname lab2
ip link set lo up
echo 1 > /proc/sys/net/ipv6/bindv6only
for file in hosts resolv.conf nsswitch.conf; do mount --bind $file /etc/$file; done
"""


@pytest.fixture(name="on_machine")
def fixture_on_machine(tmp_path):
    if os.geteuid() != 0:
        pytest.skip("a network namespace needs root")
    (tmp_path / "lab.json").write_text(json.dumps(relayed(**SHORT, channel={"timeout": 5})))
    (tmp_path / "key").write_bytes(bytes(range(32)))
    (tmp_path / "resolv.conf").write_text("nameserver 127.0.0.1\n")
    started = []

    def start(commands, hosts="127.0.1.1 lab2", sources="files"):
        (tmp_path / "hosts").write_text(f"127.0.0.1 localhost alias\n{hosts}\n")
        (tmp_path / "nsswitch.conf").write_text(f"hosts: {sources}\n")
        with (tmp_path / "log").open("w") as log:
            started.append(subprocess.Popen(
                ["unshare", "--net", "--uts", "--mount", "--pid", "--kill-child", "sh", "-c",
                 MACHINE + commands], cwd=tmp_path, stderr=log,
                env={"PATH": f"{BUILD}:{os.environ['PATH']}", **private_registry(tmp_path)}))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.lab
@pytest.mark.parametrize("options, hosts, bound", [
    ("lab2:7437 --key-file key", "127.0.1.1 lab2", "[::]"),
    ("other:7437 --key-file key", "127.0.1.1 lab2 other", "[::]"),
    ("lab2.test:7437 --key-file key", "127.0.0.1 lab2.test", "[::]"),
    ("lab2:7437", "127.0.1.1 lab2", "127.0.1.1"),
    ("127.0.1.1:7437 --key-file key", "", "127.0.1.1"),
    ("localhost:7437 --key-file key", "", "127.0.0.1"),
    ("alias:7437 --key-file key", "", "127.0.0.1")])
def test_only_the_machines_own_name_stands_for_every_interface(tmp_path, on_machine, options, hosts,
                                                               bound):
    on_machine(f"relaylab-channel lab.json --listen {options}", hosts)
    assert f"listening on {bound}:7437" in until((tmp_path / "log").read_text)


@pytest.mark.lab
def test_every_interface_includes_ipv4_under_bindv6only(tmp_path, on_machine):
    assert on_machine("""relaylab-channel lab.json --key-file key --listen :7437 &
        relaylab-source lab.json --key-file key --channel 127.0.0.1:7437 &
        relaylab-relay lab.json --key-file key --channel [::1]:7437 &
        relaylab-destination lab.json --key-file key --channel lab2:7437 --out out
        """).wait(timeout=60) == 0
    assert json.loads((tmp_path / "out/results.json").read_text())["complete"]


@pytest.mark.lab
@pytest.mark.parametrize("sources, status", [("files", 2), ("files dns", 3)],
                         ids=["unknown-name", "silent-name-server"])
@pytest.mark.parametrize("daemon", ["channel --listen", "source --channel"])
def test_a_look_up_that_may_succeed_later_is_not_bad_input(tmp_path, on_machine, daemon, sources,
                                                           status):
    process = on_machine(f"relaylab-{daemon} lab9.test:7437 lab.json --key-file key",
                         sources=sources)
    assert process.wait(timeout=60) == status
    assert "'lab9.test'" in (tmp_path / "log").read_text()


@pytest.mark.lab
def test_real_traffic_and_the_metrics_listen_by_the_same_rule(tmp_path, on_machine):
    (tmp_path / "traffic.json").write_text(json.dumps(relayed(
        sweep={"ebn0_db": 6}, traffic={"listen": "lab2:5000", "deliver": "127.0.0.1:5001"})))
    # ss writes * for a socket that takes both IPv4 and IPv6 on every interface.
    assert on_machine("""relaylab-source traffic.json &
        relaylab stats --prometheus lab2:9100 &
        until [ "$(ss -Hlntu | grep -cE ':(5000|9100) ')" = 2 ]; do sleep 0.05; done
        ss -Hlntu > sockets""").wait(timeout=20) == 0
    assert {"*:5000", "*:9100"} <= set((tmp_path / "sockets").read_text().split())
