"""Sum-product decoding in NumPy, beside the built-in decoder on the same frames."""

import pathlib

import numpy as np
import scipy.sparse  # type: ignore[import]
from numpy.typing import ArrayLike

import relaylab


def sum_product(words: relaylab.Words) -> ArrayLike:
    """With a flooding schedule. The messages have a row for each edge, and a column for a frame."""
    checks, columns = words.h.nonzero()
    edges, ones = np.arange(len(checks)), np.ones(len(checks), np.float32)
    sum_by_check = scipy.sparse.csr_matrix((ones, (checks, edges)))
    sum_by_column = scipy.sparse.csr_matrix((ones, (columns, edges)), (words.h.shape[1], len(ones)))
    beliefs = words.llrs.T
    to_bits = np.zeros((len(edges), len(words.frames)), np.float32)
    for _ in range(20):
        to_checks = beliefs[columns] - to_bits
        sizes = -np.log(np.tanh(np.clip(abs(to_checks), 1e-6, 15) / 2))
        others = np.maximum((sum_by_check @ sizes)[checks] - sizes, 1e-6)
        is_negative = (sum_by_check @ (to_checks < 0) % 2 == 1)[checks] ^ (to_checks < 0)
        to_bits = np.log(np.tanh(others / 2)) * np.where(is_negative, 1, -1).astype(np.float32)
        beliefs = words.llrs.T + sum_by_column @ to_bits
    return beliefs.T < 0


lab = relaylab.load(pathlib.Path(__file__).parent.parent / "relay.yaml",
                    set={"sweep.ebn0_db": [0, 4], "stop": {"frames": 300, "frame_errors": 0}})
for ours, built_in in zip(lab.run(decoders={"d": sum_product})["points"], lab.run()["points"]):
    print(f"{ours['ebn0_db']:2} dB: FER {ours['fer']:.4f} in NumPy, {built_in['fer']:.4f} built in")
