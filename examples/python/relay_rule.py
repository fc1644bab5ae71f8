"""A relay that decides by its link's SNR, and not by its checks.

    python3 relay_rule.py                                               in this process
    relaylab run ../relay.yaml --node 'r=python3 relay_rule.py serve'   as a daemon
"""

import pathlib
import sys

from numpy.typing import ArrayLike

import relaylab


def rule(heard: relaylab.Heard) -> tuple[ArrayLike, ArrayLike]:
    found = heard.code.decode(heard.llrs)
    return heard.code.encode(found.message), heard.esn0_db["s-r"] > -1


if sys.argv[1:] == ["serve"]:
    relaylab.serve(rule)
else:
    lab = relaylab.load(pathlib.Path(__file__).parent.parent / "relay.yaml")
    for ours, built_in in zip(lab.run(relays={"r": rule})["points"], lab.run()["points"]):
        print(f"{ours['ebn0_db']:2} dB: FER {ours['fer']:.4f} by SNR, "
              f"{built_in['fer']:.4f} by checks")
