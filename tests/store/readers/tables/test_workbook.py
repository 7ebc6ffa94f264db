import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from fabricmap.store import FabricmapError
from fabricmap.store.readers.streams import limits
from support.ingesting import read_content, workbook

_OPEN_DOCUMENT = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"' for prefix in ("office", "table", "text")
)
_EMPTY_END = (  # As LibreOffice ends a sheet.
    '<table:table-row table:number-rows-repeated="1048000">'
    '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
)


def old_excel(sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell is not None:
                    sheet.write(row, column, cell)
    book.save(file := io.BytesIO())
    return file.getvalue()


def open_document(sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        typed = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={typed}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    def table(title, rows):
        lines = "".join(f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{title}">{lines}{_EMPTY_END}</table:table>'

    tables = "".join(table(*sheet) for sheet in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {_OPEN_DOCUMENT}>{body}</office:document-content>")
    return file.getvalue()


KINDS = pytest.mark.parametrize("written", [workbook, old_excel, open_document])
LINKS = [[], [], [None, "source", "target", "weight"], [None, "007", 7157, 0.5], [None, "TNF-α & co", "NA", -2]]


@KINDS
def test_every_kind_of_workbook_gives_the_same_network(tmp_path, written):
    read = read_content(tmp_path, written({"About": [["Made by us"]], "Links": LINKS}))
    assert [(*edge[:2], edge[4]) for edge in read.edges] == [("007", "7157", 0.5), ("TNF-α & co", "NA", -2)]
    assert "The sheet is Links" in read.notes


@KINDS
def test_a_bad_cell_is_named_by_its_sheet_and_row(tmp_path, written):
    with pytest.raises(FabricmapError, match=r"\(sheet Links\), line 6: 'high'"):
        read_content(tmp_path, written({"Links": [*LINKS, [None, "a", "b", "high"]]}))


@KINDS
def test_a_cut_workbook_is_refused(tmp_path, written):
    content = written({"Links": LINKS})
    with pytest.raises(FabricmapError, match=r"workbook|cut short"):
        read_content(tmp_path, content[: len(content) // 2])


def with_stray_cell(rows, place, merged=None):
    book = openpyxl.load_workbook(io.BytesIO(workbook({"About": [["Made by us"]], "Links & more": rows})))
    book["Links & more"][place] = "note"
    if merged:
        book["Links & more"].merge_cells(merged)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("place", ["XFD1048576", "AZ900000", "XFD40"])
def test_a_stray_cell_does_not_make_a_sheet_large(tmp_path, monkeypatch, place):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 100)
    read = read_content(tmp_path, with_stray_cell([*LINKS, [None, None, "x", 1]], place, "B5:B6"))
    assert read.pairs == [("007", "7157"), ("TNF-α & co", "NA"), ("TNF-α & co", "x")]
    assert "Line 3 is the header" in read.notes
    with pytest.raises(FabricmapError, match="line 7: 'high'"):
        read_content(tmp_path, with_stray_cell([*LINKS, [], [None, "a", "b", "high"]], place))


def test_a_cell_that_is_merged_downward_stands_in_each_of_its_rows(tmp_path):
    rows = [[], [None, "Table 1"], [], [None, "bait", "prey", "score"], [None, "a", "b", 1], [None, None, "c", "n.d."]]
    book = openpyxl.load_workbook(io.BytesIO(workbook({"S": [*rows, [None, None, "d", 2], [None, "e", "b", 3]]})))
    for cells in ("B2:D2", "B5:B7", "F1:F9"):
        book["S"].merge_cells(cells)
    book.save(file := io.BytesIO())
    read = read_content(tmp_path, file.getvalue())
    assert (read.pairs, read.weights) == ([("a", "b"), ("a", "c"), ("a", "d"), ("e", "b")], [1, None, 2, 3])
