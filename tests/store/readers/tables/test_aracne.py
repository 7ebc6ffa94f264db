import pytest

from fabricmap.store import FabricmapError
from support.ingesting import read_content

SETTINGS = ">  Input file      cells.exp\n>  DPI tolerance   0.1\n"
BODY = "p\tq\t0.5\tr\t0.25\t\nq\tp\t0.5\nr\tp\t0.25\nlone\n"


@pytest.mark.parametrize(("text", "name"), [(SETTINGS + BODY, "out.txt"), (BODY, "out.adj"), (BODY, "out.txt")])
def test_each_neighbour_is_an_edge_with_its_mutual_information(tmp_path, text, name):
    read = read_content(tmp_path, text, name)
    assert (read.pairs, read.weights, read.report.warnings) == ([("p", "q"), ("p", "r")], [0.5, 0.25], [])
    assert "lone" in read.names


@pytest.mark.parametrize(("line", "message"), [("s\tp\n", "line 7: .*lacks"), ("s\tp\tq\n", "line 7: .*'q'")])
def test_a_broken_line_is_refused(tmp_path, line, message):
    with pytest.raises(FabricmapError, match=message):
        read_content(tmp_path, SETTINGS + BODY + line)


def test_a_hub_and_its_neighbours_are_recognised_without_settings_or_suffix(tmp_path):
    assert read_content(tmp_path, BODY.removesuffix("lone\n")).pairs == [("p", "q"), ("p", "r")]
