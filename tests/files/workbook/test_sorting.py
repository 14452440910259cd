"""Sorting a workbook's table changes nothing else, or is refused."""

import re
from pathlib import Path

import pytest
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

import tspdpr
from support.workbooks import book_of, first_sheet, packed, parts_of, saved
from tspdpr._files.workbook import moving

STOPS = [["name", "x", "y"], ["a", 50, 1], ["b", 2500, 2], ["c", 7, 30], ["d", 90, 4]]
RATES = [["rate", "low", "high"], ["day", 1, 2], ["night", 3, 4]]
ORDER = [1, 0, 3, 2]
SORTED = [STOPS[0], *(STOPS[1 + row] for row in ORDER)]


def stops_with(side=(), at="E1"):
    book = book_of(stops=STOPS, other=[["Report"]])
    corner = book["stops"][at]
    for row, cells in enumerate(side, corner.row):
        for column, value in enumerate(cells, corner.column):
            book["stops"].cell(row, column, value)
    return book


def values(sheet, area):
    return [[cell.value for cell in row] for row in sheet[area]]


@pytest.fixture
def sort(read, written):
    return lambda book, **options: first_sheet(written(read(saved(book), **options), ORDER, "xlsx"))


@pytest.mark.parametrize("side", [RATES, RATES + RATES[1:] * 2], ids=["shorter", "longer"])
@pytest.mark.parametrize("top", [1, 2])
def test_a_second_table_stays_as_it_is(sort, side, top):
    book = stops_with(side, f"E{top}")
    sheet = book["stops"]
    sheet["A3"].comment, sheet["E3"].comment = Comment("of b", ""), Comment("of a rate", "")
    sheet.row_dimensions[3].height = 40
    with pytest.warns(UserWarning, match="sorted only columns A to C, and took columns E to G"):
        sheet = sort(book)
    assert values(sheet, "A1:C5") == SORTED
    assert values(sheet, f"E{top}:G{top + len(side) - 1}") == side
    assert (sheet["A2"].comment.text, sheet["E3"].comment.text) == ("of b", "of a rate")
    assert sheet.row_dimensions[3].height == 40


def test_a_second_table_may_be_on_the_left_and_gives_no_labels(read, written):
    rows = [
        [*(RATES[at] if at < 3 else [None] * 3), None, *row[1:]] for at, row in enumerate(STOPS)
    ]
    problem = read(saved(book_of(s=rows)))
    assert problem.labels is None
    with pytest.warns(UserWarning, match="sorted only columns E to F"):
        sheet = first_sheet(written(problem, ORDER, "xlsx"))
    assert (values(sheet, "A1:C3"), values(sheet, "E1:F5")) == (RATES, [row[1:] for row in SORTED])


def test_columns_beyond_a_gap_with_the_same_rows_are_refused_unless_a_table_is_declared(sort):
    side = RATES + RATES[1:]
    book = stops_with(side)
    with pytest.raises(ValueError, match="whether columns E to G should be sorted with columns A"):
        sort(book)
    book["stops"].add_table(Table(displayName="Stops", ref="A1:C5"))
    with pytest.warns(UserWarning, match="sorted only columns A to C"):
        assert values(sort(book), "A1:G5") == [
            [*a, None, *b] for a, b in zip(SORTED, side, strict=True)
        ]


def test_of_two_tables_of_points_the_user_must_choose(read):
    data = saved(stops_with(STOPS[:4]))
    with pytest.raises(ValueError, match="several tables on the sheet have coordinates"):
        read(data)
    assert len(read(data, columns=[5, 6])) == 3


def test_a_declared_totals_row_and_a_note_below_are_no_stops(sort):
    book = stops_with([["Razem", 4, 2500], [], ["checked", 3, 12]], "A6")
    book["stops"].add_table(Table(displayName="Stops", ref="A1:C6", totalsRowCount=1))
    assert values(sort(book), "A1:C6") == [*SORTED, ["Razem", 4, 2500]]


def test_a_row_of_formulas_that_sum_up_the_columns_is_no_stop(read):
    parts = parts_of(saved(stops_with([["Max", "=MAX(B2:B5)", "=MAX(C2:C5)"]], "A6")))
    name = "xl/worksheets/sheet1.xml"
    parts[name] = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>30</v>", parts[name])
    with pytest.warns(UserWarning, match="left out row 6, whose formulas sum up"):
        assert read(packed(parts)).labels == tuple("abcd")


def test_a_total_of_a_second_table_takes_no_stop_away(read):
    book = stops_with([["fee"], [1], [2], [3], ["=SUM(E2:E4)"]])
    assert read(saved(book)).labels == tuple("abcd")


def test_rows_that_a_filter_hides_are_neither_visited_nor_moved(read, written):
    book = stops_with()
    book["stops"].auto_filter.ref, book["stops"].row_dimensions[3].hidden = "A1:C5", True
    with pytest.warns(UserWarning, match="left out row 3, hidden"):
        problem = read(saved(book))
    sheet = first_sheet(written(problem, [2, 0, 1], "xlsx"))
    assert values(sheet, "A2:A5") == [["d"], ["b"], ["a"], ["c"]]
    assert [sheet.row_dimensions[row].hidden for row in range(2, 6)] == [False, True, False, False]


