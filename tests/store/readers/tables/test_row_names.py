import io

import pandas as pd
import pytest

from fabricmap.store.readers.base import ReadOptions
from fabricmap.store.readers.streams.source import open_source
from fabricmap.store.readers.tables.table import open_table
from fabricmap.store.reports import ReaderNotes
from fabricmap.store.text.type_inference import is_number
from support.ingesting import read_content, workbook


def cells(text):
    return [line.split() for line in text.split("/")]


def joined(rows, mark):
    return "".join(mark.join(row) + "\n" for row in rows).encode()


def quoted(rows):
    return [
        [
            cell if line and index and (is_number(cell) or cell == "NA") else f'"{cell}"'
            for index, cell in enumerate(row)
        ]
        for line, row in enumerate(rows)
    ]


SAVED = {
    "write.table": lambda rows: joined(quoted(rows), " "),
    "tabs": lambda rows: joined(rows, "\t"),
    "spaces": lambda rows: joined(rows, " "),
    "saved again": lambda rows: joined([[*rows[0], ""], *rows[1:]], ","),
    "with a title": lambda rows: joined([["Results of the screen"], [], *rows], "\t"),
    "workbook": lambda rows: workbook({"S": rows}),
}


def opened(folder, content, **options):
    (folder / "table").write_bytes(content)
    notes = ReaderNotes()
    with open_source(folder / "table") as source:
        table = open_table(source, ReadOptions(**options), notes)
        return table, [name for rows in table.batches() for name in rows.text(0).to_pylist()], notes


@pytest.mark.slow
@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize(
    "text",
    [
        "baseMean log2FoldChange padj/EGFR 81.5 -1.25 0.02/KRAS 7.25 0.5 NA/MYC 3.5 2.5 0.5",
        "logFC PValue/1956 -1.25 0.02/3845 0.5 0.75/673 2.5 0.5",
        "genes logFC/12 EGFR -1.25/3 KRAS 0.5/40 MYC 2.5",
        "ENTREZID logFC/12 1956 -1.25/3 3845 0.5/40 673 2.5",
        "SYMBOL logFC/1956 EGFR -1.25/3845 KRAS 0.5/673 BRAF 2.5",
        "p_val cluster gene/EGFR 0.01 0 EGFR/KRAS 0.02 0 KRAS/EGFR1 0.5 1 EGFR",
        "gene type/EGFR EGFR kinase/KRAS KRAS gtpase/EGFR.1 EGFR receptor",
        "ctrl_1 ctrl_2 drug_1/EGFR 10 12 40/KRAS 0 3 1/MYC 7 7 9",
        "ctrl_1 ctrl_2 drug_1/1956 10 12 40/3845 0 3 1/673 7 7 9",
        "logFC FDR/1-Mar 1.5 0.1/1-Mar 2.5 0.2/MYC 0.5 0.3",
        "external_gene_name biotype/ENSG00000146648 EGFR coding/ENSG00000133703 KRAS coding",
        "symbol chr/ENSG00000146648 EGFR 7/ENSG00000133703 KRAS 12",
        "logFC/EGFR -1.25/KRAS 0.5/MYC 2.5",
        "x/1956 -1.25/3845 0.5/673 2.5",
        "module/EGFR blue/KRAS red/MYC blue",
        "x/1 EGFR/2 KRAS/3 MYC",
    ],
)
def test_the_headings_of_a_table_from_r_stand_above_their_values(tmp_path, text, how):
    rows = cells(text)
    table, names, notes = opened(tmp_path, SAVED[how](rows))
    assert table.headings == ["", *rows[0]]
    assert names == [row[0] for row in rows[1:]]
    assert "row names" in " ".join(notes.guesses)
    assert notes.warnings == []


@pytest.mark.parametrize("options", [{}, {"header": True}, {"skip": 0}])
@pytest.mark.parametrize("text", ["logFC/EGFR -1.25/KRAS 0.5", "0 6 24/EGFR 1.5 2.5 0.5/KRAS 0.5 0.25 1.5"])
def test_a_header_that_looks_like_a_title_or_like_data_is_seen(tmp_path, text, options):
    assert opened(tmp_path, joined(cells(text), "\t"), **options)[0].headings == ["", *cells(text)[0]]


def test_row_names_are_seen_where_the_last_column_is_mostly_empty(tmp_path):
    content = b"logFC,padj,\nEGFR,1.5,0.5\nKRAS,2.5,\nMYC,0.5,\n"
    assert opened(tmp_path, content)[0].headings == ["", "logFC", "padj"]


