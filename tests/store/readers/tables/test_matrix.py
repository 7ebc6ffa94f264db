import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from fabricmap.store import FabricmapError
from support.ingesting import read_content, read_frame, workbook

NAMES = ["HLA-A", "7157", "c", "lone"]
VALUES = [[1, 0.5, -0.9, 0], [0.5, 1, 0, 0], [-0.9, 0, 1, 0], [0, 0, 0, 1]]
FRAME = pd.DataFrame(VALUES, NAMES, NAMES)
EDGES = {(frozenset(("HLA-A", "7157")), False, 0.5), (frozenset(("HLA-A", "c")), False, -0.9)}
LOWER = np.tri(4, dtype=bool)


def links(read):
    return {(frozenset(edge[:2]), *edge[3:]) for edge in read.edges}


SAVED = {
    "pandas": FRAME.to_csv(),
    "named corner": FRAME.to_csv(index_label="gene", sep="\t"),
    "r": FRAME.to_csv(index_label=False, sep=" ", quoting=2),
    "r's column names": FRAME.to_csv(header=["HLA.A", "X7157", "c", "lone"]),
    "decimal commas": FRAME.to_csv(sep=";", decimal=","),
    "no row names": FRAME.to_csv(index=False),
    "rows in another order": FRAME.iloc[::-1].to_csv(),
    "lower triangle": FRAME.where(LOWER).to_csv(),
    "upper triangle": FRAME.where(LOWER.T).to_csv(na_rep="NA"),
    "title": "Correlations\n\n" + FRAME.to_csv(),
    "workbook": workbook({"S": [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, VALUES, strict=True))]}),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_matrix_gives_each_pair_once_without_its_diagonal(tmp_path, how):
    read = read_content(tmp_path, SAVED[how])
    assert (read.report.format, links(read), read.names) == ("matrix", EDGES, sorted(NAMES))
    assert len(read.edges) == 2


def test_a_data_frame_may_be_a_matrix():
    assert links(read_frame(FRAME)) == EDGES
    assert read_frame(pd.DataFrame(VALUES)).pairs == [("0", "1"), ("0", "2")]


def test_the_threshold_is_on_the_magnitude_and_keeps_the_nodes(tmp_path):
    read = read_content(tmp_path, FRAME.to_csv(), min_weight=0.9)
    assert (read.weights, len(read.names)) == ([-0.9], 4)


def test_an_asymmetric_matrix_is_directed_from_row_to_column(tmp_path):
    read = read_content(tmp_path, ",a,b,c\na,0,1,0\nb,0,0,2\nc,3,0,0\n")
    assert [(edge[0], edge[1], edge[3]) for edge in read.edges] == [
        ("a", "b", True),
        ("c", "a", True),
        ("b", "c", True),
    ]


def test_a_symmetric_matrix_that_is_called_directed_has_both_directions(tmp_path):
    assert read_content(tmp_path, ",a,b\na,0,1\nb,1,0\n", directed=("*",)).pairs == [("a", "b"), ("b", "a")]


def test_a_matrix_without_names_numbers_its_nodes(tmp_path):
    assert read_content(tmp_path, "0 1 0\n1 0 1\n0 1 0\n").pairs == [("1", "2"), ("2", "3")]
    assert read_content(tmp_path, "1 2 1\n2 3 1\n3 1 1\n").report.format == "edges"


def test_a_wide_matrix_agrees_with_numpy(tmp_path):
    values = np.corrcoef(np.random.default_rng(0).normal(size=(230, 8)))
    names = [f"g{number:03}" for number in range(230)]
    read = read_content(tmp_path, pd.DataFrame(values, names, names).to_csv(quoting=2), min_weight=0.8)
    rows, columns = np.nonzero(np.triu(np.abs(values) >= 0.8, 1))
    assert read.pairs == [(names[row], names[column]) for row, column in zip(rows, columns, strict=True)]
    assert read.weights == values[rows, columns].tolist()


def test_rows_and_columns_of_different_nodes_need_the_option(tmp_path):
    assert read_content(tmp_path, ",x,y\na,1,0\nb,0,2\n", format="matrix").pairs == [("a", "x"), ("b", "y")]


def test_a_matrix_that_is_cut_short_is_refused(tmp_path):
    with pytest.raises(FabricmapError, match="3 rows and 4 columns"):
        read_content(tmp_path, FRAME.iloc[:3].to_csv())


def test_a_column_of_text_does_not_make_a_matrix_an_edge_list(tmp_path):
    with pytest.raises(FabricmapError, match="line 2: 'x' is not a finite number"):
        read_content(tmp_path, "gene,a,b,c,note\na,0,1,0,x\nb,1,0,1,y\nc,0,1,0,z\n")


def test_a_symmetric_sparse_matrix_keeps_both_halves_when_it_is_directed():
    matrix = csr_array([[0, 1], [1, 0]])
    assert read_frame((matrix, ["a", "b"]), directed=("*",)).pairs == [("a", "b"), ("b", "a")]


def test_a_weight_of_32_bits_at_the_threshold_stays():
    weights = np.array([0.7, 0.69], np.float32)
    listed = pd.DataFrame({"source": ["a", "a"], "target": ["b", "c"], "weight": weights})
    square = pd.DataFrame(np.zeros((3, 3), np.float32), list("abc"), list("abc"))
    square.iloc[0, 1:] = square.iloc[1:, 0] = weights
    for frame in (listed, square):
        assert [edge[:2] for edge in read_frame(frame, min_weight=0.7).edges] == [("a", "b")]
