"""Each index against the plain answer, which looks at everything."""

import random
import re

import numpy as np
import pyarrow as pa
import pytest

from fabricmap.store.network import mmap_cache, resolver, text_index
from fabricmap.store.network.autocomplete import suggest_nodes
from fabricmap.store.network.group_search import NameIndex
from fabricmap.store.network.network import Network
from fabricmap.store.network.selection import among
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.store.network.spelling import meant_nodes
from fabricmap.store.schema.attributes import alias_table
from fabricmap.store.storage.garbage_collection import DERIVED
from support.graphs import make_graph, random_multigraph, store_graph

IDENTIFIERS = """
    Tp53 TP53 tp53 Dl dl café cafe\u0301 7157 7157.0 GeneID:7157 2064 RGD:2064 1 2 3 P04637 P04637-2 p04637-3
    sp|P04637|P53_HUMAN ENSP1 ENSP1.4 9606.ENSP1 10090.ENSP1 AT1G01010 At1g01010.1 Dl;2064
""".split()  # noqa: SIM905


def words(rng, count, letters="abé1", longest=7):
    return ["".join(rng.choices(letters, k=rng.randint(0, longest))) for _ in range(count)]


@pytest.mark.parametrize("seed", range(6))
def test_the_edges_at_and_among_some_nodes(seed):
    graph = make_graph(*random_multigraph(seed, nodes=40, edges=300))
    chosen = set(random.Random(seed).sample(range(graph.node_count), seed * 3))
    ends = [{one, other} for one, other in zip(graph.source, graph.target, strict=True)]
    nodes = np.array(sorted(chosen), np.int32)
    assert graph.edges_at(nodes).tolist() == [edge for edge, both in enumerate(ends) if both & chosen]
    assert graph.edges_among(nodes).tolist() == [edge for edge, both in enumerate(ends) if both <= chosen]


@pytest.mark.parametrize("largest", [50, 10**6])
def test_few_numbers_are_found_among_small_and_large_ones(largest):
    numbers, ascending = np.array([0, 3, 4, largest, largest + 1, largest + 9]), np.array([3, 7, largest], np.int32)
    assert among(numbers, ascending).tolist() == np.isin(numbers, ascending).tolist()


def test_the_first_texts_that_hold_a_part(monkeypatch):
    monkeypatch.setattr(text_index, "_BATCH", 128)
    monkeypatch.setattr(text_index, "_FIRST_TRY", 2)
    rng = random.Random(0)
    texts = words(rng, 600, "abé1\0")
    index = text_index.SubstringIndex(pa.array(texts))
    for part in words(rng, 300, "abé1\0z", 5):
        most, at_start, at_end = rng.choice([None, 1, 5, 40]), rng.random() < 0.4, rng.random() < 0.4
        pattern = "^" * at_start + part + "$" * at_end
        expected = [row for row, text in enumerate(texts) if re.search(pattern, text) and row % 3]
        found = index.find(part, most, at_start=at_start, at_end=at_end, keep=lambda rows: rows % 3 > 0)
        assert found.tolist() == expected[:most], pattern
    assert text_index.SubstringIndex(pa.array([], pa.string())).find("a").tolist() == []


def test_the_best_names_of_groups():
    rng = random.Random(0)
    names, sizes = words(rng, 500, "abC1 -,", 9), [rng.randint(2, 9) for _ in range(500)]
    index, spaced = NameIndex(pa.array(names), np.array(sizes)), lambda text: " ".join(re.findall(r"\w+", text.lower()))
    for typed in words(rng, 100, "abc1 -", 6):
        wanted, ranked = spaced(typed), []
        for row, name in enumerate(map(spaced, names)):
            if len(wanted) > 1 and all(word in names[row].lower().replace("-", "") for word in wanted.split()):
                tests = name.replace(" ", "") == wanted.replace(" ", ""), name.startswith(wanted), f" {wanted}" in name
                ranked.append(([*tests, True].index(True), sizes[row] <= 4, len(name), -sizes[row], row))
        assert index.best(typed) == [rank[-1] for rank in sorted(ranked)[:4]], typed


def test_suggestions_and_corrections_from_mapped_files(store, monkeypatch):
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    rng = random.Random(0)
    names = sorted(set(words(rng, 900, "abcd")) - {""})
    graph = store_graph(store, "net", [rng.sample(names, 2) for _ in range(2000)], names)
    snapshot = NetworkSnapshot(Network.open(store, "net"))
    for typed in filter(None, words(rng, 40, "abcd", 5)):
        holding = [node for node, name in enumerate(names) if typed in name]
        holding.sort(key=lambda node: (names[node] != typed, not names[node].startswith(typed), -graph.degree[node]))
        assert [found["node"] for found in suggest_nodes(snapshot, typed)] == holding[:10]
        cuts = [(typed[:place], typed[place:]) for place in range(len(typed) + 1)]
        slips = {head + new + tail[gone:] for head, tail in cuts for new in ["", *"abcd"] for gone in (0, 1)}
        slips |= {head + tail[1::-1] + tail[2:] for head, tail in cuts}
        assert {text for _, text in meant_nodes(snapshot, typed, 999)} == slips & set(names if typed[2:] else ())


@pytest.mark.slow
def test_the_indexed_resolver_follows_new_aliases_and_agrees_with_the_plain_one(store, monkeypatch):
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    monkeypatch.setattr(resolver, "_MOST_LOOKED_UP", 10**6)
    texts = pa.array(IDENTIFIERS)
    for seed in range(40):
        rng = random.Random(seed)
        if seed % 4 == 0:
            store_graph(store, "net", [rng.sample(IDENTIFIERS[:-1], 2) for _ in range(3)], replace=True)
        network = Network.open(store, "net")
        owners, ranks = (np.array(rng.choices(range(stop), k=6)) for stop in (network.record.nodes, 3))
        aliases = rng.sample(IDENTIFIERS[7:15] if seed % 2 else IDENTIFIERS, 6)
        network.save(tables={"aliases": alias_table(owners, pa.array(aliases), ranks)})
        network = Network.open(store, "net")
        plain, indexed = resolver.NodeResolver.of(network), resolver.NodeResolver.indexed(network)
        for asked in (texts, texts.take(rng.sample(range(len(texts)), 4))):
            expected, found = plain.resolve(asked), indexed.resolve(asked)
            for column in ("row", "node", "rule", "ambiguous"):
                assert getattr(found, column).tolist() == getattr(expected, column).tolist()
        assert indexed.candidates(texts) == plain.candidates(texts)
        assert len(list((store.path / DERIVED / network.record.version).glob("resolver*.arrays"))) == 1
