"""The pages, read as plain Markdown, agree with the tree."""

import re
import tomllib

import pytest

from fabricmap.scripts.manual.build import CONFIGURATION
from support.manual_pages import FENCED, PAGES, ROOT, text_of

LAYERS = ("store", "compute", "tiles", "dashboard", "scripts")
SOURCES = [path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]


def test_the_navigation_and_the_front_page_list_every_page():
    navigation = []
    for entry in tomllib.loads(CONFIGURATION.read_text(encoding="utf-8"))["project"]["nav"]:
        (pages,) = entry.values()
        navigation += [pages] if isinstance(pages, str) else pages
    assert sorted(navigation) == PAGES
    assert [page for page in PAGES if f"]({page})" not in text_of("index.md")] == ["index.md"]


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_links_into_the_manual_lead_somewhere(name):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", (ROOT / name).read_text(encoding="utf-8"))
    assert links
    for target, anchor in links:
        path = ROOT / (target or name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_path_that_the_manual_names_exists():
    pattern = rf"`((?:{'|'.join(LAYERS)}|tests|docs)/[\w./-]*)[` ]"
    named = {path for page in PAGES for path in re.findall(pattern, text_of(page))}
    assert named
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_architecture_page_has_a_row_for_every_sub_package():
    folders = {path.parent.relative_to(ROOT).as_posix() for path in SOURCES}
    assert [folder for folder in folders if f"\n| `{folder}/` |" not in text_of("architecture.md")] == []


def test_the_classes_constants_and_functions_on_the_architecture_page_exist():
    source = "\n".join(path.read_text(encoding="utf-8") for path in SOURCES)
    defined = set(re.findall(r"^(?:class |def )?(\w+)", source, re.MULTILINE))
    named = set(re.findall(r"`([A-Z]\w+|[a-z]+_[a-z_]+)`", text_of("architecture.md")))
    assert named
    assert named - defined == set()


@pytest.mark.parametrize("page", PAGES)
def test_no_example_hides_from_the_test_that_runs_them(page):
    assert {language for language, _ in FENCED.findall(text_of(page))} <= {"sh", "python", "sql", "text"}
    prose = FENCED.sub("", text_of(page))
    assert "```" not in prose
    assert "\n\n    " not in prose, "an indented block of code"
