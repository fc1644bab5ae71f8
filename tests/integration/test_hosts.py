"""`relaylab run` starts nodes through ssh. Here a script stands in for it; see also test_lab.py."""

import json
import os
import pathlib
import shutil
import signal
import socket

import pytest

from harness import BUILD, counts, direct, frames, points, relaylab, relayed, with_topology
from lab import ENDLESS, Run, is_alive, node_in, script, stand_in_ssh, until
from proxy import free_port


def spread(hosts="s r d", **keys):
    """Each of `hosts` runs on a machine of its own. Everything stays on loopback."""
    topology = relayed(**{"sweep": {"ebn0_db": 6}, "stop": frames(300), **keys})
    topology["channel"] = {"address": "127.0.0.1:0", **keys.get("channel", {})}
    for name in hosts.split():
        topology["nodes"].get(name, topology["channel"])["host"] = f"host-{name}"
    return topology


def failure(topology, ssh):
    return with_topology("run", topology, "--ssh", ssh, status=3, timeout=60).stderr


@pytest.mark.sanitized
@pytest.mark.parametrize("hosts", ["r", "channel", "s r d channel"])
def test_nodes_with_a_host_start_through_ssh_and_their_logs_come_back(tmp_path, hosts):
    topology = spread(hosts)
    with Run(tmp_path, topology, "--ssh", stand_in_ssh(tmp_path)) as run:
        assert counts(run.finish()["points"]) == counts(points(topology))
    assert sorted((tmp_path / "hosts").read_text().split()) == sorted(
        f"host-{name}" for name in hosts.split())
    for name in hosts.split():
        line = "[channel] listening on" if name == "channel" else f"[{name}] joined the channel"
        assert line in run.log() and line in (run.out / f"{name}.log").read_text()


def test_plain_ssh_comes_from_path_and_a_command_may_have_options(tmp_path):
    stand_in_ssh(tmp_path)
    expected = counts(points(spread("r")))
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert counts(points(spread("r"), daemons=True, env=path)) == expected
    picky = script(tmp_path / "picky", '[ "$1 $2" = "-F my config" ] && shift 2 && exec ssh "$@"')
    assert counts(points(spread("r"), "--ssh", f"{picky} -F 'my config'", daemons=True,
                         env=path)) == expected


@pytest.mark.parametrize("host", ["localhost", "[::1]"])
def test_the_channels_address_may_be_a_name_or_ipv6(tmp_path, host):
    if host == "[::1]":
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            pytest.skip("this machine has no IPv6 loopback")
    topology = spread(channel={"address": f"{host}:{free_port()}"})
    assert counts(points(topology, "--ssh", stand_in_ssh(tmp_path), daemons=True)) == counts(
        points(topology))


@pytest.fixture(name="shell", params=["sh", "tcsh"])
def fixture_shell(request):
    """The login shell on the other machine."""
    return shutil.which(request.param) or pytest.skip(f"{request.param} is not installed")


def test_hosts_paths_and_names_stay_text(tmp_path, shell):
    odd = "a!x b'c\"; touch made; $(touch made) `touch made` \\ * ~"
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / odd).symlink_to(BUILD)
    topology = spread("")
    topology["nodes"]["s"].update(host=odd, bindir=f"~/{odd}")
    topology["nodes"]["d"].update(host="user@[::1]", bindir=str(tmp_path / "home" / odd))
    topology["nodes"]["r"].update(host="host-r", bindir=odd)
    topology = json.loads(json.dumps(topology).replace('"r"', json.dumps(f"--{odd}")))
    assert counts(points(topology, "--ssh", stand_in_ssh(tmp_path, shell), daemons=True,
                         cwd=tmp_path)) == counts(points(topology))
    assert odd in (tmp_path / "hosts").read_text().splitlines()
    assert "made" not in os.listdir(tmp_path) + os.listdir(tmp_path / "home")


def test_a_host_cannot_be_an_option_of_ssh(tmp_path):
    topology = spread("r")
    topology["nodes"]["r"]["host"] = "-V"
    assert "--ssh" in with_topology("run", topology, "--ssh", "false", status=2).stderr


def test_the_hosts_need_neither_the_topology_nor_the_matrix(tmp_path):
    with_topology("code", direct(sweep={"ebn0_db": 1}), "--export", tmp_path / "h.alist")
    topology = spread("s r d channel", code={"family": "file", "path": str(tmp_path / "h.alist")})
    expected = counts(points(topology))
    thief = script(tmp_path / "thief", f"""rm -f '{tmp_path}/h.alist' '{tmp_path}/topology.yaml'
exec '{stand_in_ssh(tmp_path)}' "$@" """)
    with Run(tmp_path, topology, "--ssh", thief) as run:
        assert counts(run.finish()["points"]) == expected


def test_each_run_has_a_fresh_key_that_no_process_list_shows(tmp_path):
    keys = set()
    for name in ["first", "second"]:
        with Run(tmp_path, spread(stop=ENDLESS), "--ssh", stand_in_ssh(tmp_path), name=name) as run:
            state = run.under_way()
            [entry] = (tmp_path / "relaylab").iterdir()
            key = json.loads(entry.read_text())["key"]
            assert len(key) == 64 and entry.stat().st_mode & 0o077 == 0
            for node in state["nodes"]:
                for part in ["cmdline", "environ"]:
                    assert key not in pathlib.Path(f"/proc/{node['pid']}/{part}").read_text()
            assert key not in run.log()
            keys.add(key)
    assert len(keys) == 2


