import io
from itertools import pairwise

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
    "names last": FRAME.assign(gene=NAMES).iloc[::-1].to_csv(index=False),
    "remarks": FRAME.assign(note="seen").to_csv(),
    "row numbers before the names": FRAME.reset_index(names="gene").to_csv(),
    "only the columns named": FRAME.reset_index(drop=True).to_csv(),
    "only the rows named": FRAME.to_csv(header=["V1", "V2", "V3", "V4"]),
    "no header": FRAME.to_csv(header=False),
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
    assert read_content(tmp_path, "1 2 3\n2 3 1\n3 1 2\n").report.format == "edges"


@pytest.mark.slow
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


def test_text_among_the_numbers_does_not_make_a_matrix_an_edge_list(tmp_path):
    with pytest.raises(FabricmapError, match="line 2: 'x' is not a finite number"):
        read_content(tmp_path, "gene,a,b,c\na,0,1,x\nb,1,0,1\nc,0,1,0\n")


def test_columns_beside_a_matrix_describe_its_nodes(tmp_path):
    read = read_content(tmp_path, "gene,family,a,b,c,Total\na,x,0,1,0,1\nb,y,1,0,1,2\nc,z,0,1,0,1\n")
    assert read.pairs == [("a", "b"), ("b", "c")]
    assert read.built.details.node_attributes["family"].to_pylist() == ["x", "y", "z"]


def saved_by_numpy(values, **options):
    np.savetxt(text := io.StringIO(), values, **options)
    return text.getvalue()


PATH = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]])
R_NAMES = ["V1", "V2", "V3", "V4"]
UNNAMED = {
    "numpy": lambda values: saved_by_numpy(values),
    "numpy with commas": lambda values: saved_by_numpy(values, delimiter=",", fmt="%g"),
    "write.csv": lambda values: pd.DataFrame(values, range(1, 5), R_NAMES).to_csv(quoting=2),
    "write.table": lambda values: pd.DataFrame(values, list("1234"), R_NAMES).to_csv(
        sep=" ", index_label=False, quoting=2
    ),
    "r without row names": lambda values: pd.DataFrame(values, columns=R_NAMES).to_csv(index=False),
    "pandas": lambda values: pd.DataFrame(values).to_csv(),
    "pandas without an index": lambda values: pd.DataFrame(values).to_csv(index=False),
    "pandas without a header": lambda values: pd.DataFrame(values).to_csv(header=False),
}


@pytest.mark.slow
@pytest.mark.parametrize("values", [PATH, PATH * 0.25 + np.eye(4), np.triu(PATH)], ids=["binary", "weighted", "upper"])
@pytest.mark.parametrize("how", UNNAMED)
def test_a_matrix_without_names_is_read_as_numpy_pandas_and_r_save_it(tmp_path, how, values):
    read = read_content(tmp_path, UNNAMED[how](values))
    assert (len(read.names), read.pairs) == (4, list(pairwise(read.names)))
    assert read.weights == [values[0, 1]] * 3


def test_a_first_row_that_may_be_numbers_or_names_is_asked_about(tmp_path):
    with pytest.raises(FabricmapError, match="header=False or header=True"):
        read_content(tmp_path, "0 5 6 7\n5 0 1 0\n6 1 0 1\n7 0 1 0\n")


def test_a_logical_matrix_is_one_of_zeros_and_ones(tmp_path):
    frame = FRAME.abs() > 0.1
    for read in (read_content(tmp_path, frame.to_csv().replace("True", "TRUE")), read_frame(frame)):
        assert links(read) == {(pair, False, 1) for pair, _, _ in EDGES}


@pytest.mark.slow
def test_an_edge_list_with_very_many_numbers_is_no_matrix(tmp_path):
    text = f"from,to,{','.join(f'sample{number}' for number in range(300))}\n7,8{',1' * 300}\n"
    read = read_content(tmp_path, text)
    assert (read.pairs, len(read.attributes)) == ([("7", "8")], 300)


def test_zeros_and_ones_under_an_empty_corner_are_bipartite(tmp_path):
    read = read_content(tmp_path, ",x,y\na,1,0\nb,1,1\nc,0,0\n")
    assert (read.report.format, read.names, read.pairs) == (
        "matrix",
        list("abcxy"),
        [("a", "x"), ("b", "x"), ("b", "y")],
    )


@pytest.mark.parametrize(
    "text",
    [
        "plant,bee,fly\nrose,3,0\niris,12,1\n",
        "gene,s1,s2\na,350,1200\nb,777,41\n",
        ",x,y,z\na,0.5,0,1\nb,0,2,1\n",
        "1 0 1\n0 1 1\n1 1 0\n0 0 1\n1 0 0\n",
    ],
)
def test_a_small_table_that_may_have_two_modes_is_refused_with_the_option_that_reads_it(tmp_path, text):
    with pytest.raises(FabricmapError, match="format='matrix'"):
        read_content(tmp_path, text)
    assert "bipartite" in read_content(tmp_path, text, format="matrix").notes


def test_regulators_that_are_among_the_targets_give_directed_edges(tmp_path):
    read = read_content(tmp_path, ",a,b,c\na,0,2,3\nb,4,0,0\n", format="matrix")
    assert {edge[:2] + edge[3:] for edge in read.edges} == {
        ("a", "b", True, 2),
        ("a", "c", True, 3),
        ("b", "a", True, 4),
    }


def test_a_matrix_of_distances_gets_a_warning_and_one_of_correlations_none(tmp_path):
    assert "distances" in read_content(tmp_path, ",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n").report.warnings[0]
    assert read_content(tmp_path, FRAME.to_csv()).report.warnings == []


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
