"""The layout methods, and the algorithms that they are made of.

A method is a module that is listed in ``METHODS``, and that holds:

- ``Parameters``, a frozen dataclass of ``option``s;
- ``run(graph, parameters, context)``, which returns a ``LayoutResult``.
"""

_DECLARED = {
    "fabric": ("fabric.default", "BioFabric's default: breadth first from the node of highest degree."),
    "connectivity": ("fabric.connectivity", "Nodes with similar neighbours in neighbouring rows."),
    "clustered": ("fabric.clustered", "A block for each cluster, with the links between clusters in bundles."),
    "given": ("fabric.given", "Rows from a .noa file or an attribute, and columns from an .eda file."),
    "force": (
        "nodelink.force",
        "Node-link, the default unless dense: fast at any size, with communities gathered.",
    ),
    "regions": ("nodelink.regions", "Node-link, for a dense network: a map with a region for each module."),
    "fr": ("nodelink.fr", "Node-link: classic Fruchterman-Reingold springs."),
    "lmds": ("nodelink.lmds", "Node-link: local MDS, in which nodes drawn near each other really are near."),
    "fragviz": ("nodelink.fragviz", "Node-link: components placed by how alike their nodes are."),
    "golorize": ("nodelink.golorize", "Node-link: the nodes of chosen terms or categories gathered."),
}

METHODS = {name: summary for name, (_, summary) in _DECLARED.items()}
"""Each method's summary, by the name that users give."""
MODULES = {name: f"{__name__}.{module}" for name, (module, _) in _DECLARED.items()}
"""Each method's module. It is imported only when the method is used, because its kernels are slow to load."""
FABRICS = [name for name, (module, _) in _DECLARED.items() if module.startswith("fabric.")]
"""The methods that make a fabric."""