def test_a_missing_program_is_reported_by_host_and_cause(tmp_path, shell):
    topology = spread("r")
    topology["nodes"]["r"]["bindir"] = "/nowhere"
    message = failure(topology, stand_in_ssh(tmp_path, shell)).splitlines()[-1]
    assert "the relay 'r' on host-r" in message and "not found" in message and "bindir" in message


def test_a_refused_login_is_reported_by_host_and_cause(tmp_path):
    refusing = script(tmp_path / "ssh", 'echo "$1: Permission denied (publickey)." >&2; exit 255')
    message = failure(spread("d"), refusing).splitlines()[-1]
    assert "the destination 'd' on host-d" in message and "Permission denied" in message


def test_a_missing_ssh_is_not_blamed_on_the_host():
    message = failure(spread("s"), "/nowhere/ssh").splitlines()[-1]
    assert "on host-s" in message and "/nowhere/ssh" in message and "bindir" not in message


def test_another_version_is_reported_by_host_and_cause(tmp_path):
    version = relaylab("--version").stdout.split()[1].strip(",")
    other = "9" + version[1:]
    program = (BUILD / "relaylab-relay").read_bytes().replace(
        f"{version}\0".encode(), f"{other}\0".encode())
    script(tmp_path / "old" / "relaylab-relay", "").write_bytes(program)
    topology = spread("r")
    topology["nodes"]["r"]["bindir"] = str(tmp_path / "old")
    message = failure(topology, stand_in_ssh(tmp_path)).splitlines()[-1]
    assert "on host-r" in message and other in message and version in message


def test_a_login_that_hangs_ends_the_run_and_is_ended(tmp_path):
    hanging = script(tmp_path / "ssh", f"echo $$ > '{tmp_path}/pid'; exec sleep 100")
    assert "on host-r: no answer" in failure(spread("r", channel={"timeout": 1}), hanging)
    assert not is_alive(int((tmp_path / "pid").read_text()))


def test_what_a_login_script_prints_does_no_harm(tmp_path):
    chatty = script(tmp_path / "chatty", f"""printf 'Welcome\\033[2J\\n{{"a": 1}}\\nno newline'
exec '{stand_in_ssh(tmp_path)}' "$@" """)
    topology = spread("d channel")
    done = with_topology("run", topology, "--json", "--ssh", chatty, timeout=60)
    assert counts(json.loads(done.stdout)["points"]) == counts(points(topology))
    assert "[d] Welcome?[2J" in done.stderr


def test_a_remote_daemon_that_dies_is_started_again(tmp_path):
    with Run(tmp_path, spread(stop=ENDLESS), "--ssh", stand_in_ssh(tmp_path)) as run:
        first = node_in(run.under_way(), "r")["pid"]
        os.kill(first, signal.SIGKILL)
        run.when(lambda state: (relay := node_in(state, "r"))["pid"] != first and relay["frames"])
    assert (tmp_path / "hosts").read_text().split().count("host-r") == 2


@pytest.mark.parametrize("hosts", ["", "s r d channel"], ids=["here", "elsewhere"])
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM, signal.SIGHUP],
                         ids=lambda ending: ending.name)
def test_however_the_launcher_ends_it_leaves_no_daemon(tmp_path, hosts, ending):
    with Run(tmp_path, spread(hosts, stop=ENDLESS), "--ssh", stand_in_ssh(tmp_path)) as run:
        daemons = [node["pid"] for node in run.under_way()["nodes"]]
        run.process.send_signal(ending)
        until(lambda: not any(map(is_alive, daemons)), 10)
        if ending != signal.SIGKILL:
            assert run.finish(130)["complete"] is False


def test_a_daemon_whose_launcher_was_killed_during_the_login_exits(tmp_path):
    slow = script(tmp_path / "slow", f"""echo $$ > '{tmp_path}/pid'; sleep 1
exec '{stand_in_ssh(tmp_path)}' "$@" """)
    with Run(tmp_path, spread("r"), "--ssh", slow):
        pid = int(until(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text()))
    until(lambda: not is_alive(pid), 10)
    assert (tmp_path / "hosts").exists()


def test_a_run_under_nohup_outlives_its_terminal(tmp_path):
    with Run(tmp_path, spread("", stop=ENDLESS), prefix=["nohup"]) as run:
        so_far = run.under_way()["point"]["seconds"]
        run.process.send_signal(signal.SIGHUP)
        run.when(lambda state: state["point"]["seconds"] > so_far + 0.5)


def rebooting_ssh(folder, refusals):
    """Logs in once, then fails so many times, and then works again."""
    return script(folder / "rebooting", f"""echo >> '{folder}/tries'
tries=$(wc -l < '{folder}/tries')
[ $tries -gt 1 ] && [ $tries -le {refusals + 1} ] && echo 'ssh: No route to host' >&2 && exit 255
exec '{stand_in_ssh(folder)}' "$@" """)


@pytest.mark.slow
def test_a_host_that_reboots_is_tried_until_it_is_back(tmp_path):
    with Run(tmp_path, spread("r", stop=ENDLESS), "--ssh", rebooting_ssh(tmp_path, 6)) as run:
        first = node_in(run.under_way(), "r")["pid"]
        os.kill(first, signal.SIGKILL)
        until(lambda: run.log().count("[r] joined") == 2)
        assert node_in(run.under_way(), "r")["pid"] != first


def test_a_host_that_stays_away_is_named(tmp_path):
    topology = spread("r", stop=ENDLESS, channel={"timeout": 2})
    with Run(tmp_path, topology, "--ssh", rebooting_ssh(tmp_path, 99)) as run:
        os.kill(node_in(run.under_way(), "r")["pid"], signal.SIGKILL)
        run.finish(3)
    message = run.log().splitlines()[-1]
    assert "the relay 'r' on host-r: no answer for 2 s" in message and "No route" in message
