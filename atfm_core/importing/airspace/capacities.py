"""Capacities for a network that has none, from what the flights ask of it as filed."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from atfm_core.model.plan import filed_plan
from atfm_core.model.problem import Problem
from atfm_core.planning.recount import loads_of_plan
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import directed_links

SHARE_OF_PEAK = 0.9
_LEAST_SECTOR_LIMIT = 4  # so that a sector which no flight files through can take a reroute


def with_capacities_from_demand(problem: Problem, stated: dict[str, float]) -> Scenario:
    """At the scenario's β, a sector that is not in `stated` gets a limit just under its filed peak.

    Links and waypoints are raised to their peaks: with no flight levels, the usual capacities would choke a hub.
    """
    scenario, settings, resources = problem.scenario, problem.settings, problem.resources
    peak = loads_of_plan(problem, filed_plan(problem)).peaks(settings.counting).load.max(axis=1)

    def needed(kind: str, sigma: float, limit: np.ndarray) -> np.ndarray:
        return limit + np.ceil(sigma * ndtri(getattr(settings, f"beta_{kind}")))

    def raised(kind: str, sigma: float) -> np.ndarray:
        rows = resources.rows[kind]
        return np.where(peak[rows] > resources.limit[rows, 0], needed(kind, sigma, peak[rows]), np.nan)

    limits = np.maximum(np.ceil(SHARE_OF_PEAK * peak[resources.rows["sector"]]), _LEAST_SECTOR_LIMIT)
    from_demand = needed(
        "sector", float(np.hypot(settings.sector_volume_sigma, settings.sector_capacity_sigma)), limits
    )
    capacities = [stated.get(name, usual) for name, usual in zip(scenario.sectors["sector"], from_demand, strict=True)]
    by_direction = directed_links(scenario.links).assign(capacity=raised("link", settings.link_sigma))
    return replace(
        scenario.with_tables(sectors=scenario.sectors.assign(capacity=capacities)),
        waypoints=scenario.waypoints.assign(capacity=raised("waypoint", settings.waypoint_sigma)),
        links=scenario.links.assign(capacity=by_direction["capacity"].groupby(level=0).max()),
    )
