"""`meson install`, of the build that is under test."""

import contextlib
import json
import os
import re
import shutil
import subprocess

import pytest

from harness import BUILD, ROOT, counts, points
from installation import (PROGRAMS, ROLES, assert_is_complete, assert_library_works,
                          assert_runs_example,
                          free_port, output)
from specimens import SPECIMENS


@pytest.fixture(scope="module", name="root")
def fixture_root(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    output("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", root)
    return root


@pytest.fixture(scope="module", name="prefix")
def fixture_prefix(root):
    return next(root.rglob("bin/relaylab")).parents[1]


@pytest.fixture(name="unit")
def fixture_unit(root):
    """The unit's text, for the programs where they are now."""
    text = next(root.rglob("systemd/system/relaylab@.service")).read_text()
    return text.replace("ExecStart=", f"ExecStart={root}")


def page(prefix, name):
    """A manual page as one line of text. groff must have nothing to warn of."""
    done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=2000n",
                           next(prefix.glob(f"share/man/*/{name}"))],
                          capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return " ".join(done.stdout.split())


def test_everything_is_installed(prefix):
    assert_is_complete(prefix)


@pytest.mark.parametrize("name", ["decode-forward", "traffic-file"])
def test_installed_programs_find_each_other(prefix, name, tmp_path):
    assert_runs_example(prefix, name, tmp_path)


def test_the_installed_library_serves_c_and_python(prefix, tmp_path):
    assert_library_works(prefix, tmp_path)


def test_manual_pages_have_every_option_of_every_command(prefix):
    commands = re.findall(r"^  (\w+)  ", output(prefix / "bin/relaylab", "--help"), re.MULTILINE)
    assert {"run", "design", "example"} <= set(commands)
    commands += ["design ldpc", "design compress-forward", "design shaping"]
    for line in PROGRAMS[1:] + [f"relaylab {command}" for command in commands]:
        program, *words = line.split()
        text = page(prefix, f"{program}.1")
        usage, *rest = output(prefix / "bin" / program, *words, "--help").splitlines()
        position = text.index(" ".join(usage.split()[1:]))
        for row in rest:
            if row.startswith("  -") and row.split()[0] not in ("--help", "--version"):
                position = text.index(" ".join(row.split()), position)


def test_the_topology_page_has_every_key_and_an_example_that_runs(prefix):
    def keys(value):
        children = value.values() if isinstance(value, dict) else value
        found = set(value.get("properties", [])) if isinstance(value, dict) else set()
        return found.union(*(keys(child) for child in children if isinstance(child, (dict, list))))

    schema = json.loads((prefix / "share/relaylab/topology.schema.json").read_text())
    text = page(prefix, "relaylab-topology.5")
    assert {key for key in keys(schema) if not re.search(rf"[ .]{key}[ :]", text)} == set()
    source = (prefix / "share/man/man5/relaylab-topology.5").read_text()
    example = source.split(".EX\n")[1].split(".EE")[0].replace(r"\-", "-")
    assert len(points(example, "--set=stop.frames=1")) == 5


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_unit_for_each_role(unit, tmp_path):
    (tmp_path / "relaylab@.service").write_text(unit)
    done = subprocess.run(["systemd-analyze", "verify", "--man=no",
                           *(tmp_path / f"relaylab@{role}.service" for role in ROLES)],
                          capture_output=True, text=True)
    assert done.returncode == 0 and "relaylab" not in done.stderr, done.stderr


def test_the_units_command_lines_make_a_run(unit, tmp_path):
    topology = {**SPECIMENS["decode-forward"], "channel": {"address": f"127.0.0.1:{free_port()}"}}
    (tmp_path / "topology.yaml").write_text(json.dumps(topology))
    (tmp_path / "key").write_bytes(os.urandom(32))
    command = re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1]
    with contextlib.ExitStack() as stack:
        daemons = []
        for role in ROLES:
            daemons.append(stack.enter_context(subprocess.Popen(
                "exec " + command.replace("%i", role), shell=True, cwd=tmp_path, env={
                    "TOPOLOGY": "topology.yaml", "CREDENTIALS_DIRECTORY": str(tmp_path),
                    "XDG_RUNTIME_DIR": str(tmp_path),
                    "OPTIONS": "--out results --resume" if role == "destination" else ""})))
            stack.callback(daemons[-1].kill)
        assert [daemon.wait(60) for daemon in daemons] == [0] * 4
    results = json.loads((tmp_path / "results/results.json").read_text())
    assert counts(results["points"]) == counts(points(topology))


def test_every_library_that_pkg_config_finds_has_a_least_version():
    text = "".join(path.read_text() for folder in ["common", "daemons", "proto", "tools"]
                   for path in (ROOT / folder).rglob("meson.build"))
    calls = re.findall(r"\bdependency\('([^']+)'(.*)", text)
    versioned = {name for name, rest in calls if "version: '>=" in rest}
    assert "libuv" in versioned and {name for name, _ in calls} - versioned == {"dl", "threads"}
