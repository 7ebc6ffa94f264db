import random
from itertools import groupby

import pytest

from fabricmap import compute
from fabricmap.compute.layouts.fabric import blocks
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.schema.clusters import load_hierarchy
from support.fabrics import (
    bands_of,
    column_names,
    columns_of,
    lay_out,
    neighbour_sets,
    row_names,
    rows_of,
    slow_columns,
    slow_rows,
    store_attributes,
    stored,
)
from support.graphs import make_graph, random_multigraph, store_graph
from support.terms import random_terms, store_terms

THREE = [("a1", "a2"), ("b1", "b2"), ("b2", "b3"), ("a1", "c1"), ("a2", "b1"), ("a1", "b3"), ("b1", "c1")]


def three_clusters(store):
    graph = store_graph(store, "it", [(*edge, "pp") for edge in THREE], lone=["z"])
    store_attributes(store, "it", "node", module=["A", "A", "B", "B", "B", "C", None])
    compute.layout(store, "it", "clustered", by="module")
    return graph, stored(store, "it", "clustered")


def modules(store, count=12):
    """A ring of small cliques."""
    edges = [(f"m{module}n{a}", f"m{module}n{b}") for module in range(count) for a in range(4) for b in range(a)]
    return store_graph(
        store, "it", edges + [(f"m{module}n0", f"m{(module + 1) % count}n1") for module in range(count)], ["lone"]
    )


def test_a_worked_example(store):
    graph, layout = three_clusters(store)
    assert row_names(graph, layout) == ["a1", "a2", "b2", "b1", "b3", "c1", "z"]
    links = [name for name in column_names(graph, layout) if "shdw" not in name]
    assert links == [f"{a} (pp) {b}" for a, b in (THREE[edge] for edge in [0, 5, 4, 3, 1, 2, 6])]
    rows = [("A", 0, 1), ("B", 2, 4), ("C", 5, 5), ("(no module)", 6, 6)]
    assert bands_of(layout, "row", 0) == [(*band, *band[1:]) for band in rows]
    assert bands_of(layout, "column", 0) == [
        ("A", 0, 0, 0, 1),
        ("A – B", 1, 2, 2, 3),
        ("A – C", 3, 3, 4, 4),
        ("A – B", None, None, 5, 6),
        ("B", 4, 5, 7, 10),
        ("B – C", 6, 6, 11, 11),
        ("A – C", None, None, 12, 12),
        ("B – C", None, None, 13, 13),
    ]
    tints = store.sql("SELECT DISTINCT label, tint FROM fabric_bands WHERE label < 'B ' ORDER BY label").to_pydict()
    assert tints == {"label": ["(no module)", "A", "A – B", "A – C", "B"], "tint": [3, 0, -1, -1, 1]}


def test_too_many_bundles_share_one_band_on_each_side_of_a_block(store, monkeypatch):
    _, named = three_clusters(store)
    monkeypatch.setattr(blocks, "MAX_NAMED_BUNDLES", 5)
    compute.layout(store, "it", "clustered", by="module")
    layout = stored(store, "it", "clustered")
    assert columns_of(layout) == columns_of(named)
    assert [(band[0], *band[3:]) for band in bands_of(layout, "column", 0)] == [
        *[("A", 0, 1), ("A – others", 2, 4)],
        *[("others – B", 5, 6), ("B", 7, 10), ("B – others", 11, 11), ("others – C", 12, 13)],
    ]


