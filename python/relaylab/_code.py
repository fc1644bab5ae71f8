"""A topology's code."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays as arrays
from ._arrays import Bits, Floats, address
from ._library import BadValue, Handle, Struct, c_string, check, ffi, lib

# The interpreter sees Ctrl-C between two calls, so one call decodes at most so many LLRs.
_LLRS_IN_A_CALL = 1 << 23


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Code.decode` makes of each word."""

    message: Bits
    ok: NDArray[np.bool_]  #: its checks and its CRC hold
    iterations: NDArray[np.int32]
    llrs: Floats  #: a posteriori, of the n bits


class Code:
    """Messages have `k` bits, and words `n`: those that are sent, in that order."""

    def __init__(self, handle: Handle, node: str | None = None) -> None:
        self._handle = handle
        self._node = c_string(node, "node")
        lab, found = handle.pointer, ffi.new("RelaylabCode **")
        check(lib.relaylab_code(lab, found))
        code = found[0]
        self.k: int = code.k
        self.n: int = code.n
        #: The column of `h` of each bit of a message, and of a word.
        self.message_columns = arrays.view(code.message_columns, np.uint32, code.k).astype(np.int64)
        self.sent_columns = arrays.view(code.sent_columns, np.uint32, code.n).astype(np.int64)
        self._matrix = arrays.Matrix(code.h)
        self._sizes = code.k, code.n  # buffers go by these, whatever becomes of the attributes

    def __repr__(self) -> str:
        return f"<relaylab.Code k={self.k} n={self.n}>"

    @property
    def h(self) -> Any:
        """The parity-check matrix, as SciPy's `csr_matrix`. It has the punctured columns too."""
        return self._matrix.sparse

    def encode(self, messages: ArrayLike) -> Bits:
        k, n = self._sizes
        given = arrays.bits(messages, "messages")
        arrays.require_rows(given, "messages", k, "k")
        words = np.empty((*given.shape[:-1], n), np.uint8)
        check(lib.relaylab_encode(self._handle.pointer, given.size // k, address(given, "uint8_t"),
                                  address(words, "uint8_t")))
        return words

    def decode(self, llrs: ArrayLike) -> Decoded:
        """With the topology's `decoder`. A few hundred words at once are the fastest."""
        k, n = self._sizes
        lab = self._handle.pointer
        given = arrays.floats(llrs, "LLRs")
        arrays.require_rows(given, "LLRs", n, "n")
        rows, shape = given.reshape(-1, n), given.shape[:-1]
        message, soft = np.empty((len(rows), k), np.uint8), np.empty_like(rows)
        ok, iterations = np.empty(len(rows), np.bool_), np.empty(len(rows), np.int32)
        step = max(_LLRS_IN_A_CALL // n, 1)
        for first in range(0, len(rows), step):
            part = slice(first, first + step)
            wanted = Struct("RelaylabDecoding", node=self._node,
                            messages=address(message[part], "uint8_t"),
                            ok=address(ok[part], "uint8_t"),
                            iterations=address(iterations[part], "uint32_t"),
                            llrs=address(soft[part], "float"))
            status = lib.relaylab_decode(lab, len(rows[part]), address(rows[part], "float"),
                                         wanted.pointer)
            if status != lib.RELAYLAB_OK and np.isnan(rows).any():
                raise BadValue(f"row {np.isnan(rows).any(axis=1).argmax()} of the LLRs has a NaN")
            check(status)
        return Decoded(message.reshape(*shape, k), ok.reshape(shape), iterations.reshape(shape),
                       soft.reshape(given.shape))
