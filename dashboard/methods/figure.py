"""The methods of the map: its layout, what it shows, its colours, and the call of ``render`` that draws it."""

import json
from typing import Any

import numpy as np

from ...compute.jobs.layout import load_method
from ...compute.layouts import METHODS
from ...compute.parameters import options_of
from ...store.network.arranged_layouts import source_layout
from ...store.network.filters import CATEGORY_TESTS, NUMBER_TESTS
from ...store.network.rank_test import SIGNIFICANT
from ...store.network.selection import Selection
from ...store.network.variables import ATTRIBUTE, has_atlas
from ...store.storage.manifest import ResultRecord
from ...store.text.messages import counted
from ...tiles.styling.colours import ContinuousColours
from ...tiles.styling.encoding import GROUPS, MARKS, FieldSpec, encoding_of
from ...tiles.styling.style import PLAIN, STYLE_HELP, unpack_classes
from ..core.filters import unpack_rules
from . import references
from .draft import NETWORK, STORE, WRITABLE, Draft, file_name, joined, quoted
from .python_source import Code, assignment, block, call, literal
from .sources import effect_title

_FABRIC = "as a BioFabric plot {}, with nodes as rows and edges as columns"
_LAYOUTS = {
    "fabric": (f"{_FABRIC}, in breadth-first order", references.BIOFABRIC),
    "connectivity": (f"{_FABRIC}, ordered by shared neighbours", references.BIOFABRIC),
    "clustered": (f"{_FABRIC}, ordered by cluster", references.BIOFABRIC),
    "given": (f"{_FABRIC}, in a given order", references.BIOFABRIC),
    "force": ("with a force-directed layout",),
    "fr": ("with the Fruchterman–Reingold layout",),
    "regions": ("as a map of its modules, with a layout based on t-SNE {}", references.T_SNE),
    "lmds": ("by local multidimensional scaling {}", references.LOCAL_MDS),
    "fragviz": ("with the FragViz layout {}", references.FRAGVIZ),
    "golorize": ("with the class-directed layout of GOlorize {}", references.GOLORIZE),
}
"""How each method draws a network, with the work that ``{}`` stands for."""
_WORDS = {"class": "class", "trust": "the layout’s local trustworthiness", "component": "connected component"}
_COPY = Code("copy_of_store()")


def write_figure(draft: Draft) -> None:
    """Describe the map, make its layout again if the store lacks it, and render it."""
    state = draft.state
    layout = source_layout(draft.snapshot.network, draft.record.result("layout", state.layout))
    style = state.style.for_kind(draft.session.scene.kind)
    _write_layout(draft, layout, is_shown=not style.arrangement)
    options: dict[str, Any] = {
        key: getattr(style, key) for key in STYLE_HELP if getattr(style, key) != getattr(PLAIN, key)
    }
    network, nodes = _write_subset(draft)
    sheet = _write_arrangement(draft, nodes) if style.arrangement else {"nodes": nodes, **_sheet(draft)}
    _describe_style(draft, layout)
    if style.colour.startswith((GROUPS, MARKS)):
        options["colour"] = _attach_groups(draft, style.colour)
    highlight = None
    if selection := draft.session.selection:
        drawn = selection.with_links(draft.snapshot.graph)
        chosen = selection.with_ends(draft.snapshot.graph).nodes
        draft.say(f"The figure highlighted {draft.describe(chosen)}.")
        highlight = draft.nodes(chosen, "SELECTED")
        if not np.array_equal(Selection.of(chosen).with_links(draft.snapshot.graph).edges, drawn.edges):
            draft.notes.append("The script highlights all links among the selected nodes, not only the selected ones.")
    options = {"layout": state.layout, **sheet, "highlight": highlight, **options}
    draft.do(
        "The figure. Its name can end in .png, .svg or .pdf.",
        assignment("figure", Code(f"arguments.out / {literal('figure.' + state.saved_figure.get('format', 'png'))}")),
        call("tiles.render", STORE, network, Code("figure"), **options),
        "print(figure)",
    )


def _write_arrangement(draft: Draft, nodes: Code | None) -> dict[str, Any]:
    """Describe a subset's own arrangement, and return the keywords of ``render`` that draw it."""
    session, state = draft.session, draft.state
    draft.say("These were laid out on their own, without the rest of the network.")
    if hidden := int(session.arrangements.current.hidden.sum()):
        draft.say(f"We hid {hidden:,} of them.")
    stored = session.arrangements.stored()
    if stored and session.tile_service.arrangement_token(draft.snapshot, stored) == state.arranged:
        draft.notes.append("Say so if you moved nodes by hand. The script needs a store that has this arrangement.")
        return {"nodes": nodes if state.filter else None, **_sheet(draft)}
    draft.notes.append(
        "Say so if you moved nodes by hand. The script arranges them afresh, unless you first store this arrangement as"
        " a layout."
    )
    return {"nodes": nodes, "arrange": True, **_sheet(draft, whole=True)}


