"""The reference of SQL views: their declared summaries, and the columns that DuckDB reports for an empty store."""

import tempfile

from ...store.storage.sql_views import VIEWS
from ...store.store import Store
from .markup import prose, table

_RESULT_COLUMNS = (
    "`parameters` holds the options and any seed, `seconds` the time taken, and `quality` the scores. `stale` is true"
    " once the annotations, attributes or clusters that a result came from have changed."
)
_MANIFEST_VIEWS = {
    "networks": "One row for each network, with its counts, when it was `created` (in UTC) and where it came from.",
    "layouts": f"One row for each stored layout. {_RESULT_COLUMNS}",
    "clusterings": "One row for each stored clustering, with the same columns as `layouts`.",
    "annotation_sources": "One row for each file of annotations that was added, with the same columns as `layouts`.",
}
"""The summaries of the views that list what the manifest holds. They have no tables, and so no ``SqlView``."""


def sql_reference() -> str:
    """Return a section for each view, with what it holds and its columns."""
    summaries = _MANIFEST_VIEWS | {view.name: view.summary for view in VIEWS}
    blocks = []
    with tempfile.TemporaryDirectory() as folder, Store(folder).connect() as connection:
        for name, summary in summaries.items():
            columns = [(f"`{column}`", kind) for column, kind, *_ in connection.sql(f"DESCRIBE {name}").fetchall()]
            blocks += [f"## {name}", prose(summary), table(["Column", "Type"], columns)]
    return "\n\n".join(blocks)
