import io

import numpy as np
import pandas as pd
import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.readers.streams import encodings
from support.ingesting import read_content, workbook

LINKS = np.array([[0, 7157, 0.5], [7157, 100000, 2], [12, 0, 0.25], [12, 7157, 1]])


def weighted(read):
    return {frozenset(pair): weight for pair, weight in zip(read.pairs, read.weights, strict=True)}


@pytest.mark.parametrize("mark", [" ", ",", "\t"])
@pytest.mark.parametrize("header", ["", "source target weight", "i{0}j{0}w", "first{0}second{0}lod"])
def test_what_numpy_saves_has_whole_numbers_for_nodes(tmp_path, mark, header):
    np.savetxt(text := io.StringIO(), LINKS, delimiter=mark, header=header.format(mark))
    read = read_content(tmp_path, text.getvalue())
    assert weighted(read) == {frozenset([str(int(one)), str(int(other))]): weight for one, other, weight in LINKS}
    assert ("Line 1 is the header" in read.notes) == bool(header)


@pytest.mark.parametrize("index", [False, True])
def test_ids_that_pandas_made_floats_are_the_same_nodes(tmp_path, index):
    frame = pd.DataFrame({"from": [1956, 673, 5], "to": [673, 5, None], "size": [1.0, 2.0, 3.0]})
    assert read_content(tmp_path, frame.to_csv(index=index)).names == ["1956", "5", "673"]


def test_ids_that_r_wrote_with_an_exponent_are_the_same_nodes(tmp_path):
    assert read_content(tmp_path, "from to\n1e+05 7 \n100000\t8\n").names == ["100000", "7", "8"]


def test_names_with_a_point_stay_as_they_are_unless_all_are_whole(tmp_path):
    assert read_content(tmp_path, "from,to\n1.0,1.1\n2.0,1\n").names == ["1", "1.0", "1.1", "2.0"]


@pytest.mark.parametrize("mark", [" ", ",", "\t"])
@pytest.mark.parametrize("note", ["x", "two words", " padded"])
def test_na_without_quotes_is_missing_where_r_quoted_all_text(tmp_path, mark, note):
    text = f'"from"|"to"|"note"\n"a"|"NA"|NA\n"a"|"b"|"{note}"\n"b"|NA|"y"\n"b"|"c"|"NA"\n"c"|"d"|""\n'
    read = read_content(tmp_path, text.replace("|", mark))
    notes = dict(zip(map(frozenset, read.pairs), read.attributes["note"], strict=True))
    assert notes == {frozenset(["a", "NA"]): None, frozenset("ab"): note, frozenset("bc"): "NA", frozenset("cd"): None}
    assert read.report.skipped == 1


@pytest.mark.parametrize("mark", [" ", ",", "\t"])
def test_quotes_that_r_escaped_with_a_backslash_are_part_of_the_text(tmp_path, mark):
    text = '"from"|"to"|"note"\n"a"|"b"|"the \\"5\\" end"\n"b"|"c"|"C:\\"\n'
    assert read_content(tmp_path, text.replace("|", mark)).attributes == {"note": ['the "5" end', "C:\\"]}


@pytest.mark.parametrize("rows", [3, 3000])
@pytest.mark.parametrize(("start", "line"), [('from,to,note\na,b,"x\n', 2), ('from,to,"note\n', 1), ('"a,b,c\n', 1)])
def test_a_quote_that_is_left_open_at_the_top_is_named(tmp_path, start, line, rows):
    with pytest.raises(FabricmapError, match=f"line {line}: a double quote is never closed"):
        read_content(tmp_path, start + "c,d,e\n" * rows)


def test_a_first_row_may_be_longer_than_the_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 4096)
    read = read_content(tmp_path, 'from,to,note\na,b,"' + "ACGT\n" * 1500 + 'end"\nb,c,x\n')
    assert read.pairs == [("a", "b"), ("b", "c")]


def with_columns(folder, mark, **columns):
    rows = [[f"a{row}", f"b{row}", *cells] for row, cells in enumerate(zip(*columns.values(), strict=True))]
    lines = [[f'"{cell}"' if mark in cell else cell for cell in row] for row in [["from", "to", *columns], *rows]]
    return read_content(folder, "".join(mark.join(line) + "\n" for line in lines), columns={"weight": None})


