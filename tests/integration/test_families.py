"""The code families, against published error rates and the finite-length limit."""

import math
import resource
import statistics

import pytest
from harness import assert_fer, direct, document, frames, points, public_code, with_topology

WIFI = [{"family": "wifi", "n": n, "rate": rate}
        for n in (648, 1296, 1944) for rate in ("1/2", "2/3", "3/4", "5/6")]
WIMAX = [{"family": "wimax", "n": 1152, "rate": rate}
         for rate in ("1/2", "2/3A", "2/3B", "3/4A", "3/4B", "5/6")]
# Both graphs, with and without filler bits, from a punctured core to repetition.
NR = [{"family": "nr", "k": k, "n": n} for k, n in
      [(200, 600), (500, 1000), (500, 4000), (1000, 1200), (3840, 19200), (4000, 6000),
       (8448, 9500), (8448, 25344)]]
CONSTRUCTED = [
    {"family": "ensemble", "n": 600, "lambda": {2: 0.25, 3: 0.35, 8: 0.4}, "rho": {7: 1}},
    {"family": "protograph", "n": 640, "punctured": [1],
     "base": [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]]},
    {"family": "root-protograph", "k": 256, "base": [[1, 0, 2, 3], [2, 3, 1, 0]],
     "frame_base": [[3, 3, 3]]},
    {"family": "repeat-accumulate", "k": 300, "n": 600},
    {"family": "coupled", "dv": 3, "dc": 6, "columns": 24, "lift": 32},
]


def label(code):
    return "-".join(str(code[key]) for key in ("family", "k", "n", "rate") if key in code)


def normal_approximation_db(k, n, fer):
    """The Eb/N0 that the best code needs on BPSK, after Polyanskiy, Poor and Verdu."""
    grid = [(step / 8, statistics.NormalDist().pdf(step / 8) / 8) for step in range(-56, 57)]
    low, high = -3.0, 8.0
    while high - low > 0.005:
        middle = (low + high) / 2
        mean = 4 * k / n * 10 ** (middle / 10)
        densities = [(1 - math.log2(1 + math.exp(-mean - math.sqrt(2 * mean) * x)), weight)
                     for x, weight in grid]
        capacity = sum(density * weight for density, weight in densities)
        dispersion = sum((density - capacity) ** 2 * weight for density, weight in densities)
        bits = (n * capacity + math.sqrt(n * dispersion) * statistics.NormalDist().inv_cdf(fer)
                + math.log2(n) / 2)
        low, high = (middle, high) if bits < k else (low, middle)
    return high


@pytest.mark.parametrize("code", WIFI + WIMAX + NR, ids=label)
def test_a_standard_code_falls_within_1_db_of_the_finite_length_limit(code):
    size = document("check", direct(code=code, sweep={"ebn0_db": 0}))["code"]
    limit = normal_approximation_db(size["k"], size["slots"][0], 0.1)
    near, far = points(direct(code=code, sweep={"ebn0_db": [limit, limit + 1]},
                              stop={"frames": 200, "frame_errors": 40}))
    assert near["fer"] > 0.1 > far["fer"]


# AFF3CT's error_rate_references, and the table in Sionna's tutorial on 5G channel coding.
@pytest.mark.parametrize("code, schedule, iterations, ebn0_db, fer, errors", [
    ({"family": "wifi", "n": 648, "rate": "5/6"}, "layered", 40, 3.5, 6.53e-2, 110),
    ({"family": "wimax", "n": 576, "rate": "5/6"}, "layered", 40, 3.5, 6.61e-2, 101),
    ({"family": "nr", "k": 64, "n": 128}, "flooding", 20, 2.0, 1.539e-1, 1539),
    ({"family": "nr", "k": 64, "n": 128}, "flooding", 20, 3.0, 2.076e-2, 1038),
], ids=["wifi", "wimax", "nr-2dB", "nr-3dB"])
def test_a_standard_code_has_its_published_error_rate(code, schedule, iterations, ebn0_db, fer,
                                                      errors):
    decoder = {"algorithm": "sum-product", "schedule": schedule, "iterations": iterations}
    [point] = points(direct(code=code, decoder=decoder, sweep={"ebn0_db": ebn0_db},
                            stop=frames(round(400 / fer))))
    assert_fer(point, fer, errors)


@pytest.mark.parametrize("code", CONSTRUCTED + WIFI[:1] + NR[:1], ids=label)
def test_the_resolved_code_section_builds_the_same_code_under_any_run_seed(code):
    first = document("check", direct(code=code, sweep={"ebn0_db": 0}))
    again = document("check", {**first["topology"], "seed": 77})
    assert again["code"] == first["code"]
    assert again["topology"]["code"] == first["topology"]["code"]


def test_a_grown_regular_code_is_no_worse_than_mackays():
    codes = [{"family": "ensemble", "n": 1008, "lambda": {3: 1}, "rho": {6: 1}},
             {"family": "protograph", "n": 1008, "base": [[3, 3]]},
             public_code("MACKAY_504_1008.alist")]
    *ours, mackays = [points(direct(code=code, sweep={"ebn0_db": 2}, stop=frames(10000)))[0]
                      for code in codes]
    assert all(point["fer"] < mackays["fer_ci95"][1] for point in ours)


def test_a_lifted_ar4ja_protograph_matches_the_ccsds_code():
    code = {**CONSTRUCTED[1], "n": 10240}
    lifted, standard = [
        points(direct(code=each, sweep={"ebn0_db": 1.1}, stop=frames(400)))[0]
        for each in (code, public_code("AR4JA_4096_8192.qc"))]
    assert lifted["esn0_db"] == standard["esn0_db"]
    assert_fer(lifted, standard["fer"], standard["frame_errors"])


@pytest.mark.slow
def test_a_long_regular_code_falls_just_short_of_its_erasure_threshold():
    code = {"family": "ensemble", "n": 100000, "lambda": {3: 1}, "rho": {6: 1}}
    below, above = points(direct("bec", code, sweep={"erasure": [0.4294 - 0.008, 0.4294 + 0.008]},
                                 stop=frames(20)))
    assert (below["fer"], above["fer"]) == (0, 1)


@pytest.mark.parametrize("code, status, cause", [
    ({"family": "ensemble", "n": 2000000, "lambda": {3: 1}, "rho": {6: 1}}, 2,
     "growing this code's graph needs 0.48 GB"),
    ({"family": "protograph", "n": 480000, "base": [[3, 3]]}, 2, "this code's encoder needs"),
    ({"family": "repeat-accumulate", "k": 1000000, "n": 2000000}, 3, "out of memory")])
def test_a_code_that_outgrows_the_memory_is_an_error(code, status, cause):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (80 * 10 ** 6,) * 2)

    done = with_topology("check", direct(code=code, sweep={"ebn0_db": 1}), status=status,
                         preexec_fn=limit)
    assert cause in done.stderr
