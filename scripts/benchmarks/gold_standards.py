"""Known complexes and pathways, and how well clusters and drawings agree with them."""

import gzip
import re
from collections.abc import Iterable

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array
from scipy.spatial import Delaunay, KDTree

from ...store.arrays import Floats, Ints
from .graphs import DATA

NETWORKS = {
    "Collins": ("complexes/collins.tsv", "CYC2008"),
    "Krogan": ("complexes/krogan.tsv", "CYC2008"),
    "Decagon": ("large/decagon-ppi.csv.gz", "CORUM"),
}
"""Each network's file, and the complexes that it is scored on."""
OTHER_NETWORKS = {
    "Menche": ("human/menche-interactome.tsv.gz", ("CORUM", "Reactome")),
    "YeastNet": ("yeastnet/yeastnet2-noIEA.edge", ("CYC2008",)),
    "STRING yeast": ("formats/4932.protein.physical.links.v12.0.txt.gz", ("CYC2008",)),
    "STRING E. coli": ("ecoli/511145.protein.physical.links.v12.0.txt.gz", ("Complex Portal",)),
}
"""Networks that show whether the figures carry over to other data."""


def known_sets(standard: str, names: list[str]) -> csr_array:
    """Return the distinct sets of a standard, cut to a network's nodes, as a matrix of sets by nodes.

    The standards are CYC2008, CORUM, Reactome and Complex Portal. Sets with fewer than three members are left out.
    """
    node_of = {name: node for node, name in enumerate(names)}
    number = {gene: node_of[name] for gene, name in _spellings(standard) if name in node_of}
    if standard == "CYC2008":
        number |= {name.removeprefix("4932."): node for name, node in node_of.items()}
    if standard == "Reactome":
        listed = (row[2:] for row in _rows("human/ReactomePathways.gmt.gz"))
    elif standard == "Complex Portal":
        listed = (re.findall(r"(\w+)\(", row[-1]) for row in _rows("ecoli/complexportal-83333.tsv.gz")[1:])
    else:
        listed = (" ".join(row).split() for row in _rows(f"complexes/{standard.lower()}.txt"))
    distinct = {tuple(sorted({number[gene] for gene in genes if gene in number})) for genes in listed}
    sets = sorted(members for members in distinct if len(members) >= 3)
    starts = np.cumsum([0, *map(len, sets)])
    return csr_array((np.ones(starts[-1]), np.concatenate(sets), starts), (len(sets), len(names)))


def mean_best_jaccard(sets: csr_array, levels: Iterable[Ints]) -> float:
    """Return the mean over the known sets of their best Jaccard index with any cluster of any level."""
    sizes = np.diff(sets.indptr)
    best = np.zeros(len(sizes))
    for cluster in levels:
        both = csr_array(sets @ csr_array((np.ones(len(cluster)), (np.arange(len(cluster)), cluster)))).tocoo()
        np.maximum.at(best, both.row, both.data / (sizes[both.row] + np.bincount(cluster)[both.col] - both.data))
    return float(best.mean())


def distinct_clusters(levels: Iterable[Ints]) -> int:
    """Count the distinct clusters of three nodes or more. Clusters nest, so a member and a size identify one."""
    found = (np.unique(cluster, return_index=True, return_counts=True)[1:] for cluster in levels)
    return len(
        {(first, size) for firsts, sizes in found for first, size in zip(firsts, sizes, strict=True) if size > 2}
    )


def ten_nearest(points: Floats) -> Ints:
    """Return the ten nodes that are drawn nearest to each node."""
    return np.asarray(KDTree(points).query(points, 11)[1])[:, 1:]


def coherence(sets: csr_array, nearest: Ints) -> float:
    """Return the share of the nearest nodes that are in a set with the node, over the members of sets of up to 100."""
    of_node = csr_array(sets[np.flatnonzero(np.diff(sets.indptr) <= 100)].T)
    members = np.flatnonzero(np.diff(of_node.indptr))
    return float(np.mean([(of_node[members] * of_node[column[members]]).sum(axis=1) > 0 for column in nearest.T]))


def bordering(points: Floats) -> tuple[Ints, Ints]:
    """Return the pairs of nodes whose Voronoi cells touch. Most pairs come twice."""
    corners = Delaunay(points).simplices
    return corners.ravel(), np.roll(corners, 1, axis=1).ravel()


def strays(points: Floats, module: Ints) -> float:
    """Return the share of the nodes in modules of three or more that lie outside their module's largest patch."""
    one, other = bordering(points)
    inner = module[one] == module[other]
    touching = coo_array((np.ones(inner.sum()), (one[inner], other[inner])), (len(points),) * 2)
    patch, sizes = csgraph.connected_components(touching, directed=False)[1], np.bincount(module)
    largest = np.zeros(len(sizes))
    np.maximum.at(largest, module, np.bincount(patch)[patch])
    return float(1 - largest[sizes >= 3].sum() / sizes[sizes >= 3].sum())


def partners_side_by_side(points: Floats, source: Ints, target: Ints, region: Ints) -> tuple[float, float]:
    """Return the share of regions that border their closest partner, and the share of all pairs of regions that border.

    A region's closest partner sends it the greatest share of its outward edges. Regions without any are left out.
    """

    def counted(one: Ints, other: Ints) -> Floats:
        counts = coo_array((np.ones(len(one)), (region[one], region[other])), (region.max() + 1,) * 2).toarray()
        np.fill_diagonal(counts, 0)
        return counts + counts.T

    edges, borders = counted(source, target), counted(*bordering(points)) > 0
    linked = np.ix_(edges.any(axis=0), edges.any(axis=0))
    edges, borders = edges[linked], borders[linked]
    partner = (edges / edges.sum(axis=0)).argmax(axis=1)
    return float(borders[np.arange(len(edges)), partner].mean()), float(borders.sum() / (borders.size - len(borders)))


def _spellings(standard: str) -> list[tuple[str, str]]:
    """Return pairs of a gene as a standard spells it, and as a network may."""
    if standard == "CYC2008":
        return [(row[10].split("|")[0], row[2]) for row in _rows("go/sgd.gaf.gz") if len(row) > 10]
    if standard == "Complex Portal":
        aliases = _rows("ecoli/511145.protein.aliases.v12.0.txt.gz")
        return [(alias, name) for name, alias, source in aliases if source == "UniProt_AC"]
    return [(row[2], row[1]) for row in _rows("human/Homo_sapiens.gene_info.gz")]


def _rows(file: str) -> list[list[str]]:
    with (gzip.open if file.endswith(".gz") else open)(DATA / file, "rt", encoding="utf-8") as text:
        return [line.split("\t") for line in text.read().splitlines()]
