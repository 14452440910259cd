import datetime
import re
import sys
from pathlib import Path

import pytest
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.comments import Comment
from openpyxl.styles import Font

from support.workbooks import book_of, first_sheet, packed, parts_of, saved
from tspdpr._files.workbook import sheets

ROWS = [["name", "x", "y"], ["c", 2.251, 0], ["a", 0.125, 0], ["b", 1.375, 0]]


def with_sheet(pattern, replacement, rows=ROWS):
    parts, name = parts_of(saved(book_of(s=rows))), "xl/worksheets/sheet1.xml"
    return packed(parts | {name: re.sub(pattern, replacement, parts[name])})


def test_a_sheet_is_read_as_any_table_is(read):
    rows = [["Stops"], [], [None, "Town", "Lon", "Lat"], [None, "Oslo\nS", 10.751, "59.9"], []]
    problem = read(saved(book_of(s=[*rows, [None, 7, 12, 41.875]])))
    assert (problem.metric, problem.labels) == ("haversine", ("Oslo S", "7"))
    assert problem.points.tolist() == [[59.9, 10.751], [41.875, 12]]


def test_a_blank_cell_shifts_no_other_and_a_pasted_line_is_split(read):
    rows = [["id", "x", "y", "note"], [1, 2, 3], [None, 4, 5, 6], [7, 8, 9]]
    assert read(saved(book_of(s=rows))).points.tolist() == [[2, 3], [4, 5], [8, 9]]
    assert read(saved(book_of(s=[["x,y"], ["2,3"], ["4,5"]]))).points.tolist() == [[2, 3], [4, 5]]


def test_a_number_is_never_in_doubt_as_its_text_would_be(read):
    rows = [["x", "y"], [1.251, 2.125], [3.375, 4.625]]
    for decimal in (None, ".", ","):
        assert read(saved(book_of(s=rows)), decimal=decimal).points.tolist() == rows[1:]


def test_a_sheet_can_hold_a_matrix(read):
    rows = [[None, "a", "b", "c"], ["a", 0, 5, 7], ["b", 5, 0, 9], ["c", 7, 9, 0]]
    assert read(saved(book_of(s=rows)), metric="matrix").matrix[1].tolist() == [5, 0, 9]


def test_rows_move_with_all_that_belongs_to_them_and_the_rest_stays(solve):
    book = book_of(s=[["Plan"], *ROWS], notes=[["Keep me"]])
    sheet = book["s"]
    sheet["A3"].font, sheet["A3"].comment = Font(bold=True), Comment("note", "")
    sheet["A3"].hyperlink = "#notes!A1"
    sheet.row_dimensions[3].height = 40
    sheet["D2"], sheet["E2"], sheet["F2"], sheet["G2"] = "share", "when", "memo", "more"
    sheet["D3"] = '=IF(B3>0,s!B3/SUM(B$3:B$5),"B3 & <")+notes!B3+LOG10(A1)+SUM(B3:C3,B:B)'
    sheet["E3"] = datetime.datetime(2024, 1, 2)
    sheet["F3"], sheet["F3"].data_type = "=text", "s"
    sheet.merge_cells("F3:G3")
    chart = ScatterChart()
    chart.series.append(Series(Reference(sheet, 3, 3, 3, 5), Reference(sheet, 2, 3, 2, 5)))
    sheet.add_chart(chart, "J1")
    book.save("a.xlsx")

    assert "sheet    s\n" in solve("a.xlsx", "--open", "--start", "a", "-o", "b.xlsx")
    before, after = (Path(name).read_bytes() for name in ("a.xlsx", "b.xlsx"))
    sheet = first_sheet(after)
    assert [cell.value for cell in sheet["A"]] == ["Plan", "name", "a", "b", "c"]
    assert [cell.value for cell in sheet[5]][1:6] == [
        *(2.251, 0, '=IF(B5>0,s!B5/SUM(B$3:B$5),"B3 & <")+notes!B3+LOG10(A1)+SUM(B5:C5,B:B)'),
        *(datetime.datetime(2024, 1, 2), "=text"),
    ]
    cell = sheet["A5"]
    assert (cell.font.b, cell.comment.text, cell.hyperlink.target) == (True, "note", "#notes!A1")
    assert (sheet["F5"].data_type, str(sheet.merged_cells)) == ("s", "F5:G5")
    assert (sheet.row_dimensions[5].height, sheet["A3"].font.b) == (40, False)
    changed = {name for name, part in parts_of(before).items() if parts_of(after)[name] != part}
    assert all(re.search("sheet1.xml$|comment", name) for name in changed)
    assert re.findall(rb":Row>(\d+)", b"".join(parts_of(after).values())) == [b"4"]


