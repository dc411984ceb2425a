"""SSIM's rarer fields, SO6, Parquet, and files that are not read."""

import bz2
import datetime as dt
import gzip
import io
import lzma
import re
import tarfile
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import atfm_core as atfm
from atfm_core.files import sources
from atfm_core.files.sheets import open_sheet
from atfm_core.files.sources import Source
from atfm_core.files.writing import zip_bytes
from tests.support.schedules import IMPORTS, names, read, reasons, times

SO6 = (IMPORTS / "day.so6").read_text()


def test_an_ssim_codeshare_is_not_a_second_flight():
    text = (IMPORTS / "codeshare_and_bus.ssim").read_text()
    for marked in (text, text.replace("AB050", "AB999"), text.replace(" L ", "   ")):
        rows = read(marked, "2026-02-10")
        assert (names(rows), reasons(rows)[4]) == (["ZZ10"], "it is the same aircraft as row 3")


def test_an_ssim_date_variation_moves_a_later_leg_once():
    text = (IMPORTS / "date_variation.ssim").read_text()
    moved_already = text.replace("02J05JAN2605JAN261 ", "02J06JAN2606JAN26 2")
    for rows in (read(text), read(moved_already)):
        assert times(rows) == [("01-05 06:00", "01-05 14:15"), ("01-05 16:20", "01-06 06:30")]


@pytest.mark.parametrize(
    "content",
    [
        SO6,
        gzip.compress(SO6.encode()),
        zip_bytes({"day.so6": SO6.encode(), "readme.txt": b"Traffic"}),
        "\r\n".join(SO6.splitlines()[::-1]),
        SO6.replace(" 01", " 1").replace(" 03", " 3").replace(" ", ";").replace(".", ","),
        re.sub(r"(?<= )(\d+)(?= )", r"\1.0", SO6).replace("WMKK A320", "wmkk A320", 1),
    ],
    ids=["plain", "gzip", "zip", "backwards", "from a spreadsheet", "from a program"],
)
def test_so6_gives_each_flight_its_ends_times_type_and_route(content):
    rows = read(content)
    ends = rows.resolved[["flight", "origin", "destination"]].assign(type=rows.text("aircraft"), by=rows.text("route"))
    assert sorted(zip(ends.to_numpy().tolist(), times(rows), strict=True)) == [
        (["ZZZ1", "WSSS", "WMKK", "A320", "AAAAA"], ("02-10 01:00", "02-10 01:40")),
        (["ZZZ2", "WMKK", "WSSS", "B738", ""], ("02-10 03:00", "02-10 03:40")),
    ]
    assert (rows.times_are_airborne, reasons(rows)) == (True, {})


def test_so6_that_is_cut_joined_or_damaged():
    first, second, other = SO6.splitlines()
    assert "take-off time is not known" in reasons(read(f"{second}\n{other}"))[1]
    cut = read(f"{first}\n{second[:40]}")
    assert (times(cut), reasons(cut)) == ([("02-10 01:00", "")], {2: "it is not a segment with SO6's 20 fields"})
    assert [time for time, _ in times(read(SO6 + SO6.replace("260210", "260211")))][::2] == [
        "02-10 01:00",
        "02-11 01:00",
    ]
    unlisted = read(SO6.replace("AAAAA", "$aBcD").replace("WSSS", "QQQQ"))
    assert (unlisted.text("route").tolist(), unlisted.resolved["origin_zone"][0]) == (["", ""], "Asia/Singapore")


def parquet(**columns):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "departure",
    [
        {"std": pa.array([dt.datetime(2026, 2, 10, 23), None], pa.timestamp("ns"))},
        {"std": pa.array([dt.datetime(2026, 2, 10, 23), None], pa.timestamp("ms", "Asia/Singapore"))},
        {"date": [dt.date(2026, 2, 10)] * 2, "std": [dt.time(23), None]},
        {"date": [20260210] * 2, "std": [2300.0, float("nan")]},
    ],
)
def test_parquet_times_are_typed_and_a_null_is_a_blank(departure):
    block = [dt.timedelta(minutes=65)] * 2
    data = parquet(origin=["SIN"] * 2, dest=pa.array(["KUL"] * 2).dictionary_encode(), block_minutes=block, **departure)
    for content in (data, zip_bytes({"day.parquet": data})):
        rows = read(content)
        assert (times(rows), list(reasons(rows))) == ([("02-10 23:00", "02-11 00:05")], [2])


def test_parquet_cells_of_every_kind():
    cells = {
        "single": (pa.array([1.35], pa.float32()), "1.35"),
        "exact": ([Decimal("2.50")], "2.50"),
        "flag": ([True], "true"),
        "list": ([["A", "B"]], "A B"),
        "bytes": (["é \0".encode()], "é"),
        "none": ([None], ""),
        "zoned": (pa.array([0], pa.timestamp("s", "Asia/Tokyo")), "1970-01-01 09:00+09:00"),
    }
    sheet = open_sheet(Source("a", parquet(**{name: column for name, (column, _) in cells.items()})), ())
    assert sheet.read().cells.loc[1].tolist() == [text for _, text in cells.values()]


def test_a_scenarios_table_may_be_parquet(tmp_path):
    grid = atfm.load("grid")
    folder = grid.save(tmp_path / "grid")
    (folder / "flights.csv").unlink()
    grid.flights.set_axis(pd.Index([*range(100, 28, -1)])).to_parquet(folder / "flights.parquet")
    assert atfm.load(folder) == grid


def test_parquet_is_held_to_the_limits_and_damage_is_named(monkeypatch):
    data = parquet(origin=["S" * 5000] * 300)
    with pytest.raises(atfm.InputError, match="Parquet file is damaged"):
        open_sheet(Source("a", data[:-20]), ())
    with pytest.raises(atfm.InputError, match="Parquet file is damaged"):
        open_sheet(Source("a", data.replace(b"\x18\x06origin\x15", b"\x18\x06ori\xffin\x15")), ()).read()
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(atfm.InputError, match="unpacks to more than the limit of 1 MB"):
        open_sheet(Source("a", data), ()).read()
    monkeypatch.setattr(sources, "MAX_ROWS", 299)
    with pytest.raises(atfm.InputError, match="300 rows; the limit is 299"):
        open_sheet(Source("a", data), ())


def test_an_archive_that_is_not_read_is_called_one():
    table, tar = (IMPORTS / "two_flights.csv").read_bytes(), io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as archive:
        archive.add(IMPORTS / "two_flights.csv", "day.csv")
    archives = {"7z": IMPORTS / "two_flights.7z", "bzip2": bz2.compress(table), "xz": lzma.compress(table)}
    for kind, content in (archives | {"tar": tar.getvalue()}).items():
        with pytest.raises(atfm.InputError, match=f"{kind} archive: unpack it"):
            read(content)
    with pytest.raises(atfm.InputError, match="7z archive: unpack it"):
        atfm.load(IMPORTS / "two_flights.7z")


def test_a_refusal_never_gives_the_limit_as_the_size():
    with pytest.raises(atfm.InputError, match=r"has 500\.1 MB; the limit is 500 MB"):
        sources.check_size("a", 500_000_001)
    grid = atfm.load("grid")
    late = grid.flights["departure"].mask(grid.flights.index == 1, pd.Timestamp("2026-01-19 01:00"))
    with pytest.raises(atfm.InputError, match="span 15 days; the limit is 14"):
        grid.with_tables(flights=grid.flights.assign(departure=late))
