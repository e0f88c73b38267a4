"""Workbooks, written by openpyxl and then edited to match what spreadsheet programs save."""

import io
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH

from simlib.errors import SimulationError
from simulario.reading import MAX_BYTES, read

SHEET = "xl/worksheets/sheet1.xml"


def book(rows, **others):
    made = openpyxl.Workbook()
    for sheet, content in [(made.active, rows), *((made.create_sheet(name), rest) for name, rest in others.items())]:
        for row in content:
            sheet.append(row)
    return made


def saved(made, *edits):
    """The workbook's bytes, after each edit (part, old, new)."""
    first, second = io.BytesIO(), io.BytesIO()
    made.save(first)
    with zipfile.ZipFile(first) as source:
        parts = {name: source.read(name).decode().replace(" />", "/>") for name in source.namelist()}
    for part, old, new in edits:
        assert old in parts.get(part, "")
        parts[part] = parts.get(part, "").replace(old, new, 1)
    with zipfile.ZipFile(second, "w", zipfile.ZIP_DEFLATED) as target:
        for name, text in parts.items():
            target.writestr(name, text)
    return second.getvalue()


def with_shared_string(xml, uses):
    """A column x whose cells are all the one shared string, as Excel stores text."""
    link = '<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/></Relationships>'
    return saved(
        book([["x"]]),
        ("xl/_rels/workbook.xml.rels", "</Relationships>", link),
        ("xl/strings.xml", "", f"<sst><si>{xml}</si></sst>"),
        (SHEET, "</sheetData>", '<row><c t="s"><v>0</v></c></row>' * uses + "</sheetData>"),
    )


def code(content, **options):
    with pytest.raises(SimulationError) as caught:
        read(content, **options)
    return caught.value.code


def test_a_table_under_a_title_and_away_from_the_corner():
    table = read(saved(book([["Pesos 2020"], [], [None, "x", None, "y"], [None, 1.234, None, 2], [None, 3, None, 4]])))
    assert {name: column.tolist() for name, column in table.columns.items()} == {"x": [1.234, 3], "y": [2, 4]}
    assert table.lines.tolist() == [4, 5]
    assert [(row.line, row.reason) for row in table.skipped] == [(1, "title"), (2, "empty")]


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_and_booleans_are_not_numbers(from_1904):
    made = book([["day", "ok", "x"], [date(2020, 1, 2), True, 1], [datetime(2020, 1, 3, 4, 5), False, 2]])
    made.active.append([None, None, date(2021, 5, 1)])
    if from_1904:
        made.epoch = MAC_EPOCH
    table = read(saved(made))
    assert table.columns["day"].tolist() == ["2020-01-02", "2020-01-03 04:05:00", ""]
    assert table.columns["ok"].tolist() == ["TRUE", "FALSE", ""]
    assert table.unreadable == {"x": {2: "2021-05-01"}}


def test_formulas_give_their_saved_result_or_are_reported():
    made = book([["x"], [1], ["=A2+1"], ["=A2+2"], ["#DIV/0!"], [5], ["=SUM(A2:A6)"]])
    results = [(SHEET, f"<f>{f}</f><v/>", f"<f>{f}</f><v>{v}</v>") for f, v in (("A2+1", 2), ("SUM(A2:A6)", 11))]
    table = read(saved(made, *results))
    np.testing.assert_array_equal(table.columns["x"], [1, 2, np.nan, np.nan, 5])
    assert table.unreadable == {"x": {2: "=A2+2", 3: "#DIV/0!"}}
    assert dict(table.notes)["uncomputed"] == {"count": 1}
    assert [(row.line, row.reason) for row in table.skipped] == [(7, "summary")]


def test_a_decimal_mark_applies_only_to_numbers_stored_as_text():
    table = read(saved(book([["x"], [1.234], ["2,5"]])))
    assert table.columns["x"].tolist() == [1.234, 2.5]
    assert dict(table.notes)["stored_as_text"] == {"columns": "x"}
    doubtful = saved(book([["x"], [1.5], ["2,500"]]))
    assert code(doubtful) == "data_ambiguous_decimal"
    assert read(doubtful, decimal="comma").columns["x"].tolist() == [1.5, 2.5]


def test_shared_strings_with_runs_and_phonetic_guides():
    content = with_shared_string("<r><t>Le</t></r><r><t>ón_x000D_</t></r><rPh><t>no</t></rPh>", 2)
    assert read(content).columns["x"].tolist() == ["León", "León"]


def test_the_first_sheet_with_data_is_read_unless_another_is_named():
    made = book([["Read me"], ["Year", 2020]], Old=[["h"], [0], [0], [0]], Data=[["x"], [1], [2], [3]], B=[["y"], [4]])
    made["Old"].sheet_state = "hidden"
    content = saved(made)
    table = read(content)
    assert (list(table.columns), table.sheets) == (["x"], ("Sheet", "Old", "Data", "B"))
    assert dict(table.notes)["other_sheets"] == {"sheets": "Sheet, Old, B"}
    assert read(content, sheet="B").columns["y"].tolist() == [4]
    assert code(content, sheet="C") == "data_no_sheet"


def test_hidden_rows_are_read_and_noted():
    made = book([["x"], [1], [2]])
    made.active.row_dimensions[2].hidden = True
    table = read(saved(made))
    assert table.columns["x"].tolist() == [1, 2] and dict(table.notes)["hidden_rows"] == {"lines": "2"}


def test_declared_dimensions_and_formatted_empty_cells_are_ignored():
    made = book([["x"], [1], [2]])
    assert read(saved(made, (SHEET, 'ref="A1:A3"', 'ref="A1"'))).columns["x"].tolist() == [1, 2]
    made.active["XFD1048576"].font = Font(bold=True)
    table = read(saved(made))
    assert table.columns["x"].tolist() == [1, 2] and not table.skipped


def test_what_grows_when_unpacked_is_refused():
    padded = saved(book([["x"], [1]]), (SHEET, "<sheetData>", "<sheetData>" + " " * MAX_BYTES))
    assert len(padded) < MAX_BYTES / 100 and code(padded) == "data_workbook_too_large"
    assert code(with_shared_string(f"<t>{'a' * 100_000}</t>", 1000)) == "data_too_many_values"
    diagonal = book([])
    for i in range(1, 2100):
        diagonal.active.cell(i, i, 1)
    assert code(saved(diagonal)) == "data_too_many_values"


def test_damaged_and_foreign_archives():
    made = book([["x"], [1]])
    assert code(saved(made)[:-40]) == code(saved(made, (SHEET, "</row>", ""))) == "data_damaged_workbook"
    assert (
        code(saved(made, (SHEET, "<worksheet", '<!DOCTYPE w [<!ENTITY a "1">]><worksheet'))) == "data_damaged_workbook"
    )
    assert code(saved(book([]))) == "data_empty"
    for part, name in (("mimetype", "OpenDocument"), ("data.csv", "ZIP")):
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(part, "1")
        with pytest.raises(SimulationError, match=name):
            read(stream.getvalue())
