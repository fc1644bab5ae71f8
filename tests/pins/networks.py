"""Topologies that combine what the specimens show one at a time, or not at all."""

from harness import direct, frames, link, network, relayed
from specimens import CODES, DECODING_SCHEMES

ODD = {"family": "repeat-accumulate", "k": 101, "n": 203}
NR = {"family": "nr", "k": 120, "n": 301}
SHORT = {"family": "wimax", "n": 576, "rate": "2/3A"}
RLS = {"type": "rls", "forgetting": 0.98, "delta": 0.05}
SHAPING = {"fraction": 0.25, "boost": 1.6}
FADING = {"sweep": {"ebn0_db": [-1, 6]}, "stop": frames(40)}
ERASING = {"sweep": {"erasure": [0.42, 0.87]}, "stop": frames(20)}


def links(ends, model="qsf"):
    """Links from words such as `sa`, each with a gain of its own."""
    return [link(*pair, model, **({} if model == "bec" else {"gain_db": index % 3 - 0.5}))
            for index, pair in enumerate(ends.split())]


def mesh(model="qsf"):
    return links("sa sb sc sd ab ac bc ad bd cd", model)


def with_nodes(topology, **nodes):
    for name, keys in nodes.items():
        topology["nodes"][name].update(keys)
    return topology


def decoding(kind):
    """The variants of one scheme whose relays decode."""
    def make(its_links, scheme=None, **keys):
        swept = ERASING if its_links[0]["model"] == "bec" else FADING
        # The search for a split is slow, so it is pinned only once for each code.
        quick = {"split": "alternate"} if kind == "split-extend" and "code" not in keys else {}
        return network({"type": kind, **quick, **(scheme or {})}, its_links, **{**swept, **keys})

    two = links("sa sb sd ab ad bd")
    mixed = [link("s", "d"), link("s", "a", "bec", erasure=0.25), link("s", "b", "awgn"),
             link("a", "b", "ideal"), link("a", "d", "bec", erasure=0.9), link("b", "d", m=0.5)]
    return {
        "mesh": make(mesh()),
        "silence": make(mesh(), {"fallback": "silence"}, seed=2**63 - 1),
        "harq": make(mesh(), {"harq": True}, crc=24),
        "harq-silence": make(two, {"harq": True, "fallback": "silence"}, training=7),
        "always": make(two, {"forward_if": "always"}, crc=32, seed=0),
        "alone": make(links("sd"), {"harq": True}),
        "odd-qpsk": make(two, code=ODD, modulation="qpsk", shaping=SHAPING, training=3),
        "punctured": make(two, code=NR, crc=16),
        "erasures": make(mesh("bec"), {"harq": True}, decoder={"inactivation": True}),
        "erasures-always": make(links("sa sd ad", "bec"), {"forward_if": "always"}),
        "mixed": make(mixed),
        "importance": make(two, sampling="importance", sweep={"ebn0_db": [5, 25]}),
        "receivers": with_nodes(
            make(two, code=ODD, modulation="qpsk", training=12, shaping=SHAPING,
                 sweep={"esn0_db": [-13, -5]}),
            s={"power": 1.5},
            a={"power": 0.5, "antennas": 2, "receiver": RLS, "decoder": {"scale": 0.8}},
            b={"antennas": 3, "decoder": {"algorithm": "sum-product", "schedule": "flooding"}},
            d={"antennas": 2, "receiver": RLS, "decoder": {"offset": 0.5, "iterations": 9}}),
    }


def amplifying():
    def make(ends, **keys):
        return network("amplify-forward", links(ends), **{**FADING, **keys})

    return {
        "parallel": make("sa sb sc sd ad bd cd", crc=16),
        "chain": make("sa ab bc cd", sweep={"ebn0_db": [12, 22]}),
        "combining": make("sa sb sd ab bd", shaping=SHAPING),
        "alone": make("sd"),
        "importance": make("sa sb sd ad bd", sampling="importance"),
        "odd-qpsk": with_nodes(make("sa sb sd ab bd", code=ODD, modulation="qpsk"),
                               s={"power": 2}, a={"antennas": 2, "power": 0.3}),
        "rls": with_nodes(make("sa sb sd ab bd"), a={"receiver": RLS}, d={"receiver": RLS}),
        "rls-qpsk": with_nodes(
            make("sa sb sd ab bd", code=ODD, modulation="qpsk", training=9, shaping=SHAPING),
            b={"receiver": RLS, "antennas": 2}, d={"receiver": RLS, "antennas": 2}),
        "ideal": network("amplify-forward", [
            link("s", "a", "ideal"), link("s", "b", m=3), link("s", "d", "bec", erasure=0.9),
            link("a", "d"), link("b", "d", "ideal")], **FADING),
    }


def compressing(method):
    unequal = [link("s", "d", "bec"), link("s", "r", "bec", erasure=0.6), link("r", "d", "ideal")]
    scheme = {"type": "compress-forward", "method": method}
    return {
        "unequal": network(scheme, unequal, SHORT, crc=16, seed=5, **ERASING),
        "punctured": network(scheme, unequal, NR, modulation="qpsk", training=4,
                             sweep={"erasure": [0.7, 0.95]}, stop=frames(20)),
        "peeling": network(scheme, unequal, ODD, decoder={"inactivation": False}, **ERASING),
    }


def others():
    window = {"window": {"columns": 8, "step": 2, "laps": 1}}
    return {
        "information": network({"type": "decode-forward", "forward": "information"}, mesh(),
                               **FADING),
        "chain": network("decode-forward", links("sa ab bc cd"), **FADING),
        "uncoded": relayed(code={"family": "uncoded", "k": 41}, modulation="qpsk", **FADING),
        "share": relayed({"type": "coded-cooperation", "cooperation": 0.3}, **FADING),
        "root": relayed("coded-cooperation", code=CODES[5], **FADING),
        "alternate": network({"type": "split-extend", "parts": 3, "split": "alternate"}, mesh(),
                             **FADING),
        "contiguous": relayed({"type": "split-extend", "split": "contiguous"}, **FADING),
        "layer": network({"type": "bilayer", "parity": 77, "dv": 3}, mesh(), **FADING),
        "coupled-layer": relayed("bilayer", code=CODES[8], decoder=window, **FADING),
        "coupled-split": relayed("split-extend", code=CODES[8], decoder=window, **FADING),
        "rank-repair": direct(code={"family": "protograph", "n": 60, "base": [
            [0, 2, 0, 0, 0], [2, 2, 0, 2, 2], [2, 2, 2, 2, 2], [1, 2, 2, 1, 0]]}, **FADING),
        "nakagami": network("direct", [link("s", "d", m=0.7, distance=1.2)], path_loss=3.5,
                            decoder={"early_stop": False, "iterations": 5}, **FADING),
        "antennas": with_nodes(direct("qsf", sampling="importance", sweep={"ebn0_db": [-5, 20]},
                                      stop=frames(40)), d={"antennas": 4}),
        "awgn-rls": with_nodes(direct(**FADING), d={"receiver": {"type": "rls"}}),
        "error-limit": relayed(sweep={"ebn0_db": [2, 6]}, stop={"frame_errors": 7}),
        "precision": relayed(sweep={"ebn0_db": 2}, stop={"relative_error": 0.3}),
    }


GROUPS = {**{kind: decoding(kind) for kind in DECODING_SCHEMES}, "amplify-forward": amplifying(),
          "nested": compressing("nested"), "syndrome": compressing("syndrome"), "other": others()}
NETWORKS = {f"{group}/{name}": topology
            for group, members in GROUPS.items() for name, topology in members.items()}
