import pytest

from fabricmap.store import FabricmapError
from support.ingesting import read_content

LOOP = "p,q\nq,p\np,r\n"


def arrows(read):
    return {(source, relation, target) for source, target, relation, directed, _ in read.edges if directed}


def directed_pairs(read):
    return {(source, target) for source, _, target in arrows(read)}


@pytest.mark.parametrize(
    "header",
    [
        "TF,Target",
        "regulatoryGene,targetGene",
        "Transcription factor,Target gene",
        "Name.TF,Name.Target",
        "tf,gene",
        "1)regulatorName,2)regulatedName",
        "miRNA,mRNA",
        "miRNA,Target Gene",
        "KINASE,SUBSTRATE",
        "ligand_gene_symbol,receptor_gene_symbol",
        "presynaptic,postsynaptic",
    ],
)
def test_a_table_of_regulators_is_directed_and_says_so(tmp_path, header):
    read = read_content(tmp_path, f"{header}\n{LOOP}")
    assert (directed_pairs(read), read.report.warnings) == ({("p", "q"), ("q", "p"), ("p", "r")}, [])
    assert "{'directed': None}" in read.notes


@pytest.mark.parametrize(
    "text",
    [
        "target,regulator\nq,p\n",
        "gene,TF\nq,p\n",
        "TF,target,source\np,q,ChIP\n",
        "source,TF,target\nChIP,p,q\n",
        "source,target,mor\np,q,-1\n",
        "source,target,ligand,receptor\np,q,TNF,TNFRSF1A\n",
        "p\tq\tRepression\t12345678\nq\tq\tUnknown\t12345679\n",
        "entity A,entity B,effect\np,q,up-regulates activity\n",
    ],
)
def test_the_acting_end_is_the_source(tmp_path, text):
    assert directed_pairs(read_content(tmp_path, text)) - {("q", "q")} == {("p", "q")}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("TF,target\np,q\n", {"columns": {"directed": None}}),
        ("TF,target,directed\np,q,false\n", {}),
        ("bait,prey\np,q\n", {}),
        ("gene1,gene2,type\np,q,activated by\n", {}),
        ("gene1,gene2,type\np,q,activation\nq,r,binding\n", {}),
        ("gene1,gene2,sign\np,q,-\nq,r,-\n", {}),
        ("gene1,gene2,arrow\np,q,->\n", {"columns": {"directed": None}}),
    ],
)
def test_no_direction_is_made_up(tmp_path, text, options):
    assert arrows(read_content(tmp_path, text, **options)) == set()


@pytest.mark.parametrize("header", ["", "source,target\n"])
def test_merging_opposite_rows_of_an_asymmetric_table_names_the_option(tmp_path, header):
    (warning,) = read_content(tmp_path, header + LOOP).report.warnings
    assert "1 pair such as q and p" in warning
    assert "directed='*'" in warning


@pytest.mark.parametrize(
    "text", ["p,q\np,q\np,r\n", "p,q\nq,p\np,r\nr,p\n", "from,to,directed\np,q,no\nq,p,no\np,r,no\n"]
)
def test_merging_that_loses_no_direction_gets_no_warning(tmp_path, text):
    assert read_content(tmp_path, text).report.warnings == []


@pytest.mark.parametrize(
    ("header", "row"),
    [("gene1,gene2,sense\n", "{0},{2},{1}"), ("", "{0},{1},{2}"), ("", "{0} {1} {2}"), ("", "{0}\t{2}\t{1}")],
)
def test_edges_follow_their_arrows(tmp_path, header, row):
    rows = [("a", "->", "b"), ("a", "<-", "c"), ("b", "|-", "d"), ("c", "<-|", "d"), ("d", "→", "e"), ("a", "-", "e")]
    read = read_content(tmp_path, header + "".join(row.format(*cells) + "\n" for cells in rows))
    expected = ["a -> b", "c -> a", "d -| b", "c -| d", "d -> c", "d -> e"]
    assert arrows(read) == {tuple(edge.split()) for edge in expected}
    assert [edge[:2] for edge in read.edges if not edge[3]] == [("a", "e")]


def test_a_turned_edge_keeps_its_own_values(tmp_path):
    read = read_content(tmp_path, "node1,node2,type,way,score,n\na,b,x,<-,0.5,7\na,c,y,-|,0.25,8\n")
    assert read.edges == [("b", "a", "x", True, 0.5), ("a", "c", "y", True, 0.25)]
    assert read.attributes == {"n": [7, 8], "way": ["->", "-|"]}


def test_a_late_cell_that_is_no_arrow_is_refused(tmp_path):
    with pytest.raises(FabricmapError, match="line 1202: 'up'"):
        read_content(tmp_path, "from,to,way\n" + "a,b,->\n" * 1200 + "a,c,up\n")