@pytest.mark.parametrize("how", ["tabs", "saved again", "workbook"])
@pytest.mark.parametrize(
    "text",
    [
        "gene logFC/EGFR -1.25 0.02/KRAS 0.5 0.75/MYC 2.5 0.5",
        "Probe before after/p1 10 12 2/p2 5 9 4/p3 1 2 1",
        "entrez symbol/1956 EGFR kinase/3845 KRAS gtpase/673 BRAF kinase",
        "thing logFC/EGFR -1.25 checked/KRAS 0.5 new/MYC 2.5 checked",
    ],
)
def test_a_last_column_without_a_heading_shifts_nothing(tmp_path, text, how):
    table, _, notes = opened(tmp_path, SAVED[how](cells(text)))
    assert table.headings == [*cells(text)[0], ""]
    assert "row names, and" not in " ".join(notes.guesses + notes.warnings)


def test_a_short_header_that_fits_both_ways_is_reported(tmp_path):
    _, _, notes = opened(tmp_path, joined(cells("gene group/EGFR a b/KRAS c d/MYC e f"), "\t"))
    assert ["put a heading before the others" in warning for warning in notes.warnings] == [True]


@pytest.mark.slow
@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("header", ["from to weight", "V1 V2 V3"])
@pytest.mark.parametrize("numbers", [(1, 2, 3), (3, 1, 2), (70, 5, 12)])
@pytest.mark.parametrize("names", [("EGFR", "KRAS", "MYC"), ("1956", "3845", "4609")])
def test_row_numbers_in_any_order_are_not_nodes(tmp_path, how, header, numbers, names):
    one, two, three = names
    rows = cells(f"{header}/{numbers[0]} {one} {two} 0.5/{numbers[1]} {two} {three} 0.25/{numbers[2]} {one} {three} 2")
    read = read_content(tmp_path, SAVED[how](rows))
    assert dict(zip(read.pairs, read.weights, strict=True)) == {(one, two): 0.5, (two, three): 0.25, (one, three): 2}


@pytest.mark.parametrize("text", ["interactome\nEGFR\tKRAS\nMYC\tMAX\n", "interactome\n1\t2\n2\t3\n"])
def test_a_word_above_pairs_is_their_title(tmp_path, text):
    assert len(read_content(tmp_path, text).pairs) == 2


@pytest.mark.parametrize("heading", ["x", "0", "logFC"])
@pytest.mark.parametrize("how", ["tabs", "write.table", "workbook"])
def test_one_column_beside_an_unnamed_index_has_its_heading(tmp_path, heading, how):
    table, names, _ = opened(tmp_path, SAVED[how]([["", heading], *cells("EGFR 1.5/KRAS 0.25")]))
    assert (table.headings, names) == (["", heading], ["EGFR", "KRAS"])


@pytest.mark.parametrize(
    "text",
    [
        ",from,to\n0,a,b\n1,b,c\n0,c,d\n",
        ",0,1\n0,a,b\n1,b,c\n0,c,d\n",
        '"3" "a" "b"\n"1" "b" "c"\n"2" "c" "d"\n',
        "30,a,b\n7,b,c\n12,c,d\n",
    ],
)
def test_an_index_that_repeats_or_has_no_header_is_left_out(tmp_path, text):
    read = read_content(tmp_path, text)
    assert (read.pairs, read.attributes) == ([("a", "b"), ("b", "c"), ("c", "d")], {})


def test_names_of_groups_above_a_header_are_not_a_short_header(tmp_path):
    table, _, _ = opened(tmp_path, b"Details\tValues\t\nname\tcount\tlogFC\nEGFR\t24\t1.5\nKRAS\t18\t2.5\n")
    assert table.headings == ["name", "count", "logFC"]


@pytest.mark.parametrize("rest", ["Unnamed: 2", "...3", "Column1", "X", "V3", ",remark", "Unnamed: 2,remark"])
def test_a_short_header_is_seen_after_its_gap_was_named_or_columns_were_added(tmp_path, rest):
    more = ",seen" * ("," in rest)
    table, _, notes = opened(tmp_path, f"logFC,FDR,{rest}\nEGFR,-1.25,0.02{more}\nKRAS,0.5,0.75{more}\n".encode())
    assert table.headings == ["", "logFC", "FDR", *rest.split(",")[1:]]
    assert "row names" in " ".join(notes.guesses)


@pytest.mark.parametrize(
    "header", ["gene,logFC,Unnamed: 2", "spot,Y,X", "gene,,FDR", "V1,V2,V3", "Column1,Column2,Column3"]
)
def test_headings_that_suit_their_values_stay_where_they_are(tmp_path, header):
    table, _, _ = opened(tmp_path, f"{header}\nEGFR,-1.25,0.02\nKRAS,0.5,0.75\n".encode())
    assert table.headings == header.split(",")


def test_a_short_header_is_seen_in_the_frame_that_pandas_makes_of_it():
    frame = pd.read_csv(io.StringIO("logFC,FDR,\nEGFR,-1.25,0.02\nKRAS,0.5,0.75\n"))
    assert open_table(frame, ReadOptions(), ReaderNotes()).headings == ["", "logFC", "FDR"]
