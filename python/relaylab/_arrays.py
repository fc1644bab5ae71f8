"""From whatever a user gives to the arrays that the library takes, and back."""

import importlib
import math
import operator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import BadType, BadValue, Error, ffi

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]


def optional(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as missing:
        raise Error(f"{purpose} needs the package {module.split('.')[0]}; install it") from missing


def count(value: Any, what: str, least: int = 0, most: int = 2**63 - 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise BadType(f"{what} must be an integer, not {value!r}") from None
    if not least <= number <= most:
        raise BadValue(f"{what} must be from {least} to {most}, not {number}")
    return number


def numbers(values: Any, kinds: str, what: str, wanted: str) -> NDArray[Any]:
    """An array whose type is of one of NumPy's `kinds`."""
    try:
        array = np.asarray(values)
    except ValueError as fault:
        raise BadValue(f"{what} must be an array of {wanted}: {fault}") from None
    if array.dtype.kind not in kinds:
        found = array.dtype if array.ndim else type(values).__name__
        raise BadType(f"{what} must be an array of {wanted}, not {found}")
    return array


def bits(values: Any, what: str) -> Bits:
    """Any value but 0 and 1 stays neither, for the library to refuse."""
    array = numbers(values, "buif", what, "bits")
    if array.dtype != np.uint8 and array.dtype != np.bool_:
        array = np.where(array == 0, np.uint8(0), np.where(array == 1, np.uint8(1), np.uint8(2)))
    return np.require(array, np.uint8, "C")


def floats(values: Any, what: str, kinds: str = "uif") -> Floats:
    with np.errstate(over="ignore"):
        return np.require(numbers(values, kinds, what, "real numbers"), np.float32, ["C", "A"])


def require_shape(array: NDArray[Any], what: str, *shapes: tuple[int, ...]) -> None:
    if array.shape not in shapes:
        wanted = " or ".join(map(str, dict.fromkeys(shapes)))
        raise BadValue(f"{what} must have the shape {wanted}, not {array.shape}")


def require_rows(array: NDArray[Any], what: str, width: int, name: str) -> None:
    if array.shape[-1:] != (width,):
        raise BadValue(
            f"{what} must have {name} = {width} in each row, not the shape {array.shape}")


def view(pointer: Any, dtype: type, *shape: int) -> NDArray[Any]:
    """The library's own memory. It must not reach a user, who might keep it."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    return np.frombuffer(ffi.buffer(pointer, size), dtype).reshape(shape)


def address(array: NDArray[Any], item: str) -> Any:
    return ffi.from_buffer(f"{item}[]", array)


class Matrix:
    """A copy of a RelaylabMatrix, which needs SciPy only once it is asked for."""

    def __init__(self, matrix: Any) -> None:
        self._shape = (matrix.rows, matrix.columns)
        self._starts = view(matrix.row_starts, np.uint32, matrix.rows + 1).astype(np.int64)
        self._indices = view(matrix.indices, np.uint32, int(self._starts[-1])).astype(np.int64)

    @cached_property
    def sparse(self) -> Any:
        ones = np.ones(len(self._indices), np.int32)
        return optional("scipy.sparse", "the matrix h").csr_matrix(
            (ones, self._indices, self._starts), shape=self._shape)
