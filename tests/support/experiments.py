"""Made-up results for the network of ``modules.py``."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa

from fabricmap.store.network.network import Network, Result
from fabricmap.store.schema.clusters import KIND, MODULES, ClusterLevel, Hierarchy

from .modules import ODD, members

GENES = sorted(members(""))


def results(up, down=None, unmeasured="c2"):
    """A table as from DESeq2, in which one complex or system goes up, and perhaps another down. No two effects tie."""
    rows = []
    for number, gene in enumerate(GENES):
        shift = 3 * (gene in members(up)) - 3 * (down is not None and gene in members(down))
        if gene not in members(unmeasured):
            rows.append((gene, shift + (number * 23 % 54 - 27) / 100, 1e-4 if shift else 0.5, 1e-3 if shift else 0.9))
    return pd.DataFrame(rows, columns=["gene", "log2FoldChange", "pvalue", "padj"])


def store_known_modules(store, name):
    """Store the complexes and the systems as the clustering ``modules``. The system ``c`` stays whole."""
    network = Network.open(store, name)
    complexes = [gene[:2] if gene != ODD else "a0" for gene in network.graph().names.to_pylist()]
    levels = []
    for keys in ([key if key < "c" else "c" for key in complexes], [key[0] for key in complexes]):
        order = [key for key, _ in Counter(sorted(keys)).most_common()]
        cluster = np.array([order.index(key) for key in keys], np.int32)
        levels.append(ClusterLevel(cluster, pa.array(order), pa.nulls(len(order), pa.string())))
    network.save([Result(KIND, MODULES, MODULES, {}, 0.0, Hierarchy(tuple(levels)).to_tables())])
