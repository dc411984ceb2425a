"""The bars that flow managers know: demand by period, filed beside planned, with the limit as a line."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.basedatatypes import BaseTraceType

from atfm_core.charts import style
from atfm_core.charts.style import Chart
from atfm_core.model.problem import Problem
from atfm_core.planning.margins import margin_of
from atfm_core.reporting.briefing import Briefing
from atfm_core.reporting.demand import PERIODS, Demand, Periods
from atfm_core.reporting.measure_series import is_named_by_kind, series_name
from atfm_core.reporting.story import worst_hour

_PASSAGES = {"departure": "Departures", "arrival": "Arrivals", "entry": "Entries", "waypoint": "Crossings"}
_MINUTE_MS = 60_000
_NEXT_TO_NOTHING = 0.05  # expected aircraft
_PLANS = {"filed": ("As filed", style.FILED), "planned": ("Planned", style.PLAN)}


def busy_periods(briefing: Briefing, minutes: int, zone: str) -> Periods:
    timeline, slots = briefing.problem.timeline, briefing.busy_slots
    return Periods(
        timeline, minutes, zone, range(slots.start * timeline.slot_minutes, slots.stop * timeline.slot_minutes)
    )


def usual_period(briefing: Briefing, most_bars: int = 30) -> int:
    """The shortest period of which the day has no more than `most_bars`, or else an hour."""
    length = len(busy_periods(briefing, 60, "UTC").span)
    return next((minutes for minutes in (15, 30) if length <= most_bars * minutes), 60)


def telling_period(briefing: Briefing, number: int) -> int:
    """The usual period; or for flights that are only bunched, the longest that is short enough to show an excess."""
    usual, filed = usual_period(briefing), briefing.demands(number)[0]
    shorter = (minutes for minutes in PERIODS[::-1] if minutes <= usual)
    return next((each for each in shorter if busy_periods(briefing, each, "UTC").table(filed)["excess"].any()), usual)


def _in_use(periods: Periods, demands: Iterable[Demand]) -> Periods:
    """Without the night before and after, in which these places are empty."""
    used = np.flatnonzero(sum(demand.load for demand in demands) > _NEXT_TO_NOTHING)
    return replace(periods, span=range(used[0], used[-1] + 1)) if len(used) else periods


def rate_unit(kind: str, minutes: int) -> str:
    return f"{_PASSAGES[kind]} {'an hour' if minutes == 60 else f'in {minutes} min'}"


def demand_unit(problem: Problem, number: int, minutes: int) -> str:
    if number >= problem.first_measure:
        return rate_unit(problem.measures[number - problem.first_measure].kind, minutes)
    if (kind := problem.resources.kinds[number]) in _PASSAGES:
        return rate_unit(kind, minutes)
    aircraft = margin_of(problem.settings).shown_load(kind).unit
    return f"{aircraft}, peak in {'the hour' if minutes == 60 else f'{minutes} min'}"


def _demands(briefing: Briefing, number: int) -> dict[str, Demand]:
    filed, planned = briefing.demands(number)
    return {"filed": filed} if briefing.result.method == "as-filed" else {"filed": filed, "planned": planned}


def worst_hour_words(briefing: Briefing, number: int, zone: str) -> str:
    """The sentence that goes with `demand_chart`."""
    demands = _demands(briefing, number)
    return worst_hour(demands["filed"], demands.get("planned"), busy_periods(briefing, 60, zone))


def demand_chart(briefing: Briefing, number: int, zone: str, minutes: int, height: int = 320) -> Chart:
    """Of a resource or a measure, as `Problem` numbers them."""
    unit, demands = demand_unit(briefing.problem, number, minutes), _demands(briefing, number)
    periods = _in_use(busy_periods(briefing, minutes, zone), demands.values())
    return demand_bars(series_name(briefing.problem, number), demands, periods, unit, height)


def demand_bars(title: str, demands: dict[str, Demand], periods: Periods, unit: str, height: int) -> Chart:
    """`demands` are those as `filed` and, once there is a plan, as `planned`."""
    traces = _traces(demands, periods)
    figure = _bar_figure(traces, periods.zone, unit, height).update_yaxes(range=_range_for_the_bars(traces))
    return Chart(title[0].upper() + title[1:], figure, _data(demands, periods))


def most_pressed_chart(briefing: Briefing, zone: str, count: int = 3) -> Chart | None:
    """Small bars for each of a few places, on one time axis. None if no place has a limit."""
    periods = busy_periods(briefing, usual_period(briefing), zone)
    # The first of each kind are candidates, since a place that is only bunched shows no excess in bars this long.
    firsts = briefing.limits.query("has_limit").groupby("kind").head(2 * count).index
    candidates = {number: _demands(briefing, number) for number in firsts}
    shows_excess = {number: periods.table(demands["filed"])["excess"].any() for number, demands in candidates.items()}
    if not (numbers := sorted(candidates, key=lambda number: not shows_excess[number])[:count]):
        return None
    periods = _in_use(periods, (demand for number in numbers for demand in candidates[number].values()))
    traces, layout, titles, tables = [], {}, [], []
    for row, number in enumerate(numbers):
        axis, top = row + 1 if row else "", 1 - row / len(numbers) - 0.06
        own = _traces(candidates[number], periods)
        traces += [trace.update(yaxis=f"y{axis}") for trace in own if trace.name not in ("Capacity", "Bunched")]
        domain = [1 - (row + 1) / len(numbers) + 0.015, top]
        layout[f"yaxis{axis}"] = {"domain": domain, "nticks": 4, "rangemode": "tozero", "automargin": True}
        layout[f"yaxis{axis}"]["range"] = _range_for_the_bars(own)
        titles.append({"text": _brief_title(briefing.problem, number, periods.minutes), "y": top})
        tables.append(_data(candidates[number], periods).assign(place=series_name(briefing.problem, number)))
    figure = _bar_figure(traces, zone, None, 480)
    at_the_left = {"xref": "paper", "yref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    figure.update_layout(layout, xaxis_anchor=f"y{axis}", annotations=[title | at_the_left for title in titles])
    return Chart("The most pressed places", figure, pd.concat(tables))


def _brief_title(problem: Problem, number: int, minutes: int) -> str:
    """To fit in a narrow window. The name of an airport's limit says already which flights it counts."""
    is_measure = number >= problem.first_measure
    kind = problem.measures[number - problem.first_measure].kind if is_measure else problem.resources.kinds[number]
    name = series_name(problem, number, brief=True)
    if kind not in _PASSAGES:
        unit = margin_of(problem.settings).shown_load(kind).brief_unit
    else:
        what = "" if is_named_by_kind(problem, number) else f"{_PASSAGES[kind].lower()} "
        unit = what + ("by the hour" if minutes == 60 else f"in {minutes} min")
    return f"<b>{style.plain(name)}</b> · {unit}"


