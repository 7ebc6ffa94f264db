import pyarrow as pa
import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.builder.similarity_scores import read_scores
from fabricmap.store.network.resolver import NodeResolver


@pytest.fixture
def read(tmp_path):
    def run(text, names=("YA", "YB", "YC")):
        (tmp_path / "scores.txt").write_text(text)
        scores = read_scores(
            tmp_path / "scores.txt", NodeResolver(pa.array(names), pa.array(["alpha", "beta", "gamma"]))
        )
        return {
            (min(a, b), max(a, b), score) for a, b, score in zip(scores.one, scores.other, scores.score, strict=True)
        }

    return run


@pytest.mark.parametrize(
    "text",
    [
        "YA\tYB\t0.5\nYC\tYA\t0\nYB\tYC\t-2\n",
        "alpha beta 0.5\ngamma alpha 0\nbeta gamma -2\nbeta beta 1\nbeta unknown 1\nalpha gamma NA\n",
        "gene1,gene2,pvalue,score\nYA,YB,0.01,0.5\nYA,YC,0.9,0\nYB,YC,0.1,-2\n",
        ",from,to,r\n0,YA,YB,0.5\n1,YA,YC,0\n2,YB,YC,-2\n",
        ",YA,YB,YC\nYA,1,0.5,0\nYB,0.5,1,-2\nYC,0,-2,1\n",
        "gene\tYC\tYX\tYB\tYA\nYA\t0\t9\t0.5\t1\nYB\t-2\t9\t1\t0.5\nYX\t9\t9\t9\t9\n",
        '"YA" "YB" "YC"\n"YA" 1 0.5 0\n"YB" 0.5 1 -2\n"YC" 0 -2 1\n',
        "\tYA\tYB\tYC\nYA\t1\nYB\t0.5\t1\nYC\t0\t-2\t1\n",
        ";YA;YB;YC\nYA;;0,5;0\nYB;;;-2\nYC;;;\n",
    ],
)
def test_pairs_and_matrices_give_the_same_scores_zeros_included(read, text):
    assert read(text) == {(0, 1, 0.5), (0, 2, 0), (1, 2, -2)}


@pytest.mark.parametrize("text", [",11,12,13\n11,1,0.5,0\n12,0.5,1,-2\n13,0,-2,1\n", "11,12,0.5\n11,13,0\n12,13,-2\n"])
def test_names_may_be_numbers(read, text):
    assert read(text, ("11", "12", "13")) == {(0, 1, 0.5), (0, 2, 0), (1, 2, -2)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("YA\tYB\t1\nYB\tYC\t2\nYA\tYC\thigh\n", "scores.txt, line 3: the score 'high' is not a number"),
        (",YA,YB,YC\nYA,1,2,3\nYB,2,1,x\nYC,3,4,1\n", "line 3: the score 'x' is not a number"),
        ("YA\tYB\nYB\tYC\n", "no column of scores"),
        ("P\tQ\t1\n", "no score for any two nodes of the network. The network's nodes have names such as YA"),
        ("", "scores.txt"),
    ],
)
def test_an_unusable_file_is_explained(read, text, message):
    with pytest.raises(FabricmapError, match=message):
        read(text)
