"""A user's relay rule or decoder as a daemon among the others."""

import contextlib
import json
import shlex
import subprocess
import sys

import pytest

from binding import decode_forward, relaylab, run, signs
from harness import (BUILD, WITH_PYTHON, counts, frames, points, relayed, relaylab as command,
                     with_topology)
from lab import ENDLESS, Run, node_in, private_registry, snapshot, stand_in_ssh, until
from proxy import free_port
from test_user_functions import DECODING, DF


def node(name, program):
    """`--node`, for a line of Python."""
    return (f"--node={name}=PYTHONPATH={shlex.quote(WITH_PYTHON['PYTHONPATH'])} "
            f"{sys.executable} -c "
            + shlex.quote(f"from binding import *; {program}"))


RULE = node("r", "relaylab.serve(decode_forward)")


@pytest.mark.parametrize("name", ["plain", "twice"])
def test_a_rule_in_a_nodes_place_gives_the_built_in_counts(name):
    results = json.loads(with_topology("run", DECODING[name], "--json", RULE).stdout)
    assert counts(results["points"]) == counts(points(DECODING[name]))
    assert results["user_functions"] == ["r"]


def test_a_rule_and_a_decoder_serve_through_ssh_with_a_key_and_may_print(tmp_path):
    (tmp_path / "key").write_bytes(bytes(range(32)))
    decoder = node("d", "print(relaylab.serve(lambda w: print(1, end='') or signs(w))['complete'])")
    done = with_topology("run", DF, "--json", RULE, decoder, "--ssh", stand_in_ssh(tmp_path),
                         "--key-file", tmp_path / "key", "--set=nodes.r.host=lab2",
                         "--set=channel.address=127.0.0.1:0")
    assert (tmp_path / "hosts").read_text() == "lab2\n" and "[d] True" in done.stderr
    assert counts(json.loads(done.stdout)["points"]) == counts(run(DF, decoders={"d": signs}))


def test_stats_shows_it(tmp_path):
    with Run(tmp_path, relayed(sweep={"ebn0_db": 5}, stop=ENDLESS), RULE) as running:
        def frames_of_relay():
            done = command("stats", "--once", "--json", env=running.env, status=None)
            return done.returncode == 0 and node_in(snapshot(env=running.env), "r")["frames"]

        assert until(frames_of_relay) > 0


@pytest.mark.parametrize("argument, status, messages", [
    (node("r", "relaylab.serve(lambda heard: 1 / 0)"), 3,
     ["ZeroDivisionError", "in <lambda>", "the relay rule of 'r' failed"]),
    ("--node=r=/nonexistent", 3, ["its command exited with status 127"]),
    ("--node=x=true", 2, ["'x', which is not"]),
    ("--node=r", 2, ["NAME=COMMAND"]),
], ids=["exception", "missing", "node", "syntax"])
def test_a_node_that_fails_ends_the_run_and_says_why(argument, status, messages):
    errors = with_topology("run", DF, argument, status=status, timeout=60).stderr
    assert all(message in errors for message in messages), errors


def test_its_shards_merge_only_with_their_own_kind(tmp_path):
    for folder, arguments in {"1": ["1/2", RULE], "2": ["2/2", RULE],
                              "plain": ["2/2", "--in-process"]}.items():
        with_topology("run", DF, "--out", tmp_path / folder, "--shard", *arguments)
    merged = json.loads(command("merge", tmp_path / "1", tmp_path / "2", "--json").stdout)
    assert merged["user_functions"] == ["r"]
    assert merged["points"][0]["digest"] == points(DF)[0]["digest"]
    assert "user_functions" in command("merge", tmp_path / "1", tmp_path / "plain", status=2).stderr


@contextlib.contextmanager
def by_hand(folder, topology, *programs):
    """Starts the channel and other daemons, each a role and its arguments, with a key."""
    (folder / "topology.yaml").write_text(json.dumps(topology))
    (folder / "key").write_bytes(bytes(range(32)))
    address = f"127.0.0.1:{free_port()}"
    daemons = [subprocess.Popen([BUILD / f"relaylab-{role}", "topology.yaml", "--key-file=key",
                                 "--listen" if role == "channel" else "--channel", address, *rest],
                                cwd=folder, env=private_registry(folder), text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)
               for role, *rest in [["channel"], *programs]]
    try:
        yield {"topology": folder / "topology.yaml", "channel": address,
               "key_file": folder / "key"}, daemons[-1]
    finally:
        for daemon in daemons:
            daemon.kill()
            daemon.communicate()


def test_daemons_started_by_hand_note_the_rule_and_do_not_resume_without_it(tmp_path):
    keeper = ["destination", "--out=out", "--resume", "--json"]
    for count in [100, 200]:
        topology = {**DF, "stop": frames(count)}
        with by_hand(tmp_path, topology, ["source"], keeper) as (where, destination):
            assert relaylab.serve(decode_forward, node="r", **where) is None
            results = json.loads(destination.communicate(timeout=60)[0])
        assert counts(results["points"]) == counts(points(topology))
        assert results["user_functions"] == ["r"]
    with by_hand(tmp_path, DF, ["source"], ["relay"], keeper) as (_, destination):
        assert "'r' runs without a user's function" in destination.communicate(timeout=60)[1]
    assert json.loads((tmp_path / "out/results.json").read_text())["points"][0]["frames"] == 200


def test_a_decoder_that_serves_as_the_destination_returns_the_results(tmp_path):
    with by_hand(tmp_path, DF, ["source"], ["relay"]) as (where, _):
        results = relaylab.serve(signs, node="d", **where)
    assert counts(results["points"]) == counts(run(DF, decoders={"d": signs}))
    assert results["user_functions"] == ["d"]
