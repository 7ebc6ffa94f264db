"""The cluster view and the enrichment panel, in a real browser."""

import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from PIL import Image

from fabricmap import compute
from support.graphs import store_graph
from support.modules import ODD, SYSTEMS, store_modules
from support.terms import store_terms

A, B, C = SYSTEMS.values()


def groups(board):
    return board.page.locator(".groups > .group").evaluate_all(
        "all => all.map((element) => element.firstChild.textContent.split('\\n')[0])"
    )


def disc(board, label):
    """Once the page is at rest: the answer to an earlier click redraws every disc."""
    number = next(number for number, name in enumerate(groups(board.settle())) if label in name)
    return board.page.locator(f".groups > [data-group='{number}'] .disc")


def trail(board):
    return board.page.locator(".cluster-trail button").all_text_contents()


def drill(board):
    """Open the group that is marked for as long as there is one. Returns how many were opened."""
    for depth in range(12):
        if not (marked := board.page.locator(".groups > [aria-pressed=mixed] .disc")).count():
            break
        marked.dblclick(force=True)
        assert len(trail(board.settle())) == depth + 2
    return depth


def assert_legible(board):
    """No disc, label or number touches another group's, all lie in the picture, and no label is tiny."""
    picture, *boxes = board.page.evaluate(
        """(marks) => [...document.querySelectorAll(marks)].map((mark) => ({
            ...mark.getBoundingClientRect().toJSON(),
            group: mark.closest(".group")?.dataset.group ?? null,
            isDisc: mark.matches(".disc"),
            size: mark.matches(".label") ? mark.firstChild.getAttribute("font-size") * mark.getScreenCTM().a : null,
        }))""",
        ".cluster-view svg, .groups :is(.disc, .label), .numbers text",
    )
    for box in boxes:
        assert picture["left"] <= box["left"] <= box["right"] <= picture["right"]
        assert picture["top"] <= box["top"] <= box["bottom"] <= picture["bottom"]
        assert box["size"] is None or box["size"] >= 9
    for one, other in combinations(boxes, 2):
        # A number may lie in the corner of a disc's box.
        if (one["group"] is None and other["isDisc"]) or (one["group"] and one["group"] == other["group"]):
            continue
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert min(across, down) <= 0, (one, other)


def test_from_the_whole_yeast_network_down_to_rpn1_and_back(board, served, data):
    folder = data / "yeastnet"
    compute.ingest(served, folder / "yeastnet2-noIEA.edge", name="drilled", nodes=folder / "yeastnet2-noIEA.node")
    compute.annotate(served, "drilled", folder / "yeastnet2-noIEA.node", ontology=folder / "gene_ontology-150411.txt")
    start = groups(board.open(network="drilled", view="clusters"))
    assert len(start) <= 12
    assert "5,483 nodes" in board.text("Groups in view")
    assert_legible(board)

    depth = drill(board.search("RPN1"))
    assert "RPN1" in groups(board)
    assert any(re.fullmatch(r"RP[NT]\d+", label) for label in set(groups(board)) - {"RPN1"})
    assert "proteasom" in " ".join(trail(board))
    assert board.page.get_by_role("link", name="SGD").get_attribute("href").endswith("/S000001069")

    board.click("Re-centre")
    assert trail(board) == ["Whole network", "1 hop around RPN1"]
    assert "RPN1" in groups(board)
    assert any("proteasom" in label for label in groups(board))
    assert_legible(board)

    for _ in range(depth + 1):
        board.click("Undo")
    assert (groups(board), trail(board)) == (start, ["Whole network"])
    assert board.page.get_by_role("button", name="Undo").is_disabled()


