"""Make small workbooks, and take them apart."""

import io
import zipfile

import openpyxl


def book_of(**tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, *, calculated=True):
    book.calculation.fullCalcOnLoad = not calculated
    book.save(file := io.BytesIO())
    return file.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def first_sheet(data):
    return openpyxl.load_workbook(io.BytesIO(data)).worksheets[0]