def test_filled_down_formulas_keep_their_meaning_and_their_values(read, written):
    """Excel stores them once, with a list of the cells to calculate."""

    def shared(match):
        row = int(match[1])
        formula = ' ref="C2:C4">B2*2</f>' if row == 2 else "/>"
        return f'<c r="C{row}"><f t="shared" si="0"{formula}<v>{row}</v></c>'.encode()

    parts = parts_of(with_sheet(rb'<c r="C([234])".*?</c>', shared))
    parts["xl/calcChain.xml"] = b'<calcChain><c r="C2" i="1"/></calcChain>'
    for name, end, entry in [
        (
            "[Content_Types].xml",
            b"</Types>",
            b'<Override PartName="/xl/calcChain.xml" ContentType="x"/>',
        ),
        (
            "xl/_rels/workbook.xml.rels",
            b"</Relationships>",
            b'<Relationship Id="c" Type="x/calcChain" Target="calcChain.xml"/>',
        ),
    ]:
        parts[name] = parts[name].replace(end, entry + end)
    data = written(read(packed(parts)), [2, 0, 1], "xlsx")
    assert [cell.value for cell in first_sheet(data)["C"]] == ["y", "=B2*2", "=B3*2", "=B4*2"]
    assert read(data).points.tolist() == [[1.375, 4], [2.251, 2], [0.125, 3]]
    assert not any(b"calcChain" in part for part in parts_of(data).values())


def test_the_names_of_parts_may_have_backslashes(read, written):
    parts = parts_of(saved(book_of(s=ROWS)))
    problem = read(packed({name.replace("/", "\\"): part for name, part in parts.items()}))
    assert first_sheet(written(problem, [2, 0, 1], "xlsx"))["A2"].value == "b"


def test_rows_and_cells_need_not_be_numbered(read, written):
    data = written(read(with_sheet(rb' r="\w+"', b"")), [2, 0, 1], "xlsx")
    assert read(data).labels == ("b", "c", "a")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda sheet: sheet.cell(3, 4, "=B3-B2"), "formula in D3 refers to B2"),
        (lambda sheet: sheet.cell(3, 4, "=SUM(B$2:B3)"), r"formula in D3 refers to B\$2:B3"),
        (lambda sheet: sheet.merge_cells("D2:D3"), "'D2:D3' are merged across rows"),
    ],
)
def test_rows_that_depend_on_their_order_are_not_moved(read, written, change, cause):
    book = book_of(s=[[*ROWS[0], "leg"], *ROWS[1:]])
    change(book["s"])
    problem = read(saved(book))
    with pytest.raises(ValueError, match=cause):
        written(problem, [2, 0, 1], "xlsx")
    assert written(problem, [2, 0, 1], "csv").split()[1].startswith(b"b,1.375,0")


def test_of_several_sheets_the_open_one_is_taken_or_else_the_only_table(read):
    book = book_of(notes=[["Read me"]], one=ROWS, two=ROWS[:3])
    with pytest.raises(ValueError, match="'one', 'two' could each be meant"):
        read(saved(book))
    book.active = 2
    with pytest.warns(UserWarning, match="took the sheet 'two', which was open; for 'one'"):
        assert len(read(saved(book))) == 2
    book.active, book["two"].sheet_state = 0, "hidden"
    with pytest.warns(UserWarning, match="took the sheet 'one', as 'notes' holds no table"):
        assert len(read(saved(book))) == 3


def test_a_fault_in_the_open_table_does_not_lead_to_another_sheet(read):
    book = book_of(stops=[*ROWS, ["d", "1O", 1]], old=ROWS)
    with pytest.raises(ValueError, match=r"sheet 'stops', row 5: '1O'.*for 'old', save"):
        read(saved(book))


def test_formulas_that_were_never_calculated_get_a_warning(read):
    book = book_of(s=[["x", "y"], [1, 2], [3, 5], ["=A3+1", "=B3+1"]])
    with pytest.warns(UserWarning, match="formulas may have no values yet"):
        read(saved(book, calculated=False))
    assert len(read(saved(book_of(s=ROWS), calculated=False))) == 3


def test_a_date_labels_its_row_as_it_does_in_a_data_frame(read):
    rows = [["name", "x", "y"], [datetime.date(2024, 1, 2), 1, 2]]
    assert read(saved(book_of(s=rows))).labels == ("2024-01-02",)


def test_a_fault_names_its_sheet_and_row(read):
    with pytest.raises(ValueError, match=r"sheet 's', row 5: '#N/A'"):
        read(saved(book_of(s=[*ROWS, ["d", "#N/A", 1]])))


@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (rb"<worksheet", b'<!DOCTYPE a [<!ENTITY a "b">]><worksheet', "entities"),
        (rb"<sheetData>", b"<a>" * 200, "nested more than 100"),
        (rb"<sheetData>", b" " * (40 << 20), "expands past 32 MiB"),
        (rb'<row r="4"', b'<row r="999999999999"', "rows a sheet"),
        (rb'<c r="C(\d)"', rb'<c r="XFD\1"', "cells"),
        (rb'<row r="4"', b'<row r="2"', "row 2 comes after row 3"),
        (rb"<v>0</v>", b"<v>zero</v>", "damaged workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_workbook_that_is_damaged_or_beyond_the_limits_is_refused(
    read, monkeypatch, pattern, replacement, cause
):
    monkeypatch.setattr(sheets, "MAX_CELLS", 20_000)
    with pytest.raises(ValueError, match=cause):
        read(with_sheet(pattern, replacement))


def test_a_missing_library_is_named_with_its_command(read, monkeypatch):
    data = saved(book_of(s=ROWS))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="-m pip install openpyxl"):
        read(data)