def test_a_walk_with_awkward_names(board, served):
    store_modules(served, "awkward-modules")
    board.page.emulate_media(reduced_motion="no-preference")
    start = groups(board.open(network="awkward-modules", view="clusters", groups=3, similarity=0.25))
    assert sorted(start) == sorted(f"{system}: 18 nodes" for system in SYSTEMS.values())

    board.page.locator(".numbers .meta_edge", has_text="2").click()
    assert "a01 (interacts) b01" in board.settle().text("Meta-edge")
    board.page.locator(".numbers .property_edge").click()
    assert "Similarity 0.30" in board.settle().text("Pair")
    disc(board, A).click(force=True)
    assert ODD in board.settle().text("Group")

    board.click("Save", "tab")
    with board.page.expect_download() as download:
        board.click("Save as SVG")
    texts = [element.text for element in ElementTree.parse(download.value.path()).iterfind(".//{*}text")]
    assert {A, B, C, "2", "18"} <= set(texts)
    with board.page.expect_download() as download:
        board.click("Save as PNG")
    with Image.open(download.value.path()) as image:
        assert image.width == 3 * board.page.locator(".cluster-view svg").bounding_box()["width"]
        assert len(image.getcolors(1 << 20)) > 100
    board.choose("Size of the figure", "one-column").page.get_by_label("Transparent background").check()
    with board.page.expect_download() as download:
        board.click("Save as PNG")
    with Image.open(download.value.path()) as image:
        assert (image.width, round(image.info["dpi"][0]), image.getpixel((0, 0))[3]) == (1051, 300, 0)

    board.search(ODD)
    assert board.page.locator(".groups .mark").text_content() == ODD
    depth = drill(board)
    assert (trail(board)[1:3], ODD in groups(board)) == ([A, "complex a0"], True)
    assert not board.page.locator("#page :is(.cluster-view, aside, nav) b, .ghosts").count()
    below = groups(board)
    board.press(*"z" * depth)
    assert groups(board) == start
    board.press(*"y" * depth).page.reload()
    board.page.wait_for_selector(".groups")
    assert groups(board.settle()) == below


def test_terms_of_a_group_become_the_classes_of_a_layout(board, served):
    store_modules(served, "classed-modules")
    disc(board.open(network="classed-modules", view="clusters", groups=3, tab="terms"), A).click(force=True)
    board.settle().page.locator(".term-table").get_by_role("button", name="similar").first.click()
    board.settle().page.locator(".term-table").get_by_role("button", name="complex a1", exact=True).click()
    assert board.settle().page.locator(".groups .mark").text_content() == "6"
    for name in (A, "complex a1"):
        board.page.get_by_label(f"Class {name}").check()
        board.settle()
    board.page.get_by_label("Colour of complex a1").fill("#00aa00")
    board.settle().click("Lay out by classes").page.wait_for_url("**layout=golorize**")
    entry = board.settle().page.locator(".legend li", has_text="complex a1")
    assert entry.locator("i").evaluate("swatch => getComputedStyle(swatch).color") == "rgb(0, 170, 0)"
    query = "SELECT name FROM layout_classes WHERE network = 'classed-modules' ORDER BY class_index"
    assert served.sql(query)[0].to_pylist() == [A, "complex a1"]


def test_without_annotations_groups_are_named_by_their_hubs(board, served):
    store_modules(served, "plain-modules", annotated=False)
    board.open(network="plain-modules", view="clusters", groups=3)
    assert all(re.fullmatch(r"([abc])\d\d, \1\d\d, …: 18 nodes", label) for label in groups(board))
    for label in groups(board)[:2]:
        disc(board, label).click(force=True, modifiers=["Shift"])
    assert "36 nodes in" in board.settle().click("Open together").text("Groups in view")
    assert "no annotations" in board.click("Terms", "tab").text("Enrichment")
    assert "36 nodes, 12" in board.click("Show in the fabric").text("Details")


@pytest.mark.parametrize("most", [12, 50])
def test_groups_with_long_names_never_overlap(board, served, most):
    cliques = [[f"p{clique}n{number}" for number in range(7 + clique % 9)] for clique in range(most)]
    edges = [pair for clique in cliques for pair in combinations(clique, 2)]
    edges += [(cliques[number][0], cliques[(number * step + 1) % most][1]) for number in range(most) for step in (1, 7)]
    store_graph(served, f"long{most}", edges)
    name = "positive regulation of oligosaccharyltransferase activity involved in the response to stress, number {}"
    has = {node: [f"T:{number}"] for number, clique in enumerate(cliques) for node in clique}
    store_terms(served, f"long{most}", has, titles={f"T:{number}": name.format(number) for number in range(most)})
    assert len(groups(board.open(network=f"long{most}", view="clusters", groups=most))) >= 0.9 * most
    assert_legible(board)


def test_a_double_click_is_one_step_back_and_names_the_subset_on_the_maps(board, served):
    store_modules(served, "stepped-modules")
    before = board.open(network="stepped-modules", view="clusters", groups=3).search("a00").page.url
    disc(board, A).hover(force=True)
    for count in (1, 2):
        board.page.mouse.down(click_count=count)
        board.page.mouse.up(click_count=count)
        board.settle()
    assert board.click("Fabric").text("Subsets").endswith(A)
    for _ in range(2):
        board.page.go_back()
        board.settle()
    assert board.page.url == before
