"""A biologist's task from the files to a shared figure, as in the tutorial."""

import pytest

from support.browser import Dashboard

QUERY = "SELECT name, gal80Rexp FROM node_attributes WHERE network = 'task' AND gal80Rsig < 1e-6"


def test_from_uploaded_files_to_a_figure_and_a_link(board, browser, served, data):
    page = board.open(network="pair").click("Add data").page
    files = "formats/galFiltered.sif", "formats/galExpData.csv", "go/sgd.gaf.gz", "go/go-basic.obo.gz"
    page.get_by_label("Files").set_input_files([data / file for file in files])
    page.get_by_label("Name of the network").fill("task")
    board.click("Import")
    page.wait_for_url("**network=task*")
    assert "330 nodes" in board.settle().text("Details")

    board.click("Clusters").search("GAL4")
    page.locator(".groups > [aria-pressed=mixed] .disc").dblclick(force=True)
    board.settle().press("Escape").click("Terms", "tab")
    for row in range(2):
        page.locator("#side tbody input[type=checkbox]").nth(row).click()
        board.settle()
    board.click("Lay out by classes")
    page.wait_for_url("**layout=golorize*")
    classes = served.sql("SELECT name FROM layout_classes WHERE network = 'task'")["name"].to_pylist()
    assert len(classes) == 2
    assert "Whole network" in board.settle().text("Subsets")
    # Which labels fit depends on the drawing. What matters is that they are symbols such as GAL4, not YPL248C.
    genes = served.sql("SELECT name, label FROM node_attributes WHERE network = 'task' AND label <> name").to_pydict()
    symbols = dict(zip(genes["name"], genes["label"], strict=True))
    labels = {label["text"] for label in board.settle().labels()}
    assert len(labels & set(symbols.values())) >= 10
    assert labels.isdisjoint(symbols)
    assert all(name in board.text("Legend") for name in classes)

    board.choose("Colour by", "attribute:gal80Rexp").click("SQL")
    page.get_by_label("Query").fill(QUERY)
    board.click("Run").click("Select these nodes").click("SQL")
    significant = len(served.sql(QUERY))
    assert f"{significant} nodes" in board.text("Selection")

    board.click("Save", "tab").choose("Format of the figure", "svg")
    with page.expect_download() as download:
        board.click("Save figure")
    figure = download.value.path().read_text(encoding="utf-8")
    assert "gal80Rexp" in figure
    selected = [symbols.get(name, name) for name in served.sql(QUERY)["name"].to_pylist()]
    assert any(f">{symbol}<" in figure for symbol in selected)

    colleague = Dashboard(browser, board.address)
    colleague.page.goto(page.url)
    colleague.page.wait_for_selector("canvas.map[data-box]")
    assert colleague.settle().viewport() == pytest.approx(board.viewport(), abs=1e-3)
    assert colleague.text("Legend") == board.text("Legend")
    assert f"{significant} nodes" in colleague.text("Selection")
    picture = "canvas => canvas.toDataURL()"
    assert colleague.map.evaluate(picture) == board.map.evaluate(picture)
    assert colleague.problems == []
    colleague.context.close()
