"""Self-contained HTML pages. Users' text is escaped, and nothing is fetched."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import jinja2
import pandas as pd
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from atfm_core.charts import headings
from atfm_core.charts.style import Chart
from atfm_core.common.version import __version__
from atfm_core.files.cells import cell_text
from atfm_core.files.time_zones import in_zone

Headings = Mapping[str, tuple[str, str]]


def render_page(template: str, zone: str, columns: Headings | None = None, **values: object) -> bytes:
    """`columns` are the headings and number formats that take the place of the usual ones."""
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters.update(cells=partial(_cells, zone=zone, columns=columns or {}), plot=_plot)
    page = environment.get_template(template)
    return page.render(version=__version__, plotly=Markup(get_plotlyjs()), zone=zone, **values).encode()


def _cells(table: pd.DataFrame, zone: str, columns: Headings) -> dict[str, list]:
    texts = {}
    for name, values in table.items():
        heading, form = columns.get(str(name)) or headings.describe(str(name))
        if pd.api.types.is_datetime64_dtype(values):
            texts[f"{heading} ({zone})"] = in_zone(values, zone).strftime("%d %b %H:%M").fillna("").tolist()
        elif pd.api.types.is_bool_dtype(values):
            texts[heading] = ["yes" if value else "" for value in values]
        else:  # a user's own column is text, even if it has the name of one of our figures
            texts[heading] = [
                format(v, form) if form and pd.notna(v) and not isinstance(v, str) else cell_text(v) for v in values
            ]
    return {"headings": list(texts), "rows": list(zip(*texts.values(), strict=True))}


def _plot(chart: Chart) -> Markup:
    """Plotly escapes its JSON for a script tag, and the charts have escaped users' text for Plotly."""
    return Markup(chart.figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False}))
