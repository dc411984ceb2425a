"""One palette with fixed meanings (Okabe and Ito's, safe for colour-blind readers) and the shared layout."""

import html
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

PLAN = "#1f8ad0"
FILED = "#8b929b"
LIMIT = "#e69f00"
OVERLOAD = "#d55e00"  # also capacity, and cancellations
REROUTE = "#cc79a7"
OTHER_PLAN = "#009e73"

# Plotly's own templates are large, and copying one takes longer than drawing a chart.
_AXIS = {"gridcolor": "#ebf0f8", "zerolinecolor": "#ebf0f8", "title": {"standoff": 12}}
HATCHED = {"shape": "/", "fgcolor": "white", "size": 5, "solidity": 0.15, "fillmode": "overlay"}
_TEMPLATE = go.layout.Template(
    layout={
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "font": {"color": "#2a3f5f"},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure, and the numbers in it for export. Its times are in the zone that its axis names."""

    title: str
    figure: go.Figure
    data: pd.DataFrame
    subject: str = ""  # under the title of a saved picture; by default, the scenario's title


def rgba(colour: str, opacity: float = 1.0) -> list[int]:
    return [*bytes.fromhex(colour[1:]), round(255 * opacity)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue, _ = rgba(colour)
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: object) -> str:
    """A user's text, so that Plotly shows it and does not read it as tags, a template or TeX."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def laid_out(figure: go.Figure, x_title: str | None, y_title: str | None, height: int = 320) -> go.Figure:
    # A template of its own: once Streamlit is imported, the default one exports as black.
    figure.update_layout(
        template=_TEMPLATE,
        height=height,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "title": None, "traceorder": "normal"},
    )
    figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    if x_title:
        figure.update_xaxes(title=x_title)
    if y_title:
        figure.update_yaxes(title=y_title)
    return figure
