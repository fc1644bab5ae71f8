"""A topology spread over three machines, with real ssh and a real Ethernet MTU."""

import json
import os
import pathlib
import re
import subprocess
import textwrap

import pytest

from harness import (BUILD, ROOT, counts, direct, frames, link, network, points, relayed,
                     with_topology)
from lab import ENDLESS, Run, node_in, private_registry, until
from lab_network import MACHINES, Lab, call, ipv4, ipv6

pytestmark = pytest.mark.lab


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path) as built:
        built.build()
        yield built


def spread(hosts=("lab1", "lab2", "lab3"), **keys):
    topology = relayed(**{"code": {"family": "wimax", "n": 2304, "rate": "1/2"},
                          "sweep": {"ebn0_db": [4, 8]}, "stop": frames(150), **keys})
    for node, host in zip(topology["nodes"].values(), hosts):
        node.update({"host": host} if host else {})
    return topology


def start(lab, topology, *arguments):
    return Run(lab.private, topology, "--ssh", lab.ssh, "--threads", 1, *arguments,
               prefix=lab.on("desk"))


def assert_same_as_in_process(lab, topology):
    with start(lab, topology) as run:
        assert counts(run.finish()["points"]) == counts(points(topology))
    assert lab.ip_fragments() == 0
    until(lambda: not lab.daemons(), 10)
    return run.log()


@pytest.mark.parametrize("hosts, channel, seen_at", [
    (["lab1", "lab2", "lab3"], {}, ipv4(254)),
    (["lab1-v6", "lab2-v6", ipv6(3)], {}, f"[{ipv6(254)}]"),
    (["lab1", "lab2-v6", None], {"host": "lab3"}, ipv4(3)),
    (["lab1", "lab2", None], {"host": "lab3-v6"}, f"[{ipv6(3)}]"),
    (["lab1", "lab2", "lab3"], {"host": "lab2", "address": "lab2:7437"}, ipv4(2)),
    (["lab1", "lab2", None], {"address": "desk:7437"}, ipv4(254)),
    ([f"root@{ipv4(1)}", "lab2", "lab3"], {"host": "lab1", "address": f"[{ipv6(1)}]:7437"},
     f"[{ipv6(1)}]")],
    ids=["ipv4", "ipv6", "far-channel", "far-channel-ipv6", "named", "named-desk", "numeric"])
def test_three_machines_give_the_in_process_result(lab, hosts, channel, seen_at):
    log = assert_same_as_in_process(lab, spread(hosts, channel=channel))
    assert f"[s] joined the channel at {seen_at}:" in log


def test_so_they_do_when_the_channel_answers_from_another_of_its_addresses(lab):
    lab.ip("lab2", f"address add {ipv4(102)}/24 dev eth0")
    (lab.folder / "lab1.hosts").write_text(f"{ipv4(102)} lab2\n")
    log = assert_same_as_in_process(lab, spread(channel={"host": "lab2", "address": "lab2:7437"}))
    assert f"[s] joined the channel at {ipv4(102)}:" in log


def test_so_they_do_with_loss_and_delay(lab):
    lab.impair("lab3")
    topology = spread(channel={"host": "lab3"}, hosts=["lab1", "lab2", None])
    with start(lab, {**topology, "stop": ENDLESS}, "--out", lab.private / "endless") as run:
        *nodes, channel = run.when(lambda state: state["point"]["frames"] > 500)["nodes"]
    assert sum(node["datagrams_in"] for node in nodes) < 0.9 * channel["datagrams_out"]
    assert_same_as_in_process(lab, topology)


def test_so_they_do_with_a_matrix_that_only_the_desk_has(lab):
    with_topology("code", direct(sweep={"ebn0_db": 1}), "--export", lab.private / "h.alist")
    assert call(*lab.on("lab1"), "ls", lab.private) == ""
    assert_same_as_in_process(
        lab, spread(code={"family": "file", "path": str(lab.private / "h.alist")}))


def test_a_file_goes_from_the_sources_machine_to_the_destinations(lab):
    def seen_on(machine, path):
        return pathlib.Path(f"/proc/{lab.servers[machine].pid}/root{path}")

    sent, received, data = lab.private / "sent", lab.private / "received", os.urandom(200000)
    seen_on("lab1", sent).write_bytes(data)
    topology = spread(sweep={"ebn0_db": 9}, traffic={"file": str(sent), "output": str(received)})
    del topology["stop"]
    with start(lab, topology) as run:
        assert run.finish()["traffic"]["retries"] > 0
    assert seen_on("lab3", received).read_bytes() == data
    assert not sent.exists() and not received.exists()


def test_so_they_do_on_links_with_an_mtu_of_1280(lab):
    for machine in MACHINES:
        lab.ip(machine, "link set eth0 mtu 1280")
        lab.ip("desk", f"link set {machine} mtu 1280")
    assert_same_as_in_process(lab, spread(["lab1-v6", "lab2", "lab3"], channel={"mtu": 1280}))


def test_so_they_do_with_sixteen_relays_behind_one_sshd(lab):
    relays = [f"r{number:02}" for number in range(16)]
    topology = network("decode-forward", [link(*ends) for relay in relays
                                          for ends in [("s", relay), (relay, "d")]],
                       sweep={"ebn0_db": 6}, stop=frames(50))
    for node in topology["nodes"].values():
        node["host"] = "lab1"
    assert_same_as_in_process(lab, topology)


