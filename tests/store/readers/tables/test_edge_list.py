import csv
import datetime
import io

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fabricmap.store import FabricmapError
from fabricmap.store.readers.streams import encodings
from fabricmap.store.text.formula_escaping import escape_formulas
from support.ingesting import read_content, read_file, read_frame, workbook

CLEAN = "source,target,weight\nTP53,MDM2,0.5\nMDM2,ATM,-1.25\nATM,TP53,2\nATM,CHEK2,1e-3\n"
BODY = CLEAN.partition("\n")[2]
EDGES = [
    ("ATM", "CHEK2", "interacts", False, 0.001),
    ("MDM2", "ATM", "interacts", False, -1.25),
    ("ATM", "TP53", "interacts", False, 2.0),
    ("TP53", "MDM2", "interacts", False, 0.5),
]
ODD = [
    "nan",
    "NA",
    "None",
    "F",
    "007",
    "7",
    "1.10",
    "1.1",
    "2310009E13",
    "45670945678",
    "Dl",
    "dl",
    "heat shock 70",
    "TNF-α",
]


def each_line(text, change):
    return "".join(f"{change(number, line)}\n" for number, line in enumerate(text.splitlines()))


def quoted(line, mark=","):
    return mark.join(f'"{cell}"' for cell in line.split(","))


