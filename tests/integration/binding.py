"""The Python package in the build folder, and functions whose effect is known."""

import sys

from harness import BUILD

sys.path.insert(0, str(BUILD / "python"))
import relaylab  # noqa: E402


def decode_forward(heard):
    found = heard.code.decode(heard.llrs)
    return heard.code.encode(found.message), found.ok


def signs(batch):
    """Hard decisions: a relay rule, and a decoder."""
    return batch.llrs < 0


def run(topology, **functions):
    return relaylab.load(topology).run(threads=2, **functions)["points"]