def with_formula(formula, sheet="other"):
    book = stops_with()
    book["stops"].add_table(Table(displayName="Stops", ref="A1:C5"))
    book.defined_names["Xs"] = DefinedName("Xs", attr_text="stops!$B$2:$B$5")
    book[sheet]["H9"] = formula
    return book


@pytest.mark.parametrize(
    "formula",
    [
        "=stops!B2",
        "='STOPS'!$B$2*2",
        "=SUM(stops!B2:B4)",
        "=SUM(stops!2:2)",
        "=SUM(stops:other!B2)",
        "=INDEX(stops!B:B,2)",
        "=SUM(INDEX(Xs,1))",
        "=INDEX(Stops[x],1)",
        "=stops!B2:B5",
        '=MATCH("a",stops!A2:A5,0)',
        '=INDEX(A1:A4,MATCH("a",stops!A2:A5,0))',
        '=VLOOKUP("a",stops!A2:C5,2)',
        "=SUMPRODUCT(stops!B2:B5,A1:A4)",
        "=SUMPRODUCT(stops!B1:B5,stops!C2:C6)",
        "=SUM(ABS(Xs)*A1:A4)",
        '=TEXTJOIN(",",1,Stops[name])',
        '=INDIRECT("sto"&"ps!B2")',
        "=OFFSET(stops!B1,1,0)",
    ],
)
def test_a_formula_whose_result_could_change_is_refused(sort, formula):
    with pytest.raises(ValueError, match="the formula in other!H9 refers to"):
        sort(with_formula(formula))


def test_a_formula_under_the_table_is_checked_too(sort):
    with pytest.raises(ValueError, match="the formula in H9 refers to B2"):
        sort(with_formula("=B2", "stops"))


@pytest.mark.parametrize(
    "formula",
    [
        "=B2+stops!B1+stops!B6+[1]stops!B2",
        "=SUM(stops!B2:B5,A1:A4)/COUNT(stops!B:B)",
        "=SUM(stops!B2:B3)",
        "=MAX(Xs)+SUBTOTAL(109,Stops[y])",
        "=SUMPRODUCT((stops!B2:B5>3)*stops!C2:C5)",
        '=SUMIF(Stops[name],"a",Stops[x])',
        '=VLOOKUP("a",stops!A:C,2,FALSE)',
        '=VLOOKUP("a",stops!A2:C5,2,FALSE())',
        '=IFERROR(INDEX(Xs,MATCH("a",stops!A2:A5,0)),0)',
        '=_xlfn.XLOOKUP("a",Stops[name],Stops[y])',
    ],
)
def test_a_formula_whose_result_cannot_change_is_kept(sort, formula):
    sheet = sort(with_formula(formula))
    assert (values(sheet, "A1:C5"), sheet.parent["other"]["H9"].value) == (SORTED, formula)


def test_a_lookup_among_repeated_keys_is_refused(sort):
    book = with_formula('=VLOOKUP("a",stops!A2:C5,2,FALSE)')
    book["stops"]["A3"] = "a"
    with pytest.raises(ValueError, match="refers to stops!A2:C5"):
        sort(book)


def test_a_moved_formula_keeps_its_inputs_inside_and_outside_the_table(sort):
    book = stops_with([["cost"], ["=B2*G2+Stops[[#This Row],[y]]"]], "D1")
    book["stops"]["G2"] = 5
    book["stops"].add_table(Table(displayName="Stops", ref="A1:D5"))
    with pytest.warns(UserWarning, match="took column G for another table"):
        assert sort(book)["D3"].value == "=B3*G2+Stops[[#This Row],[y]]"


def test_a_name_or_a_chart_of_some_rows_is_refused(sort):
    book = stops_with()
    book.defined_names["Depot"] = DefinedName("Depot", attr_text="stops!$A$2:$C$2")
    with pytest.raises(ValueError, match="the name 'Depot' refers to"):
        sort(book)
    book, chart = stops_with(), ScatterChart()
    chart.series.append(Series(*(Reference(book["stops"], at, 2, at, 4) for at in (3, 2))))
    book["other"].add_chart(chart)
    with pytest.raises(ValueError, match="a chart refers to"):
        sort(book)


def test_the_result_is_checked_before_it_is_saved(sort, monkeypatch):
    right = moving._cell
    monkeypatch.setattr(moving, "_cell", lambda *all: right(*all).replace(b">2500<", b">25<"))
    with pytest.raises(ValueError, match="would change other cells"):
        sort(stops_with())


def test_the_extension_must_suit_the_type_of_the_workbook(read, solve):
    parts, name = parts_of(saved(stops_with())), "[Content_Types].xml"
    plain = b"vnd.openxmlformats-officedocument.spreadsheetml.sheet.main"
    parts[name] = parts[name].replace(plain, b"vnd.ms-excel.sheet.macroEnabled.main")
    Path("a.xlsm").write_bytes(packed(parts))
    assert "end the name in .xlsm" in solve("a.xlsm", "-o", "b.xlsx", status=1)
    with pytest.raises(ValueError, match=r"end the name in \.xlsx"):
        tspdpr.write("b.xlsm", read(saved(stops_with())), ORDER, format="xlsx")
    assert not list(Path().glob("b.*"))
    solve("a.xlsm", "-o", "b.xlsm")
    assert b"macroEnabled" in parts_of(Path("b.xlsm").read_bytes())[name]
