"""Runs the programs as a user would. RELAYLAB_BUILD names the build folder."""

import copy
import json
import math
import os
import pathlib
import subprocess
import tempfile

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("RELAYLAB_BUILD", ROOT / "build")).resolve()
TOPOLOGIES = ROOT / "topologies"
WITH_PYTHON = {**os.environ, "PYTHONPATH": f"{BUILD / 'python'}:{os.path.dirname(__file__)}"}
WIMAX_576 = {"family": "wimax", "n": 576, "rate": "1/2"}


def relaylab(*arguments, status=0, env=None, timeout=600, **options):
    """Runs `relaylab`, and checks its exit status unless that is None."""
    done = subprocess.run(
        [BUILD / "relaylab", *map(str, arguments)], capture_output=True, text=True,
        env={**os.environ, **(env or {})}, timeout=timeout, **options)
    assert status is None or done.returncode == status, done.stderr
    return done


def with_topology(command, topology, *arguments, **options):
    """Runs a command on a topology, which is a path, YAML text or a dictionary."""
    if isinstance(topology, pathlib.Path):
        return relaylab(command, topology, *arguments, **options)
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder) / "topology.yaml"
        path.write_text(topology if isinstance(topology, str) else json.dumps(topology, indent=1))
        return relaylab(command, path, *arguments, **options)


def document(command, topology, *arguments, **options):
    """The JSON that a command prints."""
    return json.loads(with_topology(command, topology, "--json", *arguments, **options).stdout)


def points(topology, *arguments, daemons=False, **options):
    """The points of a run: in process, or through the daemons."""
    mode = [] if daemons else ["--in-process"]
    return document("run", topology, *mode, *arguments, **options)["points"]


def refusal(topology, *arguments, command="check"):
    """The message with which a topology is refused."""
    done = with_topology(command, topology, *arguments, status=2, timeout=30)
    assert done.stdout == ""
    return done.stderr


def counts(run_points):
    """Points without their timing, which is all that may differ between equal runs."""
    return [{key: value for key, value in point.items() if key != "seconds"}
            for point in run_points]


def frames(count):
    """A `stop` section for a fixed number of frames."""
    return {"frames": count, "frame_errors": 0}


def link(sender, receiver, model="qsf", **keys):
    return {"from": sender, "to": receiver, "model": model, **keys}


def network(scheme, links, code=WIMAX_576, **keys):
    """A topology whose nodes are s, d, and as relays the links' other ends in sorted order."""
    relays = sorted({item[end] for item in links for end in ("from", "to")} - {"s", "d"})
    roles = {"s": "source", **{name: "relay" for name in relays}, "d": "destination"}
    return copy.deepcopy({
        "scheme": {"type": scheme} if isinstance(scheme, str) else scheme, "code": code,
        "nodes": {name: {"role": role} for name, role in roles.items()}, "links": links, **keys})


def direct(model="awgn", code=WIMAX_576, **keys):
    return network("direct", [link("s", "d", model)], code, **keys)


def relayed(scheme="decode-forward", model="qsf", code=WIMAX_576, **keys):
    """One relay, and three equal links."""
    return network(scheme, [link("s", "d", model), link("s", "r", model), link("r", "d", model)],
                   code, **keys)


def public_code(name):
    """The `code` section for one of AFF3CT's matrices, which are not part of this project."""
    folder = os.environ.get("RELAYLAB_PUBLIC_CODES")
    if not folder:
        pytest.skip("RELAYLAB_PUBLIC_CODES names no folder of public matrices")
    return {"family": "file", "path": str(pathlib.Path(folder).resolve() / name)}


def assert_fer(point, expected, reference_errors=math.inf):
    """Within 3.5 standard errors, counting those of a reference that rests on so many errors."""
    relative = math.sqrt((1 - expected) / (expected * point["frames"]) + 1 / reference_errors)
    assert point["fer"] == pytest.approx(expected, rel=3.5 * relative)


def diversity(low, high, key="ebn0_db"):
    """The slope of the FER between two points, in decades for each 10 dB."""
    return 10 * math.log10(low["fer"] / high["fer"]) / (high[key] - low[key])
