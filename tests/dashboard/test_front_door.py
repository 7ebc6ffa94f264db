"""A biologist with a table of results, and no network, reaches findings that have been tested against chance."""

import csv
import subprocess
import sys
from pathlib import Path

from support.browser import Dashboard, running
from support.public_files import human_files


def test_from_an_empty_store_the_airway_table_reaches_a_lit_map_and_its_methods(browser, store, data, mirror, tmp_path):
    mirror.files |= human_files(data)
    serve = [Path(sys.executable).with_name("fabricmap"), "serve", "--no-browser", "--port", "0"]
    with running(serve, store, tmp_path / "log") as address:
        board = Dashboard(browser, address).open()
        page = board.page
        page.evaluate("window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)")

        with page.expect_file_chooser() as chooser:
            board.click("Choose a file")
        chooser.value.set_files(data / "human" / "airway-deseq2.csv.gz")
        page.get_by_text("This is a table of results from DESeq2, not a network.").wait_for()
        proposal = board.text("Where to show them")
        assert all(
            words in proposal for words in ("are human genes", "ENSG00000000003", "from 127.0.0.1", "genes stay")
        )
        assert (mirror.asked, store.networks()) == ([], [])

        board.click("Fetch and show")
        page.get_by_label("Modules that move").wait_for()
        assert board.settle().page.evaluate("window.clicks") == 2
        assert all(words in page.url for words in ("network=human", "layout=regions", "log2FoldChange"))
        assert board.colours() > 100
        assert "Higher than the rest" in board.text("Legend")
        sparcl1 = "SELECT round(log2FoldChange, 3) AS effect FROM node_attributes WHERE label = 'SPARCL1'"
        assert store.sql(sparcl1).to_pylist() == [{"effect": 4.575}]

        terms = page.get_by_label("Terms that move")
        terms.get_by_role("button", name="similar").first.click()
        terms.locator(".folded").first.wait_for()

        with page.expect_download() as download:
            board.click("Download the matches of airway-deseq2.csv.gz as CSV")
        with download.value.path().open() as file:
            outcomes = [row["outcome"] for row in csv.DictReader(file)]
        assert outcomes.count("matched") > 18_000
        assert f"{outcomes.count('missed'):,} missed" in board.text("Matched rows")

        board.click("Details", "tab")
        assert "From STRING 12.0 (CC BY 4.0, fetched " in board.text("Details")
        board.click("Results", "tab").page.get_by_title("Select the hits", exact=True).click()
        board.settle().click("Details", "tab")
        page.get_by_text("linked than chance").wait_for()
        board.click("Next genes")
        page.get_by_role("table", name="Next genes").get_by_role("checkbox").nth(4).wait_for()
        next_genes = page.get_by_role("table", name="Next genes").inner_text()

        board.click("Results", "tab")
        with page.expect_download() as download:
            board.click("Download the modules as CSV")
        modules = download.value.path().read_bytes()
        board.click("Save", "tab").click("Write the methods")
        methods = board.text("Methods")
        assert all(words in methods for words in ("STRING (version 12.0", "“airway-deseq2” (DESeq2", "Szklarczyk"))
        with page.expect_download() as download:
            board.click("Save script")
        download.value.save_as(tmp_path / "methods.py")
        board.context.close()
    assert board.problems == []

    subprocess.run([sys.executable, "methods.py"], cwd=tmp_path, check=True)
    out = tmp_path / "fabricmap-results"
    assert (out / "modules-that-move.csv").read_bytes() == modules
    with (out / "next-genes.csv").open() as file:
        assert next(csv.DictReader(file))["label"] in next_genes
    assert (out / "figure.png").read_bytes().startswith(b"\x89PNG")
