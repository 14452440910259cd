"""Rows of totals and means are known by their numbers, in any language."""

import itertools

import numpy as np
import pandas as pd
import pytest

import tspdpr

TABLE = "name,x,y,kg\nAsh,0,0,1\nBirch,9,9,2\nCedar,1,0,3\nDale,9,8,4\nElm,2,1,5\nFen,4,7,6\n"
SQUARE = ",a,b,c,d\na,0,1,2,3\nb,1,0,4,5\nc,2,4,0,6\nd,3,5,6,0\n"


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        ("Razem,25,25,21", "totals"),
        ("合計,25,25,", "totals"),
        (",25,25,21", "totals"),
        ("Yhteensä,,,21", "totals"),
        ("Итого,25,,", "totals"),
        ("Moyenne,4.17,4.17,3.5", "means"),
        ("Summe,25,25,21\nMittel,4.1667,4.1667,3.5\n,,,", "totals and means"),
    ],
)
def test_a_summary_is_left_out_and_not_written(read, written, rows, kind):
    with pytest.warns(UserWarning, match=f"line 8: left out .* of {kind};"):
        problem = read(TABLE + rows)
    assert len(problem) == len(problem.labels) == 6
    assert written(problem, range(6), "csv").decode() == TABLE


def test_a_grand_total_is_left_out_with_the_total_above_it(read):
    with pytest.warns(UserWarning, match="line [89]: left out a row of totals"):
        assert len(read(TABLE + "Razem,25,25,21\nOgółem,50,50,42")) == 6


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n0,0\n1,0\n0,1\n1,1",
        "name,x,y\nhome,0,0\nshop,1,0\nschool,0,1\nwork,1,1",
        "id,x,y\nP1,1,2\nP2,3,5\nP3,2,9\nP4,6,16",
        "id,x,y\nA,1,2\nB,3,5\nC,2,8\nD,2,5",
        "x,y\n0,0\n2,0\n2,2\n0,2\n1,1",
        "x,y\n1,0\n-0.5,0.866\n-0.5,-0.866\n0,0",
        TABLE + "Total,25,24,21",
    ],
)
def test_a_stop_that_has_such_numbers_by_chance_is_kept(read, content):
    assert len(read(content)) == content.count("\n")


def test_every_order_of_a_grid_is_read_whole(read):
    grid = list(itertools.product(range(-1, 3), range(3)))
    for shift, size in itertools.product(range(12), (9, 12)):
        rows = np.roll(grid[:size], shift, axis=0)
        assert len(read("\n".join(f"{x},{y}" for x, y in rows))) == size


def test_a_row_that_could_be_either_is_kept_with_a_warning(read):
    with pytest.warns(UserWarning, match="last row holds the means of the others"):
        assert len(read("id,x,y\nH1,0,0\nH2,2,0\nH3,2,2\nH4,0,2\ncentre,1,1")) == 5


def test_a_stop_without_coordinates_is_no_summary(read):
    with pytest.raises(ValueError, match="line 8: a number is missing"):
        read(TABLE + "Gale,,,7")


def test_a_data_frame_keeps_its_rows_and_gets_a_warning():
    frame = pd.DataFrame({"x": [1, 5, 2, 8], "y": [3, 9, 4, 16]}, index=["a", "b", "c", "Razem"])
    with pytest.warns(UserWarning, match="row 3: holds the others' totals"):
        assert len(tspdpr.Problem(frame)) == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SQUARE + "Suma,6,10,12,14", "last row holds the totals"),
        (SQUARE + "Media,1.5,2.5,3,3.5", "last row holds the means"),
        ("0,7,2,3,12\n7,0,4,5,16\n2,4,0,6,12\n3,5,6,0,14", "last column holds the totals"),
        (
            ",a,b,c,Σ\na,0,1,2,3\nb,1,0,4,5\nc,2,4,0,6\nΣ,3,5,6,14",
            "last row holds the totals",
        ),
        (SQUARE.replace("\na,", "\n,km,km,km,km\na,"), "line 2: .*row of units"),
        (SQUARE.replace("\na,", "\nunit,min,min,min,min\na,"), "line 2: .*row of units"),
        (SQUARE + "e,7,7,7,7", "found 5 rows of 4 cells beside the labels"),
    ],
)
def test_a_matrix_with_a_row_too_many_is_told_what_is_wrong(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content, metric="matrix")
