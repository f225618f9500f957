"""Samples of a file that cannot be read at random, kept on disk so that memory stays flat."""

import tempfile
import threading
import weakref

import numpy as np
from numpy.typing import DTypeLike

from workbench.core.arrays import FloatArray

_IN_MEMORY_BYTES = 64_000_000


class Spool:
    """Append the rows, then set ``times_s``."""

    def __init__(self, n_channels: int, dtype: DTypeLike = np.float64) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._n_channels, self._dtype = n_channels, np.dtype(dtype)
        self._length, self._lock = 0, threading.Lock()
        self.times_s: FloatArray = np.empty(0)

    def append(self, values: FloatArray) -> None:
        self._file.write(np.ascontiguousarray(values, self._dtype).tobytes())
        self._length += len(values)

    def __len__(self) -> int:
        return self._length

    def read(self, start: int, stop: int) -> FloatArray:
        row_bytes = self._n_channels * self._dtype.itemsize
        with self._lock:
            self._file.seek(start * row_bytes)
            content = self._file.read(max(stop - start, 0) * row_bytes)
        return np.frombuffer(content, self._dtype).reshape(-1, self._n_channels)

    def times(self, start: int, stop: int) -> FloatArray:
        return self.times_s[start:stop]
