"""From Python's values to a topology's text."""

import fractions
import hashlib
import json
import os
import pathlib
import tempfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arrays as arrays
from ._library import BadType, BadValue


def _plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, fractions.Fraction):
        return str(value)
    if isinstance(value, (Mapping, range)):
        return dict(value) if isinstance(value, Mapping) else list(value)
    raise BadType(f"a topology cannot hold a {type(value).__name__}")


def _matrix_market(matrix: Any) -> bytes:
    if hasattr(matrix, "tocoo"):
        matrix = matrix.tocoo(copy=True)
        matrix.sum_duplicates()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        matrix = arrays.numbers(matrix, "buif", "a parity-check matrix", "bits")
        if matrix.ndim != 2:
            raise BadValue(f"a parity-check matrix has two axes, not the shape {matrix.shape}")
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    ones = arrays.bits(values, "a parity-check matrix")
    if (ones > 1).any():
        at = (ones > 1).argmax()
        raise BadValue(f"a parity-check matrix has only 0 and 1, not {values[at]} in row "
                       f"{rows[at]}, column {columns[at]}")
    lines = [f"{row + 1} {column + 1}\n"
             for row, column in zip(rows[ones == 1].tolist(), columns[ones == 1].tolist())]
    return ("%%MatrixMarket matrix coordinate pattern general\n"
            f"{matrix.shape[0]} {matrix.shape[1]} {len(lines)}\n" + "".join(lines)).encode()


def _matrix_file(matrix: Any) -> str:
    """Results name their matrix by a path, which `replay` and `merge` need later on."""
    contents = _matrix_market(matrix)
    cache = os.environ.get("XDG_CACHE_HOME") or pathlib.Path.home() / ".cache"
    path = pathlib.Path(cache, "relaylab", hashlib.sha256(contents).hexdigest()[:16] + ".mtx")
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(contents)
    os.replace(draft.name, path)
    return str(path)


def _is_matrix(value: Any) -> bool:
    return hasattr(value, "tocoo") or isinstance(value, (np.ndarray, list))


def _with_file(key: str, value: Any) -> Any:
    """A matrix may stand for the `code`, or for its `path`."""
    if key == "code" and _is_matrix(value):
        value = {"path": value}
    if key == "code" and isinstance(value, Mapping) and _is_matrix(value.get("path")):
        return {"family": "file", "transposed": False, **value, "path": _matrix_file(value["path"])}
    return _matrix_file(value) if key == "code.path" and _is_matrix(value) else value


def topology_text(topology: Mapping[str, Any]) -> str:
    return json.dumps({key: _with_file(key, value) for key, value in topology.items()},
                      default=_plain, ensure_ascii=False, indent=1)


def assignments(settings: Mapping[str, Any]) -> list[str]:
    return [f"{key}={json.dumps(_with_file(key, value), default=_plain, ensure_ascii=False)}"
            for key, value in settings.items()]
