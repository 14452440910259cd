"""The table of formats."""

import io
import subprocess
import sys
import tracemalloc

import pytest

import tspdpr
from tspdpr._files.options import ReadOptions
from tspdpr._files.read import read_with
from tspdpr._files.write import output_format


def test_a_shared_extension_means_the_format_that_was_read():
    assert output_format("sorted.txt", tspdpr.read("holes.drl")) == "drl"
    assert output_format("sorted.txt", tspdpr.read("waypoints.gpx")) == "txt"


def test_an_option_of_another_format_is_refused():
    with pytest.raises(ValueError, match="--move-seams applies only to G-code, and this is a tab"):
        read_with(io.StringIO("1,2\n3,4"), ReadOptions(move_seams=True))


def test_a_reader_is_imported_only_when_it_is_needed():
    code = "import sys, tspdpr; tspdpr.read('holes.drl'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "tspdpr._files.excellon" in loaded
    assert not {"tspdpr._files.gpx", "tspdpr._files.workbook"} & set(loaded)


def test_a_column_that_a_format_does_not_have_is_refused():
    with pytest.raises(
        ValueError, match=r"float32\.npy: label \(--label\) applies only to a table"
    ):
        tspdpr.read("corr_float32.npy", metric="matrix", label="name")


def test_a_file_that_is_too_large_is_refused_before_it_is_decoded():
    data = b"M48\nMETRIC\n" + b"X1.0Y1.0\n" * (8 << 20)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="a drill file may have at most 64 MiB"):
            tspdpr.read(io.BytesIO(data))
        assert tracemalloc.get_traced_memory()[1] < len(data) / 10
    finally:
        tracemalloc.stop()
