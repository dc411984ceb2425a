"""Pieces that several pages use."""

import codecs
import json
import mimetypes
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any
from urllib.parse import quote
from zoneinfo import available_timezones

import pandas as pd
import streamlit as st

from atfm_core.charts import headings
from atfm_core.charts.style import Chart
from atfm_core.common.errors import InputError
from atfm_core.common.messages import TableFile, joined
from atfm_core.dashboard.session import current
from atfm_core.dashboard.streamlit_internals import Container
from atfm_core.files.time_zones import RepeatedHour, in_zone, to_utc
from atfm_core.files.writing import csv_bytes
from atfm_core.reporting.screen_words import about_the_tables, on_screen
from atfm_core.scenario.scenario import Scenario


def literal(text: object) -> str:
    """A user's text, so that Streamlit's Markdown shows it as it is."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Links, emoji and arrows are found after escapes are undone; a word joiner breaks those patterns.
    return re.sub(r"(\\[:@<](?=[^\s\d])|\\:(?=\d+\\:)|\\-(?=\\[->])|www)", "\\1\u2060", escaped).replace("\n", "  \n")


def headline(words: str) -> None:
    """The sentence that a page opens on."""
    st.markdown(f"##### {literal(words)}", anchors=False)


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title.casefold()).strip("-")[:60] or "atfm"


def with_zone(name: str, zone: str) -> str:
    """The name of a file that holds times: `slots-UTC.csv`, or `load-Asia-Singapore.png`."""
    stem, dot, suffix = name.partition(".")
    ending = "-" + zone.replace("/", "-")
    return name if stem.casefold().endswith(ending.casefold()) else f"{stem}{ending}{dot}{suffix}"


def _time_columns(table: pd.DataFrame) -> list[str]:
    return [str(name) for name, dtype in table.dtypes.items() if pd.api.types.is_datetime64_dtype(dtype)]


def download(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    """A button whose file is made only when it is pressed."""
    options = {"icon": ":material/download:"} | options
    st.download_button(label, make, name, mimetypes.guess_type(name)[0], on_click="ignore", **options)


def csv_button(label: str, table: pd.DataFrame, name: str, zone: str = "UTC", **options: Any) -> None:
    """`table` as it is, so that it matches stored files. `zone` is the one that its times are in.

    The file's name says the zone. So do the headings of its times, unless they are in UTC as in every stored file.
    """
    if times := _time_columns(table):
        name = with_zone(name, zone)
    if zone != "UTC":
        table = table.rename(columns={time: f"{time.removesuffix('_utc')} ({zone})" for time in times})
    # Excel reads a CSV file as UTF-8 only if it starts with a byte order mark.
    download(label, lambda: codecs.BOM_UTF8 + csv_bytes(table), name, **options)


def titled(title: str, data: pd.DataFrame, key: str, picture_buttons: str = "") -> None:
    """The line above a chart or a table, with its downloads. The times in `data` are in the visitor's zone."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.markdown(f"**{literal(title)}**", width="stretch")
        if picture_buttons:
            st.html(picture_buttons, width="content")
        csv_button("CSV", data, f"{file_stem(title)}.csv", current().zone, key=f"csv-{key}", type="tertiary", icon=None)


def _picture_buttons(chart: Chart) -> str:
    """page.js acts on them."""
    session, stem = current(), file_stem(chart.title)
    about = {
        "title": chart.title,
        "subject": chart.subject or session.draft.setting("title"),
        "stem": with_zone(stem, session.zone) if _time_columns(chart.data) else stem,
    }
    return "".join(
        f'<button data-format="{form.lower()}" data-about="{quote(json.dumps(about))}">{form}</button>'
        for form in ("PNG", "SVG")
    )


def show_chart(chart: Chart, key: str, **options: Any) -> Any:
    """A chart under its title, with buttons for PNG, SVG and its data."""
    with st.container(key=f"chart-{key}", gap=None):
        titled(chart.title, chart.data, key, _picture_buttons(chart))
        # Plotly's own picture would be untitled, and dark in the dark theme.
        config = {"displaylogo": False, "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]]}
        return st.plotly_chart(chart.figure, key=key, config=config, alt=chart.title, **options)


def show_table(
    table: pd.DataFrame, title: str = "", columns: Mapping[str, tuple[str, str]] | None = None, **options: Any
) -> Any:
    """A table with plain headings, and its UTC times in the visitor's zone. One with a title can be downloaded.

    `columns` gives the heading and the number format of those that are not to have their usual ones.
    """
    zone, config, times = current().zone, {}, _time_columns(table)
    shown = table.assign(**{name: in_zone(table[name], zone) for name in times})
    for name in table.columns:
        heading, form = (columns or {}).get(name) or headings.describe(name)
        if name in times:
            config[name] = st.column_config.DatetimeColumn(heading, format="MMM D, HH:mm")
        elif form:
            config[name] = st.column_config.NumberColumn(heading, format="percent" if "%" in form else f"%{form}")
        else:
            config[name] = st.column_config.Column(heading)
    config |= options.pop("column_config", {})
    with st.container(gap="xxsmall"):
        if title:
            titled(title, shown, f"table-{file_stem(title)}")
        event = st.dataframe(shown, column_config=config, hide_index=True, placeholder="", **options)
        if times:
            st.caption(literal(f"Times are in {zone}."), text_alignment="right")
    return event


def filed_switch(label: str, key: str) -> bool:
    """Returns whether the day is to be shown as filed, and not as planned. Only a screen reader gives the label."""
    choices = ["As filed", "As planned"]
    view = st.segmented_control(
        label,
        choices,
        default=choices[0],
        required=True,
        key=key,
        persist_state="session",
        label_visibility="collapsed",
    )
    return view == choices[0]


def side_by_side(key: str, least_rem: int = 24, shares: Sequence[float] = (1, 1)) -> list[Container]:
    """Columns that stand one above the other where they would be narrower than `least_rem`."""
    column = '[data-testid="stColumn"]'
    st.html(f"<style>.st-key-{key} {column}:not({column} *) {{ min-width: min({least_rem}rem, 100%); }}</style>")
    return list(st.container(key=key).columns(shares, gap="medium"))


def show_error(error: Exception | str) -> None:
    """One about the scenario, with its settings and tables named as the pages name them."""
    st.error(literal(about_the_tables(error)))


def show_faults(error: InputError, comfort: str, reworded: Callable[[str], str] = on_screen) -> None:
    if len(error.faults) == 1:
        st.error(f"{literal(reworded(error.in_full))} {comfort}")
        return
    st.error(f"{len(error.faults):,} problems. {comfort}")
    rows = [
        (reworded(joined([TableFile(fault.file)])), fault.row, fault.column, reworded(fault.message))
        for fault in error.faults
    ]
    show_table(pd.DataFrame(rows, columns=["file", "row", "column", "message"]), "Problems")


@cache
def _all_zones() -> list[str]:
    return sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc"))


def zone_choices(scenario: Scenario, chosen: str) -> list[str]:
    """UTC, then the zones of the scenario's airports, then all others."""
    return list(dict.fromkeys(["UTC", *sorted(set(scenario.airports["timezone"]) - {""}), chosen, *_all_zones()]))


def moment_in_utc(moment: datetime, zone: str, repeated_hour: RepeatedHour = "first") -> datetime:
    try:
        return to_utc(moment, zone, repeated_hour)
    except ValueError as error:
        raise InputError(f"That time {error}.") from None