def _write_layout(draft: Draft, layout: ResultRecord, *, is_shown: bool) -> None:
    """Make a layout again if it is missing. An arrangement shows only its colours, so it is not described then."""
    name = next(name for name, stored in draft.record.results["layout"].items() if stored is layout)
    if layout.method not in METHODS:
        draft.say(f"The network was drawn with the stored layout {quoted(name)}." * is_shown)
        return
    declared = options_of(load_method(layout.method).Parameters)
    recorded = {
        key: layout.parameters[key] for key in (*(one.name for one in declared), "seed") if key in layout.parameters
    }
    files = {option.name: path for option in declared if option.file and (path := recorded.get(option.name))}
    recorded = {key: value for key, value in recorded.items() if value not in (None, []) and key not in files}
    defaults = json.loads(json.dumps({option.name: option.default for option in declared}))
    facts = [
        f"{key.strip('_').replace('_', ' ')} {_in_words(value)}"
        for key, value in (recorded | {key: file_name(path) for key, path in files.items()}).items()
        if (key == "seed" and "positions" in layout.tables) or (key != "seed" and value != defaults[key])
    ]
    how, *works = _LAYOUTS.get(layout.method, (f"with the layout {layout.method}",))
    if is_shown:
        how = how.format(draft.cite(*works)) if works else how
        draft.say(f"The network was drawn {how}{f' ({joined(facts)})' if facts else ''}.")
    if draft.record.is_stale(layout):
        draft.notes.append("The layout is older than what it was made from, so a fresh run would draw it differently.")
    found = {key: draft.file(path) for key, path in files.items()}
    making = call("compute.layout", WRITABLE, NETWORK, layout.method, name=name, **recorded, **found)
    is_fresh = not draft.record.is_stale(layout)
    draft.do("The layout.", block(f"if not {call('has', 'layout', name, fresh=is_fresh or None, **recorded)}", making))


