"""NumPy's `.npy` files."""

import io

import numpy as np

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.tables.matrix import unlabelled
from wdmdsl.ir import Mismatch
from wdmdsl.traffic.series import check_size


def read_array(document: Document, demands: Demands) -> None:
    """A NumPy file of one matrix, or of one for each slot."""
    matrices = _load(document)
    demands.begin(document)
    names = unlabelled(demands, matrices.shape[-1], 1)
    codes = np.array([demands.node(name, 1) for name in names])
    unit = demands.unit(None)
    start = len(demands.slots.names)
    for index, matrix in enumerate(matrices.reshape(-1, len(names), len(names)), start + 1):
        if not np.isfinite(matrix).all():
            message = f"matrix {index - start} holds NaN or an infinity"
            raise document.error(message, "replace it, or leave that slot out", code="value")
        slot = demands.slot(str(index) if matrices.ndim == 3 else None, 1)
        demands.add_many(slot, codes[:, None], codes, matrix.astype(float) * unit, 1)


def _load(document: Document) -> np.ndarray:
    """The header is checked first: NumPy would allocate whatever it claims."""
    stream = io.BytesIO(document.data)
    npy = np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
    except Exception:  # NumPy evaluates the header as Python, and lets any error of that through.
        raise document.error("this NumPy file is damaged", "save it again") from None
    square = len(shape) in (2, 3) and shape[-1] == shape[-2] and min(shape) >= 1
    if dtype.kind not in "fiu" or not square:
        message = f"this array of {dtype} has the shape {shape}"
        raise document.error(message, "save numbers as (nodes, nodes) or (slots, nodes, nodes)")
    try:
        check_size(shape[0] if len(shape) == 3 else 1, shape[-1])
        flat = np.frombuffer(document.data, dtype, int(np.prod(shape)), stream.tell())
    except Mismatch as error:
        raise error.at(document.span()) from None
    except ValueError:
        raise document.error("this NumPy file is cut short", "save it again") from None
    return flat.reshape(shape, order="F" if by_column else "C")
