"""Whatever the bytes, the reader gives a sound table or a DataError."""

import re
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaplab import DataError
from gaplab.observations.table import validate
from gaplab.reading.files import read

FILES = Path(__file__).parents[1] / "cases" / "files"
SAMPLES = [b"\n".join(path.read_bytes().splitlines()[:15]) for path in sorted(FILES.glob("*.csv"))]
HEADINGS = re.split(
    ",",
    "driver,kind,Gap,size_s,Lag,Gap 1,Gap 2,Accepted,Rejected,Rejected 2,Max rejected,Total,count,From,To,"
    "Midpoint,bin_s,wait_s,open_ended,longest_only,Entered,Time,Frame,Event,Vehicle,Site,origin,,index,line,"
    "Accepted < t,Rejected > t,recording,Direction,Major,Arrival,Departure",
)
CELLS = re.split(
    r"\|",
    '|0|1|2|3|7.5|2,5|-1|1e99|nan|-|x|yes|no|lag|0-1|1-2|3-1|>12|>0|<1|2 3|5 ms|Total|"|major|arrive|depart|'
    "queue|0:05|23:59:59|1:00:00:12|2024-01-02|2024-01-02 03:04:05|9999-99-99 99:99:99|٣|²|\n|\0",
)
OPTIONS = st.sampled_from([{}, {}, {"fps": 30}, {"accepted": 1}, {"accepted": "last"}, {"unit": 0.1}, {"rejected": ""}])

quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)
pytestmark = pytest.mark.filterwarnings("error", "ignore::UserWarning:gaplab.reading.files")


def check(data, options):
    try:
        table = read(data, quiet=True, **options)
    except DataError:
        return
    assert len(table) and table.index.equals(pd.RangeIndex(len(table)))
    assert table["size_s"].between(0, 3600).all()
    if "accepted" in table:
        validate(table)
    else:
        assert (table["entered"] >= 0).all()


@quick
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"gap,accepted\n"]), st.binary(max_size=200))
def test_any_bytes(start, rest):
    check(start + rest, {})


@quick
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 200), st.sampled_from(CELLS + HEADINGS)), max_size=3),
    OPTIONS,
)
def test_samples_with_cells_changed(sample, changes, options):
    parts = re.split(rb"([,;\n])", sample)
    for where, text in changes:
        parts[where % len(parts)] = text.encode()
    check(b"".join(parts), options)


@quick
@given(st.lists(st.sampled_from(HEADINGS), min_size=2, max_size=5), st.data(), OPTIONS)
def test_any_mix_of_headings(headings, data, options):
    cell = st.sampled_from(["1", "0", "2", ""]) | st.sampled_from(CELLS)
    row = st.lists(cell, min_size=len(headings), max_size=len(headings))
    rows = [headings, *data.draw(st.lists(row, min_size=1, max_size=3))]
    check("\n".join(map(";".join, rows)).encode(), options)


@settings(quick, max_examples=30)
@given(st.integers(0, 10_000), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook(where, patch):
    data = (FILES / "workbook.xlsx").read_bytes()
    where %= len(data)
    check(data[:where] + patch + data[where + len(patch) :], {})