def _in_words(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return quoted(value) if isinstance(value, str) else str(value)


def _source_title(draft: Draft, source: str) -> str:
    if draft.contrast and source == ATTRIBUTE + draft.contrast.effect:
        return effect_title(draft.contrast)
    if source.startswith((GROUPS, MARKS)):
        return "group" if source.startswith(GROUPS) else "whether they were connectors"
    return quoted(source.removeprefix(ATTRIBUTE)) if source.startswith(ATTRIBUTE) else _WORDS.get(source, source)


def _describe_style(draft: Draft, layout: ResultRecord) -> None:
    style = draft.state.style.for_kind(draft.session.scene.kind)
    encoding, clauses = encoding_of(draft.snapshot, layout, style), []
    sources = {
        ("nodes were coloured", style.colour): encoding.nodes and encoding.by,
        ("nodes were sized", style.size): encoding.sizes and FieldSpec.read(style.size).source,
        ("nodes were shaped", style.shape): FieldSpec.read(style.shape).source if style.shape != "none" else "",
        ("edges were coloured", style.edge_colour): encoding.edges and encoding.edge_by,
    }
    for (start, text), source in sources.items():
        if source:
            spec, title = FieldSpec.read(text), _source_title(draft, source)
            if source == "class" and style.classes:
                title = f"the classes {joined(map(quoted, unpack_classes(style.classes)))}"
            elif source == "cluster" and has_atlas(draft.record, layout):
                title = "region"
            scale = ["logarithmic scale"] * (spec.scale == "log") + ["scale fitted to those shown"] * spec.fits_subset
            scale += (
                [f"scale clipped at {spec.limits[0]:g} and {spec.limits[1]:g}".replace(" -", " −")]
                if spec.limits
                else []
            )
            clauses.append(f"{start} by {title}{f' ({joined(scale)})' if scale else ''}")
    if encoding.density:
        scale = {"linear": "a linear", "log": "a logarithmic", "equalised": "a histogram-equalised"}[encoding.density]
        clauses.append(f"pixels were shaded by their number of marks on {scale} scale")
    if encoding.per_pixel and any(isinstance(part, ContinuousColours) for part in (encoding.nodes, encoding.edges)):
        shown = "mean" if encoding.per_pixel == "mean" else "most extreme"
        clauses.append(f"a pixel that several marks shared showed their {shown} value")
    if style.shadows:
        clauses.append("each edge was drawn a second time as a shadow link")
    if clauses:
        draft.say(f"{(sentence := joined(clauses))[0].upper()}{sentence[1:]}.")
    is_tested = encoding.by.startswith(ATTRIBUTE) and isinstance(encoding.nodes, ContinuousColours)
    if is_tested and has_atlas(draft.record, layout) and draft.session.subset is None:
        draft.say(
            "Modules of three or more nodes were shaded where their values lay above or below the rest (rank-sum test,"
            f" Benjamini–Hochberg q < {SIGNIFICANT:g})."
        )


def _attach_groups(draft: Draft, colour: str) -> str:
    """Add a step that attaches the groups which colour the map, and return the ``colour`` that shows them."""
    groups = json.loads(draft.snapshot.recall(colour.partition(":")[2]))
    rows = [
        [name, title]
        for title, _, packed in groups
        for name in draft.names(Selection.unpack(packed, draft.record.nodes, 0).nodes)
    ]
    table = Code(f'pa.table(list(zip(*{draft.constant("COLOURED", rows)})), names=["name", "Groups"])')
    attaching = call("compute.attach", _COPY, NETWORK, table, columns={"name": "name"})
    draft.do("The groups that colour the map.", attaching)
    draft.notes.append("The script’s figure colours the same groups, but from the usual palette.")
    return f"categories:{ATTRIBUTE}Groups"


def describe_filter(draft: Draft) -> None:
    """State the filter's rules, which hold in every view."""
    phrases = []
    for rule in unpack_rules(draft.state.filter):
        test = (NUMBER_TESTS | CATEGORY_TESTS)[rule.test]
        past = {"is": "was", "not": "was not", "has": "contained", "any": "had a value"}.get(rule.test, f"was {test}")
        value = (
            "" if rule.test == "any" else f" {rule.value.strip() if rule.test in NUMBER_TESTS else quoted(rule.value)}"
        )
        phrases.append((rule, f"{rule.of}s whose {_source_title(draft, rule.source)} {past}", value))
    merged: dict[object, tuple[str, list[str]]] = {}
    for rule, start, value in phrases:  # Of several values of one variable, any is enough.
        merged.setdefault(rule[:3] if rule.test == "is" else rule, (start, []))[1].append(value)
    if merged:
        draft.say(
            f"The view was restricted to {joined(start + ' or'.join(values) for start, values in merged.values())}."
        )


def _write_subset(draft: Draft) -> tuple[str, Code | None]:
    """Describe the part of the network that the map shows, and return the network and the nodes to render."""
    if (subset := draft.session.subset) is None:
        return NETWORK, None
    graph = draft.snapshot.graph
    subset = subset.with_ends(graph)
    draft.say(
        f"The figure showed only {draft.describe(subset.nodes, 'chosen')}, with {counted(len(subset.edges), 'edge')}."
    )
    ends = np.append(graph.source[subset.edges], graph.target[subset.edges])
    centre = np.array([np.bincount(ends).argmax()]) if len(ends) else subset.nodes
    for nodes in (subset.nodes, centre):  # One node alone brings all its edges.
        drawn = Selection.of(nodes).with_links(graph).with_ends(graph)
        if not (drawn - subset or subset - drawn):
            return NETWORK, draft.nodes(nodes, "SUBSET")
    edges, nodes = draft.constant("EDGES", subset.edges.tolist()), draft.nodes(subset.nodes, "SUBSET")
    part = draft.constant("PART", f"{draft.state.network[:40].strip()} in the figure")
    options = {"name": part, "edges": edges, "layout": draft.state.layout, "replace": True}
    draft.do(
        "Only some edges are shown, which takes a network of its own.",
        call("compute.extract", _COPY, NETWORK, nodes, **options),
    )
    draft.notes.append("The script draws these edges as a network of their own, so colours and sizes may differ.")
    return part, None


def _sheet(draft: Draft, *, whole: bool = False) -> dict[str, Any]:
    """Return the keywords of ``render`` for the extent and the size, which follow the last saved figure."""
    state, extent = draft.state, draft.session.scene.extent
    sheet = {key: value for key, value in state.saved_figure.items() if value and key not in ("extent", "format")}
    box = state.viewport and (state.frame.box() if state.frame else state.viewport)
    if whole or box is None or state.saved_figure.get("extent") == "all":
        return sheet
    if box.right <= extent.left or box.left >= extent.right or box.bottom <= extent.top or box.top >= extent.bottom:
        return sheet
    if state.frame and min(state.frame.x.size, state.frame.y.size) >= 8 and "width" not in sheet:
        size = {"width": 2 * state.frame.x.size, "height": 2 * state.frame.y.size}
        sheet = size | ({} if "text_size" in sheet else {"text_scale": 2}) | sheet
    return {"box": list(box), **sheet}
