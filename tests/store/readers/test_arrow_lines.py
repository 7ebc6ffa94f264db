import pytest

from fabricmap.store import FabricmapError
from support.ingesting import read_content


@pytest.mark.parametrize(
    "text",
    [
        "cyclin D -> IL-6\nIL-6 -| CD25-\n",
        "# A sketch\ncyclin D->IL-6\n\nCD25- |-IL-6\n",
        "cyclin D -> IL-6 -| CD25-\n",
        "IL-6←cyclin D\nIL-6⊣CD25-\n",
    ],
)
def test_only_the_arrows_part_the_names(tmp_path, text):
    read = read_content(tmp_path, text)
    assert {edge[:4] for edge in read.edges} == {("cyclin D", "IL-6", "->", True), ("IL-6", "CD25-", "-|", True)}
    assert read.report.warnings == []


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("a -> b c\nb -> c\n", {("a", "b"), ("a", "c"), ("b", "c")}),
        ("76A->T,p\n80G->C,p\n", {("76A->T", "p"), ("80G->C", "p")}),
        ("Gal(1->4)Glc p\nGal(1->3)Glc p\n", {("Gal(1->4)Glc", "p"), ("Gal(1->3)Glc", "p")}),
    ],
)
def test_arrows_in_other_formats_are_left_to_those(tmp_path, text, pairs):
    assert set(read_content(tmp_path, text).pairs) == pairs


def test_a_line_without_an_arrow_is_reported_and_one_without_a_name_is_refused(tmp_path):
    text = "a->b\nb->c\nc->d\nd->e\n"
    read = read_content(tmp_path, text + "lone one\n")
    assert "lone one" in read.names
    assert "the first on line 5" in read.notes
    with pytest.raises(FabricmapError, match=r"line 5: .*each side"):
        read_content(tmp_path, text + "e->\n")
