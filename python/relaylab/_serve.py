"""A function of one's own as a daemon among the others."""

import contextlib
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

from ._functions import Answer, Callbacks, Decoder, Watcher
from ._lab import Lab, Topology, load
from ._library import BadValue, Path, c_string, lib
from ._results import Results


def _only_node(outline: Mapping[str, Any]) -> str:
    relays: list[str] = outline["relays"]
    if len(relays) != 1:
        raise BadValue("say which node to serve, with node=")
    return relays[0]


def serve(function: Callable[[Any], Answer] | None = None, topology: Topology | Lab | None = None,
          *, node: str | None = None, channel: str | None = None, key_file: Path | None = None,
          decoder: Decoder | None = None, set: Mapping[str, Any] | None = None,
          case: str | None = None, threads: int | None = None, out: Path | None = None,
          resume: bool = False, progress: Watcher | None = None) -> Results | None:
    """Is one node until the run is over. The destination that keeps the results returns them.

    `function` is a relay rule if the node passes anything on, and otherwise its decoder. A relay's
    decoder is `decoder`. `channel` is HOST:PORT. Under `relaylab run --node`, the launcher gives
    the topology, the node, the channel and the key, whatever the arguments say.
    """
    is_launched = "RELAYLAB_NODE" in os.environ
    lab = (load() if is_launched else topology if isinstance(topology, Lab)
           else load(topology, set=set, case=case))
    outline = lab._outline("serve()")
    name = outline["node"] or node or _only_node(outline)
    if function and name not in outline["relays"] and decoder is None:
        function, decoder = None, function
    callbacks = Callbacks(lab._code_of, {name: function} if function else None,
                          {name: decoder} if decoder else None, None, progress)
    # The launcher reads this process's standard output.
    with contextlib.redirect_stdout(sys.stderr if is_launched else sys.stdout):
        results = lab._run(lib.relaylab_serve, callbacks, threads, out, resume,
                           channel=c_string(channel, "channel"),
                           key_file=c_string(key_file, "key_file"))
    return Results(results) if results else None
