"""Small files of every kind that a job reads. Nothing in them is a real gene, interaction or term."""

import gzip
import random
from pathlib import Path
from typing import NamedTuple


class Inputs(NamedTuple):
    """The paths of one set of input files, and the names of their nodes."""

    names: list[str]
    edges: Path
    """It is compressed, so that reading it needs a temporary file."""
    nodes: Path
    terms: Path
    ontology: Path


def write_inputs(folder: Path, seed: int, modules: int = 4, size: int = 9) -> Inputs:
    """Write the files for a network of modules with ``size`` nodes each.

    The first two modules are linked, and there are a loop and parallel edges.
    """
    rng = random.Random(seed)
    groups = [[f"m{module}-ñ{number}" for number in range(size)] for module in range(modules)]
    pairs = [(name, rng.choice(group[:at])) for group in groups for at, name in enumerate(group) if at]
    pairs += [(rng.choice(group), rng.choice(group)) for group in groups for _ in range(size)]
    pairs += [(groups[0][0], groups[1][0]), (groups[0][1], groups[0][1]), pairs[0]]
    edges = [
        f"{source}\t{target}\t{rng.choice(['binds', 'binds', 'drives'])}\t{rng.random():.2f}\t{rng.randrange(9)}"
        for source, target in pairs
    ]
    names = [name for group in groups for name in group]
    nodes = [f"{name}\t{name.upper()}\tonce-{name}\t{rng.gauss(0, 1):.2f}\t{name[:2]}" for name in names]
    terms = [f"MADE:{module + 1}\ttask {module}\t" + "\t".join(group[1:]) for module, group in enumerate(groups)]
    stanzas = [
        f"[Term]\nid: MADE:{module + 1}\nname: task {module}\nnamespace: tasks\nis_a: MADE:0\n"
        for module in range(modules)
    ]

    folder.mkdir(parents=True, exist_ok=True)
    inputs = Inputs(names, *(folder / name for name in ("edges.tsv.gz", "nodes.tsv", "terms.gmt", "terms.obo")))
    for path, lines in (
        (inputs.edges, ["source\ttarget\trelation\tweight\tpapers", *edges]),
        (inputs.nodes, ["name\tlabel\taliases\texpression\tmodule", *nodes]),
        (inputs.terms, terms),
        (inputs.ontology, ["format-version: 1.2\n\n[Term]\nid: MADE:0\nname: any task\nnamespace: tasks\n", *stanzas]),
    ):
        content = "".join(f"{line}\n" for line in lines).encode()
        path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return inputs