@pytest.mark.parametrize("machine", ["lab2", "lab3"], ids=["relay-and-channel", "destination"])
def test_a_machine_that_reboots_changes_nothing(lab, machine):
    topology = spread(sweep={"ebn0_db": 6}, stop=ENDLESS, channel={"host": "lab2"})
    name = "r" if machine == "lab2" else "d"
    with start(lab, topology) as run:
        before = run.under_way()
        lab.reboot(machine)
        run.when(lambda state: node_in(state, name)["pid"] != node_in(before, name)["pid"] and
                 node_in(state, name)["frames"] > 500)
        run.assert_it_goes_on_unchanged()


def test_a_machine_that_is_cut_off_is_named(lab):
    with start(lab, spread(stop=ENDLESS, channel={"timeout": 3})) as run:
        run.under_way()
        lab.ip("desk", "link set lab2 down")
        run.finish(3, timeout=30)
    assert "the relay 'r' is silent" in run.log()
    assert {machine for machine, _ in lab.daemons()} <= {"lab2"}
    until(lambda: not lab.daemons(), 20)


def test_a_launcher_that_is_killed_leaves_no_daemon_on_any_machine(lab):
    with start(lab, spread(stop=ENDLESS, channel={"host": "lab1"})) as run:
        run.under_way()
        assert lab.daemons() == {("lab1", "relaylab-channel"), ("lab1", "relaylab-source"),
                                 ("lab2", "relaylab-relay"), ("lab3", "relaylab-destination")}
    until(lambda: not lab.daemons(), 10)


def test_the_manuals_example_runs_by_the_launcher_and_by_hand(lab):
    manual = (ROOT / "docs" / "lab.md").read_text()
    path = lab.folder / "lab.yaml"
    path.write_text(textwrap.dedent(re.search(r"(?s)```yaml\n(.*?) *```", manual).group(1)))
    (lab.folder / "lab.key").write_bytes(bytes(range(32)))
    short = ["--set", "stop.frames=100", "--set", f"nodes.d.bindir={BUILD}"]
    expected = counts(points(path, *short))
    options = {"cwd": lab.folder, "env": {**os.environ, **private_registry(lab.private)}}
    launched = subprocess.check_output([*lab.on("desk"), BUILD / "relaylab", "run", path, "--json",
                                        "--ssh", lab.ssh, *short], **options)
    assert counts(json.loads(launched)["points"]) == expected
    daemons = [subprocess.Popen([*lab.on(machine), BUILD / program, *words.split(), *short],
                                **options)
               for machine, program, words in re.findall(r"(?m)^(lab\d)\$ (\S+)(.*)", manual)]
    assert [daemon.wait(timeout=60) for daemon in daemons] == [0] * 4
    results = json.loads((lab.folder / "results" / "results.json").read_text())
    assert counts(results["points"]) == expected


def test_another_machine_watches_with_the_key(lab):
    key = lab.folder / "key"
    key.write_bytes(bytes(range(32)))
    with start(lab, spread(stop=ENDLESS, channel={"address": "desk:7437"}),
               "--key-file", key) as run:
        run.under_way()
        state = json.loads(subprocess.check_output(
            [*lab.on("lab1"), "env", *(f"{k}={v}" for k, v in private_registry(lab.folder).items()),
             BUILD / "relaylab", "stats", "desk:7437", "--json", "--key-file", key]))
    assert [node["address"].split(":")[0] for node in state["nodes"][:3]] == [
        ipv4(number) for number in MACHINES.values()]


@pytest.mark.parametrize("placement, cause", [
    ({"host": "nobody@lab2"}, "Permission denied"),
    ({"host": "lab2", "bindir": "/nowhere"}, "relaylab-relay was not found")])
def test_a_node_that_cannot_start_is_reported_by_host_and_cause(lab, placement, cause):
    topology = spread()
    topology["nodes"]["r"].update(placement)
    with start(lab, topology) as run:
        run.finish(3)
    message = run.log().splitlines()[-1]
    assert f"the relay 'r' on {placement['host']}" in message and cause in message
    until(lambda: not lab.daemons(), 10)


def test_an_ssh_that_forces_a_terminal_is_refused_and_shows_no_key(lab):
    with start(lab, spread(), "--ssh", f"{lab.ssh} -tt") as run:
        run.finish(3)
    assert "ssh -T" in run.log() and '"key"' not in run.log()


def test_ip_crosses_three_machines_and_a_fourth_changes_the_links(lab):
    key = lab.folder / "key"
    key.write_bytes(os.urandom(32))
    topology = spread(symbol_rate=4e6, sweep={"ebn0_db": 30},
                      channel={"host": "lab2", "address": "lab2:7437"},
                      traffic={"tun": {"s": {"address": "10.88.0.1/24"},
                                       "d": {"address": "10.88.0.2/24"}}})
    del topology["stop"]

    def gets_a_reply(seconds):
        return subprocess.run([*lab.on("lab1"), "ping", "-c", "1", "-s", "1400", "-W", str(seconds),
                               "10.88.0.2"], stdout=subprocess.DEVNULL).returncode == 0

    def change(assignment):
        call(*lab.on("desk"), BUILD / "relaylab", "set", "lab2:7437", assignment, "--key-file", key)

    with start(lab, topology, "--key-file", key) as run:
        run.when(lambda state: state["traffic"]["flowing"])
        change("links.s-d.down=true")
        assert gets_a_reply(20)
        change("nodes.r.down=true")
        assert not gets_a_reply(0.5)
        change("nodes.r.down=false")
        assert gets_a_reply(20)
        run.process.terminate()
        assert len(run.finish(130)["events"]) == 3
    assert lab.ip_fragments() == 0
    until(lambda: "relaylab" not in call(*lab.on("lab1"), "ip", "link", "show", "type", "tun"), 10)