def _range_for_the_bars(traces: list[BaseTraceType]) -> list[float] | None:
    """A roomy limit that is cut for a while would flatten the bars. Its roomy part runs off the top instead."""
    peak = max(np.max(trace.y, initial=0) for trace in traces if trace.type == "bar")
    limit = next((trace.y for trace in traces if trace.name == "Limit"), None)
    return [0, 1.25 * peak] if limit is not None and np.nanmin(limit) < peak < np.nanmax(limit) / 2 else None


def _data(demands: dict[str, Demand], periods: Periods) -> pd.DataFrame:
    tables = {plan: periods.table(demand) for plan, demand in demands.items()}
    filed = tables["filed"]
    return pd.DataFrame(
        {"period_start": periods.clock(periods.starts), "zone": periods.zone}
        | {plan: table["load"].to_numpy() for plan, table in tables.items()}
        | {column: filed[column].to_numpy() for column in ("limit", "capacity")}
        | {f"excess_as_{plan}": table["excess"].to_numpy() for plan, table in tables.items()}
    )


def _bar_figure(traces: list[BaseTraceType], zone: str, unit: str | None, height: int) -> go.Figure:
    named = set()
    for trace in traces:  # one entry in the legend does for all traces of a name
        trace.update(showlegend=trace.name not in named, legendgroup=trace.name)
        named.add(trace.name)
    figure = go.Figure(traces, {"barmode": "overlay", "hovermode": "closest", "yaxis": {"rangemode": "tozero"}})
    return style.laid_out(figure, f"Time ({zone})", unit, height)