@pytest.mark.slow
@pytest.mark.parametrize("mode", [None, "zone", "network"])
@pytest.mark.parametrize("seed", range(9))
def test_blocks_and_bundles_nest_at_every_level(store, seed, mode):
    graph = store_graph(store, "it", *random_multigraph(seed, 40, 200))
    rng, depth, across = random.Random(seed), 1 + seed % 3, mode == "network"
    path = [tuple(rng.choices("xyz", [4, 2, 1], k=depth)) for _ in range(graph.node_count)]
    levels = {f"level{level}": [clusters[level] for clusters in path] for level in range(depth)}
    store_attributes(store, "it", "node", **levels)
    grouping = {"group": graph.relations, "group_mode": mode} if mode else {}
    compute.layout(store, "it", "clustered", by=list(levels), **grouping)
    layout = stored(store, "it", "clustered")

    rows = sorted(
        slow_rows(graph, neighbours=neighbour_sets(graph, lambda a, b: path[a] == path[b])), key=path.__getitem__
    )
    assert rows_of(layout) == rows

    def place(column):
        """The group, then for each level down to where the ends part: (cluster, side, the other cluster)."""
        edge, shadow = column
        own, far = sorted([path[graph.source[edge]], path[graph.target[edge]]], reverse=shadow)
        steps = [graph.relation[edge] * across]
        for ours, theirs in zip(own, far, strict=True):
            steps.append((ours, 0 if ours == theirs else -1 if shadow else 1, theirs))
            if ours != theirs:
                break
        return steps

    columns = sorted(slow_columns(graph, rows, graph.relation if mode else None), key=place)
    assert columns_of(layout) == columns

    plain = [column["column_index"] for column in layout["fabric_columns"]]
    for level in range(depth):
        row_keys, column_keys = (
            [path[node][: level + 1] for node in rows],
            [place(column)[: level + 2] for column in columns],
        )
        runs = [(key[-1], list(run)) for key, run in groupby(range(len(rows)), row_keys.__getitem__)]
        assert bands_of(layout, "row", level) == [(label, *[run[0], run[-1]] * 2) for label, run in runs]
        expected = []
        for steps, grouped in groupby(range(len(columns)), column_keys.__getitem__):
            if len(steps) == level + 2:
                run, (ours, _, theirs) = list(grouped), steps[-1]
                links = [plain[column] for column in run if plain[column] is not None] or [None]
                expected.append((" – ".join(sorted({ours, theirs})), links[0], links[-1], run[0], run[-1]))
        assert bands_of(layout, "column", level + across) == expected

        bands = layout["fabric_bands"]
        by_tint = {band["tint"]: band for band in bands if (band["axis"], band["level"]) == ("row", level)}
        for band in (band for band in bands if (band["axis"], band["level"]) == ("column", level + across)):
            assert (band["tint"] == -1) == ("–" in band["label"])
            if block := by_tint.get(band["tint"]):
                for column in layout["fabric_columns"][band["first_shadow_index"] : band["last_shadow_index"] + 1]:
                    assert block["first_index"] <= column["top_row"] <= column["bottom_row"] <= block["last_index"]
    if across:
        assert tuple(band[0] for band in bands_of(layout, "column", 0)) == graph.relations


@pytest.mark.slow
@pytest.mark.parametrize("clustering", ["louvain", "property"])
def test_the_bands_are_the_clusters_of_the_hierarchy_whether_or_not_it_is_stored(store, clustering):
    graph = modules(store, 120)
    store_terms(store, "it", *random_terms(0, graph.names.to_pylist()))
    compute.layout(store, "it", "clustered", name="computed", clustering=clustering, seed=3)
    compute.cluster(store, "it", seed=3)
    compute.layout(store, "it", "clustered", clustering=clustering)
    layout = stored(store, "it", "clustered")
    assert layout == stored(store, "it", "computed")

    levels = load_hierarchy(Network.open(store, "it"), clustering).levels[::-1]
    assert len(levels) > 1
    assert {band["level"] for band in layout["fabric_bands"]} == set(range(len(levels)))
    for number, level in enumerate(levels):
        bands = bands_of(layout, "row", number)
        assert len(bands) == len(level.labels)
        for label, first, last, *_ in bands:
            (cluster,) = set(level.cluster[rows_of(layout)[first : last + 1]])
            assert (label, last - first + 1) == (level.labels[cluster].as_py(), level.sizes[cluster])

    compute.layout(store, "it", "clustered", name="coarse", clustering=clustering, levels=1)
    coarse = stored(store, "it", "coarse")
    assert {band["level"] for band in coarse["fabric_bands"]} == {0}
    assert bands_of(coarse, "column", 0) == bands_of(layout, "column", 0)


def test_clustering_again_marks_the_layout_as_stale(store, cli):
    modules(store)
    compute.cluster(store, "it")
    assert cli("layout", "it", "clustered").exit_code == 0
    assert store.sql("SELECT layout FROM layouts WHERE stale").num_rows == 0
    compute.cluster(store, "it", resolution=0.1)
    assert store.sql("SELECT layout FROM layouts WHERE stale")["layout"].to_pylist() == ["clustered"]


@pytest.mark.parametrize(("edges", "lone"), [([], ["a"]), ([], ["a", "b"]), ([("a", "a")], []), ([("a", "b")], ["c"])])
def test_the_smallest_networks(edges, lone):
    graph = make_graph(edges, lone)
    layout = lay_out(graph, "clustered")
    assert rows_of(layout) == list(range(graph.node_count))
    assert bands_of(layout, "row", 0)[-1][2] == graph.node_count - 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "module"}, "no node attribute named 'module'"),
        ({"clustering": "property"}, "has no annotations"),
        ({"clustering": "property", "by": "degree"}, "both choose the clusters"),
    ],
)
def test_clusters_that_cannot_be_had_are_refused(store, options, message):
    modules(store)
    with pytest.raises(FabricmapError, match=message):
        compute.layout(store, "it", "clustered", **options)