SAVED = {
    "mark": b"\xef\xbb\xbf" + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "no header": BODY,
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas without a header": BODY.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": "TP53 MDM2 0,5\nMDM2 ATM -1,25\nATM TP53 2,0\nATM CHEK2 0,001\n",
    "quoted decimal commas": CLEAN.replace("0.5", '"0,5"').replace("-1.25", '"-1,25"'),
    "aligned": each_line(CLEAN, lambda _, line: "".join(f"{cell:>9}" for cell in line.split(","))),
    "pipes": CLEAN.replace(",", "|"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "quotes": each_line(CLEAN, lambda _, line: quoted(line)),
    "quotes and spaces": each_line(CLEAN, lambda _, line: quoted(line, ", ")),
    "title": f"Table S2\n{CLEAN}",
    "title with commas": f"Table S2, with all, or most, links\n\n{CLEAN}",
    "padded title": f"Table S2,,\n,,\n{CLEAN}",
    "title without a header": f"Table S2\n\n{BODY}",
    "title above a commented header": f"Table S2\n#{CLEAN}",
    "group names": f"Genes,,Evidence\n{CLEAN}",
    "group names above other headings": f"Genes,,Evidence\nfirst,second,lod\n{BODY}",
    "units": CLEAN.replace("weight\n", "weight\n,,(a.u.)\n"),
    "comments": f"# made today, by me\n# Nodes: 4\n{CLEAN}# the end\n",
    "comment above no header": f"# a, b, c\n{BODY}",
    "commented header": f"# a graph\n# FromNodeId,ToNodeId,Weight\n{BODY}",
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators on rows only": "source,target,weight\n" + BODY.replace("\n", ",\n"),
    "pandas index": each_line(CLEAN, lambda number, line: f"{number - 1 if number else ''},{line}"),
    "pandas index and numbers as headings": ",0,1,2\n" + each_line(BODY, lambda number, line: f"{number},{line}"),
    "index without a header": each_line(BODY, lambda number, line: f"{number},{line}"),
    "r row names": each_line(CLEAN, lambda number, line: f'"{number}" ' * bool(number) + quoted(line, " ")),
    "capitals": f"SOURCE , Target,WEIGHT\n{BODY}",
    "other headings": f"Gene A,Gene B,Pearson correlation\n{BODY}",
    "unknown headings": f"first,second,lod\n{BODY}",
    "short header": f"source,target\n{BODY}",
    "reversed columns": each_line(CLEAN, lambda _, line: ",".join(line.split(",")[::-1])),
    "joined files": CLEAN.replace("ATM,TP53", "source,target,weight\nATM,TP53"),
    "totals": f"{CLEAN}Total,,1.251\n",
    "typographic minus": CLEAN.replace("-1.25", "−1.25"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_network(tmp_path, how):
    read = read_content(tmp_path, SAVED[how])
    assert read.edges == EDGES
    assert read.attributes == {}


@pytest.mark.parametrize("how", ["cr", "utf-16", "comments", "quotes and spaces", "empty rows", "totals"])
def test_blocks_may_end_anywhere(tmp_path, monkeypatch, how):
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 7)
    assert read_content(tmp_path, SAVED[how]).edges == EDGES


@pytest.mark.slow
@pytest.mark.parametrize("header", ["", "source,target\n"])
@pytest.mark.parametrize("mark", [",", "\t", ";"])
def test_odd_names_stay_as_they_are(tmp_path, header, mark):
    for shift in range(len(ODD)):
        names = ODD[shift:] + ODD[:shift]
        text = header + "".join(f"{one},{other}\n" for one, other in zip(names[::2], names[1::2], strict=True))
        assert read_content(tmp_path, text.replace(",", mark)).names == sorted(ODD)


@pytest.mark.parametrize(
    "pairs",
    [
        "A,B B,C",
        "a,b",
        "1,2 2,3 3,1",
        "1,2 3,4",
        "0,1 1,0",
        "1.10,1.1 1.1,2.5",
        "X,1 1,2 2,3",
        "gene1,gene2 gene2,gene3",
        "node1,node2 node3,node4",
        "n1,n2 n3,n4",
        "CDK1,CDK2 TP53,MDM2",
        "Hoxa1,Hoxa2 Pax6,Sox2",
        "cact,dl Tl,spz",
        "SRC,EGFR EGFR,GRB2",
        "NA,nan None,F",
        "COR,RHO TP53,MDM2",
    ],
)
def test_a_first_edge_is_not_taken_for_a_header(tmp_path, pairs):
    read = read_content(tmp_path, pairs.replace(" ", "\n"))
    assert {frozenset(pair) for pair in read.pairs} == {frozenset(pair.split(",")) for pair in pairs.split()}


@pytest.mark.parametrize(
    "header",
    [
        "from,to",
        "Gene 1,Gene 2",
        "gene1,gene2",
        "TF,target",
        "bait,prey",
        "Protein_A,Protein_B",
        "V1,V2",
        "u,v",
        "src,dst",
        "id1,id2",
    ],
)
def test_a_header_is_not_taken_for_an_edge(tmp_path, header):
    assert read_content(tmp_path, f"{header}\nTP53,MDM2\nMDM2,ATM\n").names == ["ATM", "MDM2", "TP53"]


@given(
    st.lists(
        st.lists(st.text("ab ,;\"\n\t#'=é", min_size=1, max_size=4), min_size=2, max_size=2), min_size=1, max_size=6
    ),
    st.sampled_from(",;"),
)
@example([["\n", ";"]], ",")
def test_quoted_cells_are_read_as_python_wrote_them(tmp_path_factory, rows, mark):
    text = io.StringIO()
    csv.writer(text, delimiter=mark, quoting=csv.QUOTE_ALL).writerows(
        [["source", "target"], *[map(escape_formulas, row) for row in rows]]
    )
    read = read_content(tmp_path_factory.getbasetemp(), text.getvalue())
    assert {frozenset(pair) for pair in read.pairs} == {frozenset(row) for row in rows}


def test_a_quoted_cell_may_span_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 5)
    read = read_content(tmp_path, 'source,target,note\na,b,"one\ntwo\nthree"\nb,c,x\n')
    assert read.attributes == {"note": ["one\ntwo\nthree", "x"]}


def test_stray_quotes_between_tabs_swallow_no_rows(tmp_path):
    read = read_content(tmp_path, 'source\ttarget\tnote\na\tb\t"5 prime\nb\tc\tx\nc\td\t3"\n')
    assert read.attributes == {"note": ['"5 prime', "x", '3"']}


@pytest.mark.parametrize(
    ("text", "edge"),
    [
        ("a,pp,b\nb,pp,c\n", ("a", "b", "pp", False, None)),
        ("a,binds,b\nb,binds,c\n", ("a", "b", "binds", False, None)),
        ("a\tb\tbinds\nb\tc\tbinds\n", ("a", "b", "binds", False, None)),
        ("a b binds 0.5\nb c binds 1\n", ("a", "b", "binds", False, 0.5)),
        ("a\tb\t0.5\tbinds\nb\tc\n", ("a", "b", "binds", False, 0.5)),
        (f"a;b{';' * 60}x, y\nb;c{';' * 60}\n", ("a", "b", "x, y", False, None)),
        ("source,target\n1,5,0.3\n2,7,0.1\n3,9,0.2\n4,8,0.3\n", ("1", "5", "interacts", False, 0.3)),
        ('"from" "to"\n"1" 5 6\n"2" 6 7\n', ("5", "6", "interacts", False, None)),
        ("id,left,right,score\n1,a,b,0.5\n2,b,c,0.6\n", ("a", "b", "interacts", False, 0.5)),
        ("SUID,interaction,name,weight\n7,pd,a 1 (pd) b,2\n", ("a 1", "b", "pd", False, 2.0)),
        ("Exported: today\nBy: me, you\nc,d\nd,e\n", ("c", "d", "interacts", False, None)),
        ("a b {}\nb c {}\n", ("a", "b", "interacts", False, None)),
        ("Source,Target,Type,Id,Weight\na,b,Directed,0,2\n", ("a", "b", "interacts", True, 2.0)),
        ("source,target,direction\na,b,up\n", ("a", "b", "interacts", False, None)),
        ("source,target,p-value\na,b,0.01\n", ("a", "b", "interacts", False, None)),
        ("source,target,score\na,b,high\n", ("a", "b", "interacts", False, None)),
        ("source,target,weight\na,b,NA\nb,c,1\n", ("a", "b", "interacts", False, None)),
        ("source,target,weight\na,b,0\n", ("a", "b", "interacts", False, 0.0)),
        ("%%MatrixMarket matrix coordinate\n3 3 2\n1 2 0.5\n2 3 1.5\n", ("1", "2", "interacts", False, 0.5)),
    ],
)
def test_columns_get_their_roles(tmp_path, text, edge):
    assert read_content(tmp_path, text).edges[0] == edge


def test_options_override_every_guess(tmp_path):
    text = "junk\nsource:target:1,500:x\na:b:2,500:y\n"
    columns = {"source": 2, "target": "1", "weight": 3, "relation": None}
    read = read_content(tmp_path, text, skip=1, header=False, delimiter=":", decimal=".", columns=columns)
    assert read.edges == [("b", "a", "interacts", False, 2500.0), ("target", "source", "interacts", False, 1500.0)]
    assert read.attributes == {"column 4": ["y", "x"]}
    assert read.report.guesses == []


def test_the_report_says_what_was_guessed(tmp_path):
    notes = read_content(tmp_path, SAVED["title"].replace(",", ";").replace(".", ",")).notes
    for words in ("semicolon", "'Table S2'", "Line 2 is the header", "decimal comma", "weight=weight"):
        assert words in notes


def test_attributes_get_their_types_from_the_whole_column(tmp_path):
    text = (
        'source,target,n,real,flag,code,riken,pmids,none\na,b,1,1,TRUE,7,2310009E13,"1,2",\nb,c,NA,2.5,false,007,1,3,\n'
    )
    assert read_content(tmp_path, text).attributes == {
        "n": [1, None],
        "real": [1.0, 2.5],
        "flag": [True, False],
        "code": ["7", "007"],
        "riken": ["2310009E13", "1"],
        "pmids": ["1,2", "3"],
    }


def test_a_column_that_is_nearly_numbers_is_reported(tmp_path):
    read = read_content(tmp_path, "source,target,p\na,b,0.5\nb,c,0.25\nc,d,<0.001\n")
    assert read.attributes == {"p": ["0.5", "0.25", "<0.001"]}
    assert "'<0.001'" in read.notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\nb,c\nADE5,7,c\n", "Does a name hold"),
        ("from,to,weight\na,b,50%\n", "no weights"),
        ("#a,b\nb,c\n", "not rows"),
    ],
)
def test_a_doubtful_reading_is_reported(tmp_path, text, words):
    assert words in read_content(tmp_path, text).notes


