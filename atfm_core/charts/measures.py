"""Demand by the hour at a measure's places, with its rate over it."""

import pandas as pd

from atfm_core.charts.demand import demand_bars, rate_unit
from atfm_core.charts.style import Chart
from atfm_core.model.measures import Measure
from atfm_core.model.problem import Problem
from atfm_core.reporting.demand import Periods, measure_demand


def measure_chart(
    problem: Problem, measure: Measure, filed: pd.DataFrame, planned: pd.DataFrame | None, zone: str
) -> Chart:
    """`filed` and `planned` are legs. The measure need not be in `problem` yet, and then there is no plan to show."""
    legs = {"filed": filed} | ({} if planned is None else {"planned": planned})
    demands = {plan: measure_demand(problem, flown, measure) for plan, flown in legs.items()}
    hours = Periods(problem.timeline, 60, zone, range(problem.timeline.length_minutes))
    return demand_bars(measure.name, demands, hours, rate_unit(measure.kind, 60), 270)
