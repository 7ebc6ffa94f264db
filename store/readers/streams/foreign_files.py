"""Recognising files that no reader takes, such as web pages and pathway formats, in order to say what they are."""

import re
from typing import NamedTuple

XML_PROLOG = r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+"
_ROOT = re.compile(
    rf"{XML_PROLOG}(?:<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*+)?>{XML_PROLOG})?<(?:[\w.-]+:)?([\w.-]+)[\s/>]", re.DOTALL
)
_HTML_DOCTYPE = re.compile(rf"{XML_PROLOG}<!doctype\s+html\b", re.DOTALL | re.IGNORECASE)
_HTML_ROOTS = ("html", "head", "body", "meta", "title", "script", "style", "link", "div", "table", "h1", "center")
_HTML_STRUCTURE = re.compile(r"<(?:head|body|meta|title|script|div|tr|h1|p)[\s>]", re.IGNORECASE)
_ROW_OF_CELLS = re.compile(r"[^\n\t,;]*</\w+>[\t,;][^<\s]")


class ForeignFile(NamedTuple):
    """What a file is, and how to get one that can be read."""

    what: str
    cure: str


def _pathway(name: str, importer: str, other_way: str = "") -> ForeignFile:
    cure = f"Import it into Cytoscape{importer}, and save the session or export GraphML{other_way}."
    return ForeignFile(f"a pathway in {name}, which cannot be read here", cure)


_WEB_PAGE = ForeignFile(
    "a web page, not a data file",
    "A link may have led to a login or a preview: open it in a browser, and download the file itself."
    " If the page shows the table, save that as CSV from a spreadsheet.",
)
_BIOPAX = _pathway("BioPAX", "", ", or convert it to SIF with Paxtools")
_BY_ROOT = {
    "pathway": _pathway("KEGG's KGML", " with the app KEGGscape", ", or convert it with KEGGgraph in R"),
    "Pathway": _pathway("WikiPathways' GPML", " with the app WikiPathways"),
    "sbml": _pathway("SBML", " with the app cy3sbml"),
    "sbgn": ForeignFile("a pathway in SBGN-ML, which cannot be read here", "Open it in Newt, and export SIF."),
    "entrySet": ForeignFile(
        "PSI-MI XML, which cannot be read here", "Download the same interactions as PSI-MITAB, or convert it with JAMI."
    ),
}
_BY_START = {
    r"(?:@prefix[^\n]*+\s*+)*?@prefix[^\n]*biopax\.org/release/": _BIOPAX,
    r" +\[,1\] +\[,2\]": ForeignFile(
        "a matrix as R prints it, which may be rounded or cut short", "Save it with write.csv(matrix, FILE)."
    ),
    r"(?:array|matrix)\(\[\[|\[\[ *-?\d[\d.e+-]* +-?\d": ForeignFile(
        "a matrix as NumPy prints it, which may be rounded or cut short", "Save it with numpy.savetxt(FILE, matrix)."
    ),
    r"ENTRY {2,}\w+ +Pathway\n": ForeignFile(
        "KEGG's description of a pathway, which has no edges",
        "Download the pathway's KGML, import that into Cytoscape with the app KEGGscape, and save the session.",
    ),
    r"(?:#[^\n]*+\s*+|\s++)*+SET DOCUMENT ": ForeignFile(
        "a pathway in BEL, which cannot be read here", "Convert it to GraphML with PyBEL."
    ),
    r'\s*+\{\s*+"(?:metabolites|reactions)"\s*+:\s*+\[': ForeignFile(
        "a metabolic model in COBRA's JSON, which cannot be read here",
        "Write it as SBML with COBRApy, import that into Cytoscape with the app cy3sbml, and save the session.",
    ),
}


def root_tag(head: str) -> str | None:
    """Return the tag of the outermost element, or None if the text does not start as XML does."""
    match = _ROOT.match(head)
    return match[1] if match else None


def foreign_file(head: str) -> ForeignFile | None:
    """Return what a file is, from the start of its text, if it is of a kind that no reader takes."""
    if _HTML_DOCTYPE.match(head):
        return _WEB_PAGE
    root = root_tag(head)
    if root is None:
        return next((kind for start, kind in _BY_START.items() if re.match(start, head)), None)
    if _ROW_OF_CELLS.match(head):  # Cytoscape allows HTML in a name, so a table can start with a tag.
        return None
    if root.lower() in _HTML_ROOTS and _HTML_STRUCTURE.search(head):
        return _WEB_PAGE
    if root == "RDF" and "biopax.org/release/" in head and "oboInOwl" not in head:
        return _BIOPAX
    if root == "model" and "cellml.org/" in head:
        return ForeignFile(
            "a model in CellML, which cannot be read here",
            "Convert it to SBML with Antimony, and so on to GraphML with Cytoscape's app cy3sbml.",
        )
    return _BY_ROOT.get(root)
