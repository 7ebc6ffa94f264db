import pytest

from fabricmap.store.executors import task_runner
from fabricmap.store.text.interfaces import Page, Python, Terminal, command_text, option_text, speaking_to

PAGE = Page({"min_weight": "Minimum weight"}, {"annotate": "Add data"}, {"edges": "edge list"})


@pytest.mark.parametrize(
    ("spell", "python", "terminal", "page"),
    [
        (lambda: option_text("replace", True), "replace=True", "--replace", "“Replace”"),
        (lambda: option_text("header", False), "header=False", "--no-header", "“Header: no”"),
        (lambda: option_text("min_weight"), "min_weight=", "--min-weight", "“Minimum weight”"),
        (lambda: option_text("lambda_", 0.5), "lambda_=0.5", "--lambda 0.5", "“Lambda: 0.5”"),
        (lambda: option_text("format", "edges"), "format='edges'", "--format edges", "“Format: edge list”"),
        (lambda: option_text("directed", "*"), "directed='*'", "--directed '*'", "“Directed: *”"),
        (
            lambda: option_text("columns", {"source": "COLUMN", "weight": None}, flag="column"),
            "columns={'source': 'COLUMN', 'weight': None}",
            "--column source=COLUMN --column weight=none",
            "“Source” and “Weight: none”",
        ),
        (lambda: command_text("annotate"), "`compute.annotate`", "`fabricmap annotate`", "“Add data”"),
    ],
)
def test_each_interface_spells_in_its_own_way(spell, python, terminal, page):
    for interface, expected in ((Python(), python), (Terminal(), terminal), (PAGE, page)):
        with speaking_to(interface):
            assert spell() == expected
    assert spell() == python


def test_tasks_on_other_threads_speak_to_the_same_interface(tmp_path):
    with speaking_to(Terminal()), task_runner(tmp_path, None) as run:
        assert dict(run(option_text, ["depth"])) == {"depth": "--depth"}
