import pytest

from support.ingesting import read_content


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("gene_claim_name,gene_name,drug_concept_id,drug_name\nk1,K1,db:1,aspirin\n", ("K1", "aspirin")),
        ("geneId,geneSymbol,DSI,diseaseId,diseaseName,score\n1,K1,0.5,C01,gout,0.3\n", ("K1", "gout")),
        ("ChemicalName,ChemicalID,CasRN,GeneSymbol,GeneID\nurea,D01,57-13-6,K1,1\n", ("urea", "K1")),
        ("gene,partner,disease\nK1,K2,gout\n", ("K1", "K2")),
    ],
)
def test_a_two_mode_table_links_its_two_kinds(tmp_path, text, pair):
    assert read_content(tmp_path, text).pairs == [pair]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("claimed,approved,agent,score\nk1,K1,urea,0.5\nk2,K2,urea,0.1\n", "may describe one node"),
        ("drug_id,gene_id\n1,2\n2,7\n", "share numbers"),
    ],
)
def test_ends_that_are_likely_confused_get_a_warning(tmp_path, text, words):
    assert words in read_content(tmp_path, text).report.warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "source,target,source_genesymbol,target_genesymbol",
        "GeneA,GeneB,SymbolA,SymbolB",
        "from_id,to_id,from_name,to_name",
    ],
)
def test_the_symbols_beside_the_ends_are_labels(tmp_path, header):
    read = read_content(tmp_path, f"{header}\nQ1,Q2,K1,K2\nQ2,Q3,K2,NA\n")
    assert read.labels == {"Q1": "K1", "Q2": "K2", "Q3": "Q3"}


def test_names_that_differ_for_one_node_are_no_labels(tmp_path):
    read = read_content(tmp_path, "source,target,source_name,target_name\nQ1,Q2,x,y\nQ1,Q3,z,w\n")
    assert (read.labels["Q1"], read.attributes["source_name"]) == ("Q1", ["x", "z"])


def test_the_guess_holds_each_column_by_its_name(tmp_path):
    guesses = read_content(tmp_path, "Gene 1,Gene 2,PCC\na,b,0.5\n").report.guesses
    assert {"source": "Gene 1", "target": "Gene 2", "weight": "PCC"} in [getattr(one, "chosen", {}) for one in guesses]


@pytest.mark.parametrize("order", ["{0},{2},{1},{3}", "{0},{1},{2},{3}"])
def test_second_names_of_the_ends_are_neither_ends_nor_weights(tmp_path, order):
    number, pairs = {"p": 216, "q": 3679, "r": 71, "s": 1134}, [("p", "q"), ("p", "r"), ("q", "r"), ("r", "s")]
    text = "".join(order.format(one, other, number[one], number[other]) + ",0.75\n" for one, other in pairs)
    assert read_content(tmp_path, text).edges == [(*pair, "interacts", False, 0.75) for pair in pairs]
    chosen = {"source": order.split(",").index("{2}") + 1, "target": 4}
    assert {edge[:2] + edge[4:] for edge in read_content(tmp_path, text, columns=chosen).edges} == {
        (str(number[one]), str(number[other]), 0.75) for one, other in pairs
    }


def test_a_hubs_relation_and_weights_are_not_second_names(tmp_path):
    read = read_content(tmp_path, "hub,p,binds,30\nhub,q,binds,41\nhub,r,binds,52\n")
    assert [(edge[2], edge[4]) for edge in read.edges] == [("binds", 30), ("binds", 41), ("binds", 52)]
