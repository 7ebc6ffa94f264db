"""The methods of the stored clusterings, and of the groups of the cluster view."""

import numpy as np

from ...store.schema.annotations import KIND as ANNOTATION
from ...store.schema.clusters import KIND, MODULES, RENAMED
from ...store.text.messages import counted
from ..clusters.location import location_of
from . import references
from .draft import NETWORK, STORE, WRITABLE, Draft, joined, quoted
from .python_source import Code, block, call


def _louvain(draft: Draft) -> str:
    return f"the Louvain method {draft.cite(references.LOUVAIN)} with Leiden refinement {draft.cite(references.LEIDEN)}"


def write_clustering(draft: Draft, name: str) -> None:
    """Describe ``modules`` or ``louvain``, and find it again if the store lacks it or has it with other parameters."""
    stored = draft.record.results[KIND]
    result = stored[name]
    parameters, quality = result.parameters, result.quality
    facts = [f"{key} {parameters[key]:.12g}" for key in ("resolution", "seed") if key in parameters]
    if "levels" in quality:
        top = counted(quality["clusters"], "region" if name == MODULES else "cluster")
        facts = [", ".join(facts), f"{counted(quality['levels'], 'level')}, with {top} at the top"]
    if name == MODULES:
        method = (
            "Nested modules were detected from the edges alone, by the constant Potts model"
            f" {draft.cite(references.POTTS)} on a graph of shared-neighbour similarity, and gathered into regions by"
            " modularity"
        )
    else:
        method = f"Nested clusters were detected from the edges alone by {_louvain(draft)}"
    renamed = draft.snapshot.network.read(result.tables[RENAMED]).to_pylist() if RENAMED in result.tables else []
    given = list(dict.fromkeys(quoted(row["name"]) for row in renamed))
    draft.say(
        f"{method} ({'; '.join(facts)})." if facts else f"{method}.",
        f"They were named automatically, except for {joined(given)}, which we named." if given else "",
    )
    if draft.record.is_stale(result):
        draft.notes.append("The clusters are older than the annotations, so a fresh run would name them differently.")
    options = dict(parameters) | {"namespace_weights": parameters.get("namespace_weights") or None}
    if name != MODULES and "property" in stored:
        options["groups"] = stored["property"].parameters.get("groups")
    making = call("compute.cluster", WRITABLE, NETWORK, method=name, **options)
    naming = [call("name_cluster", name, row["level"], row["cluster"], row["name"]) for row in renamed]
    draft.do("The clusters.", block(f"if not {call('has', 'clustering', name, **parameters)}", making), *naming)


def write_cluster_view(draft: Draft) -> None:
    """Describe the groups of the cluster view, and save them as a table."""
    location = location_of(draft.session)
    view, settings, navigator = location.view, location.settings, location.cache.navigator
    nodes = np.sort(view.nodes)
    is_whole = len(nodes) == draft.record.nodes
    subject = "The network was" if is_whole else f"A part of the network ({draft.count(len(nodes))}) was"
    if settings.clustering == MODULES:
        how = "taken from the modules"
    else:
        merged = "their annotations or links" if draft.record.results.get(ANNOTATION) else "their links"
        how = f"found by {_louvain(draft)} and, where too many, merged by {merged}"
    if location.steps and location.steps[-1].kind == "custom":
        how = "starting from groups that we chose"
    facts = [f"at most {settings.groups} groups", f"resolution {settings.resolution:g}", f"seed {settings.seed}"]
    weights = dict(settings.namespace_weights)
    facts += [f"weight {weight:g} for {quoted(namespace)}" for namespace, weight in weights.items()]
    draft.say(
        f"{subject} summarised as {counted(len(view.groups), 'group')} in the manner of NaviCluster"
        f" {draft.cite(references.NAVICLUSTER)}, {how} ({', '.join(facts)})."
    )
    draft.notes.append("The browser draws the cluster view. The script saves its groups; save the picture above.")

    plain = navigator.abstract(nodes, settings) if location.steps or draft.state.filter else view
    shown, found = ([(group.label, sorted(group.nodes.tolist())) for group in one.groups] for one in (view, plain))
    if shown == found:
        options = {key: getattr(settings, key) for key in ("groups", "resolution", "labels", "clustering", "seed")}
        chosen = None if is_whole else draft.nodes(nodes, "IN_VIEW")
        table = call("compute.abstract", STORE, NETWORK, nodes=chosen, namespace_weights=weights or None, **options)
        draft.save("The groups of the cluster view.", "groups.csv", table, len(shown))
    else:
        rows = [
            {"label": label, "size": len(members), "nodes": draft.names(np.array(members))} for label, members in shown
        ]
        table = call("pa.Table.from_pylist", Code(draft.constant("GROUPS", rows)))
        draft.save(
            "The groups as they were shown. No function takes the steps that led there.", "groups.csv", table, len(rows)
        )
