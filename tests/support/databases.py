"""Made-up rows in the formats of interaction databases."""


def _lines(*rows):
    return "".join("\t".join(row) + "\n" for row in rows)


STRING_BULK = (
    "protein1 protein2 textmining combined_score\n1.A 1.B 5 900\n1.B 1.A 5 900\n1.B 1.C 0 150\n1.C 1.B 0 150\n"
)
STRING_WEB = _lines(
    ["#node1", "node2", "node1_string_id", "node2_string_id", "coexpression", "combined_score"],
    ["Aa", "Bb", "1.P1", "1.P2", "0.1", "0.9"],
    ["Bb", "Aa", "1.P2", "1.P1", "0.1", "0.9"],
)
WGCNA = _lines(
    ["fromNode", "toNode", "weight", "direction", "fromAltName", "toAltName"],
    ["p1", "p2", "0.1", "undirected", "Aa", "NA"],
)
_PAIRED = ("Entrez Gene", "BioGRID ID", "Official Symbol", "Synonyms")
BIOGRID = _lines(
    [
        "#BioGRID Interaction ID",
        *(f"{stem} Interactor {side}" for stem in _PAIRED for side in "AB"),
        "Experimental System Type",
        "Score",
    ],
    ["1", "11", "22", "101", "102", "AA", "AA", "A1|A2", "-", "physical", "-"],
    ["2", "22", "11", "102", "101", "AA", "AA", "-", "A1|A2", "physical", "0.5"],
    ["3", "11", "-", "101", "103", "AA", "CC", "A1|A2", "-", "genetic", "-"],
)


def mitab(width, *changes):
    """A row for each dictionary of cells by column."""
    usual = {
        0: "uniprotkb:P1|intact:EBI-1",
        1: 'chebi:"CHEBI:2"(water)',
        4: "psi-mi:aa_human(display_long)|uniprotkb:AA(gene name)",
        6: 'psi-mi:"MI:0018"(two hybrid)',
        9: "taxid:9606(human)",
        11: 'psi-mi:"MI:0915"(physical association)',
        14: "author score:7|intact-miscore:0.56",
    }
    return _lines(*([(usual | change).get(column, "-") for column in range(width)] for change in changes))