def _traces(demands: dict[str, Demand], periods: Periods) -> list[BaseTraceType]:
    traces = []
    for position, (plan, demand) in enumerate(demands.items()):
        traces += _bars(periods.table(demand), plan, periods, position, len(demands))
    return [*traces, *_limit_lines(demands["filed"], periods)]


def _bars(table: pd.DataFrame, plan: str, periods: Periods, position: int, plans: int) -> list[BaseTraceType]:
    (name, colour), starts = _PLANS[plan], periods.starts
    times, width = periods.clock(starts), 0.86 * periods.minutes / plans
    offset = 0.07 * periods.minutes + position * width
    spans = times.strftime("%H:%M–") + periods.clock(starts + periods.minutes).strftime("%H:%M")
    load, excess = table["load"].to_numpy(), table["excess"].to_numpy()
    words = np.array(
        [
            f"{span}<br>{name}: {count:.3g}" + (f", which is {over:.3g} over the limit" if over else "")
            for span, count, over in zip(spans, load.round(1), excess, strict=True)
        ]
    )
    shared = {"width": width * _MINUTE_MS, "offset": offset * _MINUTE_MS, "hoverinfo": "text"}
    traces = [go.Bar(x=times, y=load, name=name, marker_color=colour, hovertext=words, **shared)]
    if (is_red := excess > 0).any():
        top = {"x": times[is_red], "y": excess[is_red], "base": (load - excess)[is_red], "hovertext": words[is_red]}
        traces.append(
            go.Bar(name="Over the limit", marker={"color": style.OVERLOAD, "pattern": style.HATCHED}, **top, **shared)
        )
    if (is_bunched := (table["minutes_over"] > 0).to_numpy() & ~is_red).any():
        traces.append(
            go.Scatter(
                x=times[is_bunched] + pd.Timedelta(minutes=offset + width / 2),
                y=load[is_bunched],
                name="Bunched",
                mode="markers",
                marker={"symbol": "triangle-down", "color": style.OVERLOAD, "size": 7},
                hovertemplate="Over the limit for a part of this period<extra></extra>",
                cliponaxis=False,
            )
        )
    return traces


def _limit_lines(demand: Demand, periods: Periods) -> list[go.Scatter]:
    """They change at the minute that the limit does, even within a bar."""
    lines = [("Limit", demand.limit, {"color": style.LIMIT, "width": 2.5})]
    if not np.allclose(demand.capacity, demand.limit, equal_nan=True):
        lines.append(("Capacity", demand.capacity, {"color": style.FILED, "width": 1.5, "dash": "dash"}))
    traces = []
    for name, values, line in lines:
        heights = np.nan_to_num(
            periods.spread(values).ravel() * (periods.minutes if demand.is_rate else 1), nan=-1
        ).round(2)
        if heights.max() >= 0:
            firsts = np.flatnonzero(np.diff(heights, prepend=-2))
            ends = np.column_stack([firsts, [*firsts[1:], len(heights)]]).ravel() + periods.starts[0]
            levels = np.where(heights[firsts] < 0, np.nan, heights[firsts]).repeat(2)
            hover = f"{name}: %{{y}}<extra></extra>"
            traces.append(
                go.Scatter(
                    x=periods.clock(ends),
                    y=levels,
                    name=name,
                    mode="lines",
                    line=line,
                    hovertemplate=hover,
                    cliponaxis=False,
                )
            )
    return traces
