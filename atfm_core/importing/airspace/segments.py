"""Airways as every format gives them: segments between named places."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import pandas as pd


class Fix(NamedTuple):
    name: str  # need not be unique, and may be empty
    lat: float
    lon: float


class Segment(NamedTuple):
    start: Fix
    end: Fix
    two_way: bool = True


@dataclass(frozen=True, eq=False)
class Airways:
    waypoints: pd.DataFrame  # waypoint, lat, lon
    links: pd.DataFrame  # from, to, two_way

    @classmethod
    def of(cls, segments: Iterable[Segment], taken: Collection[str] = ()) -> Self:
        """Segments that several airways share become one link. Names are made unique, and differ from `taken`."""
        directed: dict[tuple[Fix, Fix], None] = {}
        for segment in segments:
            start, end = (Fix(fix.name, round(fix.lat, 4), round(fix.lon, 4)) for fix in (segment.start, segment.end))
            if start != end:
                directed[start, end] = None
                if segment.two_way:
                    directed[end, start] = None
        names, uses = {}, Counter(taken)
        for fix in dict.fromkeys(fix for ends in directed for fix in ends):
            name = stem = "_".join(fix.name.replace(">", " ").split()) or place_name(fix.lat, fix.lon)
            while uses[name]:
                uses[stem] += 1
                name = f"{stem}~{uses[stem]}"
            names[fix], uses[name] = name, 1
        links = [
            (names[start], names[end], (end, start) in directed)
            for start, end in directed
            if (end, start) not in directed or names[start] < names[end]
        ]
        return cls(
            pd.DataFrame([(name, *fix[1:]) for fix, name in names.items()], columns=["waypoint", "lat", "lon"]),
            pd.DataFrame(links, columns=["from", "to", "two_way"]),
        )

    def only(self, waypoints: Collection[str]) -> "Airways":
        links = self.links[self.links["from"].isin(waypoints) & self.links["to"].isin(waypoints)]
        used = self.waypoints["waypoint"].isin({*links["from"], *links["to"]})
        return Airways(self.waypoints[used].reset_index(drop=True), links.reset_index(drop=True))


def place_name(lat: float, lon: float) -> str:
    """Degrees and minutes, as a flight plan writes them: 4030N07345W."""
    (lat_degrees, lat_minutes), (lon_degrees, lon_minutes) = (divmod(round(abs(x) * 60), 60) for x in (lat, lon))
    north_or_south, east_or_west = "S" if lat < 0 else "N", "W" if lon < 0 else "E"
    return f"{lat_degrees:02}{lat_minutes:02}{north_or_south}{lon_degrees:03}{lon_minutes:02}{east_or_west}"
