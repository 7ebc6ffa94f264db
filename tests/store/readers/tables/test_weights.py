from itertools import combinations

import pytest

from support.ingesting import read_content


def chain(values, header=""):
    return header + "".join(f"n{at:02},n{at + 1:02},{value}\n" for at, value in enumerate(values))


@pytest.mark.parametrize(
    "heading", ["MI", "mutual information", "importance", "bitscore", "Pearson r", "jaccard", "Poids"]
)
def test_known_strengths_are_found_beside_other_numbers(tmp_path, heading):
    read = read_content(tmp_path, f"from,to,pvalue,{heading}\na,b,0.001,0.5\n")
    assert (read.weights, read.report.warnings) == ([0.5], [])


@pytest.mark.parametrize("header", ["", "query,subject,E-value\n", "from,to,value\n"])
def test_e_values_become_strengths_with_a_warning(tmp_path, header):
    text = chain(["1e-80", "0.01", "0.0", "5", "NA"], header)
    read = read_content(tmp_path, text)
    assert read.weights == pytest.approx([80, 2, 200, 0, None])
    assert list(read.attributes.values()) == [[1e-80, 0.01, 0, 5, None]]
    assert ["-log10" in warning for warning in read.report.warnings] == [True]
    chosen = read_content(tmp_path, text, columns={"weight": 3})
    assert chosen.weights == [1e-80, 0.01, 0, 5, None]
    assert ["e-values" in warning for warning in chosen.report.warnings] == [True]


@pytest.mark.parametrize(
    ("header", "values", "meaning"),
    [
        ("from,to,adj.P.Val\n", [0.01, 0.2], "p-values"),
        ("from,to,p.adjust\n", [0.01, 0.2], "p-values"),
        ("from,to,dist\n", [1.5, 3], "distances"),
        ("from,to,distance_score\n", [1.5, 3], "distances"),
        ("drug,target,Kd (µM)\n", [0.5, 300], "concentrations"),
        ("from,to,IC50_nM\n", [0.5, 300], "concentrations"),
        ("", [1998, 2021], "years"),
        ("from,to,ref\n", [10592235, 9843569], "PubMed ids"),
        ("", [9606, 10090], "taxa"),
    ],
)
def test_numbers_that_are_no_strengths_stay_attributes(tmp_path, header, values, meaning):
    read = read_content(tmp_path, chain(values, header))
    assert (read.weights, list(read.attributes.values())) == ([None, None], [values])
    assert meaning in read.notes


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (chain([1, 2, 3, 1, 2, 2]), {}, "may be codes"),
        (chain([0.04, 0.0002, 0.01]), {}, "may be p-values"),
        (chain([1e-30, 1e-12, 0.001], "from,to,weight\n"), {}, "look like e-values"),
        (chain([-0.3, 2500, 1e-9], "from,to,score\n"), {}, "several kinds"),
        (chain([0.4, 0.9, 0.7, 400, 950, 700], "from,to,score\n"), {}, "several kinds"),
        (chain([1.5, 3], "from,to,distance\n"), {"columns": {"weight": "distance"}}, "distances"),
    ],
)
def test_doubtful_weights_get_one_warning(tmp_path, text, options, words):
    assert [words in warning for warning in read_content(tmp_path, text, **options).report.warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        chain([1, 2, 3, 1, 2, 2], "from,to,weight\n"),
        chain([1999, 2005], "from,to,count\n"),
        chain([0.2, 0.99, 0.5, 0.001]),
        chain([150, 999, 400]),
        chain([0.5, 3, 40, 700, 9000, 12]),
        chain([2.5, 30], "from,to,-log10(p-value)\n"),
    ],
)
def test_plain_strengths_raise_no_alarm(tmp_path, text):
    read = read_content(tmp_path, text)
    assert (None in read.weights, read.report.warnings) == (False, [])


def test_negative_and_missing_weights_are_counted(tmp_path):
    notes = read_content(tmp_path, chain([0.5, -0.5, -0.25, ""], "from,to,cor\n")).notes
    assert "negative on 2 edges" in notes
    assert "missing on 1 edge," in notes


def test_the_closest_homologues_get_the_largest_weights(tmp_path):
    pairs = list(combinations(["x1", "x2", "x3", "y1", "y2", "y3"], 2))
    read = read_content(tmp_path, "".join(f"{a} {b} {1e-40 if a[0] == b[0] else 0.1}\n" for a, b in pairs))
    assert read.weights == pytest.approx([40 if a[0] == b[0] else 1 for a, b in pairs])
