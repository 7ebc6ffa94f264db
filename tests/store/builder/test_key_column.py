import numpy as np
import pandas as pd
import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.builder.numeric_ids import SIGNIFICANT, evidence
from support.attaching import attached

ENTREZ = "1 2 3 9 672 1956"
LABELLED = "1=A1BG 2=A2M 3=A2MP1 9=NAT1 672=BRCA1 1956=EGFR"
RIGHT = {"672": 0.5, "1956": 1.5}


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [ENTREZ, LABELLED])
@pytest.mark.parametrize(
    "table",
    [
        '"","ENTREZID","v"\n"1",672,0.5\n"2",1956,1.5\n"3",55,2.5\n',
        '"","v","ENTREZID"\n"9",0.5,672\n"2",1.5,1956\n"3",2.5,NA\n',
        '"","v","entrezgene_id"\n"9",0.5,672\n"2.1",1.5,1956\n"2",2.5,55\n',
        ",Unnamed: 0,v,gene_id\n0,1,0.5,672.0\n1,2,1.5,1956.0\n2,3,2.5,\n",
        "Unnamed: 0,gene,v\n1,672,0.5\n2,1956,1.5\n3,55,2.5\n",
        "...1,X,v,NCBI Gene ID\n1,3,0.5,672\n2,9,1.5,1956\n3,1,2.5,55\n",
        "id,gene,v\n1,672,0.5\n2,1956,1.5\n3,55,2.5\n",
        "rank,count,v,locus\n1,9,0.5,672\n2,3,1.5,1956\n3,2,2.5,55\n",
        "v,ctrl,whatever\n0.5,2,672\n1.5,3,1956\n2.5,40,55\n",
        "hgnc_id,mim,entrez,v\n1,9,672,0.5\n2,3,1956,1.5\n3,1,55,2.5\n",
        '"","v","p"\n"672",0.5,0.1\n"1956",1.5,0.2\n',
        '"","symbol","v"\n"672","BRCA1",0.5\n"1956","EGFR",1.5\n',
        "chrom,v,Entrez\n1,0.5,672\n2,1.5,1956\nX,2.5,55\n3,2.5,56\n",
        "gene,v\n672.0,0.5\n1956.0,1.5\n,2.5\n",
    ],
)
def test_numbers_that_only_equal_ids_lose_to_the_real_ids(tmp_path, nodes, table):
    assert attached(tmp_path, nodes, table)[0] == RIGHT


@pytest.mark.parametrize("first", ["", "X", "id", "No.", "ctrl"])
def test_row_numbers_lose_to_symbols_that_match_fewer_nodes(tmp_path, first):
    values, report = attached(tmp_path, LABELLED, f"{first},symbol,v\n3,BRCA1,0.5\n1,EGFR,1.5\n9,X1,2\n2,X2,3\n")
    assert values == RIGHT
    assert "Nodes matched in the column symbol: 2 by label." in report.guesses
    assert {"name": "symbol"} in [getattr(guess, "chosen", None) for guess in report.guesses]


def test_the_index_of_a_sorted_data_frame_is_no_key(tmp_path):
    frame = pd.DataFrame({"Unnamed: 0": [1, 2, 3], "entrez": [672, 1956, None], "v": [0.5, 1.5, 2.5]}, index=[9, 1, 2])
    assert attached(tmp_path, ENTREZ, frame)[0] == RIGHT


@pytest.mark.slow
@pytest.mark.parametrize(
    ("nodes", "table", "column"),
    [
        (ENTREZ, '"","symbol","v"\n"1","BRCA1",0.5\n"2","EGFR",1.5\n', "1"),
        (ENTREZ, '"","symbol","v"\n"17","BRCA1",0.5\n"2","EGFR",1.5\n"9","MYC",1.5\n', "1"),
        (ENTREZ, '"","v","p"\n"1",0.5,0.1\n"2",1.5,0.1\n"3",1.5,0.1\n', "1"),
        (ENTREZ, "id,symbol,v\n1,BRCA1,0.5\n2,EGFR,1.5\n3,MYC,1\n4,JUN,1\n", "id"),
        (ENTREZ, "hgnc_id,v\n672,0.5\n1956,1.5\n", "hgnc_id"),
        (ENTREZ, "symbol,MIM number,v\nBRCA1,672,0.5\nEGFR,1956,1.5\n", "MIM number"),
        (ENTREZ, "symbol,count,v\nBRCA1,672,0.5\nEGFR,1956,1.5\n", "count"),
        ("0 1 2", '"","v","p"\n"1",0.5,0.1\n"2",1.5,0.1\n"3",2.5,0.1\n', "1"),
        ("a=a|1 b=b|2 c=c|672", '"","gene","v"\n"1","x",0.5\n"2","y",1.5\n', "1"),
        (" ".join(map(str, range(1, 12))), "entrez,v\n2,0.5\n672,1.5\n1956,1\n", "entrez"),
    ],
)
def test_numbers_alone_are_refused_with_the_option_that_takes_them(tmp_path, nodes, table, column):
    with pytest.raises(FabricmapError, match=rf"seems to hold .*'name': '{column}'"):
        attached(tmp_path, nodes, table)
    assert attached(tmp_path, nodes, table, name=column)[0]


