"""Small made-up files, under the names that the manual's examples use, and a store that holds their networks."""

import gzip
import itertools
import random

import pandas as pd

from fabricmap import compute

from .public_files import made_up_genes

MODULES = {
    ("GO:0000502", "proteasome complex"): ["RPN1", "RPN2", "RPT1", *(f"PRE{number}" for number in range(1, 8))],
    ("GO:0006012", "galactose metabolic process"): ["GAL80", *(f"GAL{number}" for number in range(1, 10))],
    ("GO:0006338", "chromatin remodeling"): [f"SWI{number}" for number in range(1, 11)],
    ("GO:0007114", "cell budding"): [f"BUD{number}" for number in range(1, 11)],
    ("GO:0008380", "RNA splicing"): [f"PRP{number}" for number in range(1, 11)],
}
"""The genes of each term. They are also the network's communities."""
GENES = [gene for genes in MODULES.values() for gene in genes]
CONDITIONS = ("classical", "mesenchymal", "neural")


def links(seed):
    """Return dense modules, of which all but the last are joined in a chain."""
    chance = random.Random(seed)
    groups = list(MODULES.values())
    inside = [
        (a, "pp", b)
        for genes in groups
        for a, b in itertools.combinations(genes, 2)
        if a == genes[0] or chance.random() < 0.5
    ]
    return inside + [(left[0], "pd", right[0]) for left, right in itertools.pairwise(groups[:-1])]


def write_files(folder):
    def write(name, lines):
        content = "".join(f"{line}\n" for line in lines).encode()
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)

    edges, chance = links(0), random.Random(0)
    for name in ("yeast", "galFiltered"):
        write(f"{name}.sif", map("\t".join, edges))
    for seed, name in enumerate(CONDITIONS, 1):
        write(f"{name}.sif", map("\t".join, links(seed)))
    write("links.csv", ["bait,prey,score", *(f"{a},{b},{chance.random():.2f}" for a, _, b in edges)])
    write("scores.eda", ["coexpression", *(f"{a} ({kind}) {b} = {chance.random():.2f}" for a, kind, b in edges)])
    write(
        "4932.protein.links.v12.0.txt.gz",
        ["protein1 protein2 combined_score", *(f"4932.{a} 4932.{b} {chance.randint(650, 999)}" for a, _, b in edges)],
    )
    write(
        "4932.protein.info.v12.0.txt.gz",
        ["#string_protein_id\tpreferred_name\tprotein_size", *(f"4932.{gene}\t{gene}\t300" for gene in GENES)],
    )

    expression = pd.DataFrame({"gene": GENES, "synonyms": [f"YAL{row + 1:03}C" for row in range(len(GENES))]})
    expression["gal80Rexp"] = [chance.uniform(1, 3) if "GAL" in gene else chance.uniform(-1, 0.4) for gene in GENES]
    expression["gal80Rsig"] = [1e-9 if "GAL" in gene else chance.uniform(0.01, 1) for gene in GENES]
    for minutes in (5, 15, 30):
        expression[f"heat {minutes}"] = [chance.gauss(0, 1) for _ in GENES]
    expression.to_csv(folder / "galExpData.csv", index=False)
    expression.assign(symbol=[f"{gene}p" for gene in GENES]).to_csv(folder / "expression.csv", index=False)
    for name in ("expression.xlsx", "genes.xlsx"):
        expression.to_excel(folder / name, index=False)

    results = expression[["gene", "gal80Rexp", "gal80Rsig"]].set_axis(["gene", "log2FoldChange", "padj"], axis=1)
    results.to_csv(folder / "deseq2-results.csv", index=False)
    effects = {gene.ensembl: chance.gauss(2 * ("SENS" in gene.symbol), 0.3) for gene in made_up_genes()}
    rows = [f"{gene},{effect:.3f},{0.001 if effect > 1 else 0.5}" for gene, effect in effects.items()]
    write("results.csv", ["gene,log2FoldChange,padj", *rows])

    ontology = ["format-version: 1.2", "", "[Term]", "id: GO:0008150", "name: biological_process"]
    ontology += ["namespace: biological_process"]
    for term, name in MODULES:
        ontology += ["", "[Term]", f"id: {term}", f"name: {name}"]
        is_complex = name.endswith("complex")
        ontology += ["namespace: cellular_component"] if is_complex else ["namespace: biological_process"]
        ontology += [] if is_complex else ["is_a: GO:0008150"]
    write("go-basic.obo", ontology)
    symbols = {"PRP10": "SLU7"}
    rows = [
        f"SGD\tS{GENES.index(gene):09}\t{symbols.get(gene, gene)}\t\t{term}\tPMID:1\tIDA\t\tP\t\t{gene}"
        "\tprotein\ttaxon:559292\t20200101\tSGD\t\t"
        for (term, _), genes in MODULES.items()
        for gene in genes
    ]
    write("sgd.gaf.gz", ["!gaf-version: 2.1", *rows])
    write("pathways.gmt", ["\t".join([f"{name} pathway", "made up", *genes]) for (_, name), genes in MODULES.items()])

    write("hits.txt", GENES[:12])
    write("proteasome.txt", GENES[:10])
    write("galactose.txt", GENES[10:20])
    write("repair.txt", GENES[20:40])
    write("measured.txt", GENES[:45])
    write("users.json", ['{"ada": "made up"}'])


def fill_store(store, folder):
    """Store what the guides take for granted: an annotated, clustered ``yeast`` with layouts, and others."""
    for name in ("yeast", "galFiltered"):
        compute.ingest(store, folder / f"{name}.sif", nodes=[folder / "galExpData.csv"])
    compute.annotate(store, "yeast", folder / "sgd.gaf.gz", ontology=folder / "go-basic.obo")
    compute.cluster(store, "yeast")
    for method in ("clustered", "force"):
        compute.layout(store, "yeast", method)
    for name in CONDITIONS:
        compute.ingest(store, folder / f"{name}.sif")
