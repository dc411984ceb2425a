"""Who waits, and for how long."""

import plotly.graph_objects as go

from atfm_core.analysis.briefing import Briefing
from atfm_core.charts import style
from atfm_core.charts.style import Chart


def delay_histogram(briefing: Briefing) -> Chart:
    schedule = briefing.result.schedule
    counts = schedule["departure_delay_minutes"].value_counts().sort_index().rename("flights").reset_index()
    slot = briefing.problem.timeline.slot_minutes
    bars = go.Bar(
        x=counts["departure_delay_minutes"],
        y=counts["flights"],
        text=counts["flights"],
        textposition="outside",
        cliponaxis=False,
        width=0.8 * slot,
        marker_color=style.PLAN,
        hovertemplate="%{y} flights wait %{x} min<extra></extra>",
    )
    figure = style.laid_out(go.Figure(bars), "Ground delay (min)", "Flights", 280)
    figure.update_xaxes(dtick=slot * (len(counts) // 15 + 1))
    return Chart("Flights by ground delay", figure, counts)