@pytest.mark.parametrize(
    ("nodes", "table"),
    [
        ("0 1 2", ",club,v\n0,x,5\n1,y,6\n2,x,7\n"),
        ("1 2 3", "Id,Label,v\n1,Ann,5\n2,Bo,6\n3,Cy,7\n4,Di,8\n"),
        ("1 2 3", "person,age,v\n1,3,5\n2,1,6\n3,2,7\n"),
        ("1=x 2=x 3=y", "id,label,v\n1,x,5\n2,x,6\n3,y,7\n"),
        ("a=a|1 b=b|2 c=c|3", "id,v\n1,5\n2,6\n3,7\n"),
        ("HGNC:1 HGNC:5 HGNC:9", "hgnc_id,v\n1,5\n5,6\n9,7\n"),
        ("1.1 1.2 2", "unit,v\n1.1,5\n1.2,6\n2,7\n"),
    ],
)
def test_numbers_are_the_key_where_the_nodes_go_by_them(tmp_path, nodes, table):
    assert list(attached(tmp_path, nodes, table)[0].values()) == [5, 6, 7]


@pytest.mark.slow
@pytest.mark.parametrize("first", ["", "X", "id"])
@pytest.mark.parametrize("again", ["RPL31", "RPL3.1", "RPL3-1", "RPL3_1", "RPL3...3"])
def test_row_names_that_were_made_unique_lose_to_their_source(tmp_path, first, again):
    table = f"{first},v,gene\nRPL3,1.0,RPL3\nHLA.A,5.0,HLA-A\n{again},2.0,RPL3\n"
    values, report = attached(tmp_path, "RPL3 RPL31 RPL3-1 HLA-A", table)
    assert (values, report.attributes) == ({"RPL3": 1.5, "HLA-A": 5.0}, ["v"])
    assert "1 (RPL3). Decimal numbers were averaged" in str(report)


@pytest.mark.parametrize(
    "table", [",v,marker\nRPL3,1,RPL3\nRPL31,1,RPL3\n", ",X,v,gene\n1,RPL3,1,RPL3\n2,RPL31,1,RPL3\n"]
)
def test_made_up_row_names_are_seen_in_any_place_and_under_any_heading(tmp_path, table):
    assert attached(tmp_path, "RPL3 RPL31", table)[0] == {"RPL3": 1}


def test_made_up_row_names_are_the_key_of_a_network_that_has_them_too(tmp_path):
    table = ",v,gene\nRPL3,1,RPL3\nRPL3.1,2,RPL3\n"
    assert attached(tmp_path, "RPL3 RPL3.1", table)[0] == {"RPL3": 1, "RPL3.1": 2}


def test_a_long_table_finds_its_key_from_a_sample(tmp_path):
    rows = np.arange(6000)
    frame = pd.DataFrame({"X": rows, "note": "x", "last": [f"G{row + 7}" for row in rows], "v": rows + 7.5})
    values = attached(tmp_path, " ".join(f"{node}=G{node}" for node in range(10, 900, 2)), frame)[0]
    assert values == {str(node): node + 0.5 for node in range(10, 900, 2)}


def test_made_up_row_names_are_no_key_even_if_nothing_else_matches(tmp_path):
    with pytest.raises(FabricmapError, match="made unique"):
        attached(tmp_path, "RPL31 ACTB", ",v,gene\nRPL31,1.0,RPL3\nMYC,2.0,MYC\n")


def test_numbers_that_may_only_count_the_rows_are_taken_with_a_warning(tmp_path):
    assert "only count the rows" in str(attached(tmp_path, ENTREZ, "id,v\n1,5\n2,6\n")[1])
    assert attached(tmp_path, "1 2 3", "id,v\n1,5\n2,6\n")[1].warnings == []


def test_isoforms_are_not_taken_for_made_up_row_names(tmp_path):
    table = ",v,protein\nP11111,1,P11111\nP11111-2,2,P11111\n"
    assert attached(tmp_path, "P11111 P11111-2", table)[0] == {"P11111": 1, "P11111-2": 2}


def test_a_category_that_is_also_an_alias_is_no_key(tmp_path):
    with pytest.raises(FabricmapError, match=r"E1, E2.*categories"):
        attached(
            tmp_path,
            "a=a|MT b",
            "gene,chromosome,v\n" + "".join(f"E{i},{c},1\n" for i, c in enumerate(["MT", "X"] * 3, 1)),
        )


def test_two_columns_that_name_different_nodes_are_pointed_out(tmp_path):
    report = attached(tmp_path, "a b c", "gene,neighbour,v\na,b,1\nb,c,2\nc,a,3\n")[1]
    assert "The key is the column gene, but the column neighbour names other nodes" in str(report)


@pytest.mark.slow
def test_evidence_tells_samples_of_ids_from_samples_of_row_numbers():
    rng = np.random.default_rng(0)
    genes = np.unique(np.concatenate([rng.integers(1, 12_000, 15_000), rng.integers(12_000, 600_000, 12_000)]))
    for nodes in (genes[::2], genes[::20]):
        for size in (5, 200, 5000):
            false = [evidence(np.unique(rng.integers(1, 20_000, size)), nodes) for _ in range(50)]
            assert np.mean(np.array(false) >= SIGNIFICANT) <= 0.02
        assert evidence(np.sort(rng.choice(genes, 2000, replace=False)), nodes) > 3 * SIGNIFICANT
