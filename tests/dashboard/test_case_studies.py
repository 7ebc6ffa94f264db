"""The case studies of Longabaugh 2012, in a browser, on real networks."""

import re

import pytest

from fabricmap import compute


def compute_layout(board, method):
    board.click("Layouts", "tab").choose("Method", method).click("Start")
    board.page.wait_for_url(f"**layout={method}*")
    return board.settle()


def saved_text(board, button):
    with board.page.expect_download() as download:
        board.click("Save", "tab").click(button)
    return download.value.path().read_text(encoding="utf-8")


def neighbours(store, network, name):
    query = """
        SELECT DISTINCT other.name FROM edges JOIN nodes one USING (network) JOIN nodes other USING (network)
        WHERE network = ? AND one.name = ? AND (one.node, other.node) IN ((source, target), (target, source))"""
    return set(store.sql(query, [network, name])["name"].to_pylist())


def test_i_the_human_interactome_by_search_subset_tour_and_magnifier(board, served, data):
    compute.ingest(served, data / "formats" / "human_interactome_may07_small.tab.gz", name="human")
    compute_layout(board.open(network="human").press("s", "z"), "connectivity")
    around = neighbours(served, "human", "MCM5") | {"MCM5"}

    board.click("Details", "tab").search("mcm5").click("Add neighbours")
    assert f"{len(around)} nodes" in board.text("Selection")
    board.click("Subset").search("MCM5").click("Tour")
    assert board.text("Tour").split()[2] == "MCM5"
    board.press("ArrowRight", "ArrowUp", "ArrowDown")
    far_end = board.page.locator(".tour h2").inner_text()
    assert board.page.locator(".tour p").first.inner_text().count(far_end) >= 1
    assert far_end in around

    left, top, right, bottom = board.press("m").viewport()
    board.page.mouse.move(*board.point((left + right) / 2, (top + bottom) / 2))
    ends = board.settle().text("Link ends").splitlines()
    assert ends
    assert all("MCM5" in end for end in ends)

    board.press("Escape", "Escape").click("Save", "tab")
    board.choose("What the figure shows", "all").choose("Format of the figure", "svg")
    assert around <= set(re.findall(r">([^<>]+)</text>", saved_text(board, "Save figure")))


def test_ii_clusters_are_named_blocks_and_finer_ones_appear_on_zooming(board, served, data):
    compute.ingest(served, data / "fabric-reference" / "yeast.sif", name="blocks")
    compute_layout(board.open(network="blocks"), "clustered")
    query = """SELECT level, label, first_index, last_index FROM fabric_bands
        WHERE network = 'blocks' AND axis = 'column' AND tint >= 0 AND first_index IS NOT NULL"""
    bands = served.sql(query).to_pylist()

    def shown(level):
        return {band["label"] for band in bands if band["level"] == level} & {label["text"] for label in board.labels()}

    coarse, fine = shown(0), shown(1)
    assert len(coarse) >= 4
    for _ in range(3):
        board.page.mouse.move(*board.point(bands[0]["last_index"] / 2, 60))
        board.page.mouse.wheel(0, -120)
        board.settle()
    assert shown(1) - fine - coarse
    assert f"Cluster {bands[0]['label']}" in board.text("Location")


def test_iii_two_studies_of_the_same_regulators_are_wedges_side_by_side(board, served, data):
    for study in ("lee", "harbison"):
        compute.ingest(served, data / "regulators" / f"{study}.tsv", name=study)
    board.open(network="lee").click("Layouts", "tab").page.get_by_text("Compare with other networks").click()
    board.page.get_by_label("harbison", exact=True).check()
    board.page.get_by_label("Name of the combined network").fill("studies")
    board.click("Combine").page.wait_for_url("**network=studies*")

    board.settle().search("SWI4").press("n", "u")
    assert {"SWI4", "lee", "harbison"} <= {label["text"] for label in board.labels()}
    lee, harbison = (len(neighbours(served, study, "SWI4")) for study in ("lee", "harbison"))
    groups = []
    for column in (0, lee - 1, lee, lee + harbison - 1):
        board.page.mouse.move(*board.point(column + 0.5, 0.5))
        groups.append(board.settle().text("Location").splitlines()[-1])
    assert groups == ["Group lee", "Group lee", "Group harbison", "Group harbison"]

    board.click("Save", "tab").choose("Format of the network", "eda")
    columns = saved_text(board, "Export")
    assert "(interacts:lee)" in columns
    assert "shdw(interacts:harbison)" in columns


def test_iv_a_network_s_shape_shows_on_a_square_grid(board, served, data):
    compute.ingest(served, data / "fabric-reference" / "ba2K.sif", name="scale-free")
    across, down = board.open(network="scale-free").click("Lock a square grid").scale()
    assert across == pytest.approx(down)
    assert board.colours() > 100
