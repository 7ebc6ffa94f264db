import random

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap.store.builder import node_ids
from fabricmap.store.builder.graph_builder import build_network
from fabricmap.store.readers.base import EdgeBatch, NodeBatch, ReadOptions
from fabricmap.store.reports import IngestReport
from support.ingesting import Read

NAMES = st.sampled_from(["a", "B", "é", "10"])
ROWS = st.lists(
    st.tuples(
        NAMES,
        NAMES,
        st.sampled_from(["pp", "pd"]),
        st.booleans(),
        st.sampled_from([None, 0.0, -1.5]),
        st.sampled_from([None, "x", "y"]),
    ),
    max_size=40,
)


def built(rows, batch=100, nodes=(), **options):
    kinds = [pa.string(), pa.string(), pa.string(), pa.bool_(), pa.float64(), pa.string()]
    batches = list(nodes)
    for start in range(0, len(rows), batch):
        part = [(*row, None, None, None, None)[:6] for row in rows[start : start + batch]]
        *columns, note = (pa.array([row[at] for row in part], kind) for at, kind in enumerate(kinds))
        batches.append(EdgeBatch(*columns, pa.table({"note": note})))
    report = IngestReport()
    return Read(build_network(batches, ReadOptions(**options), report), report)


def stored_rows(read):
    return [(*edge, note) for edge, note in zip(read.edges, read.attributes.get("note", []), strict=True)]


@given(ROWS)
def test_exactly_the_distinct_rows_stay(rows):
    rows = [*rows, ("y", "z", "pp", False, None, None)]  # Listed one way only.
    distinct = {row for row in rows if row[3] or row[0] <= row[1] or (row[1], row[0], *row[2:]) not in rows}
    read = built(rows)
    assert sorted(stored_rows(read), key=repr) == sorted(distinct, key=repr)
    assert read.report.duplicates == len(rows) - len(distinct)
    keys = [(*sorted(edge[:2]), edge[2]) for edge in read.edges]
    assert keys == sorted(keys)


@given(ROWS, st.integers(1, 7))
def test_the_order_and_the_batches_of_rows_make_no_difference(rows, batch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(node_ids, "_MAX_HELD_TEXTS", 3)
        shuffled = built(random.Random(batch).sample(rows, len(rows)), batch)
    assert stored_rows(shuffled) == stored_rows(built(rows))


def test_many_names_are_numbered_as_sorting_would(monkeypatch):
    monkeypatch.setattr(node_ids, "_MAX_HELD_TEXTS", 0)
    rng, numbers = random.Random(0), node_ids.Numbering()
    batches = [[f"{'é' * rng.randrange(9)}{rng.randrange(3000)}" for _ in range(size)] for size in (5, 0, 9000, 20_000)]
    for batch in batches:
        numbers.add(pa.array(["sliced off", *batch])[1:])
    names, codes = numbers.finish()
    assert names.to_pylist() == sorted({name for batch in batches for name in batch})
    assert [names.take(numbers).to_pylist() for numbers in codes] == batches


@given(st.sampled_from(["", "9606.ENSP0"]), st.sets(st.text("a\0éê😀", min_size=1, max_size=12), min_size=1))
def test_names_that_are_sorted_by_their_first_bytes_come_in_code_point_order(prefix, endings):
    names = [prefix + ending for ending in endings]
    rank, ordered = node_ids.ranks_of_many(pa.array(["sliced off", *names])[1:])
    assert ordered.to_pylist() == sorted(names)
    assert ordered.take(rank).to_pylist() == names


def test_a_file_that_lists_each_pair_both_ways_gives_each_edge_once():
    rows = [("a", "b", "pp", False, 1.0, "1"), ("b", "a", "pp", False, 1.0, "2")]
    read = built(rows)
    assert stored_rows(read) == rows[:1]
    assert "only one way's attributes" in read.report.warnings[0]
    assert len(built(rows, directed=("*",)).edges) == 2


def test_both_ways_with_different_weights_stay_with_a_warning():
    read = built([("a", "b", "pp", False, 1.0), ("b", "a", "pp", False, 2.0)])
    assert read.weights == [1.0, 2.0]
    assert "directed='*'" in read.report.warnings[0]


def test_the_minimum_weight_is_on_the_strength():
    rows = [("a", str(at), None, None, weight) for at, weight in enumerate([-0.9, 0.5, 0.4, 0.0, None])]
    assert built(rows, min_weight=0.5).weights == [-0.9, 0.5, None]


def test_only_the_named_relations_are_directed():
    read = built([("a", "b", "pp"), ("b", "a", "pd")], directed=("pd", "PD"))
    assert [edge[2:4] for edge in read.edges] == [("pd", True), ("pp", False)]
    assert "no edge has the relation 'PD'" in read.notes


def test_types_that_differ_between_batches_become_one():
    def nodes(name, **values):
        return NodeBatch(pa.array([name]), attributes=pa.table({key: [value] for key, value in values.items()}))

    batches = [nodes("a", real=1, text=1, many="x", rare=True), nodes("b", real=0.5, text="t", many=["y", "z"])]
    attributes = built([], nodes=batches).built.details.node_attributes
    assert {name: column.to_pylist() for name, column in attributes.items()} == {
        "real": [1.0, 0.5],
        "text": ["1", "t"],
        "many": [["x"], ["y", "z"]],
        "rare": [True, None],
    }


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ("2-Sep", "x", "dates"),
        ("2.31E+19", "x", "rounded"),
        ("7157.0", "x", "formatted"),
        ("Dl", "dl", "alike"),
        ("é", "e\u0301", "alike"),
    ],
)
def test_suspect_names_are_kept_and_reported(one, other, words):
    read = built([(one, other)])
    assert read.pairs == [(one, other)]
    assert words in read.notes


def test_gene_symbols_are_not_suspect():
    assert built([("SEPT2", "MARCH1"), ("Oct4", "DEC1"), ("1.10", "14-3-3")]).report.warnings == []
