"""What must hold of relaylab once it is installed below a prefix."""

import json
import os
import re
import signal
import socket
import subprocess
import sys

import yaml

from harness import TOPOLOGIES

ROLES = ["channel", "source", "relay", "destination"]
PROGRAMS = ["relaylab", *(f"relaylab-{role}" for role in ROLES)]


def output(*command, **options):
    """What a command prints. It must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def example_names(folder=TOPOLOGIES):
    return sorted(str(path.relative_to(folder).with_suffix("")) for path in folder.rglob("*.yaml"))


def udp_socket():
    endpoint = socket.socket(type=socket.SOCK_DGRAM)
    endpoint.bind(("127.0.0.1", 0))
    return endpoint


def free_port():
    with udp_socket() as endpoint:
        return endpoint.getsockname()[1]


def assert_is_complete(prefix):
    for program in PROGRAMS:
        assert output(prefix / "bin" / program, "--version").startswith(program)
        assert list(prefix.glob(f"share/man/man1/{program}.1*"))
        assert (prefix / "share/bash-completion/completions" / program).is_file()
    assert list(prefix.glob("share/man/man5/relaylab-topology.5*"))
    assert (prefix / "share/relaylab/topology.schema.json").is_file()
    assert (prefix / "share/doc/relaylab/docs/install.md").is_file()
    assert example_names(prefix / "share/relaylab/topologies") == example_names()


def assert_carries_a_datagram(command, **options):
    with udp_socket() as application:
        port = free_port()
        application.settimeout(0.2)
        with subprocess.Popen([*command, f"--set=traffic.listen=127.0.0.1:{port}",
                               f"--set=traffic.deliver=127.0.0.1:{application.getsockname()[1]}"],
                              stdout=subprocess.DEVNULL, **options) as run:
            try:
                for _ in range(300):
                    application.sendto(b"hello", ("127.0.0.1", port))
                    try:
                        assert application.recv(100) == b"hello"
                        return
                    except TimeoutError:
                        assert run.poll() is None
                raise AssertionError("no datagram came through")
            finally:
                run.send_signal(signal.SIGINT)


def assert_runs_example(prefix, name, folder):
    """For one frame a point, with only the prefix to find the daemons in."""
    path = prefix / f"share/relaylab/topologies/{name}.yaml"
    options = {"cwd": folder, "env": {"PATH": "/nonexistent", "XDG_RUNTIME_DIR": str(folder)}}
    assert output(prefix / "bin/relaylab", "example", name, **options) == path.read_text()
    topology = yaml.safe_load(path.read_text())
    # Four daemons would each build a paper's large code.
    mode = ["--in-process"] if name.startswith("papers/") else []
    command = [prefix / "bin/relaylab", "run", path, *mode, "--json", "--set=expect=[]"]
    if {"listen", "tun"} & set(topology.get("traffic", {})):
        assert_carries_a_datagram([*command, "--set=traffic.tun=null"], **options)
        return
    if "traffic" in topology:
        command += [f"--set=traffic.file={path}", "--set=traffic.output=copy"]
    else:
        command += ["--set=stop={frames: 1}"]
    if "target" in topology.get("sweep", {}):
        command += ["--set=sweep.target=null"]
    results = json.loads(output(*command, **options))
    for case in results.get("cases", [results]):
        assert case["complete"] and all(point["frames"] > 0 for point in case["points"]), name
    if "traffic" in topology:
        assert (folder / "copy").read_text() == path.read_text()
        (folder / "copy").unlink()


def assert_runs_python_example(python, path, folder, env):
    printed = output(python, path, cwd=folder, env={**env, "MPLBACKEND": "pdf"})
    pairs = [[float(number) for number in re.findall(r"\d+\.\d+", line)]
             for line in printed.splitlines()]
    if path.stem == "paper_figure":
        assert (folder / "figure.pdf").read_bytes().startswith(b"%PDF")
        assert len((folder / "figure.csv").read_text().splitlines()) == 1 + 2 * 4
    elif path.stem == "measured_channel":  # its fades are never deep
        assert pairs[-1][0] < pairs[-1][1] / 2
    else:
        tolerance = 0.02 if path.stem == "training_set" else 0.4
        assert pairs and all(abs(ours / theirs - 1) < tolerance for ours, theirs in pairs)


def assert_python_works(python, programs, examples, folder, env):
    """Every example runs, and the rule among them also as a daemon."""
    for path in sorted((examples / "python").glob("*.py")):
        assert_runs_python_example(python, path, folder, env)
    results = output(programs / "relaylab", "run", examples / "relay.yaml", "--json", "--node",
                     f"r={python} {examples}/python/relay_rule.py serve", cwd=folder, env=env)
    assert json.loads(results)["user_functions"] == ["r"]


def installed_environment(prefix):
    """For a prefix that is not where the system looks."""
    [package] = prefix.glob("lib/python3*/*-packages/relaylab")
    [library] = prefix.glob("lib*/**/librelaylab.so.0")
    return {"PATH": os.environ["PATH"], "PYTHONPATH": str(package.parent),
            "LD_LIBRARY_PATH": str(library.parent),
            "PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}


def assert_library_works(prefix, folder):
    env, examples = installed_environment(prefix), prefix / "share/relaylab/examples"
    flags = output("pkg-config", f"--define-variable=prefix={prefix}", "--cflags", "--libs",
                   "relaylab", env=env)
    output("cc", examples / "c/relay.c", *flags.split(), cwd=folder)
    assert "[librelaylab.so.0]" in output("readelf", "--dynamic", folder / "a.out")
    assert json.loads(output(folder / "a.out", examples / "relay.yaml", env=env))["complete"]
    assert_runs_python_example(sys.executable, examples / "python/training_set.py", folder, env)
