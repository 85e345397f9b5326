"""A workbook is more than its values. The same sheets are made as .xlsx, .xls and .ods."""

import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt

from shutplan.model.errors import InputError

SETTINGS = [["horizon", 60], ["start", "2027-01-04"], ["period", "1d"], ["source", "mine"], ["sink", "port"]]
ARCS = [["id", "from", "to", "capacity"], ["north", "mine", "port", 10], ["south", "mine", "port", 6]]
FORMATS = {
    "hours": '0" hrs"',
    "%": "0%",
    "month": "mmm-yy",
    "moment": "yyyy-mm-dd hh:mm",
    "day": "yyyy-mm-dd",
}


def styled(cell):
    return cell if isinstance(cell, tuple) else (cell, None)


def xlsx(path, sheets, merges=(), hidden=(), since_1904=False):
    book = xlsxwriter.Workbook(path, {"date_1904": since_1904})
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for merge in merges if name == "jobs" else ():
            sheet.merge_range(*merge, "")
        for row, cells in enumerate(rows):
            sheet.set_row(row, options={"hidden": (name, row) in hidden})
            for column, (value, style) in enumerate(map(styled, cells)):
                look = (
                    {"font_strikeout": True}
                    if style == "struck"
                    else {"num_format": FORMATS.get(style, "General")}
                )
                sheet.write(row, column, value, book.add_format(look))
        if name in hidden:
            sheet.hide()
    book.close()


def xls(path, sheets, merges=(), hidden=(), since_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = since_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = name in hidden
        for top, left, bottom, right in merges if name == "jobs" else ():
            sheet.merged_ranges.append((top, bottom, left, right))
        for row, cells in enumerate(rows):
            sheet.row(row).hidden = (name, row) in hidden
            for column, (value, style) in enumerate(map(styled, cells)):
                look = xlwt.easyxf("font: struck_out on" * (style == "struck"), FORMATS.get(style, "General"))
                sheet.write(row, column, value, look)
    book.save(path)


def ods(path, sheets, merges=(), hidden=(), since_1904=False):
    def cell_xml(name, row, column, value, style):
        marks = ' table:style-name="struck"' * (style == "struck")
        for top, left, bottom, right in merges if name == "jobs" else ():
            if (top, left) == (row, column):
                marks += (
                    f' table:number-rows-spanned="{bottom - top + 1}" '
                    f'table:number-columns-spanned="{right - left + 1}"'
                )
            elif top <= row <= bottom and left <= column <= right:
                return "<table:covered-table-cell/>"
        if isinstance(value, date):
            marks += (
                f' office:value-type="date" office:date-value="{value.isoformat().removesuffix("T00:00:00")}"'
            )
            value = value.strftime({"month": "%b-%y", "moment": "%x %H:%M"}.get(style, "%x"))
        elif isinstance(value, str):
            marks += ' office:value-type="string"'
        elif value is not None:
            marks += (
                f' office:value-type="{"percentage" if style == "%" else "float"}" office:value="{value}"'
            )
        text = "" if value is None else f"<text:p>{value}</text:p>"
        return f"<table:table-cell{marks}>{text}</table:table-cell>"

    xml = (
        "<office:document-content><office:automatic-styles><style:style "
        'style:name="struck" style:family="table-cell">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="hidden" style:family="table"><style:table-properties '
        'table:display="false"/>'
        "</style:style></office:automatic-styles><office:body><office:spreadsheet>"
    ) + '<table:null-date table:date-value="1904-01-01"/>' * since_1904
    for name, rows in sheets.items():
        xml += (
            f'<table:table table:name="{name}" table:style-name="{"hidden" if name in hidden else "plain"}">'
        )
        for row, cells in enumerate(rows):
            xml += "<table:table-row" + ' table:visibility="collapse"' * ((name, row) in hidden) + ">"
            xml += "".join(cell_xml(name, row, column, *styled(cell)) for column, cell in enumerate(cells))
            xml += "</table:table-row>"
        xml += "</table:table>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", xml + "</office:spreadsheet></office:body></office:document-content>")


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, site):
    def read(jobs, more=None, **looks):
        path = site.path / f"book.{request.param.__name__}"
        request.param(path, {"settings": SETTINGS, "arcs": ARCS, "jobs": jobs, **(more or {})}, **looks)
        return site.open(path)

    return read