@pytest.mark.slow
@pytest.mark.parametrize("mark", [",", "\t", ";"])
@pytest.mark.parametrize(
    ("cells", "beside", "numbers"),
    [
        (["2,400", "18"], ["0.5", "1.25"], [2400, 18]),
        (["2.400", "18"], ["0,5", "1,25"], [2400, 18]),
        (["2,400", "18"], ["0,5", "1,25"], [2.4, 18]),
        (["2.400", "18"], ["0.5", "1.25"], [2.4, 18]),
        (["2,400,000", "1,018"], ["x", "y"], [2400000, 1018]),
        (["2.400.000", "1.018"], ["x", "y"], [2400000, 1018]),
        (["2.400,5", "1.018"], ["x", "y"], [2400.5, 1018]),
        (["2,400.5", "1,018"], ["x", "y"], [2400.5, 1018]),
        (["24,00,000", "1,018"], ["0.5", "1"], [2400000, 1018]),
        (["2 400", "18"], ["x", "y"], [2400, 18]),
        (["2\u2009400,5", "0,25"], ["x", "y"], [2400.5, 0.25]),
        (["2'400.5", "1’018"], ["x", "y"], [2400.5, 1018]),
    ],
)
def test_thousands_are_told_from_decimals_by_the_other_numbers(tmp_path, mark, cells, beside, numbers):
    assert with_columns(tmp_path, mark, size=cells, other=beside).attributes["size"] == numbers


@pytest.mark.parametrize("cells", [["207,208", "673"], ["1,200", "7157,673"], ["207 208", "673"], ["1,2", "3"]])
def test_lists_of_ids_do_not_become_numbers(tmp_path, cells):
    assert with_columns(tmp_path, "\t", ids=cells, other=["0.5", "1.25"]).attributes["ids"] == cells


def test_a_sheets_numbers_keep_their_point_beside_texts_with_commas(tmp_path):
    rows = [["from", "to", "size", "clusters"], ["a", "b", 1.125, "0,1"], ["b", "c", 2, "0,2"]]
    assert read_content(tmp_path, workbook({"S": rows})).attributes["size"] == [1.125, 2]


def test_commas_that_group_thousands_are_reported(tmp_path):
    read = with_columns(tmp_path, ",", size=["2,400", "18"])
    assert read.attributes["size"] == [2400, 18]
    assert {"decimal": "."} in [getattr(guess, "chosen", None) for guess in read.report.guesses]


@pytest.mark.parametrize(
    ("mark", "cells", "values"),
    [
        ("\t", ["2,400", "1,125"], ["2,400", "1,125"]),
        (";", ["2.400", "18"], [2.4, 18]),
        (";", ["2,400", "18"], [2.4, 18]),
    ],
)
def test_a_mark_that_may_be_either_is_reported_with_its_cure(tmp_path, mark, cells, values):
    read = with_columns(tmp_path, mark, size=cells)
    assert read.attributes["size"] == values
    assert ["decimal=" in warning for warning in read.report.warnings] == [True]


@pytest.mark.parametrize("name", ["IL-1ß", "TGFß1", "GSK3ß", "ß-Catenin", "Müller2", "5 ‰", "lié à X", "2ème", "nº 5"])
def test_western_names_are_read_in_their_code_page(tmp_path, name):
    read = read_content(tmp_path, f"Tabelle 2\r\nsource;target;weight\r\n{name};IL6;0,5\r\n".encode("cp1252"))
    assert weighted(read) == {frozenset([name, "IL6"]): 0.5}
    assert [warning.chosen for warning in read.report.warnings] == [{"encoding": "cp1252"}]
    assert name != "IL-1ß" or "line 3 has 'IL-1ß'" in read.notes


@pytest.mark.parametrize("name", ["IL-1β", "Aβ42", "p38α", "IκBα"])
def test_greek_letters_are_not_read_as_western_ones(tmp_path, name):
    with pytest.raises(FabricmapError, match="code page is unclear"):
        read_content(tmp_path, f"source,target\n{name},b\n".encode("cp1253"))


@pytest.mark.parametrize("number", [10**22, 10**5000], ids=["long", "too long to print"])
@pytest.mark.parametrize("option", ["skip", "sheet", "columns"])
def test_a_huge_number_in_an_option_is_refused_with_the_limit(tmp_path, option, number):
    with pytest.raises(FabricmapError, match="limit of 1,000,000,000"):
        read_content(tmp_path, "a,b\n", **{option: {"source": number} if option == "columns" else number})


@pytest.mark.parametrize(
    "options", [{"sheet": "9" * 5000}, {"columns": {"source": "9" * 5000}}], ids=["sheet", "column"]
)
def test_a_huge_number_as_text_names_no_sheet_or_column(tmp_path, options):
    with pytest.raises(FabricmapError, match=r"no (sheet|column)"):
        read_content(tmp_path, workbook({"S": [["a", "b"]]}), **options)
