import pyarrow as pa
import pytest

from fabricmap.store.downloads.species_lookup import species_of_file
from fabricmap.store.text.species import guess_species, model_organism


@pytest.mark.parametrize(
    ("names", "species", "is_sure"),
    [
        ("ENSG00000141510.17 ENSG00000000003 __no_feature", "human", True),
        ("ENSMUSG00000059552", "mouse", True),
        ("10116.ENSRNOP00000000001", "rat", True),
        ("sp|P04637|P53_HUMAN sp|Q00987|MDM2_HUMAN", "human", True),
        ("YAL001C YBR020W YDR034C-A GAL4", "yeast", True),
        ("b0001 b4401", "E. coli", True),
        ("FBgn0000490 FBgn0003731", "fly", True),
        ("WBGene00006789", "worm", True),
        ("AT1G01010.1 At5g67640", "Arabidopsis", True),
        ("SPAC1002.01 SPBC11B10.09", "fission yeast", True),
        ("TP53 MDM2 EGFR HLA-A C1orf112", "human", False),
        ("Trp53 Mdm2 Egfr 2310009E13Rik", "mouse", False),
        ("thrA lacZ recA rho", "E. coli", False),
        ("unc-54 daf-2 let-7", "worm", False),
        (" ".join(f"{stem}{number}" for stem in ("GAL", "CDC", "STE") for number in range(1, 9)), "yeast", False),
        ("7157 4193 1956", None, None),
        ("P04637 Q00987 A0A024R161", None, None),
        ("Liver Brain Heart Lung", None, None),
        ("ENSG00000141510 ENSMUSG00000059552", None, None),
        ("Sample1 Sample2 Sample3 Sample4 Sample5", None, None),
        ("", None, None),
    ],
)
def test_the_species_is_guessed_from_how_genes_are_written(names, species, is_sure):
    guess = guess_species(pa.array(names.split(), pa.string()))
    assert (guess and guess.species.name, guess and guess.is_sure) == (species, is_sure)


def test_human_looking_symbols_beside_another_species_identifiers_tell_nothing():
    assert guess_species(pa.array(["TP53", "MDM2"]), pa.array(["ENSSSCG00000000001", "ENSSSCG00000000002"])) is None


@pytest.mark.parametrize("name", ["E. coli", "ecoli", "escherichia_coli", 511145, "83333"])
def test_a_model_organism_has_many_names(name):
    assert model_organism(name).taxon == 511145


@pytest.mark.parametrize(
    "content",
    [
        "symbol,id,v\nTP53,ENSMUSG00000059552,1\nMDM2,ENSMUSG00000020184,2\n",
        "ENSMUSG00000059552, ENSMUSG00000020184",
    ],
)
def test_a_files_identifiers_outweigh_its_symbols(tmp_path, content):
    (tmp_path / "genes.txt").write_text(content)
    evidence = "2 of 2 are identifiers of mouse, such as ENSMUSG00000059552"
    assert species_of_file(tmp_path / "genes.txt").evidence == evidence
