from datetime import datetime

import pytest

from atfm_core.files import numbers, times
from atfm_core.files.time_zones import to_utc


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-25 08:05", "2026-03-25T08:05:00Z", "2026-03-25 16:05+08:00", "2026-03-25 03:05 -0500",
        "2026/3/25 8:05", "25/03/2026 08:05", "3/25/2026 8:05 AM", "3/25/26 8:05", "25.03.2026 08.05",
        "25-Mar-2026 08:05", "25MAR26 0805", "Wed, 25 March 2026 08:05 UTC", "Mar 25, 2026 8:05 am",
        "202603250805", "20260325T080500", "2026-03-25 08:04:30.000", "46106.336805555555", "1774425900",
    ],
)  # fmt: skip
def test_spellings_of_one_moment(text):
    assert times.without_offset(times.parse_moment(text)) == datetime(2026, 3, 25, 8, 5)


@pytest.mark.parametrize(("clock", "hour"), [("12:00 AM", 0), ("12:00 PM", 12), ("1 pm", 13), ("0", 0), ("900", 9)])
def test_a_clock_time_takes_its_date_from_another_cell(clock, hour):
    assert times.parse_moment(clock, None, "2026-03-25") == datetime(2026, 3, 25, hour)


@pytest.mark.parametrize(
    "text", ["2026-02-30 08:00", "2026-03-25 25:00", "2026-03-25", "08:05", "0026-03-25 08:00", "03/04/2026 08:00"]
)
def test_impossible_incomplete_and_ambiguous_times_are_refused(text):
    with pytest.raises(ValueError, match=r"calendar|time of day|no date|year|day first"):
        times.parse_moment(text)


def test_a_repeated_hour_follows_the_choice_and_a_skipped_one_is_refused():
    moment = datetime(2021, 11, 7, 1, 30)
    assert [to_utc(moment, "America/New_York", which).hour for which in ("first", "second")] == [5, 6]
    with pytest.raises(ValueError, match="clocks skip"):
        to_utc(datetime(2021, 3, 14, 2, 30), "America/New_York", "first")


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [("8,6", ",", 8.6), ("50,000", ".", 5e4), ("50.000", ",", 5e4), ("1.234,5", ".", 1234.5), ("1 234,5", ",", 1234.5),
     ("1,234,567", "unknown", 1234567), ("−1.5", ".", -1.5), ("5E4", ".", 5e4), ("0,125", "unknown", 0.125),
     ("(4.5)", ".", -4.5), ("4,5-", ",", -4.5)],
)  # fmt: skip
def test_spellings_of_numbers(text, mark, number):
    assert numbers.parse_number(text, mark) == number


def test_a_number_that_could_be_two_is_refused():
    with pytest.raises(ValueError, match=r"1234 or 1\.2340"):
        numbers.parse_number("1.234", "unknown")


@pytest.mark.parametrize(
    "text", ["-1.35", "-1,35", "1.35 S", "1°21'S", "S 01 21 00", "012100S", "0121S", "-1° 21′ 0″", "S1:21"]
)
def test_spellings_of_one_latitude(text):
    assert numbers.parse_coordinate(text, "latitude") == -1.35


@pytest.mark.parametrize("text", ["1°21'E", "1°61'N", "-1.35 S", "north"])
def test_bad_latitudes_are_refused(text):
    with pytest.raises(ValueError, match=r"latitude|60 or more"):
        numbers.parse_coordinate(text, "latitude")
