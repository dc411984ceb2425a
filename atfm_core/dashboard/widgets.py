"""Pieces that several pages use."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd
import streamlit as st

from atfm_core.charts.style import Chart, faded, in_zone
from atfm_core.dashboard.session import current
from atfm_core.io.writing import csv_bytes

# A column's heading and number format, wherever it appears.
_COLUMNS: dict[str, tuple[str, str | None]] = {
    "cost": ("Cost", "%,.0f"),
    "departure_delay_minutes": ("Ground delay (min)", "%d"),
    "arrival_delay_minutes": ("Arrival delay (min)", "%d"),
    "mean_departure_delay_minutes": ("Mean ground delay (min)", "%.1f"),
    "mean_arrival_delay_minutes": ("Mean arrival delay (min)", "%.1f"),
    "seconds": ("Time (s)", "%.1f"),
    "gap_to_best_bound": ("Gap", "percent"),
    "sector_violations": ("Sector violations", "%.2f"),
    "merging_conflicts": ("Merging conflicts", "%.1f"),
    "worst_sector_overload_probability": ("Worst slot's risk", "percent"),
    "scheduled_departure": ("Scheduled", None),
    "capacity": ("Capacity", "%.4g"),
    "slots_over_as_filed": ("Slots over as filed", "%d"),
}


def literal(text: object) -> str:
    """A user's text, so that Streamlit's Markdown shows it as it is."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    # Links, emoji and arrows are found after escapes are undone; a word joiner breaks those patterns.
    return re.sub(r"(\\[:@<](?=[^\s\d])|\\:(?=\d+\\:)|\\-(?=\\[->])|www)", "\\1\u2060", escaped).replace("\n", "  \n")


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title.casefold()).strip("-")[:60] or "atfm"


def show_chart(chart: Chart, key: str, heading: bool = True, **options: Any) -> Any:
    if heading:
        st.markdown(f"**{literal(chart.title)}**")
    config = {"displaylogo": False, "toImageButtonOptions": {"filename": file_stem(chart.title), "scale": 2}}
    return st.plotly_chart(chart.figure, key=key, config=config, **options)


def show_table(table: pd.DataFrame, **options: Any) -> Any:
    """A table with plain headings, and its UTC times in the visitor's zone."""
    zone, columns = current().zone, {}
    for name in table.columns:
        label, number_format = _COLUMNS.get(name, (name.replace("_", " ").capitalize(), None))
        if pd.api.types.is_datetime64_dtype(table[name]):
            table = table.assign(**{name: in_zone(table[name], zone)})
            columns[name] = st.column_config.DatetimeColumn(f"{label} ({zone})", format="MMM D, HH:mm")
        elif number_format:
            columns[name] = st.column_config.NumberColumn(label, format=number_format)
        else:
            columns[name] = st.column_config.Column(label)
    return st.dataframe(table, column_config=columns, hide_index=True, placeholder="", **options)


def csv_button(label: str, table: pd.DataFrame, name: str, **options: Any) -> None:
    st.download_button(
        label, lambda: csv_bytes(table), name, "text/csv", on_click="ignore", icon=":material/download:", **options
    )


def legend(entries: Iterable[tuple[str, float, str, str]]) -> None:
    """Entries are (colour, opacity, shape, words); the shape is line, area or a symbol. No user's text goes here."""
    sizes = {"line": "width:18px;height:4px", "area": "width:14px;height:14px;outline:1px solid #8b929b"}
    items = []
    for colour, opacity, shape, words in entries:
        mark = f'<b style="color:{colour};font-size:1.3em;line-height:1">{shape}</b>'
        if shape in sizes:
            mark = f'<i style="{sizes[shape]};background:{faded(colour, opacity)}"></i>'
        items.append(f'<span style="display:inline-flex;align-items:center;gap:6px">{mark}{words}</span>')
    st.html(f'<div style="display:flex;flex-wrap:wrap;gap:2px 16px;font-size:0.8rem">{"".join(items)}</div>')
