import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import coo_array

from fabricmap.store import FabricmapError
from support.ingesting import read_content, read_file

SYMMETRIC = np.array([[1, 0.5, 0, 0], [0.5, 0, 2, 0], [0, 2, 0, 0], [0, 0, 0, 0]])
BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize("form", [np.array, coo_array])
@pytest.mark.parametrize(
    ("values", "edges"),
    [
        (SYMMETRIC, {("1", "2", False, 0.5), ("2", "3", False, 2)}),
        (np.array([[0, 1, 0], [3, 0, 0], [4, 0, 0]]), {("1", "2", True, 1), ("2", "1", True, 3), ("3", "1", True, 4)}),
        (np.array([[0, 1], [-1, 0]]), {("1", "2", True, 1), ("2", "1", True, -1)}),
        (np.array([[5, 0, 0], [0, 0, 6]]), {("row 1", "column 1", False, 5), ("row 2", "column 3", False, 6)}),
    ],
    ids=["symmetric", "general", "skew", "rectangular"],
)
def test_what_scipy_writes_is_read(tmp_path, form, values, edges):
    mmwrite(tmp_path / "m.mtx", form(values), comment="made up")
    read = read_file(tmp_path / "m.mtx")
    assert {edge[:2] + edge[3:] for edge in read.edges} == edges
    assert len(read.names) == (len(values) if len(values) == len(values.T) else sum(values.shape))


def test_a_banner_may_have_one_percent_sign_and_a_pattern_has_no_weights(tmp_path):
    read = read_content(tmp_path, "%MatrixMarket matrix coordinate pattern symmetric\n%x\n\n3 3 2\n3 1\n3 2\n")
    assert (read.pairs, read.weights) == ([("1", "3"), ("2", "3")], [None, None])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("", "size is missing"),
        ("3 3 2\n1 2 1\n", "should have 2 entries"),
        ("3 3 1\n0 2 1\n", "line 3: .*not within"),
        ("3 3 1\n1 2\n", "line 3: .*3 numbers"),
        ("3 3 1\n1 2 x\n", "line 3: 'x'"),
        ("99999999999 99999999999 0\n", "limit"),
    ],
)
def test_a_broken_file_is_refused(tmp_path, body, message):
    with pytest.raises(FabricmapError, match=message):
        read_content(tmp_path, BANNER + body)
