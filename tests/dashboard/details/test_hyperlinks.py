import pytest

from fabricmap.dashboard.details.hyperlinks import check_template, node_links
from fabricmap.store import FabricmapError
from support.graphs import make_graph


@pytest.mark.parametrize(
    "url",
    [
        "javascript:alert({name})",
        "//example.org/{name}",
        "https://{name}/",
        "https://example.{name}/",
        "https://example.org/",
        "https://example.org/{source}",
        "https://example.org/ {name}",
    ],
)
def test_a_template_must_be_a_web_address_with_a_fixed_host_and_known_fields(url):
    with pytest.raises(FabricmapError):
        check_template("node", url)


@pytest.mark.parametrize(
    "stored",
    [
        5,
        "x",
        [None, 3, {}],
        [{"kind": [], "title": 1, "url": 2}],
        [{"kind": "node", "title": "", "url": "data:{name}"}],
    ],
)
def test_whatever_else_the_browser_has_stored_is_left_out(stored):
    graph = make_graph([("a", "b")])
    assert node_links({"links": stored}, graph, 0) == node_links({}, graph, 0)


def test_the_form_of_a_name_chooses_its_database():
    graph = make_graph([("4932.YAL001C", "YAL001C")], lone=["{label}"])
    assert [node_links({}, graph, node)[0] for node in range(3)] == [
        ("STRING", "https://string-db.org/network/4932.YAL001C"),
        ("SGD", "https://www.yeastgenome.org/locus/YAL001C"),
        ("NCBI Gene", "https://www.ncbi.nlm.nih.gov/gene/?term=%7Blabel%7D"),
    ]
