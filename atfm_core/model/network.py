"""Points and directed links as arrays, with each aircraft type's flying times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from atfm_core.common.geography import distance_nm
from atfm_core.model.timeline import round_to_step
from atfm_core.scenario.scenario import Scenario
from atfm_core.scenario.validation import directed_links

NO_SECTOR = -1
_LONGEST_LINK_MINUTES = 10**6  # keeps an absurd link within 32 bits; no flight could use it anyway


@dataclass(frozen=True, eq=False)
class Network:
    points: pd.Index  # waypoints, then airports
    waypoints: int
    lat: np.ndarray
    lon: np.ndarray
    links: pd.Index
    tail: np.ndarray
    head: np.ndarray
    sector: np.ndarray
    length_nm: np.ndarray
    stated_capacity: np.ndarray  # NaN where the file gives none
    types: pd.Index
    cruise_kt: np.ndarray
    speed_limit_kt: np.ndarray  # infinite where there is none
    speed_kt: np.ndarray  # [type, link]
    minutes: np.ndarray  # [type, link]

    @cached_property
    def _link_keys(self) -> pd.Index:
        return pd.Index(self.tail.astype(np.int64) * len(self.points) + self.head)

    def links_between(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The link from each tail to its head, or -1."""
        keys = np.asarray(tails, np.int64) * len(self.points) + heads
        return np.where((tails >= 0) & (heads >= 0), self._link_keys.get_indexer(keys), -1)


def build_network(scenario: Scenario) -> Network:
    points = pd.Index(scenario.waypoints["waypoint"].tolist() + scenario.airports["airport"].tolist(), dtype=object)
    lat, lon = (np.concatenate([scenario.waypoints[axis], scenario.airports[axis]]) for axis in ("lat", "lon"))
    links = directed_links(scenario.links)
    tail, head = (points.get_indexer(links[end]).astype(np.int32) for end in ("from", "to"))
    great_circle = distance_nm(lat[tail], lon[tail], lat[head], lon[head])
    length = np.where(links["length_nm"].isna(), great_circle, links["length_nm"])
    cruise = (scenario.aircraft["min_speed_kt"] + scenario.aircraft["max_speed_kt"]).to_numpy() / 2
    speed_limit = links["max_speed_kt"].fillna(np.inf).to_numpy()
    speed = np.minimum(cruise[:, None], speed_limit)
    return Network(
        points=points,
        waypoints=len(scenario.waypoints),
        lat=lat,
        lon=lon,
        links=pd.Index(links["name"], dtype=object),
        tail=tail,
        head=head,
        sector=pd.Index(scenario.sectors["sector"]).get_indexer(links["sector"]).astype(np.int32),
        length_nm=length,
        stated_capacity=links["capacity"].to_numpy(),
        types=pd.Index(scenario.aircraft["aircraft"], dtype=object),
        cruise_kt=cruise,
        speed_limit_kt=speed_limit,
        speed_kt=speed,
        minutes=link_minutes(length, speed, scenario.settings.time_step_minutes),
    )


def link_minutes(length_nm: np.ndarray, speed_kt: np.ndarray, step: int) -> np.ndarray:
    """Equations (8a) and (8b): n = max(one step, 60 · length / speed, rounded to the step)."""
    return round_to_step(60 * length_nm / speed_kt, step).clip(step, _LONGEST_LINK_MINUTES).astype(np.int32)
