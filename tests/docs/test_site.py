"""The site builds, refuses broken links, asks no other host, and finds the words that users search for."""

import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import click
import pytest
from playwright.sync_api import expect, sync_playwright

from fabricmap.scripts.manual.build import build_site
from support.browser import PATIENCE, launch
from support.manual_pages import DOCS, PAGES

pytestmark = pytest.mark.slow

SEARCHES = {
    "community detection": "guides/community-detection",
    "find modules": "guides/community-detection",
    "Louvain": "methods/clustering",
    "GO enrichment": "guides/go-enrichment",
    "shortest path": "guides/neighbours-and-paths",
    "neighbors": "guides/neighbours-and-paths",
    "gene expression": "guides/colour-by-expression",
    "color": "guides/colour-by-expression",
    "force-directed": "guides/choose-a-layout",
    "subnetwork": "guides/filter-and-extract",
    "differential network": "guides/compare-networks",
    "figure": "guides/make-a-figure",
    "Gephi": "guides/coming-from-cytoscape-or-gephi",
    "STRING": "guides/load-a-network",
    "Jupyter": "guides/jupyter",
    "password": "guides/serve-a-lab",
    "cite": "methods/papers",
    "fabric_zones": "reference/sql-views",
    "to_igraph": "reference/python",
}
"""For each search, the page that must be among the first three results."""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "site"
    build_site(folder)
    return folder


@pytest.fixture(scope="module")
def address(site):
    """A plain static server, which has the site below a path."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


def test_every_page_is_built_and_loads_nothing_from_another_host(site):
    for page in PAGES:
        html = (site / page).with_suffix(".html").read_text(encoding="utf-8")
        assert not re.findall(r"""<(?!a\b)\w+\s[^>]*(?:src|href)=["'](?:https?:)?//[^>]*""", html), page


def test_a_broken_link_anchor_or_picture_fails_the_build(tmp_path):
    docs = shutil.copytree(DOCS, tmp_path / "docs")
    with (docs / "tutorial.md").open("a", encoding="utf-8") as page:
        page.write("\n[a](lost-page.md)\n\n[b](reference/commands.md#lost-anchor)\n\n![c](images/lost-picture.webp)\n")
    with pytest.raises(click.ClickException) as failure:
        build_site(tmp_path / "site", docs)
    assert set(re.findall(r"lost-(\w+)", failure.value.message)) == {"page", "anchor", "picture"}
    assert not (tmp_path / "site").exists()


def test_searches_find_the_right_pages_without_another_host(browser, address):
    page, outside = browser.new_page(), []
    page.set_default_timeout(PATIENCE * 1000)
    page.route(
        lambda url: not url.startswith(address), lambda route: (outside.append(route.request.url), route.abort())
    )
    page.goto(address)
    page.locator(".md-search__button").click()
    results = page.get_by_role("option")
    for words, wanted in SEARCHES.items():
        page.get_by_role("combobox", name="Search").fill(words)
        # A result's link carries the words that it was found by, which tells it from those of the search before.
        expect(results.first).to_have_attribute(
            "href", re.compile(rf"\?h={re.escape(words.replace(' ', '+'))}(#|$)"), timeout=PATIENCE * 1000
        )
        links = results.evaluate_all("links => links.slice(0, 3).map(link => link.href)")
        assert f"{address}{wanted}.html" in [link.partition("?")[0] for link in links], words
    assert outside == []