def test_rows_with_an_empty_end_are_skipped_and_counted(tmp_path):
    read = read_content(tmp_path, "source,target\na,b\n,c\nd,\ne\n")
    assert (read.names, read.report.skipped) == (["a", "b"], 3)
    assert "line 3" in read.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a\nb\nc\n", "only one column"),
        (f"{CLEAN}\n# x\nA,B,heavy\n", "line 8: 'heavy' is not a finite number.*'weight': None"),
        (f"{CLEAN}A,B,inf\n", "line 6: 'inf'"),
        (f"{CLEAN}A,B,C,1\n", "line 6: this row has more"),
        ("a b\nb c\nc d\nheat shock protein\n", "line 4: this row has more"),
        (f'{CLEAN}"A,B,1\nC,D,2\n', "line 6: a double quote is never closed"),
        ("source\ttarget\tweight\na\tb\t1,500\nb\tc\t2,250\n", "line 2: the decimal mark.*decimal=','"),
        ("source,target,directed\na,b,true\nb,c,perhaps\n", "line 3: 'perhaps'"),
        ("a,b\nc,\0d\n", "line 2: this is not text"),
        ("gene,x,y\n" + "".join(f"g{number},0.{number}1,1.{number}\n" for number in range(9)), "table of nodes"),
        ("gene,s1,s2,s3,s4\n" + "".join(f"g{number},{number},1,5,7\n" for number in range(9)), "table of nodes"),
        ("source,target\n1,5,3\n2,7,1\n3,9,2\n4,1,3\n", "one cell short"),
        ("source,target,weight\na,b,0,5\nb,c,1,5\n", "both delimiters and decimal marks"),
        ("name,x\na (pp) b,1\na (b) (pp) c,2\n", "line 3: .*not plainly"),
        ("!gaf-version: 2.2\n", "annotate"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(FabricmapError, match=f"network.txt.*{message}"):
        read_content(tmp_path, text)


def test_a_workbook_gives_its_sheet_of_edges(tmp_path):
    rows = [
        [],
        [None, "Table S1"],
        [None, "from", "to", "score"],
        [None, 7157, "007", 0.5],
        [None, datetime.date(2021, 9, 2), 1.5, None],
    ]
    content = workbook({"Notes": [["About"], ["Made by", "me"]], "Links": rows, "Other": [["x", "y"]]})
    read = read_content(tmp_path, content, "book.bin")
    assert read.edges == [("7157", "007", "interacts", False, 0.5), ("2021-09-02", "1.5", "interacts", False, None)]
    assert "The sheet is Links" in read.notes
    assert "look like dates" in read.notes
    assert (
        read_content(tmp_path, content, sheet="Other").pairs
        == read_content(tmp_path, content, sheet=3).pairs
        == [("x", "y")]
    )
    with pytest.raises(FabricmapError, match=r"no sheet named 'Edges'.*Links"):
        read_content(tmp_path, content, sheet="Edges")


def test_an_error_in_a_sheet_names_its_row(tmp_path):
    rows = [[], [], ["from", "to", "weight"], ["a", "b", 1], ["b", "c", 2], ["c", "d", "x"]]
    with pytest.raises(FabricmapError, match=r"\(sheet S\), line 6"):
        read_content(tmp_path, workbook({"S": rows}))


def test_typed_tables_keep_their_types(tmp_path):
    columns = {
        "source": pa.array([7157, 2], pa.int32()),
        "target": pa.array([" a", "NA"]).dictionary_encode(),
        "weight": pa.array([0.5, float("nan")], pa.float32()),
        "code": pa.array(["1", "2"], pa.large_string()),
        "tags": [["x"], None],
        "day": [datetime.date(2020, 1, 2), None],
    }
    table = pa.table(columns)
    pq.write_table(table, tmp_path / "edges")
    for read in (
        read_file(tmp_path / "edges"),
        read_frame(table),
        read_frame(table.to_pandas()),
        read_frame(table.to_reader()),
    ):
        assert read.edges == [("7157", " a", "interacts", False, 0.5), ("2", "NA", "interacts", False, None)]
        assert read.attributes == {"code": ["1", "2"], "tags": [["x"], None], "day": [datetime.date(2020, 1, 2), None]}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([[1, "b"], ["b", 3.0]]),
        pd.DataFrame({"from": ["1", "b"], "to": ["b", "3"]}, index=[8, 5]),
        pd.DataFrame({"from": ["1", "b"], "to": ["b", "3"]}, index=["e1", "e2"]),
        pd.DataFrame({"from": ["1", "b"], "to": ["b", "3"]}).set_index(["from", "to"]),
        pd.DataFrame({"from": ["1", "b", "x"], "to": ["b", 3, None]}),
    ],
)
def test_data_frames_of_any_shape_give_their_edges(frame):
    assert read_frame(frame).pairs == [("1", "b"), ("b", "3")]


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("source,target\n#N/A,b\nb,c\n", {}, "Comments were left out among the rows: 1, the first on line 2"),
        ("source,target\na,NA\nb,NA\n", {}, "may stand for a missing value"),
        ("bait,prey\na,TUP1; CYC8\n", {}, "may each list several"),
        ("'a','b'\n'b','c'\n", {}, "single quotes"),
        ("source,target,score\na,b,95%\n", {}, "score does not hold numbers"),
        ("1 2 3 4\n2 3\n3 4 5\n", {}, "rows differ in length"),
        ("4 3\n0 1\n1 2\n2 3\n", {}, "may count the nodes and the edges"),
        ("source,target,x\na,b,c\n", {"columns": {"label": "x"}}, "no column can be chosen as the label"),
    ],
)
def test_what_is_likely_misread_gets_a_warning(tmp_path, text, options, warning):
    assert [warning in message for message in read_content(tmp_path, text, **options).report.warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "| source | target |\n|:--|---|\n| a | b |\n| b | c |\n",
        "a\tb\tRepression\t22909821\nb\tc\tActivation\t9157788;10549547\n",
        "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tPATHWAY_NAMES\na\tcontrols\tb\tx\nb\tcontrols\tc\ty\n\n"
        "PARTICIPANT\tPARTICIPANT_TYPE\tPARTICIPANT_NAME\tUNIFICATION_XREF\na\tProteinReference\tA_HUMAN\tx\n",
    ],
    ids=["a rule below the header", "numbers of papers", "a second table"],
)
def test_what_stands_beside_the_edges_gives_no_edge_and_no_weight(tmp_path, text):
    read = read_content(tmp_path, text)
    assert (read.pairs, read.weights) == ([("a", "b"), ("b", "c")], [None, None])


@pytest.mark.parametrize(("large", "small"), [("1\xa0250,5", "0,5"), ("1\u202f250,5", "0,5"), ("1,250.5", "0.5")])
def test_grouped_thousands_are_numbers_as_weights_and_as_attributes(tmp_path, large, small):
    read = read_content(tmp_path, f"source\ttarget\tweight\tsize\na\tb\t{large}\t{large}\nb\tc\t{small}\t{small}\n")
    assert read.weights == read.attributes["size"] == [1250.5, 0.5]
