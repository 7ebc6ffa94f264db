"""The form shows each guess by name, and offers each control that a message names."""

import pytest

from fabricmap.dashboard.upload.form import FileForm, MessagePart
from fabricmap.dashboard.upload.preview import FilePreview, chosen_values
from fabricmap.dashboard.upload.reader_options import reader_arguments
from fabricmap.store.reports import Guess

COLUMNS = ["regulator", "gene", "score", "paper"]
GUESSED = {"source": "regulator", "target": "gene", "weight": "score", "header": True, "delimiter": "tab", "skip": 2}


def form(values=None, **changes):
    preview = {"kind": "network", "columns": COLUMNS, "guessed": GUESSED, "summary": "Read."} | changes
    return FileForm(FilePreview(**preview), values or {})


def by_title(form):
    return {control.option.title: control for control in form.controls}


def test_a_later_guess_overrules_an_earlier_one_and_a_plain_sentence_holds_none():
    sentences = [Guess("One.", header=True, skip=1), "Two.", Guess("Three.", header=False)]
    assert chosen_values(sentences) == {"header": False, "skip": 1}


@pytest.mark.parametrize(
    ("title", "guessed", "shown"),
    [
        ("Source", {}, "regulator (guessed)"),
        ("Relation", {}, "none (guessed)"),
        ("Weight", {"weight": None}, "none (guessed)"),
        ("Header", {}, "yes (guessed)"),
        ("Lines to skip", {}, "2 (guessed)"),
        ("Delimiter", {"delimiter": ":"}, ": (guessed)"),
        ("Decimal mark", {"decimal": ","}, "comma (guessed)"),
        ("Format", {"format": "edges"}, "edge list (guessed)"),
        ("Direction", {}, "undirected (guessed)"),
        ("Direction", {"arrows": "*"}, "directed (guessed)"),
        ("Direction", {"directed": "paper"}, "paper (guessed)"),
    ],
)
def test_a_control_names_its_guess(title, guessed, shown):
    assert by_title(form(guessed=GUESSED | guessed))[title].when_empty == shown


def test_the_columns_are_marked_with_their_roles_and_a_choice_takes_a_column_at_once():
    assert form().roles == [["Source"], ["Target"], ["Weight"], []]
    assert form({"source": "2", "weight": "none", "relation": "4"}).roles == [[], ["Source"], [], ["Relation"]]
    assert form(guessed={"format": "sif"}).roles == [["Source"], ["Relation"], ["Target"], ["Target"]]
    terms = form(kind="annotations", guessed={"gene_column": "gene", "term_column": ["score", "paper"]})
    assert terms.roles == [[], ["Gene"], ["Term"], ["Term"]]


def test_the_columns_with_roles_come_first_only_if_one_would_be_out_of_sight():
    wide = [f"other {number}" for number in range(8)]
    assert form(columns=["other", *COLUMNS]).column_order == [0, 1, 2, 3, 4]
    assert form(columns=[*wide, *COLUMNS]).column_order == [8, 9, 10, *range(8), 11]


def test_only_the_roles_that_the_table_was_read_with_are_prominent_unless_none_was_found():
    def prominent(**changes):
        return [title for title, control in by_title(form(kind="table", **changes)).items() if control.is_prominent]

    assert prominent(guessed={"name": "gene"}) == ["Node", "Label", "Aliases"]
    assert prominent() == ["Source", "Target", "Relation"]
    assert prominent(guessed={}, error="No match.") == ["Node", "Label", "Aliases", "Source", "Target", "Relation"]


def test_a_control_that_a_message_names_is_offered_even_for_a_file_without_columns():
    assert "Weight" not in by_title(form(columns=[], guessed={}))
    assert by_title(form(columns=[], guessed={}, warnings=["Use “Weight: none”."]))["Weight"].is_named


@pytest.mark.parametrize(
    ("quoted", "control", "value"),
    [
        ("“Weight: paper”", "weight", "4"),
        ("“Direction: none”", "directed", "none"),
        ("“Format: edge list”", "format", "edges"),
        ("“Directed relations: *”", "arrows", "*"),
        ("“Encoding: koi8-r”", "encoding", "koi8-r"),
        ("“Delimiter”", "delimiter", ""),
        ("“Annotations”", "kind", "annotations"),
    ],
)
def test_a_message_proposes_values_as_the_form_has_them(quoted, control, value):
    assert list(form().parts(f"For “a name”, use {quoted}.")) == [
        MessagePart("For “a name”, use "),
        MessagePart(quoted, control, value),
        MessagePart("."),
    ]


def test_the_menu_of_the_direction_takes_a_column_all_edges_or_none():
    assert [reader_arguments("network", {"directed": value}) for value in ("3", "*", "none")] == [
        {"columns": {"directed": 3}},
        {"directed": ["*"]},
        {"columns": {"directed": None}},
    ]
