"""The card that lists a network's stored layouts, with the form that starts a layout or a clustering."""

from typing import Any

from ...compute.clustering.settings import MAX_NAMESPACE_WEIGHT
from ...compute.clustering.settings import ClusteringParameters as Clustering
from ...compute.jobs.batch import CLUSTERINGS
from ...compute.jobs.layout import load_method
from ...compute.layouts import METHODS
from ...compute.parameters import Option, options_of
from ...store.errors import not_found
from ...store.network.default_layouts import default_node_link
from ...store.network.term_matrix import load_terms
from ...store.schema import clusters
from ...tiles.service import kind_of
from ..core.component import Card, whole_number
from ..core.forms import field_of, read_form
from ..core.session_jobs import pending_layouts, start_layout, start_replacing
from ..core.state import NETWORK_FIELDS
from ..job_queue.jobs import JobStep
from ..messages import free_name, namespace_title

_NODE_LINK = "Node-link"
_SUMMARIES = {
    **METHODS,
    "cluster": "Louvain's clusters at every scale, named by their terms. They colour the maps.",
    "modules": "Modules from regions down to single complexes, for the cluster view and the layout regions.",
}


def _weight_option(index: int, namespace: str) -> Option:
    """Declare the form's option for a namespace's weight. Only the first one has a help text."""
    flag = f"weight of {namespace_title(namespace)}"
    help = "" if index else "How much a namespace's terms count in names and groups. 0 ignores them."
    return Option(f"weight{index}", flag, float, (), False, 1, help, least=0, most=MAX_NAMESPACE_WEIGHT, file=False)


class LayoutsCard(Card):
    slot, tab, template, watches = (
        "side",
        "layouts",
        "layouts/layouts.html",
        (*NETWORK_FIELDS, "view", "layout", "compare", "jobs"),
    )
    _chosen = ""
    """The method that the visitor chose for the form."""
    _adjusted = ""
    """The stored layout whose parameters fill the form."""

    @property
    def _method(self) -> str:
        return self._chosen or self.session.snapshot.derived(default_node_link)

    def context(self) -> dict[str, Any]:
        record = self.session.snapshot.network.record
        stored = record.results.get("layout", {})
        adjusted = self._adjusted if self._adjusted in stored else ""
        values = stored[adjusted].parameters if adjusted else {}
        node_link = [name for name, summary in METHODS.items() if summary.startswith(_NODE_LINK)]
        return {
            "layouts": [
                (name, layout, kind_of(layout), record.is_stale(layout)) for name, layout in sorted(stored.items())
            ],
            "groups": {
                _NODE_LINK: node_link,
                "Fabric": [method for method in METHODS if method not in node_link],
                "Clusters": list(CLUSTERINGS),
            },
            "methods": METHODS,
            "method": self._method,
            "summary": _SUMMARIES[self._method],
            "fields": [field_of(option, values) for option in self._options()],
            "adjusted": adjusted,
            "name": adjusted or self._free_name(),
            "seed": values.get("seed", 0),
        }

    def _free_name(self) -> str:
        """Return an unused name for a layout, so that none is replaced unless its name is typed."""
        taken = {*self.session.snapshot.network.record.results.get("layout", {}), *pending_layouts(self.session)}
        return free_name(self._method, taken)

    def _weight_options(self) -> dict[str, Option]:
        """Return the weight option of each namespace."""
        terms = load_terms(self.session.snapshot.network)
        return {
            namespace: _weight_option(index, namespace)
            for index, namespace in enumerate(terms.namespaces if terms else ())
        }

    def _options(self) -> list[Option]:
        if self._method not in CLUSTERINGS:
            return options_of(load_method(self._method).Parameters)
        plain = [option for option in options_of(Clustering) if option.name != "groups" or self._method == "cluster"]
        return [*plain, *self._weight_options().values()]

    def on_method(self, value: str) -> None:
        if str(value) not in _SUMMARIES:
            raise not_found("method", str(value), _SUMMARIES)
        self._chosen, self._adjusted = value, ""

    def on_adjust(self, layout: str) -> None:
        self.on_method(self.session.snapshot.network.record.result("layout", str(layout)).method)
        self._adjusted = layout

    def on_show(self, layout: str) -> None:
        self.state.compare = False
        self.session.show(kind_of(self.session.snapshot.network.record.result("layout", str(layout))), layout)

    def on_compare(self) -> None:
        self.state.compare = not self.state.compare

    def on_start(self, seed: str, store_as: str = "", **form: Any) -> None:
        session, options = self.session, read_form(self._options(), form, self.session.server_state.uploads)
        number = whole_number(seed or 0, "the seed", 2**32)
        if self._method in CLUSTERINGS:
            self._start_clustering(CLUSTERINGS[self._method], options, number)
        else:
            if self._method == "golorize":
                self.state.param.update(classes="", colour="")
            start_layout(
                session,
                self._method,
                options,
                name=str(store_as).strip() or self._adjusted or self._free_name(),
                seed=number,
            )

    def _start_clustering(self, method: str, options: dict[str, Any], seed: int) -> None:
        weights = {namespace: options.pop(option.name, 1) for namespace, option in self._weight_options().items()}
        changed = {namespace: weight for namespace, weight in weights.items() if weight != 1}
        step = JobStep("cluster", {**options, "method": method, "namespace_weights": changed, "seed": seed})
        is_modules = method == clusters.MODULES
        title = "Modules" if is_modules else "Clusters"
        names = [method, "property"] if weights and not is_modules else [method]

        def finish() -> None:
            self.session.notify(f"The {title.lower()} are stored.")
            if is_modules and self.state.view == "clusters":
                self.state.use_modules()

        start_replacing(self.session, title, step, [(clusters.KIND, name) for name in names], then=finish)