def test_merged_cells(book):
    rows = [
        ["id", "asset", "Window", None],
        [None, None, "from", "to"],
        ["North works", None, None, None],
        ["a", "north", 3, 9],
        ["b", None, None, None],
        ["c", "north", 5, None],
        [None, "south", None, None],
    ]
    merges = [
        (0, 0, 1, 0),
        (0, 1, 1, 1),
        (0, 2, 0, 3),
        (2, 0, 2, 3),
        (3, 1, 4, 1),
        (3, 2, 4, 2),
        (5, 0, 6, 0),
        (5, 2, 5, 3),
    ]
    assert [
        (job.id, job.arcs, job.earliest_start, job.latest_start) for job in book(rows, merges=merges).jobs
    ] == [
        ("a", ("north",), 3, 9),
        ("b", ("north",), 3, None),
        ("c", ("north", "south"), 5, 5),
    ]


def test_hidden_and_struck(book, site):
    rows = [["id", "arcs"], ["a", "north"], [("b", "struck"), ("north", "struck")], ["c", "south"]]
    capacities = [["arc", "from", "to", "capacity"], ["north", 1, 2, 0]]
    problem = book(rows, {"capacities": capacities}, hidden=[("jobs", 1), "capacities"])
    assert ([job.id for job in problem.jobs], problem.arcs[0].capacity) == (["c"], 10)
    assert all(
        words in site.doubts for words in ("it is hidden: 'a'", "struck through: 'b'", "sheet is hidden")
    )


def test_number_formats(book):
    start, end = (datetime(2027, 1, 5, 6), "moment"), (datetime(2027, 1, 7), "moment")
    rows = [["id", "Reduction (%)", "start", "end"], ["a", (0.5, "%"), start, end], ["b", 50, start, end]]
    capacities = [["arc", "period", "capacity"], ["north", (date(2027, 2, 1), "month"), (0.4, "%")]]
    problem = book(rows, {"capacities": capacities})
    assert [(job.reduction, job.duration) for job in problem.jobs] == [(0.5, 2), (0.5, 2)]
    assert problem.arcs[0].capacity == (10,) * 28 + (4,) * 28 + (10,) * 4


def test_days_counted_from_1904(book):
    assert book([["id", "earliest start"], ["a", 44936]], since_1904=True).jobs[0].earliest_start == 8


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        *(("=D2*2-8", 12), ("=SUM($D$2:D2,2)", 12), ("=settings!B1/5", 12), ("=ROUND(D2*115%,0)", 12)),
        *(("=-2^2*(1+2)", 12), ("=D2-10", 0), ("=IF(D2>1,12,0)", None), ("=D3", None), ("=1/0", None)),
    ],
)
def test_formulas_that_were_never_calculated(site, formula, expected):
    xlsx(
        path := site.path / "book.xlsx", {"settings": SETTINGS, "arcs": [*ARCS[:2], [*ARCS[2][:3], formula]]}
    )
    if expected is None:
        with pytest.raises(InputError, match=r"row 3, column D: capacity .* formula"):
            site.open(path)
    else:
        assert site.open(path).arcs[1].capacity == expected and "formula" in site.doubts


@pytest.mark.parametrize("make", [xlsx, xls])
def test_a_unit_in_the_number_format(site, make):
    jobs = [["id", "duration"], ["a", (48, "hours")]]
    make(path := site.path / f"book.{make.__name__}", {"settings": SETTINGS, "arcs": ARCS, "jobs": jobs})
    assert site.open(path).jobs[0].duration == 2


@pytest.mark.parametrize("inline", [False, True])
def test_words_that_are_struck_through(site, inline):
    with xlsxwriter.Workbook(path := site.path / "book.xlsx", {"constant_memory": inline}) as given:
        for name, rows in {"settings": SETTINGS, "arcs": ARCS, "jobs": [["id", "arcs"], ["a"]]}.items():
            sheet = given.add_worksheet(name)
            for row, cells in enumerate(rows):
                sheet.write_row(row, 0, cells)
        sheet.write_rich_string(1, 1, given.add_format({"font_strikeout": True}), "north; ", "south")
    assert site.open(path).jobs[0].arcs == ("south",)


def test_a_filter_hides_nothing_from_the_plan(site):
    xlsx(
        path := site.path / "book.xlsx", {"settings": SETTINGS, "arcs": ARCS, "jobs": [["id"], ["a"], ["b"]]}
    )
    given = openpyxl.load_workbook(path)
    given["jobs"].auto_filter.ref = "A1:A3"
    given["jobs"].auto_filter.add_filter_column(0, ["b"])
    given["jobs"].row_dimensions[2].hidden = True
    given.save(path)
    assert len(site.open(path).jobs) == 2 and "hidden by a filter" in site.doubts
