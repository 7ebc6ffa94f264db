import pytest

from fabricmap.store import FabricmapError
from fabricmap.store.readers.streams import encodings
from support.ingesting import read_content


def links(read):
    return [edge[:3] for edge in read.edges]


@pytest.mark.parametrize("name", ["a.sif", "a.txt"])
@pytest.mark.parametrize("mark", [" ", "\t", "   "])
def test_a_line_has_several_targets_or_a_lone_node(tmp_path, mark, name):
    read = read_content(tmp_path, "a pp b c\nlone\n\nc pd c \n".replace(" ", mark), name)
    assert links(read) == [("a", "b", "pp"), ("a", "c", "pp"), ("c", "c", "pd")]
    assert (read.names, read.report.format) == (["a", "b", "c", "lone"], "sif")


def test_a_tab_anywhere_makes_spaces_part_of_names(tmp_path, monkeypatch):
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 8)
    read = read_content(tmp_path, 'heat shock 70\n"a"\tbinds to\t#1\n#1\tpp\tNA\n', "a.sif")
    assert read.names == ['"a"', "#1", "NA", "heat shock 70"]
    assert links(read) == [('"a"', "#1", "binds to"), ("#1", "NA", "pp")]


@pytest.mark.parametrize("name", ["a.sif", "a.txt"])
def test_lines_with_spaces_among_lines_with_tabs_are_edges(tmp_path, name):
    read = read_content(tmp_path, "a binds b c\nc\tbinds\td\nheat shock 70\t\nd pd e\n", name)
    assert links(read) == [("a", "b", "binds"), ("a", "c", "binds"), ("c", "d", "binds"), ("d", "e", "pd")]
    assert "heat shock 70" in read.names
    assert "read as edges: 2, the first on line 1" in read.notes


def test_lines_without_a_tab_stay_nodes_if_the_delimiter_is_named_or_no_relation_is_known(tmp_path):
    assert "a pp b" in read_content(tmp_path, "a pp b\nb\tpp\tc\n", "a.sif", delimiter="tab").names
    read = read_content(tmp_path, "a binds b\nb\tpp\tc\n", "a.sif")
    assert "a binds b" in read.names
    assert "If they are edges, use delimiter='space'" in read.notes


@pytest.mark.parametrize("mark", [" ", "\t"])
@pytest.mark.parametrize(
    "text",
    [
        '"a"|"pp"|"heat shock"\n"a"|"pd"|"c"\n',
        '"a"|pp|"heat shock"\n"a"|pd|"c"\n',
        'a|pp|"heat shock"\na|pd|c\n',
        '"V1"|"V2"|"V3"\n"a"|"pp"|"heat shock"\n"a"|"pd"|"c"\n',
        '"from"|"type"|"to"\n"a"|"pp"|"heat shock"\n"a"|"pd"|"c"\n',
        '"from"|"type"|"to"\n"2"|"a"|"pp"|"heat shock"\n"1"|"a"|"pd"|"c"\n',
        '""|"from"|"type"|"to"\n"2"|"a"|"pp"|"heat shock"\n"1"|"a"|"pd"|"c"\n',
        '"1"|"a"|"pp"|"heat shock"\n"2"|"a"|"pd"|"c"\n',
    ],
)
def test_the_quotes_that_a_program_put_around_names_are_taken_off(tmp_path, text, mark):
    read = read_content(tmp_path, text.replace("|", mark), "a.sif")
    assert sorted(links(read)) == [("a", "c", "pd"), ("a", "heat shock", "pp")]


def test_lone_nodes_alone_are_a_network(tmp_path):
    assert read_content(tmp_path, "heat shock 70\t\nb\t\n", "a.sif").names == ["b", "heat shock 70"]


@pytest.mark.parametrize(
    "text",
    [
        "source\tinteraction\ttarget\na\tpp\tb\n",
        "# made today\na pp b\n",
        "a,pp,b\n",
        "a pp b\t\nb pp a\n",
    ],
)
def test_usual_departures_from_the_format_are_understood(tmp_path, text):
    read = read_content(tmp_path, text, "a.sif")
    assert (links(read), read.names) == ([("a", "b", "pp")], ["a", "b"])


def test_an_empty_end_is_skipped(tmp_path):
    read = read_content(tmp_path, "a\tpp\tb\n\tpp\tc\nd\tpp\t\n", "a.sif")
    assert (read.names, read.report.skipped) == (["a", "b"], 2)


def test_a_line_of_two_names_is_refused(tmp_path):
    with pytest.raises(FabricmapError, match=r"a\.sif, line 3: .*two names"):
        read_content(tmp_path, "a pp b\n\nb c\n", "a.sif")


def test_numbers_as_names_are_not_weights(tmp_path):
    assert links(read_content(tmp_path, "1 Y2H 2\n2 core 3\n")) == [("1", "2", "Y2H"), ("2", "3", "core")]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a pp b 0.5\nb pd c 2\n", [0.5, 2]),
        ("a\tpp\tb\t900\nb\tpp\tc\t150\n", [900, 150]),
        ("node1\ttype\tnode2\tdatabase\na\tpp\tb\tKEGG\nb\tpp\tc\tKEGG\n", [None, None]),
    ],
)
def test_a_fourth_column_gives_no_nodes(tmp_path, text, weights):
    read = read_content(tmp_path, text, "a.sif")
    assert (read.pairs, read.weights) == ([("a", "b"), ("b", "c")], weights)


@pytest.mark.parametrize("text", ["1 pp 2 3\n4 pp 5 6\n", "gene1 pp gene2 gene4\ngene5 pp gene6 gene7\n"])
def test_two_targets_on_every_line_are_still_targets(tmp_path, text):
    assert len(read_content(tmp_path, text, "a.sif").edges) == 4


def test_the_report_says_how_to_direct_protein_dna_edges(tmp_path):
    read = read_content(tmp_path, "a pd b\nb pp c\n", "a.sif")
    assert [edge[3] for edge in read.edges] == [False, False]
    assert "give pd to directed=" in read.notes
    assert "directed=" not in read_content(tmp_path, "a pd b\nb pp c\n", "a.sif", directed=("pd",)).notes
