"""Adjacency lists for the kernels' tests, made from networkx's graphs."""

import networkx
import numpy as np

from fabricmap.compute.graph.adjacency import Adjacency


def adjacency_from(graph):
    """Convert a simple graph whose nodes are numbered from 0. An edge without a weight has the weight 1."""
    matrix = networkx.to_scipy_sparse_array(graph, range(len(graph)), float)
    matrix.sort_indices()
    return Adjacency(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data, np.zeros(len(graph)))
