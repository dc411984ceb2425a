"""Whatever is written reads back, and whatever is typed is read or refused. conftest.py seeds Hypothesis."""

import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as some

from atfm_core.files.cells import cell_text
from atfm_core.files.numbers import LARGEST_NUMBER, parse_coordinate, parse_number
from atfm_core.files.sheets import open_sheet
from atfm_core.files.sources import Source
from atfm_core.files.time_zones import in_zone, utc_times
from atfm_core.files.times import parse_moment, without_offset
from atfm_core.files.writing import csv_bytes, workbook_bytes

MINUTES = some.datetimes(datetime(1971, 1, 1), datetime(2069, 1, 1)).map(lambda at: at.replace(second=0, microsecond=0))
# Cells are trimmed and their accents composed on reading, so a name is what is left after that.
NAMES = some.text(
    some.sampled_from("=+-@'\",;|\n \t07") | some.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8
).filter(lambda name: name == unicodedata.normalize("NFC", name.strip()))
TYPED = some.text("0123456789 .,:/+-eEdhtzTZNSW°'\"ampjnu", max_size=20) | some.text(max_size=8)


@given(some.floats(-LARGEST_NUMBER, LARGEST_NUMBER))
def test_a_number_reads_back_exactly(number):
    assert parse_number(cell_text(number)) == number


@given(some.integers(-(10**10), 10**10), some.sampled_from([".,", ",.", ", ", ".'"]))
def test_thousands_separators_and_decimal_marks_do_not_change_a_number(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(".,", marks))
    assert parse_number(text, marks[0]) == hundredths / 100


@given(some.integers(0, 179), some.integers(0, 59), some.integers(0, 59), some.sampled_from("EW"))
def test_degrees_minutes_and_seconds_in_each_spelling(degrees, minutes, seconds, side):
    expected = (degrees + minutes / 60 + seconds / 3600) * (1 if side == "E" else -1)
    for form in ("{}°{}'{}\"{}", "{3} {0} {1} {2}", "{:03}{:02}{:02}{}"):
        assert parse_coordinate(form.format(degrees, minutes, seconds, side), "longitude") == pytest.approx(expected)


@given(MINUTES)
def test_a_moment_reads_back_from_each_spelling(moment):
    forms = {"%Y-%m-%d %H:%M": None, "%Y%m%dT%H%M%S": None, "%d.%m.%Y %H.%M": None, "%d%b%y %H%M": None}
    forms |= {"%d/%m/%Y %H:%M": "dmy", "%m/%d/%y %I:%M %p": "mdy", "%a, %d %B %Y %H:%M": None}
    assert {parse_moment(moment.strftime(form), order) for form, order in forms.items()} == {moment}


@given(MINUTES, some.integers(-48, 56))
def test_a_stated_offset_is_taken_off(moment, quarter_hours):
    hours, minutes = divmod(15 * abs(quarter_hours), 60)
    text = f"{moment:%Y-%m-%dT%H:%M}{'-' if quarter_hours < 0 else '+'}{hours:02}:{minutes:02}"
    assert without_offset(parse_moment(text)) == moment - timedelta(minutes=15 * quarter_hours)


@given(TYPED)
def test_any_text_gives_a_value_in_range_or_a_reason(text):
    with suppress(ValueError):
        assert abs(parse_number(text)) <= LARGEST_NUMBER
    with suppress(ValueError):
        assert abs(parse_coordinate(text, "latitude")) <= 90
    with suppress(ValueError):
        assert 1900 <= parse_moment(text, "dmy").year <= 2201


@given(MINUTES, some.sampled_from(["America/New_York", "Europe/Dublin", "Australia/Lord_Howe", "Asia/Kathmandu"]))
@example(datetime(2021, 11, 7, 6, 30), "America/New_York")
@example(datetime(2026, 10, 25, 0, 30), "Europe/Dublin")
@example(datetime(2026, 10, 25, 1, 30), "Europe/Dublin")
def test_local_times_agree_with_the_standard_library(utc, zone):
    local = utc.replace(tzinfo=UTC).astimezone(ZoneInfo(zone))
    assert in_zone([utc], zone)[0] == local.replace(tzinfo=None)
    assert utc_times(pd.Series([local.replace(tzinfo=None)]), pd.Series([zone]))[local.fold].item() == utc


@pytest.mark.parametrize("write", [csv_bytes, lambda table: workbook_bytes({"sheet": table})], ids=["csv", "xlsx"])
@given(names=some.lists(NAMES, min_size=1, max_size=6))
def test_any_names_read_back_as_themselves(write, names):
    table = pd.DataFrame({"name": names, "number": range(len(names))})
    assert open_sheet(Source("table", write(table)), {"name", "number"}).read().cells["name"].tolist() == names
