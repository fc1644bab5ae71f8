"""Pins: commands, with what an earlier release printed for them. See tests/pins/README.md."""

import hashlib
import json
import pathlib
import shutil
import struct
import tempfile

from harness import ROOT, TOPOLOGIES, relaylab

PINS = ROOT / "tests/pins"
HASHED = {"llrs", "wrong_bits", "erased_bits", "unsatisfied_checks"}
NOT_PINNED = {"seconds", "version", "notes", "path", "output", "goodput"}


def hash_of(numbers):
    """Over the numbers as float32, with -0 taken as 0."""
    packed = struct.pack(f"<{len(numbers)}f", *(number + 0.0 for number in numbers))
    return f"{len(numbers)}:{hashlib.sha256(packed).hexdigest()[:12]}"


def condensed(value):
    """A document with a hash for each long list, and without timing, prose and paths."""
    if isinstance(value, list):
        return [condensed(item) for item in value]
    if isinstance(value, dict):
        return {key: hash_of(item) if key in HASHED else condensed(item)
                for key, item in value.items() if key not in NOT_PINNED}
    return value


def output(pin, command):
    """What a command prints for a pin's topology, condensed."""
    topology = pin["topology"]
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        shutil.copy(PINS / "hamming.alist", folder)
        (folder / "payload").write_bytes(bytes(range(251)) * 40)
        (folder / "pin.yaml").write_text(
            topology if isinstance(topology, str) else json.dumps(topology))
        done = relaylab(command[0], "pin.yaml", *pin["arguments"], *command[1:], "--json",
                        cwd=folder)
    return condensed(json.loads(done.stdout))


def differences(pinned, found, tolerance, place=""):
    """Where `found` departs from `pinned`. It may have more fields. Integers must be equal."""
    if isinstance(pinned, dict) and isinstance(found, dict):
        for key, item in pinned.items():
            if key in found:
                yield from differences(item, found[key], tolerance, f"{place}.{key}")
            else:
                yield f"{place}.{key} is missing"
    elif isinstance(pinned, list) and isinstance(found, list) and len(pinned) == len(found):
        for index, (item, other) in enumerate(zip(pinned, found)):
            yield from differences(item, other, tolerance, f"{place}[{index}]")
    elif isinstance(pinned, float) and type(found) in (int, float):
        if not abs(found - pinned) <= tolerance * abs(pinned):
            yield f"{place} is {found}, and was {pinned}"
    elif pinned != found or isinstance(pinned, bool) != isinstance(found, bool):
        yield f"{place} is {found!r}, and was {pinned!r}"


def stored():
    """Every pin, by its name: a file's path without the ending."""
    return {str(path.relative_to(PINS).with_suffix("")): json.loads(path.read_text())
            for path in sorted(PINS.rglob("*.pin"))}


def examples():
    """Those whose counts depend on the topology alone, and not on what other programs send."""
    return [path for path in sorted(TOPOLOGIES.rglob("*.yaml")) if "tun:" not in path.read_text()]
