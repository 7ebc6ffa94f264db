"""Write a small store with every kind of table and result, from made-up data, and record what its views hold.

The tests open every store under tests/fixtures. Write a new one for each release that adds a table or changes the
format, and never rewrite that of an earlier release.

\b
Example:
  python -m fabricmap.scripts.fault_injection.write_fixture tests/fixtures/store-0.2
"""

import hashlib
import json
import os
import shutil
from contextlib import chdir
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click
import pyarrow as pa

from ... import compute
from ...compute.layouts import METHODS
from ...store.downloads import catalogue
from ...store.downloads.cache import BY_HAND, cache_folder
from ...store.network.arranged_layouts import store_arrangement
from ...store.network.network import Network
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.runtime.temp_dirs import TempDir
from ...store.storage.commits import VIEWS
from ...store.storage.manifest import DATA, MANIFEST
from ...store.store import Store
from ...store.text.species import MODEL_ORGANISMS
from ...tiles.arranging import edits
from ...tiles.arranging.scene import arrange_subset
from ...tiles.styling.style import PLAIN
from .synthetic_inputs import write_inputs

EXPECTED = "expected.json"
_OPTIONS: dict[str, dict[str, Any]] = {"given": {"by": ["expression"]}, "golorize": {"term": ["MADE:1", "MADE:2"]}}
_DRAWN = 'graph [ node [ id 1 label "a" graphics [ x 0 y 0 ] ] node [ id 2 label "b" graphics [ x 3 y 4 ] ]\n'
_DRAWN += "edge [ source 1 target 2 ] ]\n"
_FETCHED = {
    catalogue.gene_file(MODEL_ORGANISMS[0]): "hgnc_id\tsymbol\tprev_symbol\talias_symbol\nHGNC:1\tMADE2\tb\tNICK2\n",
    catalogue.REACTOME_SETS: "A made-up pathway\tR-HSA-1\tMADE2\n",
}


def summary(table: pa.Table) -> dict[str, object]:
    """Summarise a table by its columns, its length and a digest that does not depend on the order of its rows."""
    rows = sorted(json.dumps(row, default=str) for row in table.to_pylist())
    digest = hashlib.sha256("\n".join(rows).encode()).hexdigest()[:32]
    return {"columns": table.column_names, "rows": len(rows), "digest": digest}


def fill(store: Store) -> None:
    """Run a job of every kind. The input files go in the working folder, so that the store names no other folder."""
    files = write_inputs(Path(), seed=1)
    compute.ingest(store, files.edges, name="whole", nodes=files.nodes, directed="drives")
    compute.annotate(store, "whole", files.terms, ontology=files.ontology)
    compute.cluster(store, "whole", groups=3)
    for method in METHODS:
        compute.layout(store, "whole", method, **_OPTIONS.get(method, {}))
    largest = store.sql("SELECT label FROM cluster_labels WHERE clustering = 'louvain' ORDER BY level DESC, cluster")
    compute.rename(store, "whole", largest["label"][0].as_py(), "it's mine/ü", clustering="louvain")
    compute.layout(store, "whole", "fabric", name="grouped", group=["drives", "binds"])
    compute.extract(store, "whole", files.names[:12], name="it's a part/ü", layout="clustered")
    snapshot = NetworkSnapshot(Network.open(store, "whole"))
    part, force = Selection.of(range(12)).with_links(snapshot.graph), snapshot.network.record.result("layout", "force")
    arranged = edits.pin(arrange_subset(snapshot, force, part, PLAIN), part.nodes[:1], True)
    arranged = edits.hide(edits.move_labels(arranged, part.nodes[1:2], 30), part.nodes[2:3])
    store_arrangement(snapshot.network, "by hand", arranged, "force")
    Path("drawn.gml").write_text(_DRAWN)
    compute.ingest(store, "drawn.gml")
    Path("genes.gaf").write_text("DB\t1\tMADE1\t\tMADE:9\t\tIDA\t\tP\t\ta\tgene\ttaxon:1\n")
    compute.annotate(store, "drawn", "genes.gaf")
    compute.combine(store, ["it's a part/ü", "drawn"], name="combined", tags=["part", "pair"])
    # Files that were fetched by hand stand in for downloads.
    with patch.dict(os.environ, FABRICMAP_CACHE="cache"):
        for remote, text in _FETCHED.items():
            path = cache_folder() / BY_HAND / remote.file_name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        compute.get(store, "ids", "drawn", species="human")
        compute.get(store, "reactome", "drawn", species="human")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path, resolve_path=True))
def main(folder: Path) -> None:
    if folder.exists():
        raise click.ClickException(f"{folder} exists. If no release has written it, delete it first.")
    with TempDir() as scratch, chdir(scratch):
        store = Store("store")
        fill(store)
        views = store.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal ORDER BY 1")[0].to_pylist()
        expected = {view: summary(store.sql(f"FROM {view}")) for view in views}
        if empty := [view for view, found in expected.items() if not found["rows"]]:
            raise click.ClickException(f"nothing fills {', '.join(empty)}. Add a job that does to `fill`.")
        shutil.copytree(store.path / DATA, folder / DATA)
        for name in (MANIFEST, VIEWS):
            shutil.copyfile(store.path / name, folder / name)
    lines = (f" {json.dumps(view)}: {json.dumps(found)}" for view, found in expected.items())
    (folder / EXPECTED).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
