"""The helpers for arrays."""

import numpy as np
import pytest

from fabricmap.store import arrays


@pytest.mark.parametrize("count", [0, 50, 1001])
def test_gathering_in_parts_and_threads_is_indexing(monkeypatch, count):
    monkeypatch.setattr(arrays, "_BLOCK", 16)
    monkeypatch.setattr(arrays, "_LEAST_FOR_THREADS", 100)
    rng = np.random.default_rng(0)
    indices = rng.integers(70, size=count, dtype=np.int32)
    for values in (rng.random(70), rng.random(140)[::2] < 0.5, np.broadcast_to(np.nan, 70)):
        np.testing.assert_array_equal(arrays.gather(values, indices), values[indices], strict=True)


@pytest.mark.parametrize("rows", [0, 1, 7, 8, 21, 100])
def test_working_in_blocks_gives_the_same_as_working_at_once(rows, monkeypatch):
    monkeypatch.setattr(arrays, "_BLOCK", 7)
    monkeypatch.setattr(arrays, "_LEAST_FOR_THREADS", 50)
    one, other = np.random.default_rng(rows).random((2, rows))
    np.testing.assert_array_equal(arrays.in_blocks(np.less, one, other), one < other, strict=True)
