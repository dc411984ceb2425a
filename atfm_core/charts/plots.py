"""The charts that have a public name, as `result.plot` offers them."""

import plotly.graph_objects as go

from atfm_core.charts import delays, demand, loads, risk, style
from atfm_core.charts.map_scene import Scene
from atfm_core.charts.still_map import still_map
from atfm_core.common.errors import InputError
from atfm_core.common.wording import did_you_mean, quoted
from atfm_core.files.time_zones import checked_zone
from atfm_core.model.problem import first_place
from atfm_core.planning.result import Result
from atfm_core.reporting.briefing import Briefing


class Plots:
    """Each method returns a Plotly figure, as the dashboard draws it."""

    def __init__(self, result: Result) -> None:
        self._briefing = Briefing(result)

    def map(self) -> go.Figure:
        """The planned traffic, and each sector at its fullest."""
        return _titled(still_map(Scene(self._briefing), title="Planned traffic, and each sector at its fullest"))

    def demand(self, name: str | None = None, kind: str | None = None, *, timezone: str = "UTC") -> go.Figure:
        """The demand on one limit through the day, as filed and as planned.

        Args:
            name: A sector, waypoint, link, airport or measure. By default, the most pressed.
            kind: `departure` or `arrival` for an airport, or any other kind of resource, if the name is not enough.
            timezone: The zone of the time axis.
        """
        return _titled(loads.load_chart(self._briefing, self._limit(name, kind), checked_zone(timezone)))

    def most_pressed(self, *, timezone: str = "UTC") -> go.Figure:
        """The three limits that the day as filed passes by the most."""
        if not (chart := demand.most_pressed_chart(self._briefing, checked_zone(timezone))):
            raise InputError("no place that the flights use has a capacity.")
        return _titled(chart)

    def risk(self, sector: str | None = None, *, timezone: str = "UTC") -> go.Figure:
        """A sector's chance of overload through the day, in replay. By default, the most pressed sector's."""
        return _titled(risk.overload_chart(self._briefing, self._limit(sector, "sector"), checked_zone(timezone)))

    def delays(self) -> go.Figure:
        """How many flights have each length of delay."""
        return _titled(delays.delay_histogram(self._briefing))

    def fairness(self) -> go.Figure:
        """How evenly the delay is shared: its Lorenz curve."""
        return _titled(delays.fairness_chart(self._briefing))

    def _limit(self, name: str | None, kind: str | None) -> int:
        """The number of the most pressed limit that fits."""
        problem = self._briefing.problem
        numbers: dict[str, int] = {}
        for number in [*self._briefing.limits.index, *range(problem.first_connection)]:
            own_kind, own_name = _kind_and_name(self._briefing, number)
            if kind in (None, own_kind):
                numbers.setdefault(own_name, number)
        if name is None and numbers:
            return next(iter(numbers.values()))
        if name not in numbers:
            raise InputError(
                f"the scenario has no {kind or 'limit'} {quoted(name)}.{did_you_mean(name or '', numbers)}"
            )
        return numbers[name]

    def __repr__(self) -> str:
        return f"<Plots: {', '.join(name for name in vars(Plots) if not name.startswith('_'))}>"


def _kind_and_name(briefing: Briefing, number: int) -> tuple[str, str]:
    problem = briefing.problem
    if (position := number - problem.first_measure) < 0:
        return problem.resources.kinds[number], problem.resources.names[number]
    measure, is_stated = problem.measures[position], position < len(problem.scenario.measures)
    return measure.kind, measure.name if is_stated else first_place(problem, measure)


def _titled(chart: style.Chart) -> go.Figure:
    title = {"text": style.plain(chart.title), "x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 12}}
    return chart.figure.update_layout(title=title, margin={"t": 70}, height=(chart.figure.layout.height or 400) + 40)
