"""A small topology for each scheme, each code family and each optional section."""

from harness import ROOT, direct, frames, link, network, relayed

NOISY = {"sweep": {"ebn0_db": [0.5, 4]}, "stop": frames(40)}
ERASING = {"sweep": {"erasure": [0.4, 0.72]}, "stop": frames(10)}
ERASURE_LINKS = [link("s", "d", "bec"), link("s", "r", "bec"), link("r", "d", "ideal")]

CODES = [
    {"family": "wimax", "n": 576, "rate": "2/3A"},
    {"family": "wifi", "n": 648, "rate": "1/2"},
    {"family": "nr", "k": 200, "n": 500},
    {"family": "file", "path": str(ROOT / "tests/fuzz/seeds/matrix/hamming.alist"),
     "punctured": [0]},
    {"family": "protograph", "base": [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]], "n": 320,
     "punctured": [1]},
    {"family": "root-protograph", "k": 128, "base": [[1, 0, 2, 3], [2, 3, 1, 0]],
     "frame_base": [[3, 3, 3]]},
    {"family": "ensemble", "n": 300, "lambda": {"2": 0.25, "3": 0.75}, "rho": {"6": 1}},
    {"family": "repeat-accumulate", "k": 150, "n": 300},
    {"family": "coupled", "dv": 3, "dc": 6, "columns": 16, "lift": 32},
    {"family": "uncoded", "k": 100},
    {"family": "nr-transport", "payload": 200, "mcs": 14},
]
DECODING_SCHEMES = ["decode-forward", "coded-cooperation", "split-extend", "bilayer"]
COMPRESSING = {"type": "compress-forward", "ldgm": {"lambda": {"2": 0.5, "3": 0.5}, "degree": 3},
               "binning": {"lambda": {"3": 1}, "rho": {"4": 1}}}


def learning():
    topology = relayed(modulation="qpsk", crc=16, **NOISY)
    topology["scheme"]["harq"] = True
    topology["links"][0]["m"] = 2.5
    topology["links"][1]["esn0_db"] = 8
    topology["links"][2]["distance"] = 0.7
    topology["nodes"]["d"].update(antennas=2, receiver={"type": "rls"},
                                  decoder={"algorithm": "sum-product"})
    return topology


def moving_fades():
    links = [link("s", "d", "block", symbols=7, m=0.7), link("s", "r", "doppler", hz=300),
             link("r", "d", rice_k_db=6)]
    return network("amplify-forward", links, modulation="64qam", interleaver="random",
                   symbol_rate=1e5, sample_bits=8, **NOISY)


SPECIMENS = {
    **{code["family"]: direct("awgn", code, **NOISY) for code in CODES},
    **{scheme: relayed(scheme, **NOISY) for scheme in [*DECODING_SCHEMES, "amplify-forward"]},
    "nested": network("compress-forward", ERASURE_LINKS, **ERASING),
    "spelt-out": network(COMPRESSING, ERASURE_LINKS, **ERASING),
    "syndrome": network({"type": "compress-forward", "method": "syndrome"}, ERASURE_LINKS,
                        **ERASING),
    "learning": learning(),
    "window": direct("awgn", CODES[8], shaping={"fraction": 0.25, "boost": 1.5},
                     decoder={"window": {"columns": 8}}, **NOISY),
    "importance": direct("qsf", sampling="importance", **NOISY, decoder={
        "algorithm": "self-corrected-min-sum", "schedule": "flooding"}),
    "moving-fades": moving_fades(),
    "binary-links": network("decode-forward", [
        link("s", "d", "bsc", crossover=0.2), link("s", "r", "bec", erasure=0.3, burst=30),
        link("r", "d", "bsc", crossover=0.18)], stop=frames(40)),
    "pinned": network("direct", [link("s", "d", "bec", erasure=0.47)], stop=frames(40),
                      decoder={"inactivation": True}),
}
